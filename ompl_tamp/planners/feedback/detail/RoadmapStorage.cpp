#include <ompl_tamp/planners/feedback/detail/RoadmapStorage.h>

#include <ompl_tamp/core/detail/Digest.h>
#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>

#include <ompl/control/spaces/RealVectorControlSpace.h>

namespace ompl_tamp::detail
{
    namespace
    {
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
            if (si.getControlSpace()->getType() == ompl::control::CONTROL_SPACE_REAL_VECTOR)
            {
                const auto &bounds = si.getControlSpace()->as<ompl::control::RealVectorControlSpace>()->getBounds();
                for (std::size_t i = 0; i < bounds.low.size(); ++i)
                    digest << bounds.low[i] << bounds.high[i];
            }
            return digest.hex();
        }
    }  // namespace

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
        if (text.size() > RoadmapFile::MAX_BYTES || count > RoadmapFile::MAX_NODES ||
            roadmap.coordinates.size() > RoadmapFile::MAX_COORDINATES || roadmap.edges.size() > RoadmapFile::MAX_EDGES)
            throw FileError(file, 0, "the roadmap is too large to be read back, so it was not saved");
        writeFile(file, text);
    }

    RoadmapLoader::RoadmapLoader(FeedbackContext &context, std::filesystem::path file, const StopCondition &stop)
      : context_(context)
      , file_(std::move(file))
      , roadmap_(RoadmapFile::parse(readText(file_, RoadmapFile::MAX_BYTES, stop), file_, stop))
      , search_(std::make_unique<RoadmapSearch>(context))
    {
        context.model.occupancy->prepare(stop);
        if (roadmap_.map != mapDigest(context))
            throw FileError(file_, 2, "this roadmap was built for another map, or for a robot of another shape");
        if (roadmap_.robot != robotDigest(context) ||
            roadmap_.dimension != context.si->getStateSpace()->getValueLocations().size())
            throw FileError(file_, 3, "this roadmap was built for another robot, noise, controller or neighbourhood");
    }

    std::unique_ptr<RoadmapSearch> RoadmapLoader::finish(const StopCondition &stop)
    {
        const auto poll = [&]
        {
            if (stop && stop())
                throw Stopped("stopped while the roadmap was being read");
        };
        FeedbackGraph &graph = search_->graph();
        const OwnedState state = makeState(*context_.si);
        const std::size_t dimension = roadmap_.dimension;
        for (auto at = roadmap_.coordinates.begin() + graph.size() * dimension; at != roadmap_.coordinates.end();
             at += dimension)
        {
            poll();
            context_.si->getStateSpace()->copyFromReals(state.get(), {at, at + dimension});
            // This also guards a user's model that has no identity().
            if (const auto flaw = findFlaw(*context_.si, state.get(), context_.contacts()))
                throw FileError(file_, static_cast<int>(6 + graph.size()),
                                "at this node " + *flaw + ", so the roadmap was built for another map");
            graph.add(state.get(), Role::Landmark);
        }
        for (; edgesAdded_ < roadmap_.edges.size(); ++edgesAdded_)
        {
            if (edgesAdded_ % 4096 == 0)
                poll();
            graph[roadmap_.edges[edgesAdded_].from].edges.push_back(roadmap_.edges[edgesAdded_].edge);
        }
        return std::move(search_);
    }
}  // namespace ompl_tamp::detail
