#include <ompl_tamp/task/PickPlaceWorld.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Lifting.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/task/detail/PickPlaceSpace.h>
#include <ompl_tamp/task/detail/PickPlaceWorkspace.h>
#include <ompl_tamp/task/detail/PlanarActions.h>
#include <ompl_tamp/task/detail/SceneSpace.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp
{
    namespace
    {
        const detail::Scene &sceneOf(const ob::State *state)
        {
            return *detail::SceneSpace::of(state).scene;
        }
    }  // namespace

    PickPlaceWorld::PickPlaceWorld(const oc::SpaceInformationPtr &robot, const Shape &body, const PlanarWorld &world,
                                   const symbolic::TaskPtr &task, const PickPlaceRules &rules)
      : Abstraction(task ? task : detail::emptyTask())
      , model_(std::make_shared<detail::PickPlaceModel>(robot, body, world, getTask(), rules))
      , si_(detail::makePickPlaceSpace(model_))
    {
    }

    ob::ScopedState<> PickPlaceWorld::makeState(const std::vector<double> &robot) const
    {
        ob::ScopedState<> state(si_);
        std::vector<double> values = state.reals();
        if (robot.size() > values.size())
            throw std::invalid_argument("the robot's state has only " + std::to_string(values.size()) + " values");
        std::fill(std::copy(robot.begin(), robot.end(), values.begin()), values.end(), 0.);
        if (model_->wheeledArea)
            values[2] = wrapAngle(values[2]);
        state = values;
        return state;
    }

    ob::ScopedState<> PickPlaceWorld::makeState(const std::vector<double> &robot, std::size_t held) const
    {
        ob::ScopedState<> state = makeState(robot);
        objectAt(state.get(), held);  // refuses an object that is not there
        detail::SceneSpace::of(state.get()).scene =
            model_->grasping({model_->initial->facts, model_->initial->objects},
                             model_->vehicle.pose(robotState(state.get())), static_cast<int>(held));
        return state;
    }

    const ob::State *PickPlaceWorld::robotState(const ob::State *state)
    {
        return detail::robotPart(state);
    }

    const oc::Control *PickPlaceWorld::robotControl(const oc::Control *control)
    {
        return detail::robotPart(control);
    }

    Shape PickPlaceWorld::objectAt(const ob::State *state, std::size_t object) const
    {
        if (object >= model_->items.size())
            throw std::invalid_argument("the world has no object number " + std::to_string(object));
        return model_->objectAt(sceneOf(state), model_->vehicle.pose(robotState(state)), static_cast<int>(object));
    }

    std::optional<symbolic::ActionId> PickPlaceWorld::eventAt(const ob::State *state, const oc::Control *control) const
    {
        return detail::firingEvent(*model_, state, control);
    }

    std::optional<std::string> PickPlaceWorld::findContact(const ob::State *state) const
    {
        const detail::Scene &scene = sceneOf(state);
        const Pose2 pose = model_->vehicle.pose(robotState(state));
        if (model_->clearance(scene, pose) >= 0.)
            return std::nullopt;
        const detail::Proximity nearest = detail::PickPlaceModel::nearest(scene, pose);
        if (model_->forks && nearest.gap >= model_->margin)
            return "something with its forks";
        return nearest.gap < 0. ? nearest.obstacle
                                : "the margin around " + (nearest.obstacle.empty() ? "something" : nearest.obstacle);
    }

    void PickPlaceWorld::map(const ob::State *state, symbolic::FactSet &facts) const
    {
        facts = sceneOf(state).facts;
    }

    bool PickPlaceWorld::sampleTarget(symbolic::ActionId action, ob::State *state, Random &random) const
    {
        const detail::Scene &scene = sceneOf(state);
        const detail::GroundBinding &binding = model_->bindings[index(action)];
        if (binding.release >= 0 && binding.release != scene.held)
            return false;
        const Box2 &box = model_->world.bounds;
        const detail::OwnedState from = detail::makeState(*model_->robot, robotState(state));
        const detail::PlanarSnapshot before(*model_, scene, from.get());
        for (int i = 0; i < 200; ++i)
        {
            const std::optional<ToolPose> drawn = model_->builtIn.sample(binding, {*getTask(), action}, before, random);
            const Pose2 pose = drawn
                                   ? detail::inPlane(drawn->pose)
                                   : Pose2{{random.uniform(box.min.x, box.max.x), random.uniform(box.min.y, box.max.y)},
                                           random.uniform(-M_PI, M_PI)};
            model_->vehicle.setPose(detail::robotPart(state), pose);
            if (canHappen(action, state) && model_->clearance(scene, pose, 0.) >= 0.)
                break;
        }
        return true;  // even a miss is close enough to draw the tree
    }

    bool PickPlaceWorld::hasEvents() const
    {
        return true;
    }

    bool PickPlaceWorld::canHappen(symbolic::ActionId action, const ob::State *state) const
    {
        return model_->canHappen(sceneOf(state), robotState(state), action);
    }

    void PickPlaceWorld::setEvent(oc::Control *control, std::optional<symbolic::ActionId> action) const
    {
        detail::putEvent(control, action);
    }

    std::uint64_t PickPlaceWorld::arrangement(const ob::State *state) const
    {
        return sceneOf(state).arrangement;
    }

    detail::CheckedFacts PickPlaceWorld::checkedFacts() const
    {
        return [model = model_](const ob::State *state)
        { return detail::isFree(*model, state) ? std::optional(sceneOf(state).facts) : std::nullopt; };
    }

    std::optional<std::string> PickPlaceWorld::describeContact(const ob::State *state) const
    {
        return findContact(state);
    }

    std::shared_ptr<const detail::TravelModel> PickPlaceWorld::travelModel(const ob::State *state) const
    {
        const detail::PickPlaceWorkspace here(*model_, detail::SceneSpace::of(state).scene);
        return std::make_shared<detail::TravelModel>(
            here.travelModel(model_->vehicle.pose(robotState(state)).position));
    }

    std::shared_ptr<const detail::Workspace> PickPlaceWorld::workspace(const ob::State *state) const
    {
        return std::make_shared<detail::PickPlaceWorkspace>(*model_, detail::SceneSpace::of(state).scene);
    }
}  // namespace ompl_tamp
