#pragma once

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/scenario/detail/Fleet.h>

namespace ompl_tamp::detail::fleet
{
    /** Times that are nearer than this, in s, differ only by the rounding of their sums. */
    constexpr double SAME_MOMENT = 1e-6;

    /** The first multiple of `period` that is not before `time`. */
    inline std::size_t stepAt(double time, double period)
    {
        return static_cast<std::size_t>(std::ceil((time - SAME_MOMENT / 2.) / period));
    }

    /** Reads one robot's trajectory at times that never go back. */
    class Playhead
    {
    public:
        /** Throws Error if the trajectory does not have the model's sizes. */
        Playhead(const RobotModel &model, const Trajectory &own) : model_(model), own_(own), rest_(restControlOf(model))
        {
            if (!hasSizes(own, model.stateSize(), rest_.size()))
                throw Error("the states, controls and durations of a robot do not fit its type");
        }

        const std::vector<double> &controlAt(double time)
        {
            for (; moves() && began_ + own_.durations[index_] <= time + SAME_MOMENT; ++index_)
                began_ += own_.durations[index_];
            return moves() ? own_.controls[index_] : rest_;
        }

        std::vector<double> stateAt(double time)
        {
            const std::vector<double> &control = controlAt(time);
            std::vector<double> state = own_.states[index_];
            if (moves() && time > began_ + SAME_MOMENT)
                model_.propagate(state.data(), control.data(), time - began_);
            return state;
        }

    private:
        bool moves() const
        {
            return index_ < own_.durations.size();
        }

        const RobotModel &model_;
        const Trajectory &own_;
        std::vector<double> rest_;
        std::size_t index_{0};
        double began_{0.};
    };
}  // namespace ompl_tamp::detail::fleet
