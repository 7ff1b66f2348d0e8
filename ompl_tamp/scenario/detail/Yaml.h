#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp::detail
{
    constexpr std::size_t MAX_YAML_BYTES = std::size_t{16} << 20;

    /** A node of a YAML file that knows where it is, so that every accessor can throw a FileError that names the line,
        the key and the cause. */
    class Yaml
    {
    public:
        /** Refuses repeated keys, a second document, and anything past the limits on size, depth and aliases. */
        static Yaml load(const std::filesystem::path &file);
        static Yaml parse(const std::string &text, const std::filesystem::path &file);

        int line() const;
        const std::filesystem::path &file() const;
        bool isList() const;
        bool isMap() const;
        [[noreturn]] void fail(const std::string &cause) const;

        /** The text of a warning, which names the file and the line. */
        std::string warning(const std::string &cause) const;

        /** The value of `key`; a key with an empty value counts as absent. */
        std::optional<Yaml> find(const std::string &key) const;
        Yaml at(const std::string &key) const;
        std::vector<std::pair<std::string, Yaml>> entries() const;

        /** Refuses any other key, suggesting the nearest. */
        void allowKeys(const std::vector<std::string> &keys) const;

        /** Warns of any other key. */
        void expectKeys(const std::vector<std::string> &keys, std::vector<std::string> &warnings) const;

        std::vector<Yaml> items() const;

        /** The items under `key`, or none. */
        std::vector<Yaml> itemsOf(const std::string &key) const;

        const std::string &text() const;

        /** Whether it is a single value of exactly these bytes, which may be a NUL. */
        bool is(std::string_view bytes) const;

        /** Which of `choices` the text is, in any letter case. */
        std::string oneOf(const std::vector<std::string> &choices) const;

        /** The text as a path, relative to the file. */
        std::filesystem::path path() const;

        bool flag() const;
        double number() const;
        double positive() const;
        double nonNegative() const;
        double probability() const;
        std::vector<double> numbers(std::size_t least, std::size_t most) const;

        struct Data;

    private:
        Yaml(std::shared_ptr<const std::filesystem::path> file, std::shared_ptr<const Data> data, std::string name);
        double numberWhere(bool (*holds)(double), const char *rule) const;

        std::shared_ptr<const std::filesystem::path> file_;
        std::shared_ptr<const Data> data_;
        std::string name_;  ///< how errors refer to it
    };
}  // namespace ompl_tamp::detail
