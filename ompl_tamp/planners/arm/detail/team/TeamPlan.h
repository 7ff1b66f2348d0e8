#pragma once

#include <ompl_tamp/planners/arm/detail/team/Timetable.h>

namespace ompl_tamp::detail::arm::team
{
    /** Adds the tree's parts, where they are at a configuration. */
    void addPartsAt(const KinematicTree &tree, const double *configuration, std::vector<PlacedSolid> &solids);

    /** A plan for several arms, as far as it has got. Its actions have one order, and each is planned in the world that
        those before it leave. The timetable then has it done as early as that makes no difference. A failure leaves the
        plan unsound, so work on a copy. */
    class TeamPlan
    {
    public:
        /** The last fixtures of each arm's model are the other arms, in order, and then any vehicles. */
        TeamPlan(std::vector<const Context *> arms, Joints vehicles);

        /** Where a robot goes on from, among the objects as they are left and the other arms as they end. */
        Node nodeOf(std::size_t robot) const;

        /** The same, if one of the others went on to this configuration. */
        Node nodeOf(std::size_t robot, const std::pair<std::size_t, Joints> &other) const;

        /** Takes back the trip with which a robot made room, so that it goes on from its last action. False if it has
            made none, or if its way out is no longer free. */
        bool cancelParking(std::size_t robot);

        /** Books the legs that lead on from nodeOf() the robot. If it `parks`, and its hand is empty, it then makes
           room for the others by going back to where it started. */
        bool book(std::size_t robot, Node node, bool parks);

        /** The receiver's legs lead to its grasp of the giver's object. It closes, and then the giver opens. */
        bool bookHandover(std::size_t giver, std::size_t receiver, const Node &arrival, Path giversRetreat,
                          symbolic::ActionId action);

        /** The first tick at which the actions so far let this one be done. */
        int firstTickFor(symbolic::ActionId action) const;

        /** A vehicle does an action at this tick. */
        void noteAction(symbolic::ActionId action, int tick);

        /** The vehicles pass through each ball by its tick, and come to stand at these values. */
        void noteVehicles(const std::vector<std::pair<spheres::Sphere, int>> &passed, Joints ends);

        /** The arms and the objects, where they end. */
        std::vector<PlacedSolid> solids() const;

        const Context &arm(std::size_t robot) const
        {
            return *arms_[robot];
        }

        const symbolic::FactSet &facts() const
        {
            return facts_;
        }

        const Eigen::Isometry3d &poseOf(int object) const
        {
            return poses_[object];
        }

        /** Of the common clock, in s. */
        double tick() const
        {
            return STEPS_PER_TICK * arm(0).step;
        }

        std::size_t actionCount() const
        {
            return actions_.size();
        }

        const Timetable &timetable() const
        {
            return timetable_;
        }

    private:
        /** A robot after its last trip other than to park. */
        struct Stand
        {
            Joints joints;
            Path departure{};
            int held{NOTHING};
            bool isParked{false}, hasCancelled{false};
        };

        /** An object has come to a place, or left it. */
        struct Change
        {
            spheres::Sphere ball;
            int tick;
        };

        /** A leg, with the gripper's work at its end and the place of the object that that is for. */
        struct Errand
        {
            std::shared_ptr<const Leg> leg;
            std::optional<GripperCommand> command{};
            std::optional<spheres::Sphere> ball{};
            int earliestArrival{0};
        };

        std::vector<Joints> ends() const;
        Node nodeAmong(std::size_t robot, const std::vector<Joints> &all) const;
        spheres::Sphere ballOf(int object, const Eigen::Isometry3d &pose) const;

        /** Nothing if the rules, which the search only anticipates, do not let the leg's action happen. */
        std::optional<Errand> errandOf(std::size_t robot, const std::shared_ptr<const Leg> &leg) const;
        std::optional<std::vector<Timetable::Wish>> wishesFor(std::size_t robot,
                                                              const std::vector<Errand> &errands) const;
        bool schedule(std::size_t robot, const std::vector<Errand> &errands);
        void adopt(std::size_t robot, const Node &node);

        std::vector<const Context *> arms_;
        std::vector<Stand> stands_;
        Joints vehicles_;
        symbolic::FactSet facts_;
        std::vector<Eigen::Isometry3d> poses_;  ///< of the objects, in the world
        symbolic::Plan actions_;
        std::vector<int> actionTicks_;
        std::vector<Change> changes_;
        Timetable timetable_;
    };
}  // namespace ompl_tamp::detail::arm::team
