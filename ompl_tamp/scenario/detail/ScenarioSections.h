#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Yaml.h>

/** The readers of a scenario file's larger sections. Each fills in its part of `scenario`. */
namespace ompl_tamp::detail
{
    /** With `live`, the world may be left without bounds. */
    void readEnvironment(const Yaml &environment, Scenario &scenario, bool live);

    void readAirspace(const Yaml &environment, Scenario &scenario);

    /** Only its bounds, for a robot beside an arm, whose reader takes the rest. */
    void readEmptyAirspace(const Yaml &environment, Scenario &scenario);

    /** Several robots may share an airspace, and those that drive there have a `height`. */
    void readRobot(const Yaml &node, Scenario &scenario, bool sharesAirspace = false);

    /** Warns if a robot that the file has changed falls under Dynobench's rules. */
    void warnOfDynobenchRules(const Yaml &node, Scenario &scenario);

    /** For a robot of type `urdf`, in place of both. */
    void readSpatial(const Yaml &robot, const Yaml &environment, Scenario &scenario);

    /** The `constraints` of the task's actions, which only an arm takes. */
    void readActionConstraints(const Yaml &task, Scenario &scenario);

    /** All of a scenario. One that is `live` will be edited, and need not pass the two tests below yet. If
        `scenario` has a robot's `ownType` or a `grounded` task, these stand for the text's `type`, and for its `domain`
        and `problem`. */
    Scenario readScenario(const std::string &text, const std::filesystem::path &file, bool live,
                          Scenario scenario = {});
    void requireBounds(const Scenario &scenario);
    void requireSomethingToDo(const Scenario &scenario);

    inline bool hasBounds(const Scenario &scenario)
    {
        return scenario.world.bounds.size().x > 0.;
    }

    /** The planner that suits its contents. */
    std::string plannerFor(const Scenario &scenario);

    /** With `warnings`, a negative side is forgiven, as in Dynobench. */
    Obstacle readPlanarObstacle(const Yaml &node, std::vector<std::string> *warnings = nullptr);

    /** Also adds an obstacle for each corner of those bounds that a turned map leaves uncovered. */
    void fitBoundsToMap(PlanarWorld &world);

    /** The leading values of a state, with each quaternion scaled to unit length. Throws std::invalid_argument for
        one that is not whole, or is far from that length. */
    std::vector<double> withUnitRotations(const RobotModel &model, std::vector<double> values);

    /** The rest of it is at rest and upright. */
    std::vector<double> wholeState(const RobotModel &model, const std::vector<double> &leading);
}  // namespace ompl_tamp::detail
