#pragma once

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/detail/Limits.h>
#include <ompl_tamp/symbolic/detail/Meter.h>
#include <ompl_tamp/symbolic/detail/Names.h>

namespace ompl_tamp::symbolic::detail
{
    using namespace ompl_tamp::detail;

    struct Source
    {
        std::string name, text;
        bool numbered{true};  ///< whether errors give a line
    };

    /** A word, or a list in parentheses. It points into its Document. */
    struct Expression
    {
        std::string_view word;  ///< empty for a list
        const Expression *items{nullptr};
        Index count{0};
        int line{0};

        bool isList() const
        {
            return word.empty();
        }
        std::size_t size() const
        {
            return count;
        }
        const Expression *begin() const
        {
            return items;
        }
        const Expression *end() const
        {
            return items + count;
        }
        const Expression &operator[](std::size_t i) const
        {
            return items[i];
        }

        /** A list's first word, or nothing. */
        std::string_view head() const
        {
            return count > 0 ? items[0].word : std::string_view();
        }

        /** The list without its first items. */
        Expression from(Index first) const
        {
            first = std::min(first, count);
            return {{}, items + first, count - first, line};
        }

        std::string toString() const;
    };

    /** A text in lower case, split into expressions. All that can fail here throws FileError. */
    class Document
    {
    public:
        Document(Source source, Meter &meter);
        Document(const Document &) = delete;
        Document &operator=(const Document &) = delete;

        /** The list of top-level expressions. */
        const Expression &root() const
        {
            return root_;
        }

        [[noreturn]] void fail(const Expression &where, const std::string &cause) const;

        /** `what` completes "expected ...". */
        std::string_view word(const Expression &expression, const char *what) const;
        std::string_view head(const Expression &expression, const char *what) const;
        void expectArguments(const Expression &list, std::size_t count) const;

        /** The number of a declared name. `kind` completes "unknown ...". */
        Index lookUp(const Expression &expression, const Names &names, const char *kind) const;

    private:
        Source source_;
        std::vector<Expression> storage_;
        Expression root_;
    };

    /** The steps of a plan file: lists that start with a word. */
    std::vector<const Expression *> planSteps(const Document &document);
}  // namespace ompl_tamp::symbolic::detail
