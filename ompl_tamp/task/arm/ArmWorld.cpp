#include <ompl_tamp/task/arm/ArmWorld.h>

#include <ompl_tamp/task/arm/detail/Space.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp
{
    using detail::arm::valuesOf;

    ArmWorld::ArmWorld(const Arm &arm, const ArmScene &scene, const symbolic::TaskPtr &task, const ArmRules &rules)
      : Abstraction(task ? task : detail::emptyTask())
      , model_(std::make_shared<detail::arm::Model>(arm, scene, getTask(), rules))
      , si_(detail::arm::makeArmSpaceInformation(model_))
    {
    }

    ob::ScopedState<> ArmWorld::makeState(const std::vector<double> &configuration) const
    {
        const std::size_t count = model_->count();
        if (configuration.size() != count)
            throw std::invalid_argument("a configuration needs " + std::to_string(count) + " values, not " +
                                        std::to_string(configuration.size()));
        ob::ScopedState<> state(si_);
        detail::arm::writeState(*model_, model_->initial(detail::arm::jointsOf(configuration)), valuesOf(state.get()));
        return state;
    }

    ob::ScopedState<> ArmWorld::makeState(const std::vector<double> &configuration,
                                          const std::vector<double> &velocities) const
    {
        if (velocities.size() != configuration.size())
            throw std::invalid_argument("a state needs as many velocities as positions");
        ob::ScopedState<> state = makeState(configuration);
        std::copy(velocities.begin(), velocities.end(), valuesOf(state.get()) + model_->count());
        return state;
    }

    std::vector<double> ArmWorld::positionsAt(const ob::State *state) const
    {
        return {valuesOf(state), valuesOf(state) + model_->count()};
    }

    std::vector<double> ArmWorld::velocitiesAt(const ob::State *state) const
    {
        return {valuesOf(state) + model_->count(), valuesOf(state) + 2 * model_->count()};
    }

    std::vector<double> ArmWorld::accelerationsOf(const oc::Control *control) const
    {
        return {valuesOf(control), valuesOf(control) + model_->count()};
    }

    Eigen::Isometry3d ArmWorld::objectAt(const ob::State *state, std::size_t object) const
    {
        const Eigen::Translation3d fromCenter(-model_->objects.at(object).center);
        return model_->poseOf(detail::arm::readState(*model_, valuesOf(state)), static_cast<int>(object)) * fromCenter;
    }

    std::vector<double> ArmWorld::fixtureAt(const ob::State *state, std::size_t fixture) const
    {
        return model_->fixtures.valuesOf(fixture, detail::arm::readState(*model_, valuesOf(state)).fixtures);
    }

    std::optional<symbolic::ActionId> ArmWorld::eventAt(const ob::State *state, const oc::Control *control) const
    {
        const auto action = detail::arm::eventOf(*model_, control);
        return action && canHappen(*action, state) ? action : std::nullopt;
    }

    std::optional<std::string> ArmWorld::findContact(const ob::State *state) const
    {
        return model_->findContact(detail::arm::readState(*model_, valuesOf(state)));
    }

    void ArmWorld::map(const ob::State *state, symbolic::FactSet &facts) const
    {
        facts = detail::arm::readState(*model_, valuesOf(state)).facts;
    }

    detail::CheckedFacts ArmWorld::checkedFacts() const
    {
        return [model = model_](const ob::State *state) -> std::optional<symbolic::FactSet>
        {
            const double *values = valuesOf(state);
            detail::arm::Situation situation = detail::arm::readState(*model, values);
            if (values[2 * model->count()] != 0. || !model->isFree(situation, {values}))
                return std::nullopt;
            return std::move(situation.facts);
        };
    }

    bool ArmWorld::hasEvents() const
    {
        return true;
    }

    bool ArmWorld::canHappen(symbolic::ActionId action, const ob::State *state) const
    {
        return detail::arm::afterEvent(*model_, action, valuesOf(state)).has_value();
    }

    void ArmWorld::setEvent(oc::Control *control, std::optional<symbolic::ActionId> action) const
    {
        valuesOf(control)[model_->count()] = action ? static_cast<double>(index(*action) + 1) : 0.;
    }
}  // namespace ompl_tamp
