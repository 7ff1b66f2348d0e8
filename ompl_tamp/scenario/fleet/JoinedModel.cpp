#include <ompl_tamp/scenario/fleet/JoinedModel.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/fleet/Clock.h>
#include <ompl_tamp/scenario/fleet/Playhead.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

namespace ompl_tamp::detail::fleet
{
    namespace
    {
        std::vector<JoinedModel::Member> layOut(const Scenario &fleet)
        {
            const Clock clock(fleet);
            std::vector<JoinedModel::Member> members;
            std::size_t values = 0, controls = 0, bodies = 0;
            for (std::size_t robot = 0; robot < robotCount(fleet); ++robot)
            {
                const RobotModelPtr model = specOf(fleet, robot).model();
                const std::size_t steps = clock.cycle / clock.strides[robot];
                members.push_back({model, values, controls, bodies, steps});
                values += model->stateSize();
                controls += steps * model->description().controls.size();
                bodies += model->description().bodies.size();
            }
            return members;
        }

        void append(std::vector<double> &all, const std::vector<double> &more)
        {
            all.insert(all.end(), more.begin(), more.end());
        }

        /** A model has one position, so those of the other robots are values with the world's bounds. */
        RobotModel::Description describeAll(const std::vector<JoinedModel::Member> &members, const Scenario &fleet)
        {
            RobotModel::Description all = members[0].model->description();
            all.step *= static_cast<double>(members[0].steps);
            all.controls.clear();
            for (const JoinedModel::Member &member : members)
            {
                const RobotModel::Description &own = member.model->description();
                for (std::size_t step = 0; step < member.steps; ++step)
                    all.controls.insert(all.controls.end(), own.controls.begin(), own.controls.end());
                if (&member == members.data())
                    continue;
                const auto [low, high] = positionBoundsOf(fleet, member.model->positionSize());
                for (std::size_t axis = 0; axis < low.size(); ++axis)
                    all.state.push_back(
                        {std::string(1, "xyz"[axis]), StatePart::Kind::Real, 1, 1., low[axis], high[axis]});
                all.state.insert(all.state.end(), own.state.begin() + 1, own.state.end());
                if (members[0].model->positionSize() == 2)
                    all.bodies.insert(all.bodies.end(), own.bodies.begin(), own.bodies.end());
            }
            return all;
        }
    }  // namespace

    std::pair<std::vector<double>, std::vector<double>> positionBoundsOf(const Scenario &fleet, unsigned axes)
    {
        const Box2 &area = fleet.world.bounds;
        if (axes != 3)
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
        {
            const RobotModel::Description &own = member.model->description();
            const std::size_t holds =
                member.steps > 1 ? std::max<std::size_t>(1, stepAt(std::abs(duration), own.step)) : 1;
            for (std::size_t hold = 0; hold < holds; ++hold)
                member.model->propagate(state + member.firstValue,
                                        control + member.firstControl + hold % member.steps * own.controls.size(),
                                        duration / static_cast<double>(holds));
        }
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

    Table JoinedModel::sample(const Trajectory &plan, double period) const
    {
        Table states(stepAt(plan.duration(), period) + 1);
        for (std::size_t robot = 0; robot < members.size(); ++robot)
        {
            Playhead own(*members[robot].model, plan.robots[robot]);
            for (std::size_t i = 0; i < states.size(); ++i)
                append(states[i], own.stateAt(period * static_cast<double>(i)));
        }
        return states;
    }

    Trajectory JoinedModel::join(const Trajectory &plan) const
    {
        const double step = description().step;
        Trajectory joined;
        joined.states = sample(plan, step);
        joined.controls.resize(joined.states.size() - 1);
        joined.durations.assign(joined.controls.size(), step);
        for (std::size_t robot = 0; robot < members.size(); ++robot)
        {
            const Member &member = members[robot];
            Playhead own(*member.model, plan.robots[robot]);
            for (std::size_t i = 0; i < joined.controls.size() * member.steps; ++i)
                append(joined.controls[i / member.steps],
                       own.controlAt(member.model->description().step * static_cast<double>(i)));
        }
        for (const FleetAction &timed : actionsInOrder(plan))
            joined.actions.push_back({timed.action->name, timed.action->args, stepAt(timed.time, step)});
        return joined;
    }
}  // namespace ompl_tamp::detail::fleet
