#include <ompl_tamp/scenario/Report.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/report/FleetDrawing.h>
#include <ompl_tamp/scenario/report/ReportData.h>

#include <boost/algorithm/string/replace.hpp>

namespace ompl_tamp
{
    namespace
    {
        using detail::SceneDrawing;

        /** With all the robots, and the solids as a program may have edited them. */
        std::shared_ptr<const SceneDrawing> currentDrawingOf(const Scenario &scenario)
        {
            if (scenario.fleet)
                return scenario.spatial ? detail::drawingOfTeam(scenario) : detail::drawingOfFleet(scenario);
            return scenario.drawing->redraw ? scenario.drawing->redraw(*scenario.solids) : scenario.drawing;
        }
    }  // namespace

    void writeReport(const std::filesystem::path &file, const Scenario &scenario, const Result &result,
                     const Simulation *simulation)
    {
        Scenario drawn = scenario;
        if (scenario.drawing)
            drawn.drawing = currentDrawingOf(scenario);
        // Without a '<', no name can close the element that holds the data.
        const std::string data =
            boost::replace_all_copy(detail::dump(detail::reportData(drawn, result, simulation)), "<", "\\u003c");
        detail::writeFile(file, boost::replace_first_copy(std::string(detail::reportPage()), "{{data}}", data));
    }
}  // namespace ompl_tamp
