#pragma once

#include <ompl_tamp/scenario/Scenario.h>

#include <Eigen/Core>

namespace ompl_tamp::detail
{
    /** The `margin` of a robot that drives or flies. It must be kept everywhere but near the places that lack the room.
     */
    class MobileMargin
    {
    public:
        explicit MobileMargin(double margin) : margin_(margin)
        {
        }

        double size() const
        {
            return margin_;
        }

        /** Excuses positions within `reach` of `place`, if the `room` there is too little. */
        void excuseIfTight(const Eigen::Vector3d &place, double room, double reach);

        /** What is left of a `gap` to `obstacle` for the robot at `position` to move in. Throws Fault. */
        double spare(const Eigen::Vector3d &position, double gap, const std::function<std::string()> &obstacle) const;

    private:
        double margin_;
        std::vector<std::pair<Eigen::Vector3d, double>> excused_;
    };
}  // namespace ompl_tamp::detail
