#pragma once

#include <ompl_tamp/scenario/Scenario.h>

namespace ompl_tamp::detail
{
    /** How a robot's motions are judged. Each of these stands by itself, and a benchmark may choose any of them. */
    struct Conventions
    {
        bool boundsHoldBodies{true};   ///< or else only the position
        bool continuousContact{true};  ///< or else contact counts at the states alone
        bool wholeSteps{false};        ///< a control lasts a whole number of the model's steps, each with its own slack
        double limitSlack{1e-6};       ///< how far a value may be past its limit
        std::optional<double> goalRadius{};  ///< in the model's distance; if given, it replaces the tolerances
    };

    Conventions conventionsOf(const RobotSpec &robot);
}  // namespace ompl_tamp::detail
