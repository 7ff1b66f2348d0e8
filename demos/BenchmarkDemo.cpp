// SMAP, its published form and OMPL's RRT on one task, in OMPL's own Benchmark. Give it a file to write the log to.

#include <demos/Warehouse.h>
#include <ompl_tamp/planners/smap/SMAP.h>

#include <ompl/control/planners/rrt/RRT.h>
#include <ompl/tools/benchmark/Benchmark.h>

#include <iostream>

int main(int argc, char **argv)
try
{
    const auto setup = makeWarehouse();
    const auto &si = setup->getSpaceInformation();
    setup->setPlanner(std::make_shared<ompl_tamp::SMAP>(si));
    const auto published = std::make_shared<ompl_tamp::SMAP>(si);
    published->setName("SMAP_paper");
    published->setPaper(true);

    ompl::tools::Benchmark benchmark(*setup, "warehouse");
    benchmark.addPlanner(setup->getPlanner());
    benchmark.addPlanner(published);
    benchmark.addPlanner(std::make_shared<ompl::control::RRT>(si));

    ompl::tools::Benchmark::Request request;
    request.maxTime = 2.;
    request.runCount = 1;
    request.simplify = false;  // OMPL's simplifier knows nothing of risk, which matters to our other planners
    request.saveConsoleOutput = request.displayProgress = false;
    benchmark.benchmark(request);
    if (argc > 1 && !benchmark.saveResultsToFile(argv[1]))
        return 1;

    const auto &planners = benchmark.getRecordedExperimentData().planners;
    for (const auto &planner : planners)
        std::cout << planner.name << ": solved " << planner.runs[0].at("solved BOOLEAN") << " in "
                  << planner.runs[0].at("time REAL") << " s\n";
    return planners[0].runs[0].at("correct solution BOOLEAN") == "1" ? 0 : 1;
}
catch (const std::exception &error)
{
    std::cerr << error.what() << '\n';
    return 1;
}
