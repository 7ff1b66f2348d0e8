#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/planners/smap/TaskPath.h>
#include <ompl_tamp/task/arm/detail/Model.h>

namespace ompl_tamp::detail::arm
{
    /** Runs a plan blindly, in worlds whose solids are off their places by the scene's sigmas. docs/grasping.md has the
        model. Both arguments must outlive it, and threads may share it. */
    class Trials
    {
    public:
        Trials(const Model &model, const TaskPath &path);

        /** Whether, in one world that is drawn, nothing is touched, each grasp holds and each object ends as asked. */
        bool succeeds(Random random) const;

    private:
        /** A constant acceleration, as a spheres::Motion. */
        struct Step
        {
            Joints from, velocity, acceleration;
            bool isRoomy;  ///< no usual error can make it touch anything
        };

        struct Stage
        {
            std::vector<Step> steps{};
            Situation end{};  ///< as planned, before the action
            std::optional<symbolic::ActionId> action{};
        };

        /** Nothing if the robot could not be standing where it is. */
        std::optional<Situation> drawWorld(Random &random) const;
        bool passes(const Stage &stage, const Situation &world) const;
        bool grasps(int object, const Situation &planned, Situation &world) const;
        bool setsDown(const GroundBinding &binding, Situation &world) const;

        const Model &model_;
        Situation start_;
        std::vector<Stage> stages_;
        std::vector<std::pair<int, int>> supports_;  ///< each resting object and what it rests on, from the bottom up
        double room_;
    };
}  // namespace ompl_tamp::detail::arm
