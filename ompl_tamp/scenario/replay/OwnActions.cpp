#include <ompl_tamp/scenario/replay/OwnActions.h>

#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scene/detail/Handles.h>
#include <ompl_tamp/scene/detail/SceneSnapshot.h>

namespace ompl_tamp::detail
{
    const ActionModel *ownModelOf(const Scenario &scenario, const std::string &action)
    {
        for (const auto &[name, model] : scenario.actionModels)
            if (lowerCase(name) == lowerCase(action))
                return model.get();
        return nullptr;
    }

    OwnActions::OwnActions(const Scenario &scenario)
      : scenario_(scenario), trace_(scenario), scene_(sceneOf(scenario)), state_(scene_->start)
    {
    }

    void OwnActions::act(const Trajectory::Action &action, const std::vector<double> &state)
    {
        const TaskTrace::Names names = trace_.advance(action);
        const symbolic::Atom atom{action.name, action.args};
        const ActionModel *model = names.handle.empty() ? ownModelOf(scenario_, action.name) : nullptr;
        const auto id = model != nullptr ? trace_.task().findAction(atom) : std::nullopt;
        if (id && !model->canHappen({trace_.task(), *id}, SceneSnapshot(*scene_, state_, state.data())))
            throw Fault(atom.toString() + " cannot happen: its model does not allow it there");

        std::copy_n(state.begin(), state_.robots[0].size(), state_.robots[0].begin());
        if (const std::optional<std::size_t> handle = findHandle(*scene_->solids, names.handle);
            handle && names.takesHandle)
            takeHold(*scene_, *handle, state_);
        else if (handle)
            letGo(*scene_, state_);
        if (const std::optional<std::size_t> object = scene_->findObject(names.grasp + names.release);
            object && names.grasp != names.release)
            scene_->attach(state_, *object, names.grasp.empty() ? std::nullopt : std::optional(scene_->handOf(0)));
    }
}  // namespace ompl_tamp::detail
