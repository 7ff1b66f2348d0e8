#pragma once

#include <algorithm>

namespace ompl_tamp::detail
{
    /** Adds up the errors of one value over the steps of a trajectory, since errors that are each too small to be a
        fault can add up to any motion. It is Page's two-sided cumulative sum. */
    class Drift
    {
    public:
        /** Takes a step's signed error, and how much of an error the step's time and motion excuse. Returns the most
            that the sum of the errors exceeds the sum of the excuses, over any stretch that ends with this step. */
        double add(double error, double excused)
        {
            above_ = std::max(0., above_ + error - excused);
            below_ = std::max(0., below_ - error - excused);
            return std::max(above_, below_);
        }

    private:
        double above_{0.}, below_{0.};
    };
}  // namespace ompl_tamp::detail
