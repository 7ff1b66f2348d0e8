#pragma once

#include <ompl_tamp/execution/detail/LaneLoop.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/execution/detail/ScalarRollouts.h>
#include <ompl_tamp/uncertainty/detail/Hazards.h>

namespace ompl_tamp::detail
{
    /** One thread's rollouts through a BatchDynamics. The kernel covers open space; this class deals with what is rare:
        steps near a hazard, the switch of legs, and a fresh rollout for a lane that has finished. Close to the goal a
        rollout passes to the scalar code, so any goal will do. One that is met earlier than that is not noticed,
        which can only lower an estimate. */
    class VectorRollouts
    {
    public:
        /** Null unless `model` has a BatchDynamics, or is of a built-in robot. */
        static std::unique_ptr<VectorRollouts> create(const FeedbackModel &model, ScalarRollouts &scalar);

        VectorRollouts(const FeedbackModel &model, BatchDynamicsPtr dynamics, const Hazards &hazards,
                       ScalarRollouts &scalar);

        /** Adds rollouts [first, end) of `batch` to `outcome`. */
        void run(const Batch &batch, std::size_t first, std::size_t end, Outcome &outcome);

    private:
        /** A leg as the kernel takes it. */
        struct LaneLeg
        {
            float targetX, targetY, facingX, facingY, axisX, axisY, last, gate, radius2, steps;
        };

        void convertLegs(const FeedbackPolicy &policy);
        bool hasArrived(std::size_t lane, const LaneLeg &leg) const;

        Pose2 poseIn(const ompl::base::State *state) const;

        /** The states that the controller goes by. */
        const RolloutBatch &believed() const;

        /** Copies a lane of `batch` to the scalar code's state. */
        void extract(const RolloutBatch &batch, std::size_t lane);
        unsigned stepsTaken(std::size_t lane) const;

        // Each of these returns whether the lane's rollout goes on.
        bool launch(const Batch &batch, std::size_t index, std::size_t lane, Outcome &outcome);
        bool enterLeg(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome);
        bool leaveLeg(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome);
        bool checkStep(std::size_t lane, Outcome &outcome);
        bool handOver(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome);
        bool lose(std::size_t lane, Outcome &outcome);

        Lanes lanes_;
        std::array<Rollout, LANES> rollouts_;
        std::vector<LaneLeg> legs_;
        BatchDynamicsPtr dynamics_;
        std::shared_ptr<const BatchPropagator> motion_;  ///< these two are for an ImperfectVehicle
        std::optional<LaneLoop> loop_;
        const ompl::base::StateSpace &space_;
        const Hazards &hazards_;
        LaneField field_;

        double step_;
        ScalarRollouts &scalar_;
    };
}  // namespace ompl_tamp::detail
