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

    /** The limits that a run is timed by, which may be lower than the robot's. */
    struct RateLimits
    {
        Joints speed, acceleration;
    };

    /** The steps of each straight segment of a path that ends at rest, and of half of the parabolic blend at each
            knot. Blends do not overlap. */
    class Schedule
    {
    public:
        /** `changes` has a column for each segment between the `knots`, and `step` is in seconds. An `entry` must leave
         * some acceleration to spare. */
        Schedule(Eigen::MatrixXd changes, const std::vector<Knot> &knots, const Joints &speed, Joints acceleration,
                 double step, std::optional<Entry> entry = std::nullopt);

        int count() const
        {
            return static_cast<int>(steps.size());
        }

        /** That of a segment; zero after the last, and before the first zero or the entry's. */
        Joints velocity(int i) const;

        /** The steps of a segment that are in neither of its blends. It is negative if they do not fit. */
        int cruise(int i) const;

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
        std::optional<Entry> entry_;
        std::vector<int> least_;
    };

    /** A try at passing some knots without a stop. */
    struct Run
    {
        /** What is `blocked` if the blend with the entry is. */
        static constexpr int ENTRY = -1;

        Schedule schedule;
        std::vector<Ramp> ramps{};
        int blocked{0};  ///< the inner corner that must be taken more tightly, or 0 if the ramps will do
    };

    /** A column for each segment. */
    Eigen::MatrixXd changesAlong(const std::vector<Knot> &knots);
}  // namespace ompl_tamp::detail::arm
