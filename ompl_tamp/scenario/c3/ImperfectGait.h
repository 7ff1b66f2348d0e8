#pragma once

#include <ompl_tamp/execution/detail/StateEstimator.h>
#include <ompl_tamp/reactive/Gait.h>

namespace ompl_tamp::detail
{
    /** An exact `robot` made imperfect, and then seen through a StateEstimator, as the executor's Compensator sees one.
     */
    class ImperfectGait final : public Gait
    {
    public:
        /** Both must outlive this. */
        ImperfectGait(Gait &robot, const LoopModel &loop, Random random);

        double period() const override
        {
            return robot_.period();
        }

        Velocity limits(GaitMode mode) const override
        {
            return robot_.limits(mode);
        }

        Pose2 pose() const override;
        RangeScan scan() const override;
        bool walk(GaitMode mode, const Velocity &velocity) override;
        bool perform(const Transition &transition) override;

        /** Stands until all that was commanded has taken effect. False if that ends the run. */
        bool settle();

    private:
        void measure();

        Gait &robot_;
        const LoopModel &loop_;
        Random random_;
        ImperfectBody body_;
        StateEstimator estimator_;
        GaitMode mode_{GaitMode::Walk};
        double unsettled_{0.};
    };
}  // namespace ompl_tamp::detail
