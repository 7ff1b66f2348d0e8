#include <ompl_tamp/scenario/spatial/Xacro.h>

#include <ompl_tamp/core/detail/InputFile.h>
#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/RosPackages.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <chrono>
#include <fstream>

namespace fs = std::filesystem;

namespace ompl_tamp::detail
{
    namespace
    {
        /** A real robot takes a second or two. Macros that never end must not hang the program. */
        constexpr std::chrono::seconds XACRO_TIME_LIMIT(60);

        /** xacro asks this module of ROS 2 where a package is. pip's xacro comes without it, so we supply one. It is
            last on the PYTHONPATH, behind that of a ROS installation. */
        constexpr const char *PACKAGE_INDEX_MODULE = R"(import os


def get_package_share_directory(name):
    for prefix in os.environ["AMENT_PREFIX_PATH"].split(os.pathsep):
        if os.path.isdir(os.path.join(prefix, "share", name)):
            return os.path.join(prefix, "share", name)
    raise LookupError("cannot find the package '%s'; give its folder under 'packages'" % name)
)";

        /** A search path: the environment's `variable`, with folders before and after it. */
        std::string extendedPath(const char *variable, const fs::path &first, const fs::path &last = {})
        {
            const char *inherited = std::getenv(variable);
            std::vector<std::string> folders{first.string(), inherited != nullptr ? inherited : "", last.string()};
            folders.erase(std::remove(folders.begin(), folders.end(), ""), folders.end());
            return join(folders, ":");
        }

        /** Makes `prefix` look like a place where the packages are installed. Returns the environment variables that
            lead the xacro of ROS 1 or ROS 2 there. */
        std::map<std::string, std::string> linkPackages(const Packages &packages, const fs::path &prefix)
        {
            const fs::path share = prefix / "share", index = share / "ament_index/resource_index/packages",
                           module = prefix / "python/ament_index_python";
            fs::create_directories(index);
            fs::create_directories(module);
            writeFile(module / "__init__.py", "");
            writeFile(module / "packages.py", PACKAGE_INDEX_MODULE);
            for (const auto &[name, folder] : packages)
                if (name.find('/') == std::string::npos && !fs::exists(share / name))
                {
                    fs::create_directory_symlink(fs::absolute(folder), share / name);
                    const std::ofstream marker(index / name);
                }
            return {{"AMENT_PREFIX_PATH", extendedPath("AMENT_PREFIX_PATH", prefix)},
                    {"ROS_PACKAGE_PATH", extendedPath("ROS_PACKAGE_PATH", share)},
                    {"PYTHONPATH", extendedPath("PYTHONPATH", {}, module.parent_path())}};
        }

        std::string runXacro(const fs::path &program, const fs::path &file, const UrdfOptions &options)
        try
        {
            const symbolic::detail::PrivateFolder folder;
            const fs::path output = folder.path() / "robot.xml";
            std::vector<std::string> words{program.string(), "-o", output.string(), fs::absolute(file).string()};
            for (const auto &[name, value] : options.xacroArguments)
                words.emplace_back(name).append(":=").append(value);
            const auto deadline = std::chrono::steady_clock::now() + XACRO_TIME_LIMIT;
            const symbolic::detail::Ending ending = symbolic::detail::runProcess(
                words, folder.path(), [&] { return std::chrono::steady_clock::now() > deadline; },
                linkPackages(options.packages, folder.path()));

            // The links vanish with the folder, so paths that lead through them are given by package.
            const auto withoutLinks = [share = (folder.path() / "share/").string()](std::string text)
            {
                boost::replace_all(text, "file://" + share, "package://");
                boost::replace_all(text, share, "package://");
                return text;
            };
            if (ending.status != 0 || !fs::exists(output))
                throw FileError(file, 0, "xacro failed:\n" + printable(trim(withoutLinks(ending.output))));
            return withoutLinks(readText(output));
        }
        catch (const Stopped &)
        {
            throw FileError(file, 0, "xacro did not finish in " + std::to_string(XACRO_TIME_LIMIT.count()) + " s");
        }
        catch (const std::system_error &error)
        {
            throw FileError(file, 0, "cannot run " + program.string() + ": " + error.what());
        }
    }  // namespace

    std::optional<Xml> findXacroElement(const Xml &element)
    {
        if (element.name().rfind("xacro:", 0) == 0)
            return element;
        for (const Xml &child : element.children())
            if (std::optional<Xml> found = findXacroElement(child))
                return found;
        return std::nullopt;
    }

    Xml loadRobotXml(const fs::path &file, const UrdfOptions &options)
    {
        Xml robot = Xml::load(file, "robot");
        if (file.extension() != ".xacro")
            return robot;
        if (const std::optional<fs::path> program = symbolic::detail::findProgram("xacro"))
            return Xml::parse(runXacro(*program, file, options), file.string() + " (after xacro)", "robot");
        if (const std::optional<Xml> macro = findXacroElement(robot))
            macro->fail("this file needs the program xacro, which is not on the PATH. Install it with "
                        "'pip install xacro', or with 'apt install ros-$ROS_DISTRO-xacro' and source your ROS setup");
        return robot;
    }
}  // namespace ompl_tamp::detail
