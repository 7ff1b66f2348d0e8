#pragma once

#include <ompl_tamp/steering/detail/ChartedSystem.h>

namespace ompl_tamp::detail::steering
{
    /** A weighted Euclidean distance on a chart. Angles and rotations count by their chords, so that a point can be
        embedded once and compared with plain arithmetic. */
    class Metric
    {
    public:
        /** `weights` has one for each axis, and 0 leaves it out. */
        Metric(const Chart &chart, Values weights)
          : chart_(chart), weights_(std::move(weights)), displacement_(chart.axes())
        {
        }

        void embed(const Values &point, std::vector<float> &embedded) const;

        /** Along the shortest way, rather than the chord. */
        double distance(const Values &a, const Values &b);

        /** Whether the straight way is valid at points `spacing` apart, or if `finely` as close as a solution is
            checked. `from` is taken to be. */
        bool isFree(ChartedSystem &system, const Values &from, const Values &to, double spacing, bool finely);

    private:
        const Chart &chart_;
        Values weights_, displacement_, point_;
    };

    /** A tree of points with a linear scan for the nearest. For the few thousand points of a guess, in up to twenty
        dimensions, vector instructions make that quicker than a search tree. */
    class PointTree
    {
    public:
        struct Node
        {
            Values point;
            std::size_t parent;
            Values control{};  ///< from the parent
            double holds{0.};
        };

        PointTree(const Metric &metric, const Values &root) : metric_(metric)
        {
            add({root, 0});
        }

        std::size_t add(Node node);
        std::size_t nearest(const Values &point);

        std::vector<Node> nodes;

    private:
        const Metric &metric_;
        std::vector<std::vector<float>> columns_;  ///< of the embedded points
        std::vector<float> query_, squares_;
    };
}  // namespace ompl_tamp::detail::steering
