#include <ompl_tamp/scenario/replay/MotorRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An acceleration may change by its limit on jerk times this many seconds, or times the mean of the two steps'
            durations if that is less. */
        constexpr double JERK_SECONDS = 0.01;

        /** The steps of the differences, in s and in a variable's unit. */
        constexpr double TIME_DIFFERENCE = 2e-4, JOINT_DIFFERENCE = 1e-6;

        /** The share of a limit on effort that the differences may be off by. */
        constexpr double EFFORT_ERROR = 1e-3;

        constexpr double FREE_FALL = 9.81;

        struct Weight
        {
            std::size_t link;
            KinematicTree::Inertia inertia;
        };

        std::vector<Weight> weightsOf(const KinematicTree &tree, const ArmTrace &trace, const double *configuration)
        {
            std::vector<Weight> weights;
            for (std::size_t i = 0; i < tree.links().size(); ++i)
                weights.push_back({i, tree.links()[i].inertia});
            const SceneState &state = trace.at(configuration);
            for (std::size_t i = 0; i < state.objects.size(); ++i)
                if (const Attachment &load = state.objects[i]; load.parent && trace.scene().isOnRobot(load))
                {
                    const auto &[name, placed] = trace.world().objects[i];
                    weights.push_back({load.parent->link,
                                       {trace.world().notesOn(name).mass, load.pose * Mass::of(placed.solid).center}});
                }
            return weights;
        }

        /** The small turn from one pose to another, in the world. */
        Eigen::Vector3d turnBetween(const Eigen::Isometry3d &from, const Eigen::Isometry3d &to)
        {
            const Eigen::Matrix3d turn = to.linear() * from.linear().transpose();
            return Eigen::Vector3d(turn(2, 1) - turn(1, 2), turn(0, 2) - turn(2, 0), turn(1, 0) - turn(0, 1)) / 2.;
        }
    }  // namespace

    void requireJerkLimits(const Scenario &scenario, const Trajectory &plan)
    {
        const Arm &arm = scenario.spatial->arm;
        const std::size_t steps = plan.controls.size();
        for (std::size_t k = 0; k < arm.tree->variables().size(); ++k)
            for (std::size_t i = 0; i <= steps && steps > 0 && jerkLimitOf(arm, k) < UNLIMITED; ++i)
            {
                const double before = i > 0 ? plan.controls[i - 1][k] : 0.,
                             after = i < steps ? plan.controls[i][k] : 0.,
                             seconds = (plan.durations[std::max<std::size_t>(i, 1) - 1] +
                                        plan.durations[std::min(i, steps - 1)]) /
                                       2.;
                if (std::abs(after - before) >
                    jerkLimitOf(arm, k) * std::min(JERK_SECONDS, seconds) + 1e-6 + 100. * plan.rounding)
                    throw Fault("state " + std::to_string(i) + ": " + quote(arm.tree->variables()[k].name) +
                                " is past its limit on jerk");
            }
    }

    void requireEffortLimits(const Scenario &scenario, const ArmTrace &trace, const std::vector<double> &state,
                             const std::vector<double> &control, double time)
    {
        const Arm &arm = scenario.spatial->arm;
        const KinematicTree &tree = *arm.tree;
        const auto posesAt = [&](double offset)
        { return tree.linkPoses(positionsAfter(state, control, time + offset).data()); };
        const std::vector<Eigen::Isometry3d> before = posesAt(-TIME_DIFFERENCE), now = posesAt(0.),
                                             after = posesAt(TIME_DIFFERENCE);
        const std::vector<double> positions = positionsAfter(state, control, time);
        const std::vector<Weight> weights = weightsOf(tree, trace, positions.data());

        // What each mass needs, by the laws of Newton and of Euler.
        std::vector<std::pair<Eigen::Vector3d, Eigen::Vector3d>> wrenches;
        for (const auto &[link, inertia] : weights)
        {
            const double squared = TIME_DIFFERENCE * TIME_DIFFERENCE;
            const Eigen::Vector3d first = turnBetween(before[link], now[link]),
                                  second = turnBetween(now[link], after[link]),
                                  spin = (first + second) / (2. * TIME_DIFFERENCE),
                                  acceleration = (before[link] * inertia.center + after[link] * inertia.center -
                                                  2. * (now[link] * inertia.center)) /
                                                 squared;
            const Eigen::Matrix3d tensor = now[link].linear() * inertia.rotational * now[link].linear().transpose();
            wrenches.emplace_back(inertia.mass * (acceleration + FREE_FALL * Eigen::Vector3d::UnitZ()),
                                  tensor * (second - first) / squared + spin.cross(tensor * spin));
        }

        for (std::size_t k = arm.base == Arm::Base::Fixed ? 0 : 3; k < positions.size(); ++k)
        {
            std::vector<double> nudged = positions;
            nudged[k] += JOINT_DIFFERENCE;
            const std::vector<Eigen::Isometry3d> moved = tree.linkPoses(nudged.data());
            double work = 0.;
            for (std::size_t i = 0; i < weights.size(); ++i)
            {
                const auto &[link, inertia] = weights[i];
                work += wrenches[i].first.dot(moved[link] * inertia.center - now[link] * inertia.center) +
                        wrenches[i].second.dot(turnBetween(now[link], moved[link]));
            }
            const double effort = std::abs(work) / JOINT_DIFFERENCE,
                         limit = std::min(arm.maxEffort[k], tree.variables()[k].effort);
            if (effort > (1. + EFFORT_ERROR) * limit)
                throw Fault(quote(tree.variables()[k].name) + " needs an effort of " + formatNumber(effort, 4) +
                            ", past its limit of " + formatNumber(limit));
        }
    }
}  // namespace ompl_tamp::detail
