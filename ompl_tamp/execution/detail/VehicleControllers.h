#pragma once

#include <ompl_tamp/execution/FeedbackController.h>
#include <ompl_tamp/execution/detail/DriveLimits.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>

namespace ompl_tamp::detail
{
    /** A built-in controller in numbers, for the vector kernel, for a stored plan, and to make a variant of it. */
    struct ControllerTuning
    {
        using Law = LaneVehicle::Law;

        /** Nothing for a user's controller. */
        static std::optional<ControllerTuning> of(const FeedbackController &controller)
        {
            ControllerTuning tuning;
            return controller.describe(tuning) ? std::optional(tuning) : std::nullopt;
        }

        Law law{Law::Posture};
        DriveLimits drive{};
        double cruise{0.};                 ///< the greatest speed that is asked for
        double onlyGear{0.};               ///< 1 or -1 if the other direction is too slow to be worth driving in
        double lookahead{0.};              ///< how far along its line the robot aims
        double reversePenalty{1.};         ///< what a second in reverse counts as
        double longestReverse{UNLIMITED};  ///< to a node that is straight behind, rather than turn round
    };

    /** What the controllers for a Vehicle share. Nodes are poses at rest, and distance is that in the plane,
        since noise leaves a robot no way to hold a heading near a point. The constructors throw
        std::invalid_argument if the propagator is not a Vehicle of the right kind. */
    class VehicleController : public FeedbackController
    {
    public:
        double distance(const ompl::base::State *a, const ompl::base::State *b) const override;
        void settle(ompl::base::State *state) const override;
        double duration(const Leg &leg) const override;
        double leastNeighbourhood() const override;

        bool describe(ControllerTuning &tuning) const override
        {
            tuning.drive = drive_;
            tuning.cruise = cruise_;
            tuning.onlyGear = onlyGear_;
            return true;
        }

    protected:
        explicit VehicleController(const ompl::control::SpaceInformationPtr &si);

        /** The vehicle's limits as text, for identity(). */
        std::string describeLimits() const;

        /** The control that comes nearest to `wanted` within the limits, in one control period. */
        void command(const ompl::base::State *state, Twist wanted, ompl::control::Control *result) const;

        std::shared_ptr<const Vehicle> vehicle_;
        DriveLimits drive_;
        VehicleLimits limits_;
        double cruise_;
        double onlyGear_;  ///< 1 or -1 if the other direction is too slow to be worth driving in, or else 0
    };

    /** Follows the straight line from node to node, forwards or in reverse, and switches on drawing level with
        a neighbourhood, so that a robot which noise has pushed aside need not turn back. */
    class LineController : public VehicleController
    {
    public:
        bool arrived(const Leg &leg, const ompl::base::State *state) const override;
        void drawEntry(const Leg &leg, double spread, Random &random, ompl::base::State *result) const override;

        bool describe(ControllerTuning &tuning) const override
        {
            tuning.law =
                limits_.curvature == UNLIMITED ? ControllerTuning::Law::Line : ControllerTuning::Law::PurePursuit;
            tuning.lookahead = lookahead_;
            tuning.reversePenalty = reversePenalty_;
            tuning.longestReverse = getLongestReverse();
            return VehicleController::describe(tuning);
        }

        /** How far it will reverse to a node that is straight behind, rather than turn round. */
        double getLongestReverse() const
        {
            return reversePenalty_ > 1. ? turningRound_ / (reversePenalty_ - 1.) : UNLIMITED;
        }

    protected:
        LineController(const ompl::control::SpaceInformationPtr &si, double reversePenalty)
          : VehicleController(si), reversePenalty_(reversePenalty)
        {
        }

        /** The frame at the end of the leg, with its axis along the leg. */
        Frame2 frameOf(const Leg &leg) const;

        /** The point to aim at, as seen from `pose`. */
        Vec2 aim(const Leg &leg, const Pose2 &pose) const;

        double lookahead_{0.};
        double reversePenalty_;
        double turningRound_{0.};  ///< the metres of driving that take as long
    };

    /** The default for a vehicle that turns on the spot. At the goal it turns to the goal's heading. */
    class UnicycleController final : public LineController
    {
    public:
        /** It drives no faster than `cruise`. The slower, the more closely it follows the line. */
        explicit UnicycleController(const ompl::control::SpaceInformationPtr &si, double cruise = UNLIMITED,
                                    double reversePenalty = 1.);

        void control(const Leg &leg, const ompl::base::State *state, Memory &memory,
                     ompl::control::Control *result) const override;
        std::string identity() const override;

    private:
        double turnTowards(double angle) const;
    };

    /** Pure pursuit for a vehicle with a least turning radius. If reaching the goal's position is not enough,
        it shunts back and forth along the goal's heading. */
    class CarController final : public LineController
    {
    public:
        explicit CarController(const ompl::control::SpaceInformationPtr &si, double reversePenalty = 1.);

        void begin(const Leg &leg, const ompl::base::State *state, Memory &memory) const override;
        void control(const Leg &leg, const ompl::base::State *state, Memory &memory,
                     ompl::control::Control *result) const override;
        double leastNeighbourhood() const override;
        std::string identity() const override;
    };

    /** The GPRM paper's controller for the unicycle: posture regulation by dynamic feedback linearisation
        (Oriolo, De Luca and Vendittelli). At the control limits it slows its clock, which keeps the path's shape. */
    class PostureController final : public VehicleController
    {
    public:
        explicit PostureController(const ompl::control::SpaceInformationPtr &si);

        void begin(const Leg &leg, const ompl::base::State *state, Memory &memory) const override;
        void control(const Leg &leg, const ompl::base::State *state, Memory &memory,
                     ompl::control::Control *result) const override;
        void drawEntry(const Leg &leg, double spread, Random &random, ompl::base::State *result) const override;
        std::string identity() const override;
    };
}  // namespace ompl_tamp::detail
