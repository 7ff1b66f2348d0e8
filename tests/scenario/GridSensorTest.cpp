#include <tests/support/Support.h>

#include <ompl_tamp/scenario/Problem.h>

using namespace ompl_tamp;

TEST(GridSensor, ClutterLowersWhatIsStatedAndWhatIsSimulatedAlike)
{
    const test::Scratch folder;
    folder.write("m.pgm", "P5 200 40 255\n" + std::string(8000, '\xfe'));
    folder.write("m.yaml",
                 "{image: m.pgm, resolution: 0.05, origin: [0, 0, 0], occupied_thresh: 0.65, free_thresh: 0.196}");
    const auto withClutter = [&](const std::string &clutter)
    {
        return Scenario::load(folder.write("s.yaml", "environment: {map: m.yaml}\nmin_success: 0.1\n"
                                                     "robots: [{type: disk, start: [1, 1], goal: [9, 1]}]\n"
                                                     "sensor: {model: grid, error_rate: 0.2, clutter: " +
                                                         clutter + "}\n"));
    };
    const auto plan = [](const Scenario &scenario)
    { return Problem::create(scenario)->solve(ompl::base::timedPlannerTerminationCondition(120.)); };
    EXPECT_GT(plan(withClutter("0")).successProbability.value_or(0.), 0.99);

    const Scenario cluttered = withClutter("1");
    const Result result = plan(cluttered);
    const double stated = result.successProbability.value_or(0.);
    EXPECT_LT(stated, 0.9);
    EXPECT_NEAR(simulate(cluttered, result, {2000, 1, 1, {}}).success(), stated, 0.04);

    for (const std::string bad : {"-1", "1001", ".nan"})
        EXPECT_THAT(test::errorOf([&] { withClutter(bad); }), testing::HasSubstr("s.yaml:4: 'clutter'"));
}
