#include <benchmarks/Harness.h>

#include <boost/program_options.hpp>

namespace ompl_tamp::benchmark
{
    Harness::Harness(int argc, char **argv)
    {
        namespace po = boost::program_options;
        std::string folder;
        po::options_description options("Usage: [--quick] [--out DIR] [PART]...");
        options.add_options()("quick", po::bool_switch(&quick), "run fewer trials");
        options.add_options()("out", po::value(&folder), "the folder for CSV files");
        try
        {
            const po::parsed_options parsed = po::command_line_parser(argc, argv).options(options).run();
            po::variables_map values;
            po::store(parsed, values);
            po::notify(values);
            parts = po::collect_unrecognized(parsed.options, po::include_positional);
        }
        catch (const po::error &error)
        {
            std::cerr << error.what() << '\n' << options;
            std::exit(2);
        }
        out = folder;
        if (!out.empty())
            std::filesystem::create_directories(out);
    }
}  // namespace ompl_tamp::benchmark
