#pragma once

#include <ompl_tamp/reactive/detail/Sightings.h>
#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/execution/Settling.h>
#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::detail
{
    /** An action of a plan, with the objects and regions that it is bound to; -1 where it has none. */
    struct BoundAction
    {
        Trajectory::Action action;
        std::optional<symbolic::ActionId> id{};
        int at{-1}, grasp{-1}, release{-1}, in{-1};
    };

    /** The executor's belief about all but the robot: the facts, the objects, and the obstacles that it has come upon.
     */
    class WorldState
    {
    public:
        /** As at the start of `scenario`, which has its task grounded and no hidden obstacles. */
        explicit WorldState(std::shared_ptr<const Scenario> scenario,
                            double objectTolerance = PlanExecutorSettings{}.objectTolerance);

        /** Returns whether anything is other than was believed. Throws Error if the facts cannot be made to agree. */
        bool observe(const Observation &observation);

        void apply(const BoundAction &action, const double *state);

        /** The scenario that is left to solve from `state`. */
        Scenario remainder(const std::vector<double> &state) const;

        /** Why the last observation changed the facts, if it did. */
        const std::string &setback() const
        {
            return setback_;
        }

        const symbolic::FactSet &facts() const
        {
            return facts_;
        }

        /** The object in hand, or -1. */
        int held() const
        {
            return held_;
        }

        /** A planar object where it rests, or in the robot's frame while it is held. */
        const Shape &shapeOf(int object) const
        {
            return shapes_[object];
        }

        const std::vector<Shape> &shapes() const
        {
            return shapes_;
        }

        /** How many of the remainder's obstacles were not the scenario's. They come last. */
        std::size_t discoveredCount() const
        {
            return discovered_.size() + patches_.size();
        }

    private:
        /** Rounding or a sensor may put a value just past its limit, which is no reason to refuse a plan. */
        std::vector<double> startAt(std::vector<double> state) const;

        /** A grasp or a release, with the facts about it, so that it can be undone. */
        struct Handling
        {
            int object, region;
            bool grasp;
            symbolic::FactSet before, after;
            Eigen::Isometry3d pose;  ///< of the object, before it
        };

        Eigen::Isometry3d handAt(const double *state) const;
        const std::string &nameOf(int object) const;
        void place(int object, const Eigen::Isometry3d &pose);
        void setHeld(int object, const double *state);
        bool isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b) const;

        /** Where an arm's object rests, if the objects are at about `poses`. */
        Eigen::Isometry3d restingPose(int object, const std::vector<Eigen::Isometry3d> &poses,
                                      SettlingRange range) const;

        bool observeHand(const std::string &name, const double *state);
        bool observeObject(int object, const Eigen::Isometry3d &pose, const double *state);
        bool observeObjectsInSpace(const Observation &observation);
        bool observeObstacles(const Observation &observation);
        bool observeScan(const Observation &observation);
        bool hasLeftItsRegion(int object) const;

        /** Takes back the effects of the last grasp or release of `object`, and returns its pose before that. */
        Eigen::Isometry3d undo(int object, bool grasp);

        std::shared_ptr<const Scenario> scenario_;
        RobotModelPtr model_;  ///< null for an arm
        double tolerance_;
        symbolic::FactSet facts_;
        std::vector<Eigen::Isometry3d> poses_;  ///< the held object's is in the hand's frame
        std::vector<Shape> shapes_;
        int held_{-1};
        std::vector<Handling> handled_;
        std::string setback_;

        std::vector<Shape> discovered_, patches_;
        std::vector<PlacedSolid> discoveredInSpace_;
        reactive::Sightings sightings_;
        bool sightingsAreStale_{true};
    };

    /** A planar pose as one in space. */
    inline Eigen::Isometry3d inSpace(const Pose2 &pose)
    {
        return Eigen::Translation3d(pose.position.x, pose.position.y, 0.) *
               Eigen::AngleAxisd(pose.heading, Eigen::Vector3d::UnitZ());
    }
}  // namespace ompl_tamp::detail
