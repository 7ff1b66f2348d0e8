#include <ompl_tamp/scenario/detail/Yaml.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/YamlParser.h>

#include <algorithm>
#include <cmath>

namespace ompl_tamp::detail
{
    namespace
    {
        using Kind = Yaml::Data::Kind;

        /** The index of the first item that a bare comma joins to the next as `0,25` is joined, or the list's size. */
        std::size_t findDecimalComma(const Yaml::Data &list, bool &othersAreSpaced)
        {
            const auto whole = [](const std::string &text)
            { return text.find_first_not_of("+-0123456789") == std::string::npos; };
            std::size_t found = list.children.size();
            othersAreSpaced = false;
            for (std::size_t i = 0; i + 1 < list.children.size(); ++i)
            {
                const Yaml::Data &a = *list.children[i], &b = *list.children[i + 1];
                if (!whole(a.text) || !whole(b.text))
                    return list.children.size();  // this writer uses decimal points
                if (a.line != b.line || b.column != a.column + static_cast<int>(a.text.size()) + 1)
                    othersAreSpaced = true;
                else if (b.text[0] != '-')
                    found = std::min(found, i);
            }
            return found;
        }
    }  // namespace

    Yaml::Yaml(std::shared_ptr<const std::filesystem::path> file, std::shared_ptr<const Data> data, std::string name)
      : file_(std::move(file)), data_(std::move(data)), name_(std::move(name))
    {
    }

    Yaml Yaml::load(const std::filesystem::path &file)
    {
        return parse(readText(file, MAX_YAML_BYTES), file);
    }

    Yaml Yaml::parse(const std::string &text, const std::filesystem::path &file)
    {
        Yaml root(std::make_shared<std::filesystem::path>(file), parseYaml(text, file), "the file");
        if (root.data_->kind == Kind::Null)
            root.fail("is empty");
        return root;
    }

    int Yaml::line() const
    {
        return data_->line;
    }

    const std::filesystem::path &Yaml::file() const
    {
        return *file_;
    }

    bool Yaml::isList() const
    {
        return data_->kind == Kind::List;
    }

    bool Yaml::isMap() const
    {
        return data_->kind == Kind::Map;
    }

    void Yaml::fail(const std::string &cause) const
    {
        throw FileError(*file_, line(), cause);
    }

    std::vector<std::pair<std::string, Yaml>> Yaml::entries() const
    {
        if (!isMap() && data_->kind != Kind::Null)
            fail(name_ + " must hold keys and values");
        std::vector<std::pair<std::string, Yaml>> entries;
        for (std::size_t i = 0; i < data_->children.size(); i += 2)
            entries.emplace_back(data_->children[i]->text,
                                 Yaml(file_, data_->children[i + 1], quote(data_->children[i]->text)));
        return entries;
    }

    std::optional<Yaml> Yaml::find(const std::string &key) const
    {
        if (!isMap() && data_->kind != Kind::Null)
            fail(name_ + " must hold keys and values");
        for (std::size_t i = 0; i < data_->children.size(); i += 2)
            if (data_->children[i]->text == key && data_->children[i + 1]->kind != Kind::Null)
                return Yaml(file_, data_->children[i + 1], quote(key));
        return std::nullopt;
    }

    Yaml Yaml::at(const std::string &key) const
    {
        if (auto value = find(key))
            return *value;
        for (const auto &[other, value] : entries())
            if (other != key && nearMiss(other, {key}))
                value.fail("unknown key " + quote(other) + suggest(other, {key}));
        fail(name_ + " needs " + quote(key));
    }

    void Yaml::allowKeys(const std::vector<std::string> &keys) const
    {
        find("");  // refuses anything but a map
        for (std::size_t i = 0; i < data_->children.size(); i += 2)
        {
            const Data &key = *data_->children[i];
            if (std::find(keys.begin(), keys.end(), key.text) != keys.end())
                continue;
            if (i > 0 && parseNumber(key.text))
                throw FileError(
                    *file_, key.line,
                    quote(data_->children[i - 1]->text + "," + key.text) + " has a decimal comma; write a point");
            throw FileError(*file_, key.line,
                            "unknown key " + quote(key.text) + " in " + name_ + suggest(key.text, keys));
        }
    }

