#pragma once

#include <ompl_tamp/geometry/detail/Settling.h>
#include <ompl_tamp/reactive/detail/Sightings.h>
#include <ompl_tamp/scenario/PlanExecutor.h>
#include <ompl_tamp/scenario/execution/TaskFacts.h>
#include <ompl_tamp/scenario/traffic/Surroundings.h>

namespace ompl_tamp::detail
{
    /** The executor's belief about all but the robot: the facts, the objects, the obstacles that it has come upon, and
        what moves. A copy shares the memory of scans, so it must be given none. */
    class WorldState
    {
    public:
        /** As at the start of `scene`. That is the scenario's, which has its task grounded and no hidden obstacles. */
        WorldState(std::shared_ptr<const Scenario> scenario, SceneModelPtr scene,
                   const PlanExecutorSettings &settings = {});

        const SceneModel &scene() const
        {
            return *scene_;
        }

        /** Call it before observe(), with all the movers that are seen then. */
        void setTime(double time, const std::vector<Mover> &movers);

        const Forecast &forecast() const
        {
            return forecast_;
        }

        /** Does now what the first scan would, which takes a while on a large map. */
        void prepareForScans();

        /** Whether something that has been seen in the way may be forgotten again. */
        bool sightingsMayGo() const;

        /** How often something has gone, or an object has moved, which may have opened a way. */
        std::size_t openings() const
        {
            return openings_;
        }

        /** All that stands about the robot, apart from the scenario's walls. */
        Arrangement arrangement() const;

        /** It changes whenever the arrangement may have. */
        std::size_t version() const
        {
            return version_;
        }

        /** Returns whether anything is other than was believed. Throws Error if the facts cannot be made to agree. */
        bool observe(const Observation &observation);

        void apply(const BoundAction &action, const double *state);

        /** Puts `object`, or with -1 nothing, in the hand of a robot that has no task. */
        void hold(int object, const double *state);

        /** Whether the user's model of the action, if it has one, lets it happen with the robot at `state`. */
        bool modelAllows(const BoundAction &action, const double *state) const;

        /** The scenario that is left to solve from `state`. */
        Scenario remainder(const std::vector<double> &state) const;

        /** Why the last observation changed the facts, if it did. */
        const std::string &setback() const
        {
            return setback_;
        }

        const symbolic::FactSet &facts() const
        {
            return state_.facts;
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

        /** In the world. */
        Eigen::Isometry3d poseOf(std::size_t object) const
        {
            return scene_->poseOf(state_, object);
        }

        /** The obstacles in the plane that were reported as shapes. */
        const std::vector<Shape> &discovered() const
        {
            return discovered_;
        }

        /** How many of the remainder's obstacles were not the scenario's. They come last. */
        std::size_t discoveredCount() const
        {
            return discovered_.size() + patches_.size();
        }

    private:
        void setRobot(const double *state);
        void place(std::size_t object, const Attachment &attachment);
        void setHeld(int object);
        bool isSamePose(const Eigen::Isometry3d &a, const Eigen::Isometry3d &b) const;

        /** Where an object rests, if the objects are about as in `state`. One in the plane rests where it is. */
        Eigen::Isometry3d restingPose(std::size_t object, const SceneState &state, SettlingRange range) const;

        /** Whether an object that is seen at `pose` has moved by more than the camera's noise explains. */
        bool hasMoved(std::size_t object, const Eigen::Isometry3d &pose);

        bool observeHand(const std::string &name);
        bool observeObjects(const Observation &observation);
        bool observeObstacles(const Observation &observation);
        bool observeScan(const Observation &observation);
        void forgetBefore(double time);

        std::shared_ptr<const Scenario> scenario_;
        SceneModelPtr scene_;
        double tolerance_;
        SceneState state_;
        TaskFacts taskFacts_;
        std::string setback_;
        std::map<std::size_t, Eigen::Vector3d>
            residuals_;  ///< by object: where it is seen less where it is believed, smoothed
        std::map<std::string, std::vector<Eigen::Isometry3d>> failedGrasps_;  ///< by the name of the object

        // These follow from the state, and the simulator reads them at every step.
        std::vector<Shape> shapes_;
        int held_{-1};

        std::vector<Shape> discovered_, patches_;
        std::vector<PlacedSolid> discoveredInSpace_;
        std::vector<double> lastSeen_;                    ///< for each of those, in the plane or in space
        std::shared_ptr<reactive::Sightings> sightings_;  ///< null until it is needed
        Forecast forecast_;
        double time_{0.}, lifetime_;
        std::size_t version_{0}, openings_{0};
        std::optional<double> explainedReturn_;  ///< wider for a robot unsure of its pose; set by the first scan
    };
}  // namespace ompl_tamp::detail
