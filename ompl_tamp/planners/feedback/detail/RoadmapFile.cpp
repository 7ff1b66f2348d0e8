#include <ompl_tamp/planners/feedback/detail/RoadmapFile.h>

#include <ompl_tamp/core/detail/Digest.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr std::size_t MAX_ROADMAP_BYTES = 256 * MEGABYTE, MAX_ROADMAP_NODES = 1000000,
                              MAX_ROADMAP_EDGES = 5000000, MAX_ROADMAP_DIMENSION = 1000,
                              MAX_ROADMAP_COORDINATES = 20000000;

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
                    if (++number_ % 1024 == 0 && stop_ && stop_())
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

        std::string mapDigest(const FeedbackContext &context)
        {
            return (Digest() << context.model.occupancy->identity()).hex();
        }

        std::string robotDigest(const FeedbackContext &context)
        {
            const auto &si = *context.si;
            Digest digest;
            digest << context.model.propagator->identity() << context.model.controller->identity()
                   << context.settings.neighbourhood << si.getStateDimension() << si.getControlSpace()->getDimension()
                   << si.getPropagationStepSize() << formatNumber(si.getMaximumExtent(), 9);
            if (const auto *controls =
                    dynamic_cast<const ompl::control::RealVectorControlSpace *>(si.getControlSpace().get()))
                for (unsigned i = 0; i < controls->getDimension(); ++i)
                    digest << controls->getBounds().low[i] << controls->getBounds().high[i];
            return digest.hex();
        }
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

        // Nothing is reserved from a count, so memory follows what the file really holds.
        reader.keyword("dimension");
        roadmap.dimension = reader.whole("the dimension", 1, MAX_ROADMAP_DIMENSION);
        reader.keyword("nodes");
        const NodeId nodes = reader.whole("the number of nodes", 0,
                                          std::min(MAX_ROADMAP_NODES, MAX_ROADMAP_COORDINATES / roadmap.dimension));
        for (NodeId id = 0; id < nodes; ++id)
        {
            reader.nextLine();
            for (std::size_t i = 0; i < roadmap.dimension; ++i)
                roadmap.coordinates.push_back(reader.real("a coordinate", -1e15, 1e15));
        }

        reader.keyword("edges");
        for (NodeId left = reader.whole("the number of edges", 0, nodes > 1 ? MAX_ROADMAP_EDGES : 0); left > 0; --left)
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
        return text + "end\n";
    }

    void saveRoadmap(const FeedbackContext &context, const FeedbackGraph &graph, const std::filesystem::path &file)
    {
        const ompl::base::StateSpace &space = *context.si->getStateSpace();
        RoadmapFile roadmap{mapDigest(context), robotDigest(context), space.getValueLocations().size(), {}, {}};
        if (roadmap.dimension == 0)
            throw FileError(file, 0, "the state space offers no real values to save");
        std::vector<NodeId> saved(graph.size());
        std::vector<double> values;
        NodeId count = 0;
        for (NodeId id = 0; id < graph.size(); ++id)
            if (graph[id].role == Role::Landmark)
            {
                saved[id] = count++;
                space.copyToReals(values, graph.state(id));
                roadmap.coordinates.insert(roadmap.coordinates.end(), values.begin(), values.end());
            }
        for (NodeId id = 0; id < graph.size(); ++id)
            for (FeedbackEdge edge : graph[id].edges)
                if (graph[id].role == Role::Landmark && graph[edge.to].role == Role::Landmark)
                {
                    edge.to = saved[edge.to];
                    roadmap.edges.push_back({saved[id], edge});
                }
        std::sort(roadmap.edges.begin(), roadmap.edges.end(),
                  [](const auto &a, const auto &b)
                  { return std::pair(a.from, a.edge.to) < std::pair(b.from, b.edge.to); });

        const std::string text = roadmap.print();
        if (text.size() > MAX_ROADMAP_BYTES || count > MAX_ROADMAP_NODES || roadmap.edges.size() > MAX_ROADMAP_EDGES)
            throw FileError(file, 0, "the roadmap is too large to be read back, so it was not saved");
        writeFile(file, text);
    }

    void loadRoadmap(const FeedbackContext &context, FeedbackGraph &graph, const std::filesystem::path &file,
                     const StopCondition &stop)
    {
        const RoadmapFile roadmap = RoadmapFile::parse(readText(file, MAX_ROADMAP_BYTES), file, stop);
        const ompl::base::StateSpace &space = *context.si->getStateSpace();
        if (roadmap.map != mapDigest(context))
            throw FileError(file, 2, "this roadmap was built for another map, or for a robot of another shape");
        if (roadmap.robot != robotDigest(context) || roadmap.dimension != space.getValueLocations().size())
            throw FileError(file, 3, "this roadmap was built for another robot, noise, controller or neighbourhood");

        const OwnedState state = makeState(*context.si);
        for (auto at = roadmap.coordinates.begin(); at != roadmap.coordinates.end(); at += roadmap.dimension)
        {
            if (stop && stop())
                throw Stopped("stopped while the roadmap was being read");
            space.copyFromReals(state.get(), {at, at + roadmap.dimension});
            // This also guards a user's model that has no identity().
            if (!context.isFree(state.get()))
                throw FileError(
                    file, static_cast<int>(6 + graph.size()),
                    "this node " + context.whyNotFree(state.get()) + ", so the roadmap was built for another map");
            graph.add(state.get(), Role::Landmark);
        }
        for (const auto &[from, edge] : roadmap.edges)
            graph[from].edges.push_back(edge);
    }
}  // namespace ompl_tamp::detail