    void Yaml::expectKeys(const std::vector<std::string> &keys, std::vector<std::string> &warnings) const
    {
        for (const auto &[key, value] : entries())
            if (std::find(keys.begin(), keys.end(), key) == keys.end())
                warnings.push_back(value.warning(quote(key) + " is not known, and is not used" +
                                                 (nearMiss(key, keys) ? suggest(key, keys) : "")));
    }

    std::string Yaml::warning(const std::string &cause) const
    {
        return FileError(*file_, line(), cause).what();
    }

    bool Yaml::is(std::string_view bytes) const
    {
        return data_->kind == Kind::Scalar && data_->text == bytes;
    }

    std::vector<Yaml> Yaml::items() const
    {
        if (!isList())
            fail(name_ + " must be a list");
        std::vector<Yaml> items;
        items.reserve(data_->children.size());
        for (const auto &child : data_->children)
            items.push_back(Yaml(file_, child, "item " + std::to_string(items.size() + 1) + " of " + name_));
        return items;
    }

    std::vector<Yaml> Yaml::itemsOf(const std::string &key) const
    {
        const auto list = find(key);
        return list ? list->items() : std::vector<Yaml>();
    }

    const std::string &Yaml::text() const
    {
        if (data_->kind != Kind::Scalar || data_->text.empty())
            fail(name_ + (isList() || isMap() ? " must be a single value" : " is empty"));
        if (data_->text.find('\0') != std::string::npos)
            fail(name_ + " holds a NUL character");
        return data_->text;
    }

    std::string Yaml::oneOf(const std::vector<std::string> &choices) const
    {
        for (const std::string &choice : choices)
            if (lowerCase(choice) == lowerCase(text()))
                return choice;
        fail(name_ + " cannot be " + quote(text()) + suggest(text(), choices));
    }

    std::filesystem::path Yaml::path() const
    {
        std::filesystem::path path = file_->parent_path() / text();
        if (std::error_code ignored; !std::filesystem::exists(path, ignored))
            fail(name_ + " names " + quote(text()) + ", but there is no file " + printable(path.string()));
        return path;
    }

    bool Yaml::flag() const
    {
        const auto value = parseFlag(text());
        if (!value)
            fail(name_ + " must be true or false, not " + quote(text()));
        return *value;
    }

    double Yaml::number() const
    {
        const auto value = parseNumber(text());
        if (!value)
            fail(name_ + " must be a finite number, not " + quote(text()) +
                 (text().find(',') != std::string::npos ? "; write a decimal point, not a comma" : ""));
        if (std::abs(*value) > 1e8)
            fail(name_ + " is " + text() + ", past the limit of 1e8");
        return *value;
    }

    double Yaml::numberWhere(bool (*holds)(double), const char *rule) const
    {
        const double value = number();
        if (!holds(value))
            fail(name_ + " must be " + rule + ", not " + text());
        return value;
    }

    double Yaml::positive() const
    {
        numberWhere([](double value) { return value > 0.; }, "positive");
        return numberWhere([](double value) { return value >= 1e-6; }, "at least 1e-6");
    }

    double Yaml::nonNegative() const
    {
        return numberWhere([](double value) { return value >= 0.; }, "zero or more");
    }

    double Yaml::probability() const
    {
        return numberWhere([](double value) { return value >= 0. && value <= 1.; }, "a probability from 0 to 1");
    }

    std::vector<double> Yaml::numbers(std::size_t least, std::size_t most) const
    {
        std::vector<double> values;
        for (const Yaml &item : items())
            values.push_back(item.number());
        const bool fits = values.size() >= least && values.size() <= most;
        bool othersAreSpaced = false;
        const std::size_t comma = findDecimalComma(*data_, othersAreSpaced);
        if (comma < values.size() && (values.size() > most || (othersAreSpaced && values.size() > least)))
            fail(name_ + " has " + quote(data_->children[comma]->text + "," + data_->children[comma + 1]->text) +
                 ", which looks like a decimal comma; write a decimal point, or a space after each separating comma");
        if (!fits)
            fail(name_ + " needs " + (least == most ? "" : std::to_string(least) + " to ") + std::to_string(most) +
                 " numbers, not " + std::to_string(values.size()));
        return values;
    }
}  // namespace ompl_tamp::detail
