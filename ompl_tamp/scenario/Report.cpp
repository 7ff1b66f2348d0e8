#include <ompl_tamp/scenario/Report.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/report/ReportData.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <boost/algorithm/string/replace.hpp>

namespace ompl_tamp
{
    void writeReport(const std::filesystem::path &file, const Scenario &scenario, const Result &result,
                     const Simulation *simulation)
    {
        Scenario drawn = scenario;
        if (scenario.fleet && scenario.spatial)
            drawn.drawing = detail::drawingOf(detail::joinedArm(scenario).tree, *scenario.solids);
        else if (scenario.drawing && scenario.drawing->redraw)
            drawn.drawing = scenario.drawing->redraw(*scenario.solids);
        // Without a '<', no name can close the element that holds the data.
        const std::string data =
            boost::replace_all_copy(detail::dump(detail::reportData(drawn, result, simulation)), "<", "\\u003c");
        detail::writeFile(file, boost::replace_first_copy(std::string(detail::reportPage()), "{{data}}", data));
    }
}  // namespace ompl_tamp
