#pragma once

#include <ompl_tamp/planners/arm/detail/Context.h>

namespace ompl_tamp::detail::arm
{

    /** Targets that spread a tree evenly over the places of the constrained link, as in Shkolnik and Tedrake, "Path
            Planning in 1000+ Dimensions Using a Task-Space Voronoi Bias". Uniform ones would mostly change the posture.
       Most places are drawn near a vertex that has been tried little, since among walls nearly every far one leads into
       a wall. */
    class TaskSpaceGuide
    {
    public:
        /** The constraints must have a guide. */
        TaskSpaceGuide(const Context &context, const Constraints &constraints, const Joints &start, const Joints &goal);

        std::size_t size() const
        {
            return vertices_.size();
        }

        /** Each of the tree's vertices, in order. */
        void add(const Joints &vertex);

        /** Draws a place, and moves the link a step towards it from the vertex that has it nearest. */
        Joints draw();

    private:
        Eigen::Vector3d drawAnywhere() const;

        /** A step from a vertex, where the tree has not been yet if that can be found. */
        Eigen::Vector3d drawAtFrontier();

        std::size_t nearestTo(const Eigen::Vector3d &place) const;

        const Context &context_;
        const Constraints &constraints_;
        Eigen::AlignedBox3d ends_;
        Path vertices_;
        std::vector<Eigen::Vector3d> places_;
        std::vector<int> tries_;  ///< by vertex
    };
}  // namespace ompl_tamp::detail::arm
