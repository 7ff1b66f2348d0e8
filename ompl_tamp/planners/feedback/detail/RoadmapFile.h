#pragma once

#include <ompl_tamp/planners/feedback/detail/FeedbackGraph.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** A roadmap file as data. docs/roadmap-files.md gives the format. */
    struct RoadmapFile
    {
        static constexpr std::size_t MAX_BYTES = 256U << 20U, MAX_NODES = 1000000, MAX_EDGES = 5000000;
        static constexpr std::size_t MAX_DIMENSION = 1000, MAX_COORDINATES = 20000000;

        struct Edge
        {
            NodeId from;
            FeedbackEdge edge;
        };

        std::string map, robot;  ///< digests
        std::size_t dimension{0};
        std::vector<double> coordinates;  ///< of one node after another
        std::vector<Edge> edges;

        /** Throws FileError, which names `file`, or Stopped. */
        static RoadmapFile parse(std::string_view text, const std::filesystem::path &file,
                                 const StopCondition &stop = {});

        std::string print() const;
    };
}  // namespace ompl_tamp::detail
