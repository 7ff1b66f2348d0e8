#include <tests/support/Support.h>

#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/Report.h>

using namespace ompl_tamp;
using testing::HasSubstr;

namespace
{
    Result planWithin(const Scenario &scenario, const ProblemOptions &options = {}, double seconds = 120.)
    {
        return Problem::create(scenario, options)->solve(ompl::base::timedPlannerTerminationCondition(seconds));
    }

    /** An OctoMap in which the cube from the origin to (0.8, 0.8, 0.8) is occupied. */
    std::string cubeOctomap()
    {
        std::string bytes =
            "# Octomap OcTree binary file\nid OcTree\nsize 14\nres 0.1\ndata\n" + std::string{'\0', '\xC0'};
        for (int level = 0; level < 11; ++level)
            bytes += {'\3', '\0'};
        return bytes + std::string{'\2', '\0'};
    }

    std::string baseAmong(const std::string &obstacles, const std::string &more = "")
    {
        return "environment: {min: [-2, -2], max: [3, 3], " + obstacles +
               "}\nrobots:\n  - {type: urdf, base: planar, file: '" +
               test::sourcePath("demos/scenarios/cubicles_base/base.urdf").string() +
               "', start: [-1, 0.4, 0], goal: {x: 2}}\n" + more;
    }

    std::string doorway(const std::string &shift, const std::string &more)
    {
        return "environment:\n  min: [0, 0]\n  max: [6, 4]\n  obstacles:\n    - {type: box, center: [3, 0" + shift +
               "], size: [0.2, 3.4]}\n    - {type: box, center: [3, 4" + shift +
               "], size: [0.2, 3.4]}\nrobots: [{type: disk, start: [1, 2], goal: [5, 2]}]\n" + more;
    }
}  // namespace

TEST(RoadmapFamily, ThePapersExperimentsAreSolvedAndKeepTheirPromise)
{
    for (const std::string name : {"cubicles_base", "cubicles_manipulator", "construction_torso"})
    {
        const Scenario scenario = Scenario::load(test::sourcePath("demos/scenarios/" + name + "/scenario.yaml"));
        const Result result = planWithin(scenario);
        ASSERT_EQ(findFault(scenario, result), std::nullopt) << name;
        const double stated = result.successProbability.value_or(0.);
        EXPECT_GE(stated, 0.95);
        EXPECT_GE(simulate(scenario, result, {200, 1, 1, {}}).success(),
                  stated - 3. * std::sqrt(stated * (1. - stated) / 200.) - 0.005);
        const test::Scratch folder;
        writeReport(folder.path() / "r.html", scenario, result);
        EXPECT_THAT(folder.read("r.html"), HasSubstr("\"scene\":{\"fixed\":[{"));
    }
}

TEST(RoadmapFamily, GoesAroundMeshesAndOctomaps)
{
    const test::Scratch folder;
    folder.write("cube.bt", cubeOctomap());
    folder.write("wall.obj", "v 0.4 -0.5 0\nv 0.4 1.5 0\nv 0.4 0.5 2\nf 1 2 3\n");
    for (const std::string &text :
         {baseAmong("octomap: cube.bt"), baseAmong("obstacles: [{type: mesh, file: wall.obj}]")})
        for (const char *planner : {"UncertaintyRoadmap", "geometric.RRTConnect"})
        {
            const Scenario scenario = Scenario::load(folder.write("s.yaml", text));
            ProblemOptions options;
            options.planner = planner;
            Result result = planWithin(scenario, options);
            EXPECT_EQ(findFault(scenario, result), std::nullopt) << text;
            result.states = {scenario.robot.start, scenario.robot.goal};
            EXPECT_THAT(findFault(scenario, result).value_or(""), HasSubstr("state 0: the robot touches"));
            EXPECT_EQ(simulate(scenario, result).success(), 0.);
        }
    const Scenario noisy = Scenario::load(
        folder.write("n.yaml", baseAmong("octomap: cube.bt", "sensor: {model: grid, error_rate: 0.1}\n")));
    EXPECT_EQ(findFault(Scenario::load(folder.write("s.yaml", baseAmong("octomap: cube.bt"))), planWithin(noisy)),
              std::nullopt);
}

TEST(RoadmapFamily, ATrueScenarioLetsItSense)
{
    const test::Scratch folder;
    const Scenario seen =
        Scenario::load(folder.write("seen.yaml", doorway("", "sensor: {model: pose, sigma: 0.15}\n")));
    ProblemOptions options;
    options.parameters = {{"patience", "1"}};
    EXPECT_THAT(planWithin(seen, options).reason, HasSubstr("under the required 0.9"));
    options.truth = folder.write("truth.yaml", doorway(".25", ""));
    const Result result = planWithin(seen, options);
    EXPECT_EQ(findFault(Scenario::load(options.truth), result), std::nullopt);
    EXPECT_GE(result.figures.at("places_sensed"), 1.);
    EXPECT_EQ(findFault(seen, result), std::nullopt);
}

