#pragma once

#include <ompl_tamp/task/Abstraction.h>

#include <ompl/base/SpaceInformation.h>

namespace ompl_tamp
{

    /** \brief A state is valid if it is within bounds, passes an ordinary check, and its facts satisfy a PDDL formula
        that must hold throughout, such as `(not (and (in kitchen) (holding mop)))`. With a PickPlaceWorld or
        an ArmWorld as the abstraction, it must also pass that world's own check. */
    class SymbolicValidityChecker : public ompl::base::StateValidityChecker
    {
    public:
        /** \brief \e geometry may be empty. Throws Error if \e invariant is not a formula of the task. */
        SymbolicValidityChecker(const ompl::base::SpaceInformationPtr &si, AbstractionPtr abstraction,
                                const std::string &invariant, ompl::base::StateValidityCheckerFn geometry = {});

        /** \brief Whether the geometry accepts \e state, and the invariant holds there. */
        bool isValid(const ompl::base::State *state) const override;

    private:
        detail::CheckedFacts factsAt_;
        symbolic::Condition invariant_;
        ompl::base::StateValidityCheckerFn geometry_;
    };
}  // namespace ompl_tamp
