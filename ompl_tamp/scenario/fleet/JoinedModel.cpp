#include <ompl_tamp/scenario/fleet/JoinedModel.h>

#include <ompl_tamp/execution/detail/LoopModel.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        /** Times that are nearer than this, in s, differ only by the rounding of their sums. */
        constexpr double SAME_MOMENT = 1e-6;

        std::vector<JoinedModel::Member> layOut(const Scenario &fleet)
        {
            std::vector<JoinedModel::Member> members{{fleet.robot.model(), 0, 0, 0}};
            for (const RobotSpec &robot : fleet.otherRobots)
            {
                const JoinedModel::Member last = members.back();
                const RobotModel::Description &before = last.model->description();
                members.push_back({robot.model(), last.firstValue + last.model->stateSize(),
                                   last.firstControl + before.controls.size(), last.firstBody + before.bodies.size()});
            }
            return members;
        }

        /** A model has one position, so those of the other robots are values with the world's bounds. */
        RobotModel::Description describeAll(const std::vector<JoinedModel::Member> &members, const Scenario &fleet)
        {
            const auto [low, high] = positionBoundsOf(fleet);
            RobotModel::Description all = members[0].model->description();
            for (auto member = members.begin() + 1; member != members.end(); ++member)
            {
                const RobotModel::Description &own = member->model->description();
                for (std::size_t axis = 0; axis < low.size(); ++axis)
                    all.state.push_back(
                        {std::string(1, "xyz"[axis]), StatePart::Kind::Real, 1, 1., low[axis], high[axis]});
                all.state.insert(all.state.end(), own.state.begin() + 1, own.state.end());
                all.controls.insert(all.controls.end(), own.controls.begin(), own.controls.end());
                if (low.size() == 2)
                    all.bodies.insert(all.bodies.end(), own.bodies.begin(), own.bodies.end());
            }
            return all;
        }
    }  // namespace

    std::pair<std::vector<double>, std::vector<double>> positionBoundsOf(const Scenario &fleet)
    {
        const Box2 &area = fleet.world.bounds;
        if (fleet.robot.model()->positionSize() != 3)
            return {{area.min.x, area.min.y}, {area.max.x, area.max.y}};
        const Eigen::AlignedBox3d &airspace = fleet.solids->bounds;
        return {{area.min.x, area.min.y, airspace.min().z()}, {area.max.x, area.max.y, airspace.max().z()}};
    }

    JoinedModel::JoinedModel(const Scenario &fleet) : JoinedModel(layOut(fleet), fleet)
    {
    }

    JoinedModel::JoinedModel(std::vector<Member> given, const Scenario &fleet)
      : RobotModel(describeAll(given, fleet)), members(std::move(given))
    {
    }

    void JoinedModel::rate(const double *state, const double *control, double *rate) const
    {
        for (const Member &member : members)
            member.model->rate(state + member.firstValue, control + member.firstControl, rate + member.firstValue);
    }

    void JoinedModel::propagate(double *state, const double *control, double duration) const
    {
        for (const Member &member : members)
            member.model->propagate(state + member.firstValue, control + member.firstControl, duration);
    }

    Pose2 JoinedModel::bodyPose(const double *state, std::size_t body) const
    {
        const auto member =
            std::find_if(members.rbegin(), members.rend(), [&](const Member &one) { return one.firstBody <= body; });
        return member->model->bodyPose(state + member->firstValue, body - member->firstBody);
    }

    double JoinedModel::slack(const double *state) const
    {
        double least = UNLIMITED;
        for (const Member &member : members)
            least = std::min(least, member.model->slack(state + member.firstValue));
        return least;
    }

    Trajectory JoinedModel::join(const Trajectory &plan, double step) const
    {
        const auto stepAt = [&](double time)
        { return static_cast<std::size_t>(std::ceil((time - SAME_MOMENT) / step)); };
        Trajectory joined;
        joined.durations.assign(stepAt(plan.duration() + SAME_MOMENT / 2.), step);
        joined.controls.resize(joined.durations.size() + 1);
        joined.states.resize(joined.controls.size());
        for (std::size_t robot = 0; robot < members.size(); ++robot)
        {
            const Trajectory &own = plan.robots[robot];
            const RobotModel &model = *members[robot].model;
            const std::vector<double> rest = restControlOf(model);
            std::size_t index = 0;
            double began = 0.;
            for (std::size_t i = 0; i < joined.states.size(); ++i)
            {
                const double time = step * static_cast<double>(i);
                for (; index < own.durations.size() && began + own.durations[index] <= time + SAME_MOMENT; ++index)
                    began += own.durations[index];
                const bool moves = index < own.durations.size();
                const std::vector<double> &control = moves ? own.controls[index] : rest;
                std::vector<double> state = own.states[index];
                if (moves && time > began + SAME_MOMENT)
                    model.propagate(state.data(), control.data(), time - began);
                joined.states[i].insert(joined.states[i].end(), state.begin(), state.end());
                joined.controls[i].insert(joined.controls[i].end(), control.begin(), control.end());
            }
        }
        joined.controls.pop_back();
        for (const FleetAction &timed : actionsInOrder(plan))
            joined.actions.push_back({timed.action->name, timed.action->args, stepAt(timed.time + SAME_MOMENT / 2.)});
        return joined;
    }
}  // namespace ompl_tamp::detail::fleet
