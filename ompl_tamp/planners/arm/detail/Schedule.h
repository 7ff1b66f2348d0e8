#pragma once

#include <ompl_tamp/planners/arm/detail/Timing.h>

namespace ompl_tamp::detail::arm
{
    /** A point of a path that is being timed. */
    struct Knot
    {
        Waypoint point;
        bool corner{true};  ///< else it lies on a straight segment, and so does its blend
        int halvings{0};
    };

    /** The steps of each straight segment of a path from rest to rest, and of half of the parabolic blend at each
        knot. Blends do not overlap. */
    class Schedule
    {
    public:
        /** `changes` has a column for each segment between the `knots`, and `step` is in seconds. */
        Schedule(Eigen::MatrixXd changes, const std::vector<Knot> &knots, const Joints &speed, Joints acceleration,
                 double step);

        int count() const
        {
            return static_cast<int>(steps.size());
        }

        /** That of a segment; zero before the first and after the last. */
        Joints velocity(int i) const;

        /** The steps of a segment that are in neither of its blends. */
        int cruise(int i) const
        {
            return i < 0 || i >= count() ? 0 : steps[i] - halves[i] - halves[i + 1];
        }

        Eigen::MatrixXd changes;
        std::vector<int> steps, halves;

    private:
        int stepsFor(double seconds) const;
        int halfBlend(int knot) const;
        void setSteps(int i, int value);
        void slowDown();
        void speedUp();

        Joints acceleration_;
        double step_;
        std::vector<int> least_;
    };

    /** A try at passing some knots without a stop. */
    struct Run
    {
        Schedule schedule;
        std::vector<Ramp> ramps{};
        int blocked{0};  ///< the inner corner that must be taken more tightly, or 0 if the ramps will do
    };

    /** A column for each segment. */
    Eigen::MatrixXd changesAlong(const std::vector<Knot> &knots);
}  // namespace ompl_tamp::detail::arm
