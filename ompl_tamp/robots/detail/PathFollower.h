#pragma once

#include <ompl_tamp/robots/detail/SpeedProfile.h>

namespace ompl_tamp::detail
{
    /** A tracking controller that drives a Vehicle from rest along an ArcPath, at the speeds of a SpeedProfile. */
    class PathFollower
    {
    public:
        /** `profile` has planned `path`; both must outlive this. */
        PathFollower(const Pose2 &start, const ArcPath &path, const SpeedProfile &profile);

        /** The motion to ask for over the next step; nothing once the end is reached. */
        std::optional<Twist> next(const Pose2 &pose, const Twist &twist);

        /** The number of the arc that the vehicle is on. */
        std::size_t arc() const
        {
            return arc_;
        }

    private:
        /** The path as blended, seen in the direction of travel. */
        struct Reference
        {
            double heading, curvature;
        };

        void beginRun();
        std::size_t arcAt(double distance) const;
        Reference reference(double distance) const;
        double nextSpeed(double speed);
        Twist spin(const Pose2 &pose, const Twist &twist);
        Twist drive(const Pose2 &pose, const Twist &twist);

        const ArcPath &path_;
        const SpeedProfile &profile_;
        std::vector<Pose2> poses_;    ///< where each arc begins
        std::vector<double> starts_;  ///< and how far into its run that is

        std::size_t run_{0}, arc_{0}, zone_{0};
        double direction_{1.};
        double distance_{0.}, zoneStart_{0.};
        bool moving_{false}, ending_{false};
    };
}  // namespace ompl_tamp::detail
