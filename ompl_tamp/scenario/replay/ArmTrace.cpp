#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>

#include <utility>

namespace ompl_tamp::detail
{
    ArmTrace::ArmTrace(const Scenario &scenario)
      : task(scenario), scene_(sceneOf(scenario)), world_(scene_->solids), state_(scene_->start)
    {
    }

    SceneState &ArmTrace::at(const double *configuration) const
    {
        std::copy_n(configuration, state_.robots[0].size(), state_.robots[0].begin());
        followHand(*scene_, state_);
        return state_;
    }

    std::optional<std::size_t> ArmTrace::held() const
    {
        return scene_->robots[0]->endEffectors.empty() ? std::nullopt : state_.heldBy(scene_->handOf(0));
    }

    std::size_t ArmTrace::find(const std::vector<NamedSolid> &solids, const std::string &name)
    {
        for (std::size_t i = 0; i < solids.size(); ++i)
            if (lowerCase(solids[i].name) == name)
                return i;
        throw Fault("the scenario has no " + quote(name));
    }

    void ArmTrace::workHandle(const Bound &bound, const double *configuration)
    {
        const std::optional<std::size_t> handle = findHandle(*world_, bound.handle);
        if (!handle || scene_->robots[0]->endEffectors.empty())
            throw Fault(handle ? "the robot has no gripper"
                               : "no fixture has a link " + quote(bound.handle) + " that moves");
        if (bound.takesHandle && (held() || state_.handle))
            throw Fault("the hand is not empty");
        if (!bound.takesHandle && (!state_.handle || state_.handle->thing != *handle))
            throw Fault("the hand does not hold " + quote(bound.handle));
        if (bound.takesHandle)
            takeHold(*scene_, *handle, at(configuration));
        else
            letGo(*scene_, at(configuration));
        lastHandle = bound.handle;
        world_ = scene_->solidsIn(state_);
    }

    void ArmTrace::handOver(const Bound &bound, const double *configuration)
    {
        if (!bound.handle.empty())
            workHandle(bound, configuration);
        if (bound.grasp.empty() && bound.release.empty())
            return;
        const bool grasps = !bound.grasp.empty();
        const std::size_t object = find(scene_->solids->objects, grasps ? bound.grasp : bound.release);
        if (scene_->robots[0]->endEffectors.empty())
            throw Fault("the robot has no gripper");
        if (grasps ? held() || state_.handle : held() != object)
            throw Fault(grasps ? "the hand is not empty" : "the hand does not hold " + quote(bound.release));
        if (grasps && parentOf(object))
            throw Fault(quote(bound.grasp) + " is fixed to another link");
        scene_->attach(at(configuration), object, grasps ? std::optional(scene_->handOf(0)) : std::nullopt);
    }

    void ArmTrace::put(std::size_t object, const std::optional<Eigen::Isometry3d> &pose)
    {
        constexpr double outOfTheWay = -1e3;
        state_.objects[object] = {std::nullopt,
                                  pose.value_or(Eigen::Isometry3d(Eigen::Translation3d(0., 0., outOfTheWay)))};
    }

    Eigen::Isometry3d ArmTrace::toolAt(const double *configuration) const
    {
        return scene_->frameOf(at(configuration), scene_->handOf(0)) * scene_->robots[0]->endEffectors[0].tool;
    }

    NamedSolid ArmTrace::objectAt(std::size_t object, const double *configuration) const
    {
        const NamedSolid &named = scene_->solids->objects[object];
        return {named.name, {named.placed.solid, scene_->poseOf(at(configuration), object)}};
    }

    std::vector<NamedSolid> ArmTrace::objectsAt(const double *configuration) const
    {
        std::vector<NamedSolid> objects;
        for (std::size_t i = 0; i < state_.objects.size(); ++i)
            objects.push_back(objectAt(i, configuration));
        return objects;
    }

    void addHandleSteps(Trajectory &plan)
    {
        for (Trajectory::Event &event : std::exchange(plan.events, {}))
        {
            if (event.object.find('/') == std::string::npos)
            {
                plan.events.push_back(std::move(event));
                continue;
            }
            // At one state, a handle is let go before an action, and taken after one.
            const auto isLater = [&](const Trajectory::Action &action)
            {
                return action.at > event.at ||
                       (action.at == event.at && !event.closes && action.args != std::vector{event.object});
            };
            plan.actions.insert(std::find_if(plan.actions.begin(), plan.actions.end(), isLater),
                                {event.closes ? "grasp" : "release", {event.object}, event.at});
        }
    }

    Trajectory withHandleSteps(const Scenario &scenario, Trajectory plan)
    {
        if (!scenario.solids->fixtures.empty())
            addHandleSteps(plan);
        return plan;
    }

    void moveActionsToEvents(Trajectory &plan)
    {
        auto action = plan.actions.begin();
        for (const Trajectory::Event &event : std::exchange(plan.events, {}))
        {
            action = std::find_if(action, plan.actions.end(),
                                  [&](const Trajectory::Action &later) { return later.at >= event.at; });
            if (action != plan.actions.end())
                action++->at = event.at;
        }
    }

    bool isAtRest(const std::vector<double> &state)
    {
        constexpr double RESTING_SPEED = 1e-3;
        return std::all_of(state.begin() + state.size() / 2, state.end(),
                           [](double speed) { return std::abs(speed) <= RESTING_SPEED; });
    }

    std::vector<double> positionsAfter(const std::vector<double> &state, const std::vector<double> &control,
                                       double time)
    {
        std::vector<double> positions(control.size());
        for (std::size_t i = 0; i < control.size(); ++i)
            positions[i] = state[i] + time * (state[control.size() + i] + time * control[i] / 2.);
        return positions;
    }

    bool isTimed(const Trajectory &trajectory, std::size_t count)
    {
        return hasSizes(trajectory, 2 * count, count);
    }
}  // namespace ompl_tamp::detail
