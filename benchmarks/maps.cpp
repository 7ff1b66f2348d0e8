// What UncertaintyRoadmap states on planar maps with flipped cells, beside what is true of its paths.
// Parts: the names of the maps.
#include "Harness.h"

#include <tests/support/FlippedMaps.h>

#include <ompl_tamp/scenario/detail/RosMap.h>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;

namespace
{
    struct MapKind
    {
        std::string name;
        std::function<OccupancyGrid(Random)> draw;
        Box2 area{{0., 0.}, {12., 12.}};
        double clutter{0.};
    };

    /** Adds one of Nav2's maps, with its origin at zero. */
    void addPublicMap(std::vector<MapKind> &kinds, const std::string &name, const Box2 &area)
    {
        const auto file = dataFile("nav2/" + name + ".yaml");
        if (!file)
            return;
        std::vector<std::string> warnings;
        const OccupancyGrid read = detail::readRosMap(*file, 0., warnings);
        const OccupancyGrid map(read.columns(), read.rows(), test::MAP_CELL, {}, read.cells());
        kinds.push_back({name, [map](Random) { return OccupancyGrid(map); }, area});
    }

    Row measureMaps(const MapKind &kind, double rate, unsigned queries)
    {
        double solved = 0., wrong = 0., valid = 0., stated = 0.;
        std::vector<double> times;
        for (unsigned query = 0; query < queries; ++query)
        {
            Random random = Random(102).fork(query);
            const OccupancyGrid truth = kind.draw(random.fork(1));
            const auto ends = test::drawQuery(truth, kind.area, random);
            VoxelGrid seen = test::flipCells(VoxelGrid(truth), rate, random.fork(2));
            const double began = cpuSeconds();
            const test::MapVerdict verdict =
                test::planOnMap(truth, kind.area, std::move(seen), rate, kind.clutter, ends, 5);
            times.push_back(1e3 * (cpuSeconds() - began));
            solved += verdict.solved ? 1. : 0.;
            wrong += verdict.solved && !verdict.valid ? 1. : 0.;
            valid += verdict.valid ? 100. / queries : 0.;
            stated += 100. * verdict.stated / queries;
        }
        return {kind.name,     figure(rate),   figure(solved),       figure(wrong),
                figure(valid), figure(stated), figure(median(times))};
    }
}  // namespace

int main(int argc, char **argv)
{
    ompl::msg::noOutputHandler();
    const Harness harness(argc, argv);
    std::vector<MapKind> kinds{{"furniture", [](Random random) { return test::furnitureMap(20, 0.3, random); }},
                               {"clutter", [](Random random) { return test::furnitureMap(40, 0.08, random); }}};
    for (const int cells : {1, 2, 3})
        for (const bool turned : {false, true})
            kinds.push_back({"walls" + std::to_string(cells) + (turned ? "_turned" : ""),
                             [cells, turned](Random random) { return test::roomsMap(cells, turned, random); }});
    addPublicMap(kinds, "smoothers_world", {{0., 0.}, {15., 15.}});
    addPublicMap(kinds, "tb3_sandbox", {{7., 7.4}, {12.8, 12.7}});
    addPublicMap(kinds, "depot", {{0., 0.}, {30.2, 15.35}});

    // The depot has 18 posts of 2 to 6 cells. They stand close together, at about this density.
    if (kinds.back().name == "depot")
        kinds.push_back({"depot_told", kinds.back().draw, kinds.back().area, 0.1});

    std::vector<Row> rows{{"map", "error", "solved", "of them wrong", "valid %", "stated %", "median ms"}};
    for (const MapKind &kind : kinds)
        for (const double rate : harness.quick ? std::vector{0.2} : std::vector{0.1, 0.2, 0.3})
            if (harness.wants(kind.name))
                rows.push_back(measureMaps(kind, rate, harness.quick ? 2 : 50));
    harness.table("maps", rows);
}
