#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    ArmTrace::ArmTrace(const Scenario &scenario)
      : task(scenario), problem_(*scenario.spatial), objects_(problem_.objects)
    {
        if (!problem_.holding.empty())
            handOver({lowerCase(problem_.holding), "", "", "", ""}, scenario.robot.start.data());
    }

    std::size_t ArmTrace::find(const std::vector<NamedSolid> &solids, const std::string &name)
    {
        for (std::size_t i = 0; i < solids.size(); ++i)
            if (lowerCase(solids[i].name) == name)
                return i;
        throw Fault("the scenario has no " + quote(name));
    }

    void ArmTrace::handOver(const Bound &bound, const double *configuration)
    {
        if (bound.grasp.empty() && bound.release.empty())
            return;
        const bool grasps = !bound.grasp.empty();
        const std::size_t object = find(objects_, grasps ? bound.grasp : bound.release);
        if (grasps ? held.has_value() : held != object)
            throw Fault(grasps ? "the hand is not empty" : "the hand does not hold " + quote(bound.release));
        const Eigen::Isometry3d tool = toolAt(configuration);
        objects_[object].placed.pose = (grasps ? tool.inverse() : tool) * objects_[object].placed.pose;
        held = grasps ? std::optional(object) : std::nullopt;
    }

    Eigen::Isometry3d ArmTrace::toolAt(const double *configuration) const
    {
        const Arm &arm = problem_.arm;
        const std::vector<Eigen::Isometry3d> poses = arm.tree->linkPoses(configuration);
        for (std::size_t i = 0; arm.gripper && i < poses.size(); ++i)
            if (arm.tree->links()[i].name == arm.gripper->link)
                return poses[i] * Eigen::Translation3d(arm.gripper->offset * arm.gripper->approach);
        throw Fault("the robot has no gripper");
    }

    std::vector<NamedSolid> ArmTrace::objectsAt(const double *configuration) const
    {
        std::vector<NamedSolid> objects = objects_;
        if (held)
            objects[*held] = loadAt(configuration);
        return objects;
    }

    NamedSolid ArmTrace::loadAt(const double *configuration) const
    {
        NamedSolid load = objects_[held.value()];
        load.placed.pose = toolAt(configuration) * load.placed.pose;
        return load;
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
        const auto allHave = [](const Table &rows, std::size_t size) {
            return std::all_of(rows.begin(), rows.end(),
                               [&](const std::vector<double> &row) { return row.size() == size; });
        };
        return trajectory.states.size() == trajectory.controls.size() + 1 &&
               trajectory.durations.size() == trajectory.controls.size() && allHave(trajectory.states, 2 * count) &&
               allHave(trajectory.controls, count);
    }
}  // namespace ompl_tamp::detail
