#include <ompl_tamp/task/SymbolicValidityChecker.h>

namespace ompl_tamp
{
    SymbolicValidityChecker::SymbolicValidityChecker(const ompl::base::SpaceInformationPtr &si,
                                                     AbstractionPtr abstraction, const std::string &invariant,
                                                     ompl::base::StateValidityCheckerFn geometry)
      : StateValidityChecker(si), abstraction_(std::move(abstraction)), geometry_(std::move(geometry))
    {
        if (!abstraction_)
            throw std::invalid_argument("a symbolic validity checker needs an abstraction");
        invariant_ = abstraction_->getTask()->parseCondition(invariant);
    }

    bool SymbolicValidityChecker::isValid(const ompl::base::State *state) const
    {
        return si_->satisfiesBounds(state) && (!geometry_ || geometry_(state)) &&
               invariant_.holds(abstraction_->factsAt(state));
    }
}  // namespace ompl_tamp
