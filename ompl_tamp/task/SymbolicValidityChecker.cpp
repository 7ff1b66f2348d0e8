#include <ompl_tamp/task/SymbolicValidityChecker.h>

#include <ompl_tamp/task/detail/PickPlaceSpace.h>
#include <ompl_tamp/task/detail/SceneSpace.h>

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
        // Such a world owns the space information that will own this checker, so holding it would leak all three.
        if (const auto *world = dynamic_cast<const PickPlaceWorld *>(abstraction_.get()))
        {
            world_ = world->model_;
            abstraction_.reset();
        }
    }

    bool SymbolicValidityChecker::isValid(const ompl::base::State *state) const
    {
        if (!si_->satisfiesBounds(state) || (geometry_ && !geometry_(state)))
            return false;
        if (world_)
            return detail::isFree(*world_, state) && invariant_.holds(detail::SceneSpace::of(state).scene->facts);
        return invariant_.holds(abstraction_->factsAt(state));
    }
}  // namespace ompl_tamp
