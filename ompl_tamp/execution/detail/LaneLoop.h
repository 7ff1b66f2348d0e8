#pragma once

#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/execution/detail/StateEstimator.h>

namespace ompl_tamp::detail
{
    /** An ImperfectBody and its StateEstimator, for each of a block of rollouts. The robot has two controls, and a pose
        and at most two more values. All its steps are whole. */
    class LaneLoop
    {
    public:
        /** Both must outlive this. Positions in the lanes are from `origin`. */
        LaneLoop(const LoopModel &model, const BatchPropagator &robot, Vec2 origin);

        /** Takes a run over, just after its estimator's update(). */
        void load(std::size_t lane, const ImperfectBody &body, const StateEstimator &estimator);

        /** Hands it back, to go on with a measurement. */
        void store(std::size_t lane, ImperfectBody &body, StateEstimator &estimator) const;

        /** Sends the `controls` of an ideal robot, moves the true one in `lanes` with their noise, and measures it. */
        void step(Lanes &lanes, BatchPropagator::Controls &controls);

        /** What the controller is given. */
        const RolloutBatch &predicted() const
        {
            return predicted_;
        }

    private:
        using Floats = RolloutBatch::Floats;
        using Controls = BatchPropagator::Controls;

        /** Turns the commands into the real ones. */
        void actuate(Controls &controls);

        void measure(const Lanes &lanes);
        void markUnlocalized(const Lanes &lanes, Floats &inside) const;
        void filterAndPredict();

        void move(RolloutBatch &batch, const Controls &controls, double duration) const;

        /** The same, and notes the slope. */
        void moveByLatest(RolloutBatch &batch, const Controls &controls, double duration);

        void copyStates(const RolloutBatch &from, RolloutBatch &to) const;
        void put(const std::vector<double> &state, std::size_t lane, RolloutBatch &batch) const;
        void get(const RolloutBatch &batch, std::size_t lane, std::vector<double> &state) const;

        RolloutBatch reading_, prior_, estimate_, predicted_, slope_;
        Controls lagged_{};
        std::vector<Controls> pending_;
        std::vector<double> durations_;
        const LoopModel &model_;
        const BatchPropagator &robot_;
        Vec2 origin_;
        double step_;
        std::size_t size_;
    };
}  // namespace ompl_tamp::detail
