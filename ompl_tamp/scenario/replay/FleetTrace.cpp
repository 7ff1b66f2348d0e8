#include <ompl_tamp/scenario/replay/FleetTrace.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>

namespace ompl_tamp::detail
{
    FleetTrace::FleetTrace(const Scenario &scenario, std::vector<ArmTrace *> traces)
      : scenario_(scenario), traces_(std::move(traces))
    {
        for (const ArmTrace *trace : traces_)
            counts_.push_back(trace->scene().start.robots[0].size());
    }

    Table FleetTrace::split(const std::vector<double> &joined) const
    {
        return splitState(counts_, joined);
    }

    std::size_t FleetTrace::robotNamed(const std::string &name) const
    {
        const std::optional<std::size_t> robot = name.empty() ? 0 : findRobot(scenario_, name);
        if (!robot)
            throw Fault("there is no robot " + quote(name));
        return *robot;
    }

    std::size_t FleetTrace::keeperOf(std::size_t object) const
    {
        for (std::size_t robot = 0; robot < traces_.size(); ++robot)
            if (traces_[robot]->held() == object)
                return robot;
        return 0;
    }

    ArmTrace::Bound FleetTrace::act(const Trajectory::Action &action, const Table &states, const Doing &doing)
    {
        ArmTrace::Bound bound;
        for (ArmTrace *trace : traces_)
            bound = trace->apply(action);
        std::size_t robot = robotNamed(bound.robot);
        const std::string name = bound.grasp + bound.release + bound.give;
        if (name.empty())
        {
            doing(robot, bound);
            return bound;
        }
        const std::size_t object = ArmTrace::find(traces_[0]->scene().solids->objects, name), keeper = keeperOf(object);
        if (keeper != robot && traces_[keeper]->held() == object)
            throw Fault("another robot holds " + quote(name));
        doing(robot, bound);

        const Eigen::Isometry3d pose = traces_[robot]->objectAt(object, states[robot].data()).placed.pose;
        if (!bound.give.empty())
        {
            if (traces_[robot]->held() != object)
                throw Fault("the hand does not hold " + quote(name));
            robot = robotNamed(bound.receiver);
            traces_[robot]->put(object, pose);
            doing(robot, {name, "", "", "", ""});
        }
        for (std::size_t other = 0; other < traces_.size(); ++other)
            if (other != robot)
                traces_[other]->put(object, bound.release.empty() ? std::nullopt : std::optional(pose));
        return bound;
    }
}  // namespace ompl_tamp::detail
