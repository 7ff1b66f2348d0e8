#include <ompl_tamp/task/detail/RegionWorld.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/task/detail/TaskSpaces.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    /** What the spaces share with the world. They do not hold the world, which holds them. */
    struct RegionWorld::Rules
    {
        bool canHappen(symbolic::ActionId action, const ob::State *state) const
        {
            return places.contains(action, robotPart(state)) &&
                   task->isApplicable(action, SceneSpace::of(state).scene->facts);
        }

        oc::SpaceInformationPtr robot;
        const SweptPropagator &swept;
        symbolic::TaskPtr task;
        Places places;
    };

    namespace
    {
        using RegionRules = std::shared_ptr<const RegionWorld::Rules>;

        ScenePtr hashedScene(Scene scene)
        {
            scene.hash = scene.facts.hash();
            return std::make_shared<const Scene>(std::move(scene));
        }

        struct RegionChecker final : ob::StateValidityChecker
        {
            RegionChecker(const ob::SpaceInformationPtr &si, ob::StateValidityCheckerPtr own)
              : StateValidityChecker(si), robot(std::move(own))
            {
                specs_ = robot->getSpecs();
            }

            bool isValid(const ob::State *state) const override
            {
                return !SceneSpace::of(state).crashed && robot->isValid(robotPart(state));
            }

            double clearance(const ob::State *state) const override
            {
                return robot->clearance(robotPart(state));
            }

            ob::StateValidityCheckerPtr robot;
        };

        struct RegionPropagator final : oc::StatePropagator, SweptPropagator
        {
            RegionPropagator(const oc::SpaceInformationPtr &si, RegionRules shared)
              : StatePropagator(si), SweptPropagator(*si), rules(std::move(shared))
            {
            }

            void propagate(const ob::State *state, const oc::Control *control, double duration,
                           ob::State *result) const override
            {
                sweep(state != result ? state : makeState(*si_, state).get(), control, duration, result);
            }

            bool sweep(const ob::State *state, const oc::Control *control, double duration,
                       ob::State *result) const override
            {
                const SceneSpace::StateType &before = SceneSpace::of(state);
                SceneSpace::StateType &after = SceneSpace::of(result);
                const auto action = eventIn(control, *rules->task);
                after.scene = action && rules->canHappen(*action, state)
                                  ? hashedScene({rules->task->apply(*action, before.scene->facts), {}})
                                  : before.scene;
                const bool free = rules->swept.sweep(robotPart(state), robotPart(control), duration, robotPart(result));
                if (!free)
                    rules->robot->getStatePropagator()->propagate(robotPart(state), robotPart(control), duration,
                                                                  robotPart(result));
                after.crashed = before.crashed || !free;
                return !after.crashed;
            }

            void integrate(ob::State *state, const oc::Control *control, double duration) const override
            {
                rules->swept.integrate(robotPart(state), robotPart(control), duration);
            }

            bool canPropagateBackward() const override
            {
                return false;
            }

            RegionRules rules;
        };
    }  // namespace

    RegionWorld::RegionWorld(const oc::SpaceInformationPtr &robot, const SweptPropagator &swept,
                             const symbolic::TaskPtr &task, Places places)
      : Abstraction(task)
      , rules_(std::make_shared<Rules>(Rules{robot, swept, task, std::move(places)}))
      , si_(makeTaskSpaces(robot, {task, hashedScene({task->initialState(), {}}), &hashedScene}))
    {
        si_->setStateValidityChecker(std::make_shared<RegionChecker>(si_, robot->getStateValidityChecker()));
        si_->setStatePropagator(std::make_shared<RegionPropagator>(si_, rules_));
        si_->setup();
    }

    void RegionWorld::map(const ob::State *state, symbolic::FactSet &facts) const
    {
        facts = SceneSpace::of(state).scene->facts;
    }

    bool RegionWorld::sampleTarget(symbolic::ActionId action, ob::State *state, Random &random) const
    {
        constexpr int TRIES = 100;
        for (int i = 0; i < TRIES && (i == 0 || !canHappen(action, state)); ++i)
            rules_->places.sample(action, robotPart(state), random);
        return true;
    }

    std::shared_ptr<const TravelModel> RegionWorld::travelModel(const ob::State *state) const
    {
        return std::make_shared<TravelModel>(rules_->places.travelModel(robotPart(state)));
    }

    bool RegionWorld::hasEvents() const
    {
        return true;
    }

    bool RegionWorld::canHappen(symbolic::ActionId action, const ob::State *state) const
    {
        return rules_->canHappen(action, state);
    }

    void RegionWorld::setEvent(oc::Control *control, std::optional<symbolic::ActionId> action) const
    {
        putEvent(control, action);
    }
}  // namespace ompl_tamp::detail
