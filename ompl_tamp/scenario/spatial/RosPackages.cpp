#include <ompl_tamp/scenario/spatial/RosPackages.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/Xml.h>

#include <algorithm>
#include <sstream>

namespace fs = std::filesystem;

namespace ompl_tamp::detail
{
    namespace
    {
        /** A workspace's `src` holds repositories, and a repository may group its packages in a folder. */
        constexpr int WORKSPACE_LEVELS = 3;

        /** Outside a workspace, the search reaches the packages of a repository that is cloned beside this one. */
        constexpr int NEIGHBOUR_LEVELS = 2;

        bool isThere(const fs::path &path)
        {
            std::error_code ignored;
            return fs::exists(path, ignored);
        }

        /** The name in the folder's `package.xml`; empty if it has none. */
        std::string packageName(const fs::path &folder)
        {
            try
            {
                if (isThere(folder / "package.xml"))
                    return Xml::load(folder / "package.xml", "package").at("name").content();
            }
            catch (const FileError &)
            {
                return "";  // a broken manifest nearby is not this robot's
            }
            return "";
        }

        /** Adds the packages down to `levels` below `folder`. As in colcon, the search does not enter a package. */
        void addPackagesBelow(const fs::path &folder, int levels, Packages &packages)
        {
            for (const fs::path &entry : entriesOf(folder))
            {
                if (entry.filename().string()[0] == '.' || isThere(entry / "COLCON_IGNORE") ||
                    isThere(entry / "CATKIN_IGNORE"))
                    continue;
                if (const std::string name = packageName(entry); !name.empty())
                    packages.emplace(name, entry);
                else if (levels > 1)
                    addPackagesBelow(entry, levels - 1, packages);
            }
        }

        /** The folders that may be the package, the likeliest first. */
        std::vector<fs::path> packageFolders(const std::string &package, const fs::path &urdf)
        {
            std::vector<fs::path> folders;
            for (fs::path folder = fs::absolute(urdf).lexically_normal(); folder.has_relative_path();)
            {
                folder = folder.parent_path();
                if (folder.filename() == package || packageName(folder) == package)
                    folders.push_back(folder);
                // Beside it in a source tree, or in an install space of colcon's, isolated or merged.
                folders.insert(folders.end(),
                               {folder / package, folder / package / "share" / package, folder / "share" / package});
            }
            for (const auto &[variable, below] : {std::pair{"ROS_PACKAGE_PATH", ""}, {"AMENT_PREFIX_PATH", "share"}})
            {
                const char *value = std::getenv(variable);
                std::istringstream prefixes(value != nullptr ? value : "");
                for (std::string prefix; std::getline(prefixes, prefix, ':');)
                    folders.push_back(packageName(prefix) == package ? fs::path(prefix)
                                                                     : fs::path(prefix) / below / package);
            }
            folders.erase(
                std::remove_if(folders.begin(), folders.end(), [](const fs::path &folder) { return !isThere(folder); }),
                folders.end());
            return folders;
        }
    }  // namespace

    std::vector<fs::path> entriesOf(const fs::path &folder)
    {
        std::vector<fs::path> entries;
        std::error_code unreadable;
        for (fs::directory_iterator entry(folder, unreadable), end; entry != end; entry.increment(unreadable))
            entries.push_back(entry->path());
        std::sort(entries.begin(), entries.end());
        return entries;
    }

    Packages packagesAround(const fs::path &folder)
    {
        Packages packages;
        const fs::path start = (fs::absolute(folder) / "").lexically_normal().parent_path();
        fs::path home = start;
        while (home.has_relative_path() && packageName(home).empty())
            home = home.parent_path();
        if (home.has_relative_path())
            packages.emplace(packageName(home), home);
        else
            home = start;
        for (int levels = 1; levels <= NEIGHBOUR_LEVELS; ++levels)
            addPackagesBelow(home.parent_path(), levels, packages);
        fs::path above = home;
        for (int level = 0; level < WORKSPACE_LEVELS; ++level)
            if (above = above.parent_path(); above.filename() == "src")
                addPackagesBelow(above, WORKSPACE_LEVELS, packages);
        return packages;
    }

    fs::path resolveResource(const std::string &name, const fs::path &from, const Packages &packages)
    {
        const std::size_t mark = name.find("://");
        if (mark == std::string::npos)
            return from.parent_path() / name;
        const std::string scheme = name.substr(0, mark), rest = name.substr(mark + 3);
        if (scheme == "file")
            return from.parent_path() / rest;
        if (scheme != "package")
            throw Error("a mesh must be a path, or begin with package:// or file://, not " + quote(name));
        const std::string package = rest.substr(0, rest.find('/'));
        const auto given = packages.find(package);
        const std::vector<fs::path> folders =
            given != packages.end() ? std::vector{given->second} : packageFolders(package, from);
        if (folders.empty())
            throw Error("cannot find the package " + quote(package) + "; give its folder under 'packages'");
        const fs::path inside = fs::path(rest.substr(package.size())).relative_path();
        const auto holder = std::find_if(folders.begin(), folders.end(),
                                         [&](const fs::path &folder) { return isThere(folder / inside); });
        return (holder != folders.end() ? *holder : folders[0]) / inside;
    }
}  // namespace ompl_tamp::detail
