#pragma once

#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/reactive/Signals.h>

#include <unordered_map>

namespace ompl_tamp::detail::reactive
{
    /** The memory of range returns that nothing familiar explains. */
    class Sightings
    {
    public:
        void setFamiliar(std::vector<Shape> shapes);

        const std::vector<Shape> &familiar() const
        {
            return familiar_;
        }

        /** Remembers a scan's unexplained returns, and gives the nearest point of each run of them. Returns within
            `tolerance` of a familiar shape, of one that is `passing`, of `load` or of the edge of `floor` are
           explained. */
        std::vector<Vec2> take(const Pose2 &pose, const RangeScan &scan, const Shape &floor, const Shape *load,
                               double tolerance, const std::vector<Shape> &passing = {});

        /** The time of the returns that are taken from now on. */
        void setTime(double time)
        {
            time_ = time;
        }

        /** Forgets the points that were last seen before `time`. Returns whether there were any. */
        bool forgetBefore(double time);

        /** Forgets the points that the rays on both sides pass by more than `tolerance`. Returns whether there were
         * any.
         */
        bool clearSeenThrough(const Pose2 &pose, const RangeScan &scan, double tolerance);

        /** Oldest first, thinned to a few centimetres. */
        const std::vector<Vec2> &points() const
        {
            return points_;
        }

        /** Boxes that cover the points, each for those within `radius` of one. */
        std::vector<Shape> patches(double radius) const;

        /** The convex hull of each group of patches that are less than `radius` apart. */
        std::vector<Shape> hulls(double radius) const;

    private:
        template <typename Test>
        bool forget(const Test &isGone);

        std::vector<Shape> familiar_;
        BoxTree tree_;
        std::vector<Vec2> points_;
        std::unordered_map<std::uint64_t, double> cells_;  ///< of the points, each with the time of its last return
        double time_{0.};
    };
}  // namespace ompl_tamp::detail::reactive
