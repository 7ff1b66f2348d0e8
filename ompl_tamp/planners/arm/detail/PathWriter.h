#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/arm/detail/Braking.h>
#include <ompl_tamp/planners/arm/detail/Motions.h>
#include <ompl_tamp/planners/smap/TaskPath.h>

namespace ompl_tamp::detail
{
    class SuccessTest;
}

namespace ompl_tamp::detail::arm
{
    /** The start, and the way from it to rest, where the search begins. */
    struct Outset
    {
        Situation start;
        Braking braking;
    };

    /** Times the legs to a node, and turns them into a TaskPath. */
    class PathWriter
    {
    public:
        /** Null if the rules, which the search only anticipates, do not let one of the actions happen. */
        static std::shared_ptr<TaskPath> write(const Context &context, const ompl::base::SpaceInformationPtr &space,
                                               const Outset &outset, const Node &node);

        /** Tests a path where positions are uncertain, and has it state the bound. Else says why it falls short. */
        static std::optional<std::string> certify(const Context &context, SuccessTest &test, TaskPath &path);

    private:
        PathWriter(const Context &context, const ompl::base::SpaceInformationPtr &space, const Outset &outset);

        /** The first leg's motion, which a moving robot joins without a stop if it can. */
        bool addOutset(const Braking &braking, const Leg *first);
        bool addMotion(const Leg &leg);
        bool addEnding(const Leg &leg);

        void addToRest(const std::vector<Ramp> &ramps);
        void addStep(const Joints &acceleration, unsigned steps, double event);
        void writeNow();

        /** Tells the gripper, and waits for it. Returns the state at which it was told. */
        std::size_t workGripper(bool closes, int solid);

        const Context &context_;
        const Model &model_;
        const ompl::control::SpaceInformation &si_;
        std::shared_ptr<TaskPath> path_;
        OwnedState state_;
        OwnedControl control_;
        Situation situation_;
        Joints velocity_;
        std::optional<Stroke> stroke_;
        double time_{0.};
    };
}  // namespace ompl_tamp::detail::arm
