#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/execution/NoisyVehicle.h>
#include <ompl_tamp/execution/detail/ImperfectBody.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/execution/PlantTraffic.h>
#include <ompl_tamp/uncertainty/detail/Hazards.h>

namespace ompl_tamp::detail
{
    /** What the simulated runs of one plan share: the robot's motion and noise, and the scenario's true world. */
    struct PlantModel
    {
        /** `scenario` must outlive this. Throws Stopped. */
        PlantModel(const Scenario &scenario, const PreparedPlan &plan, const StopCondition &stop);

        /** Whether a run is tested for contact as it goes. */
        bool testsContact() const
        {
            return fixed || solids;
        }

        const Scenario &truth;
        bool continuousContact;
        RobotModelPtr robot;  ///< null for a path without controls
        PoseNoise noise;
        ompl::control::SpaceInformationPtr vehicle;  ///< only for a noisy or imperfect robot, and if it is one
        std::optional<NoisyVehicle> noisy;
        LoopModelPtr loop;  ///< null unless the robot is imperfect

        // Contact, in the plane or in the air. An arm's run is replayed afterwards, if anything was hidden.
        std::vector<Footprint> bodies;
        std::optional<Shape> forks;  ///< the second body, if the robot is a forklift
        std::optional<Hazards> fixed;
        std::vector<std::pair<std::size_t, symbolic::Condition>> conditions;  ///< of the obstacles that have one
        CollisionWorldPtr solids;
    };

    /** The robot's body in one run: how it moves, what it touches, and what it sees. Its actions work wherever they
        can happen, and it sees the whole of a hidden obstacle once any of that is in range. */
    class Plant
    {
    public:
        /** `world` has the objects and the facts, as the actions so far have left them. */
        Plant(const PlantModel &model, const WorldState &world, Random random);

        double survival() const
        {
            return exposure_.survival();
        }

        /** Call it after each action. */
        void rearrange();

        /** Returns the hidden obstacles that it sees for the first time, as messages name them. */
        std::vector<std::string> sense(Observation &observation);

        /** What the robot is told of its true `state`. */
        const std::vector<double> &measure(const std::vector<double> &state);

        /** Returns the control that really acted. */
        const std::vector<double> &move(std::vector<double> &state, const Command &command);

        /** Empty for an ideal robot. */
        std::optional<ImperfectBody> imperfect;

        /** Takes note of what the robot and its load touch between two states. A jackknife counts as contact. */
        void sweep(const double *from, const double *to);

        /** How far the outline of a planar robot and its load moves for a radian of turn. */
        double lever() const;

        /** Whether that outline stays more than `room` from all that may be there, between two states. */
        bool hasRoom(const double *from, const double *to, double room) const;

    private:
        /** A piece of a resting object, or of a door that is shut. */
        struct Piece
        {
            /** A pallet is whole to a body or a load, and only its blocks to forks. */
            enum class Stops
            {
                All,
                AllButForks,
                Forks
            };

            Convex convex;
            std::uint32_t hazard;
            double probability;
            Stops stops{Stops::All};
        };

        bool isInSight(const SolidObstacle &obstacle, const double *state) const;
        void setDown(int object);

        /** The motion and the noise of an ideal robot. */
        void obey(std::vector<double> &state, const Command &command);

        /** Moves `state` by `step(duration)`, in parts that are short enough to be swept as straight. */
        template <typename Step>
        void moveInParts(std::vector<double> &state, double duration, const Step &step);

        /** As move(), among what stands still. */
        const std::vector<double> &moveBody(std::vector<double> &state, const Command &command);

        template <typename Visit>
        void eachFootprint(const double *from, const double *to, const Visit &visit) const;

        void sweep(const Footprint &footprint, bool isForks, const Pose2 &from, const Pose2 &to,
                   Exposure &exposure) const;

        const PlantModel &model_;
        const Scenario &truth_;
        const WorldState &world_;
        Random random_;
        OwnedState from_, to_;
        OwnedControl control_;
        std::vector<double> before_;
        std::vector<Piece> movable_;
        int held_{-1};
        std::optional<Footprint> load_;
        std::vector<std::size_t> unseen_;
        std::vector<const SolidObstacle *> unseenInSpace_;
        double range_;  ///< of the sensor
        Exposure exposure_;
        std::optional<PlantTraffic> traffic_;  ///< if there are zones or movers; to break a rule counts as contact
    };
}  // namespace ompl_tamp::detail
