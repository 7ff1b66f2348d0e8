#pragma once

#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/detail/Json.h>

/** The report's plots. Each curve has one value for each of the equal spans into which the timeline is cut. */
namespace ompl_tamp::detail
{
    /** About one for every two pixels. */
    constexpr std::size_t PLOT_SPANS = 400;

    /** The speeds and the controls of each robot with their limits, at their peaks within each span. There are none
        for waypoints. */
    Json limitPlots(const Scenario &scenario, const Trajectory &shown);

    /** Adds to the plots in `data` how far each robot is from the obstacles and the other robots. The track in `data`
        has the times of the `states` in the plane, or of a scene's `frames`. */
    void putClearancePlot(const Scenario &scenario, const Table &states, Json &data);
    void putClearancePlotOfScene(const Scenario &scenario, const Table &frames, Json &data);

    /** `name` with that of its robot, if there are several. */
    std::string curveName(const Scenario &scenario, std::size_t robot, const std::string &name);

    /** To four decimals, which keeps the page small. */
    Json curveValues(const std::vector<double> &values);
}  // namespace ompl_tamp::detail
