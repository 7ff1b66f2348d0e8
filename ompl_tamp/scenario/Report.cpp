#include <ompl_tamp/scenario/Report.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/report/ReportData.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

#include <boost/algorithm/string/replace.hpp>

namespace ompl_tamp
{
    namespace
    {
        using detail::SceneDrawing;

        /** With the one body of each robot, placed by their joined state. */
        std::shared_ptr<SceneDrawing> drawingOfFlyingFleet(const Scenario &fleet)
        {
            const std::vector<Scenario> members = detail::membersOf(fleet);
            auto drawing = fleet.drawing->redraw(*fleet.solids);
            drawing->bodies.clear();
            drawing->traced.clear();
            std::vector<std::pair<decltype(drawing->place), std::size_t>> placers;
            for (const Scenario &member : members)
            {
                drawing->bodies.push_back({detail::prefixOf(fleet, placers.size()), member.drawing->bodies[0].mesh});
                drawing->traced.push_back(placers.size());
                placers.emplace_back(member.drawing->place, member.robot.model()->stateSize());
            }
            drawing->place = [placers](SceneDrawing::State state)
            {
                std::vector<Eigen::Isometry3d> poses;
                for (const auto &[place, size] : placers)
                {
                    poses.push_back(place(state)[0]);
                    state.erase(state.begin(),
                                state.begin() + static_cast<std::ptrdiff_t>(std::min(size, state.size())));
                }
                return poses;
            };
            return drawing;
        }

        /** With all the robots, and the solids as a program may have edited them. */
        std::shared_ptr<const SceneDrawing> currentDrawingOf(const Scenario &scenario)
        {
            if (scenario.fleet && scenario.spatial)
                return detail::drawingOf(detail::joinedArm(scenario).tree, *scenario.solids);
            if (scenario.fleet)
                return drawingOfFlyingFleet(scenario);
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
