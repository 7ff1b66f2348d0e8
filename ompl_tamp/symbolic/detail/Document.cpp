#include <ompl_tamp/symbolic/detail/Document.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        bool isBlank(char c)
        {
            return static_cast<unsigned char>(c) <= ' ';
        }

        /** A `?` starts a new word, because files write `(on ?x?y)`. */
        bool endsWord(char c)
        {
            return isBlank(c) || c == '(' || c == ')' || c == ';' || c == '?';
        }

        /** Word processors put these for the `-` before a type, which would then be read as a name. */
        bool isTypographicDash(std::string_view word)
        {
            const std::string_view start = word.substr(0, 3);
            return (start >= "\xe2\x80\x90" && start <= "\xe2\x80\x95") || start == "\xe2\x88\x92";
        }
    }  // namespace

    std::string Expression::toString() const
    {
        if (!isList())
            return std::string(word);
        std::string text = "(";
        for (const Expression &item : *this)
            text += (&item == items ? "" : " ") + item.toString();
        return text + ")";
    }

    Document::Document(Source source, Meter &meter) : source_(std::move(source))
    {
        std::string &text = source_.text;
        if (text.size() > MAX_FILE_BYTES)
            fail(root_, "is larger than the limit of " + std::to_string(MAX_FILE_BYTES >> 20) + " MB");
        // Text pasted from a web page has no-break spaces.
        for (std::size_t i = 0; (i = text.find("\xc2\xa0", i)) != std::string::npos;)
            text.replace(i, 2, "  ");
        // Never exceeded, so lists can point into it. Pages that stay unused cost nothing.
        storage_.reserve(std::min(text.size(), MAX_TOKENS));

        std::vector<Expression> pending;
        std::vector<std::size_t> open;  // where each unclosed list is in `pending`; its items follow it
        const auto collect = [&](Expression &list, std::size_t first)
        {
            list.items = storage_.data() + storage_.size();
            list.count = pending.size() - first;
            storage_.insert(storage_.end(), pending.begin() + first, pending.end());
            pending.resize(first);
        };
        Expression here{{}, nullptr, 0, 1};
        for (std::size_t i = 0; i < text.size();)
        {
            meter.add(4);
            const char c = text[i];
            if (isBlank(c))
            {
                here.line += c == '\n' ? 1 : 0;
                ++i;
            }
            else if (c == ';')
                i = text.find('\n', i);
            else if (c == ')')
            {
                if (open.empty())
                    fail(here, "this ')' closes nothing");
                collect(pending[open.back()], open.back() + 1);
                open.pop_back();
                ++i;
            }
            else if (storage_.size() + pending.size() == MAX_TOKENS)
                fail(here, "has more than the limit of " + std::to_string(MAX_TOKENS) + " words and lists");
            else if (c == '(')
            {
                if (open.size() == MAX_NESTING)
                    fail(here, "lists are nested deeper than the limit of " + std::to_string(MAX_NESTING));
                open.push_back(pending.size());
                pending.push_back(here);
                ++i;
            }
            else
            {
                const std::size_t start = i;
                do
                    text[i] += text[i] >= 'A' && text[i] <= 'Z' ? 'a' - 'A' : 0;
                while (++i < text.size() && !endsWord(text[i]));
                pending.push_back({std::string_view(text).substr(start, i - start), nullptr, 0, here.line});
                if (isTypographicDash(pending.back().word))
                    fail(here, quote(pending.back().word) + " has a typographic dash; write a plain '-'");
            }
        }
        if (!open.empty())
            fail(pending[open.back()], "this '(' is never closed");
        collect(root_, 0);
    }

    void Document::fail(const Expression &where, const std::string &cause) const
    {
        throw FileError(source_.name, source_.numbered ? where.line : 0, cause);
    }

    std::string_view Document::word(const Expression &expression, const char *what) const
    {
        if (expression.isList())
            fail(expression, std::string("expected ") + what + ", not " + quote(expression.toString()));
        return expression.word;
    }

    std::string_view Document::head(const Expression &expression, const char *what) const
    {
        if (expression.head().empty())
            fail(expression, std::string("expected ") + what + ", not " + quote(expression.toString()));
        return expression.head();
    }

    void Document::expectArguments(const Expression &list, std::size_t count) const
    {
        if (list.size() != count + 1)
            fail(list, quote(list.head()) + " takes " + std::to_string(count) +
                           (count == 1 ? " argument, not " : " arguments, not ") + std::to_string(list.size() - 1));
    }

    Index Document::lookUp(const Expression &expression, const Names &names, const char *kind) const
    {
        const Index found = names.find(word(expression, "a name"));
        if (found == NONE)
            fail(expression,
                 std::string("unknown ") + kind + " " + quote(expression.word) + suggest(expression.word, names.all()));
        return found;
    }

    std::vector<const Expression *> planSteps(const Document &document)
    {
        std::vector<const Expression *> steps;
        for (const Expression &item : document.root())
            if (item.isList() || item.word.find_first_not_of("0123456789.:[]") != std::string_view::npos)
            {
                document.head(item, "a step such as (pick a p1)");
                steps.push_back(&item);
            }
        return steps;
    }
}  // namespace ompl_tamp::symbolic::detail
