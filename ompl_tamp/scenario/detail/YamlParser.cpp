#include <ompl_tamp/scenario/detail/YamlParser.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <sstream>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::size_t MAX_YAML_DEPTH = 64, MAX_YAML_NODES = 1000000;
        const char *const TOO_DEEP = "is nested deeper than the limit of 64 levels";
        const char *const TOO_MANY = "has more than the limit of 1000000 values, with its aliases written out";

        class TreeBuilder : public YAML::EventHandler
        {
            using Data = Yaml::Data;
            using DataPtr = std::shared_ptr<const Data>;

        public:
            explicit TreeBuilder(const std::filesystem::path &file) : file_(file)
            {
            }

            DataPtr root() const
            {
                return root_ ? root_ : std::make_shared<Data>();
            }

            void OnDocumentStart(const YAML::Mark &mark) override
            {
                // yaml-cpp reports an endless run of empty documents at a stray comma.
                if (std::exchange(documentStart_, mark.pos) == mark.pos)
                    fail(mark.line + 1, "is not valid YAML: unexpected character");
                anchors_.clear();
            }

            void OnDocumentEnd() override
            {
            }

            void OnNull(const YAML::Mark &mark, YAML::anchor_t anchor) override
            {
                add(make(Data::Kind::Null, mark), anchor);
            }

            void OnAlias(const YAML::Mark &mark, YAML::anchor_t anchor) override
            {
                if (anchors_.count(anchor) == 0)
                    fail(mark.line + 1, "an alias refers to the value that contains it");
                count(anchors_[anchor]->weight, mark);
                add(anchors_[anchor], YAML::NullAnchor);
            }

            void OnScalar(const YAML::Mark &mark, const std::string &tag, YAML::anchor_t anchor,
                          const std::string &value) override
            {
                const auto data = make(Data::Kind::Scalar, mark);
                // ROS's own tag, which the joint limits of Universal Robots' arms have.
                const std::optional<double> degrees = tag == "!degrees" ? parseNumber(value) : std::nullopt;
                data->text = degrees ? formatNumber(*degrees * M_PI / 180.) : value;
                data->weight += value.size() / 64;
                add(data, anchor);
            }

            void OnSequenceStart(const YAML::Mark &mark, const std::string &, YAML::anchor_t anchor,
                                 YAML::EmitterStyle::value) override
            {
                open_.emplace_back(make(Data::Kind::List, mark), anchor);
            }

            void OnSequenceEnd() override
            {
                const auto [data, anchor] = open_.back();
                open_.pop_back();
                add(data, anchor);
            }

            void OnMapStart(const YAML::Mark &mark, const std::string &, YAML::anchor_t anchor,
                            YAML::EmitterStyle::value) override
            {
                open_.emplace_back(make(Data::Kind::Map, mark), anchor);
            }

            void OnMapEnd() override
            {
                resolveKeys(*open_.back().first);
                OnSequenceEnd();
            }

        private:
            [[noreturn]] void fail(int line, const std::string &cause) const
            {
                throw FileError(file_, line, cause);
            }

            void count(std::size_t nodes, const YAML::Mark &mark)
            {
                nodes_ += nodes;
                if (nodes_ > MAX_YAML_NODES)
                    fail(mark.line + 1, TOO_MANY);
            }

            std::shared_ptr<Data> make(Data::Kind kind, const YAML::Mark &mark)
            {
                if (open_.size() >= MAX_YAML_DEPTH)
                    fail(mark.line + 1, TOO_DEEP);
                count(1, mark);
                auto data = std::make_shared<Data>();
                data->kind = kind;
                data->line = mark.line + 1;
                data->column = mark.column;
                return data;
            }

            void add(const DataPtr &data, YAML::anchor_t anchor)
            {
                if (data->depth > MAX_YAML_DEPTH)
                    fail(data->line, TOO_DEEP);
                if (anchor != YAML::NullAnchor)
                    anchors_[anchor] = data;
                if (!open_.empty())
                {
                    Data &parent = *open_.back().first;
                    parent.children.push_back(data);
                    parent.weight += data->weight;
                    parent.depth = std::max(parent.depth, data->depth + 1);
                }
                else if (data->kind != Data::Kind::Null && std::exchange(root_, data))
                    fail(data->line, "holds a second YAML document; keep one to a file");
            }

            /** Refuses a repeated key, and replaces the merge key `<<` by the entries that it brings. */
            void resolveKeys(Data &map) const
            {
                std::set<std::string> seen;
                std::vector<DataPtr> own, merged;
                for (std::size_t i = 0; i + 1 < map.children.size(); i += 2)
                {
                    const DataPtr &key = map.children[i], &value = map.children[i + 1];
                    if (key->kind != Data::Kind::Scalar)
                        fail(key->line, "a key must be plain text");
                    if (!seen.insert(key->text).second)
                        fail(key->line, "the key " + quote(key->text) + " is given twice");
                    if (key->text != "<<")
                        own.insert(own.end(), {key, value});
                    else
                        merged = value->kind == Data::Kind::List ? value->children : std::vector{value};
                }
                for (const DataPtr &source : merged)
                {
                    if (source->kind != Data::Kind::Map)
                        fail(source->line, "only keys and values can be merged with '<<'");
                    for (std::size_t i = 0; i < source->children.size(); i += 2)
                        if (seen.insert(source->children[i]->text).second)
                            own.insert(own.end(), {source->children[i], source->children[i + 1]});
                }
                map.children = std::move(own);
            }

            const std::filesystem::path &file_;
            std::vector<std::pair<std::shared_ptr<Data>, YAML::anchor_t>> open_;
            std::map<YAML::anchor_t, DataPtr> anchors_;
            DataPtr root_;
            std::size_t nodes_{0};
            int documentStart_{-1};
        };

        /** yaml-cpp queues all the tokens of a bracketed value before it sends an event, so its size is checked first.
         */
        void checkBrackets(const std::string &text, const std::filesystem::path &file)
        {
            std::size_t depth = 0, values = 0;
            int line = 1;
            bool comment = false;
            char before = '\n';
            for (const char c : text)
            {
                line += c == '\n' ? 1 : 0;
                comment = c != '\n' && (comment || (c == '#' && (before == ' ' || before == '\n')));
                before = c;
                if (comment)
                    continue;
                if ((c == '[' || c == '{') && ++depth > 4 * MAX_YAML_DEPTH)
                    throw FileError(file, line, TOO_DEEP);
                if ((c == ']' || c == '}') && depth > 0)
                    --depth;
                if ((c == ',' || c == '[' || c == '{') && ++values > MAX_YAML_NODES)
                    throw FileError(file, line, TOO_MANY);
            }
        }

        /** What text pasted from a web page or an editor brings with it. */
        std::string likelyCause(const std::string &text)
        {
            if (text.find("\xc2\xa0") != std::string::npos)
                return " (the file has no-break spaces; replace them with ordinary ones)";
            if (text.find("```") != std::string::npos)
                return " (remove the Markdown fence)";
            return text.find("\n\t") != std::string::npos ? " (indent with spaces, not tabs)" : "";
        }
    }  // namespace

    std::shared_ptr<const Yaml::Data> parseYaml(const std::string &text, const std::filesystem::path &file)
    {
        checkBrackets(text, file);
        TreeBuilder builder(file);
        std::istringstream stream(text);
        try
        {
            YAML::Parser parser(stream);
            while (parser.HandleNextDocument(builder))
                ;
        }
        catch (const YAML::Exception &error)
        {
            throw FileError(file, error.mark.line + 1,
                            "is not valid YAML: " + printable(error.msg) + likelyCause(text));
        }
        return builder.root();
    }
}  // namespace ompl_tamp::detail
