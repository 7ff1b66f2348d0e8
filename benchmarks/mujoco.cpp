// Plays plans in MuJoCo, open loop, and sees where the objects end up: stacks of cubes, and meshes in measured scenes.
#include "Harness.h"

#if OMPL_TAMP_HAS_MUJOCO
#include "MujocoPlayback.h"

#include <ompl_tamp/symbolic/detail/Process.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::ArmScenarios;
using test::GraspScenarios;

namespace
{
    constexpr double CUBE = 0.04;

    /** The most that a cube is off the centre of the one below it; nothing unless each rests where it should. */
    std::optional<double> worstOffset(const Playback &playback, const ArmScenarios::Piles &piles)
    {
        double worst = 0.;
        for (const auto &pile : piles)
            for (std::size_t i = 0; i < pile.size(); ++i)
            {
                const Eigen::Vector3d center = playback.poseOf(pile[i]).translation();
                if (std::abs(center.z() - CUBE * (static_cast<double>(i) + 0.5)) > 0.002)
                    return std::nullopt;
                worst =
                    std::max(worst, (center - playback.poseOf(pile[i > 0 ? i - 1 : 0]).translation()).head<2>().norm());
            }
        return worst < CUBE / 2. ? std::optional(worst) : std::nullopt;
    }

    /** Nothing if no knock was over 5 N, and each object is in the goal, tilted within 10 degrees of the plan. */
    std::optional<std::string> findPhysicalFault(const Scenario &truth, const Scenario &told, const Result &plan,
                                                 const std::filesystem::path &file)
    {
        PiecesByName pieces = test::householdShapes();
        pieces["tote"] = GraspScenarios::usualTote();
        Playback playback(truth, file, pieces);
        playback.play(plan, true);
        detail::ArmTrace trace(told);
        for (const Trajectory::Action &action : plan.actions)
            trace.handOver(trace.apply(action), plan.states[action.at].data());
        const Eigen::AlignedBox3d goal = truth.solids->regions[1].placed.bounds();
        for (const auto &[name, planned] : trace.objectsAt(plan.states.back().data()))
        {
            const Eigen::Isometry3d pose = playback.poseOf(name);
            const Eigen::AlignedBox3d bounds = PlacedSolid{planned.solid, pose}.bounds();
            if (pose.linear().row(2).dot(planned.pose.linear().row(2)) < std::cos(M_PI / 18.))
                return "the " + name + " has tipped";
            if (!goal.contains(bounds) || bounds.min().z() > 0.007)
                return "the " + name + " is not on the tote's floor";
        }
        return playback.hardestKnock > 5.
                   ? std::optional("the robot knocks with " + figure(playback.hardestKnock) + " N")
                   : std::nullopt;
    }

    /** With an error of 0, the planner is told the true scene. */
    void playMeshes(const Harness &harness)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{{"error (mm)", "solved", "of those, work in physics", "mean stated probability"}};
        for (const auto &[sigma, scenes] : {std::pair(0., 100U), std::pair(0.003, 200U)})
        {
            const unsigned count = harness.quick ? 3 : scenes;
            unsigned solved = 0, worked = 0;
            double stated = 0.;
            for (std::uint32_t seed = 1; seed <= count; ++seed)
            {
                GraspScenarios scenarios(sourceFile("demos/scenarios/stacking"), GraspScenarios::Hand::Linkage,
                                         folder.path(), seed);
                const GraspScenarios::Json truth = scenarios.household(3);
                const Scenario told = scenarios.load(sigma > 0. ? scenarios.measured(truth, sigma) : truth);
                const Result plan = test::planArm(told, seed, 10.);
                if (plan.status != Result::Status::Solved)
                {
                    std::cout << "Seed " << seed << " has no plan: " << plan.reason << '\n';
                    continue;
                }
                ++solved;
                stated += plan.successProbability.value_or(0.);
                if (const auto fault =
                        findPhysicalFault(scenarios.load(truth), told, plan, folder.path() / "model.xml"))
                    std::cout << "Seed " << seed << " failed: " << *fault << std::endl;
                else
                    ++worked;
            }
            rows.push_back({figure(1e3 * sigma), std::to_string(solved) + " of " + std::to_string(count),
                            std::to_string(worked), sigma > 0. ? figure(stated / solved) : "none"});
        }
        harness.table("mujoco_meshes", rows);
    }

    /** With the fingers left open, a few plans show that the test can fail. */
    void playStacking(const Harness &harness, const std::string &name, const ArmScenarios::Json &robot, double scale)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{
            {"robot", "fingers", "as the goal says", "median actions", "median of the worst offset (mm)"}};
        for (const bool closeFingers : {true, false})
        {
            const unsigned count = harness.quick ? 3 : closeFingers ? 100 : 5;
            std::vector<double> offsets, actions;
            for (std::uint32_t seed = 1; actions.size() < count; ++seed)
            {
                ArmScenarios scenarios(robot, scale, folder.path(), seed);
                ArmScenarios::Piles goal;
                const Scenario scenario =
                    scenarios.load(scenarios.stacking(sourceFile("demos/scenarios/stacking/domain.pddl"), 5, goal));
                const Result plan = test::planArm(scenario, seed, 10.);
                if (plan.status == Result::Status::Solved && plan.actions.empty())
                    continue;
                actions.push_back(static_cast<double>(plan.actions.size()));
                Playback playback(scenario, folder.path() / "model.xml");
                playback.play(plan, closeFingers);
                if (const auto offset = worstOffset(playback, goal))
                    offsets.push_back(1e3 * *offset);
                else if (closeFingers)
                    std::cout << "Seed " << seed << " failed.\n";
            }
            rows.push_back({name, closeFingers ? "closing" : "left open",
                            std::to_string(offsets.size()) + " of " + std::to_string(count), figure(median(actions)),
                            figure(median(offsets))});
        }
        harness.table("mujoco_" + name, rows);
    }

    void playStacker(const Harness &harness)
    {
        playStacking(harness, "six-axis", ArmScenarios::stacker(sourceFile("demos/scenarios/stacking")), 0.8);
    }

    void playPanda(const Harness &harness)
    {
        if (const auto folder = dataFile("robots/panda"))
            playStacking(harness, "Panda", ArmScenarios::panda(*folder, false), 1.);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"six-axis", &playStacker}, {"panda", &playPanda}, {"meshes", &playMeshes}});
}
#else
int main()
{
    std::cout << "Skipped: MuJoCo (libmujoco-dev) was not found when this was built.\n";
}
#endif