TEST(RoadmapFamily, CheckWorksOutTheProbabilityForItself)
{
    const test::Scratch folder;
    const Scenario seen = Scenario::load(folder.write("seen.yaml", doorway("", "sensor: {model: pose, sigma: 0.1}\n")));
    Result result;
    result.status = Result::Status::Solved;
    result.states = {{1., 2.}, {5., 2.}};
    result.tables["sensed"] = result.states;
    // Each post is one standard deviation from the disk.
    const double truth = std::pow(1. - std::erfc(M_SQRT1_2) / 2., 2);
    result.successProbability = truth;
    EXPECT_EQ(findFault(seen, result), std::nullopt);
    result.successProbability = truth + 0.06;
    EXPECT_THAT(findFault(seen, result).value_or(""), HasSubstr("but is free with a probability of about 0."));

    result.states = {{1., 2.}, {1., 0.5}, {5., 0.5}, {5., 2.}};
    result.successProbability.reset();
    EXPECT_THAT(findFault(seen, result).value_or(""), HasSubstr("all but sure to be obstructed"));
    result.tables["sightings"] = {{0., 0., -3., 0., 1.}};
    EXPECT_THAT(findFault(seen, result).value_or(""), HasSubstr("beyond the sensor's error"));

    folder.write("cube.bt", cubeOctomap());
    const Scenario grid = Scenario::load(
        folder.write("n.yaml", baseAmong("octomap: cube.bt", "sensor: {model: grid, error_rate: 0.1}\n")));
    result.states = {grid.robot.start, grid.robot.goal};
    result.tables = {{"sensed", result.states}};
    EXPECT_THAT(findFault(grid, result).value_or(""), HasSubstr("all but sure to be obstructed"));
}

TEST(RoadmapFamily, TheStartIsFreeBecauseTheRobotStandsThere)
{
    const test::Scratch folder;
    for (const std::string start : {"1.25", "1.2", "1.17"})
    {
        const Scenario scenario = Scenario::load(folder.write(
            "s.yaml",
            "sensor: {model: pose, sigma: 0.05}\nenvironment: {min: [0, 0], max: [8, 6], obstacles: [{type: box, "
            "center: [4, 0.5], size: [6, 1]}]}\nrobots: [{type: disk, start: [2, " +
                start + "], goal: [7, 5]}]"));
        Result result = planWithin(scenario);
        EXPECT_EQ(findFault(scenario, result), std::nullopt);
        EXPECT_GE(simulate(scenario, result, {200, 1, 1, {}}).success(), result.successProbability.value_or(2.) - 0.05);
        // Nearer the wall than the start is, nothing is known.
        result.states.insert(result.states.begin() + 1, {3., std::stod(start) - 0.05});
        EXPECT_NE(findFault(scenario, result), std::nullopt);
    }
}

TEST(RoadmapFamily, InformedPlannersSampleTheWeightedSpace)
{
    const Scenario scenario = Scenario::load(test::sourcePath("demos/scenarios/misplaced/truth.yaml"));
    ProblemOptions options;
    options.planner = "geometric.BITstar";
    EXPECT_EQ(findFault(scenario, planWithin(scenario, options)), std::nullopt);
}

TEST(RoadmapFamily, SaysWhatIsWrong)
{
    const test::Scratch folder;
    folder.write("cut.bt", cubeOctomap().substr(0, 70));
    folder.write("deep.bt", cubeOctomap().substr(0, 60) + std::string(100, '\xFF'));
    const std::vector<std::array<std::string, 2>> faults{
        {baseAmong("octomap: cut.bt"), "cut short"},
        {baseAmong("octomap: deep.bt"), "deeper than"},
        {baseAmong("obstacles: [{type: mesh, file: gone.stl}]"), "gone.stl"},
        {baseAmong("obstacles: [{type: box, center: [1, 1], size: [1, 1, 1]}]"), "s.yaml:1: 'center'"},
        {baseAmong("obstacles: [{type: sphere, name: ball, center: [-1, 0, 0], radius: 1}]"),
         "s.yaml:3: at the start, the robot touches obstacle 'ball'"},
        {baseAmong("obstacles: []", "planner: GPRM\n"), "GPRM cannot plan for a URDF robot"},
        {doorway("", "sensor: {model: grid, error_rate: 0.1}\n"), "needs a 'map'"},
        {doorway("", "sensor: {model: grid, error_rate: 0.5}\n"), "under 0.5"}};
    for (const auto &fault : faults)
        EXPECT_THAT(test::errorOf([&] { Problem::create(Scenario::load(folder.write("s.yaml", fault[0]))); }),
                    HasSubstr(fault[1]));
}
