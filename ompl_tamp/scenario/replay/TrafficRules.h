#pragma once

#include <ompl_tamp/scenario/replay/Parts.h>

namespace ompl_tamp::detail
{
    /** The rules that need a clock or a velocity: speed limits, one-way aisles, and obstacles that move. */
    class TrafficRules
    {
    public:
        /** It borrows both. With `waypoints` the trajectory has no clock. Throws Fault if it needs one. */
        TrafficRules(const Scenario &scenario, const Trajectory &trajectory, bool waypoints);

        /** `along` are the states of step `index`, evenly spaced in time. Steps are given in order. Throws Fault. */
        void check(std::size_t index, const Table &along, const ReplaySteps &steps, const ReplayWorld &world);

    private:
        void checkZones(Vec2 position, Vec2 velocity) const;
        void checkEdge(Vec2 from, Vec2 to) const;
        void checkMover(std::size_t mover, const Row &from, const Row &to, double duration, const ReplaySteps &steps,
                        const ReplayWorld &world) const;

        const PlanarWorld &plane_;
        const Trajectory &trajectory_;
        bool waypoints_;
        RobotModelPtr model_;
        std::vector<Box2> bounds_;  ///< of each zone
        double time_{0.};
    };
}  // namespace ompl_tamp::detail
