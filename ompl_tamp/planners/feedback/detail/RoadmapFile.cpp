#include <ompl_tamp/planners/feedback/detail/RoadmapFile.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Lines of words. Blank lines are skipped. */
        class RoadmapReader
        {
        public:
            RoadmapReader(std::string_view text, const std::filesystem::path &file, const StopCondition &stop)
              : rest_(text), file_(file), stop_(stop)
            {
            }

            [[noreturn]] void refuse(const std::string &cause) const
            {
                throw FileError(file_, number_, cause);
            }

            void nextLine()
            {
                if (!line_.empty())
                    refuse("unexpected " + quote(line_));
                while (line_.empty() && !rest_.empty())
                {
                    const std::size_t end = std::min(rest_.find('\n'), rest_.size());
                    line_ = trim(rest_.substr(0, end));
                    rest_.remove_prefix(std::min(end + 1, rest_.size()));
                    if (++number_ % 64 == 0 && stop_ && stop_())
                        throw Stopped("stopped while the roadmap was being read");
                }
            }

            bool atEnd() const
            {
                return line_.empty();
            }

            std::string_view word(const std::string &what)
            {
                if (line_.empty())
                    refuse(what + (rest_.empty() ? " is missing; the file seems cut short" : " is missing"));
                const std::string_view found = line_.substr(0, line_.find_first_of(" \t"));
                line_ = trim(line_.substr(found.size()));
                return found;
            }

            void keyword(const std::string &key)
            {
                nextLine();
                if (const std::string_view found = word(quote(key)); lowerCase(found) != key)
                    refuse("expected " + quote(key) + ", not " + quote(found));
            }

            double real(const std::string &what, double low, double high, bool whole = false)
            {
                const std::string_view text = word(what);
                const std::optional<double> value = parseNumber(text);
                if (!value || *value < low || *value > high || (whole && *value != std::floor(*value)))
                    refuse(what + " must be a " + (whole ? "whole " : "") + "number from " + formatNumber(low) +
                           " to " + formatNumber(high) + ", not " + quote(text));
                return *value;
            }

            NodeId whole(const std::string &what, double low, double high)
            {
                return static_cast<NodeId>(real(what, low, high, true));
            }

        private:
            std::string_view rest_, line_;
            const std::filesystem::path &file_;
            const StopCondition &stop_;
            int number_{0};
        };
    }  // namespace

    RoadmapFile RoadmapFile::parse(std::string_view text, const std::filesystem::path &file, const StopCondition &stop)
    {
        RoadmapReader reader(text, file, stop);
        RoadmapFile roadmap;
        reader.keyword("ompl_tamp_roadmap");
        if (const std::string_view version = reader.word("the version"); version != "1")
            reader.refuse("this is a roadmap of version " + quote(version) + ", and only version 1 can be read");
        reader.keyword("map");
        roadmap.map = lowerCase(reader.word("the map's digest"));
        reader.keyword("robot");
        roadmap.robot = lowerCase(reader.word("the robot's digest"));

        // Room is reserved, because a long copy could not be stopped; but no more than the text can really fill.
        reader.keyword("dimension");
        roadmap.dimension = reader.whole("the dimension", 1, MAX_DIMENSION);
        reader.keyword("nodes");
        const NodeId nodes =
            reader.whole("the number of nodes", 0, std::min(MAX_NODES, MAX_COORDINATES / roadmap.dimension));
        roadmap.coordinates.reserve(std::min(nodes * roadmap.dimension, text.size() / 2));
        for (NodeId id = 0; id < nodes; ++id)
        {
            reader.nextLine();
            for (std::size_t i = 0; i < roadmap.dimension; ++i)
                roadmap.coordinates.push_back(reader.real("a coordinate", -1e15, 1e15));
        }

        reader.keyword("edges");
        const std::size_t edges = reader.whole("the number of edges", 0, nodes > 1 ? MAX_EDGES : 0);
        roadmap.edges.reserve(std::min(edges, text.size() / 12));
        while (roadmap.edges.size() < edges)
        {
            reader.nextLine();
            const Edge edge{reader.whole("the first node", 0, nodes - 1.),
                            {reader.whole("the second node", 0, nodes - 1.),
                             reader.whole("the simulated flag", 0, 1) == 1, reader.real("the probability", 0., 1.),
                             reader.real("the duration", 0., 1e15), reader.real("the weight", 0., 1e15)}};
            if (edge.from == edge.edge.to)
                reader.refuse("an edge leads from a node to itself");
            if (!roadmap.edges.empty() && std::pair(edge.from, edge.edge.to) <=
                                              std::pair(roadmap.edges.back().from, roadmap.edges.back().edge.to))
                reader.refuse("the edges must be in order of their nodes, each once");
            roadmap.edges.push_back(edge);
        }
        reader.keyword("end");
        reader.nextLine();
        if (!reader.atEnd())
            reader.refuse("there is text after 'end'");
        return roadmap;
    }

    std::string RoadmapFile::print() const
    {
        std::string text = "ompl_tamp_roadmap 1\nmap " + map + "\nrobot " + robot + "\ndimension " +
                           std::to_string(dimension) + "\nnodes " + std::to_string(coordinates.size() / dimension) +
                           "\n";
        for (std::size_t i = 0; i < coordinates.size(); ++i)
            text += formatNumber(coordinates[i]) + ((i + 1) % dimension == 0 ? "\n" : " ");
        text += "edges " + std::to_string(edges.size()) + "\n";
        for (const auto &[from, edge] : edges)
            text += std::to_string(from) + " " + std::to_string(edge.to) + (edge.simulated ? " 1 " : " 0 ") +
                    formatNumber(edge.success, 9) + " " + formatNumber(edge.seconds, 6) + " " +
                    formatNumber(edge.weight, 6) + "\n";
        text += "end\n";
        return text;
    }
}  // namespace ompl_tamp::detail
