#pragma once

#include <ompl_tamp/planners/feedback/detail/FeedbackGraph.h>

#include <filesystem>

namespace ompl_tamp::detail
{
    /** A roadmap file as data. docs/feedback.md gives the format. */
    struct RoadmapFile
    {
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

    /** Writes the landmarks and the edges among them. Throws FileError. */
    void saveRoadmap(const FeedbackContext &context, const FeedbackGraph &graph, const std::filesystem::path &file);

    /** Fills an empty `graph`. Throws FileError or Stopped. */
    void loadRoadmap(const FeedbackContext &context, FeedbackGraph &graph, const std::filesystem::path &file,
                     const StopCondition &stop);
}  // namespace ompl_tamp::detail
