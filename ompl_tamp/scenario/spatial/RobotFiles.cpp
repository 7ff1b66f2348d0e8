#include <ompl_tamp/scenario/spatial/RobotFiles.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/RosPackages.h>
#include <ompl_tamp/scenario/spatial/Xacro.h>

#include <boost/algorithm/string/predicate.hpp>
#include <boost/tokenizer.hpp>

namespace fs = std::filesystem;

namespace ompl_tamp::detail
{
    namespace
    {
        bool isFile(const fs::path &path)
        {
            std::error_code ignored;
            return fs::is_regular_file(path, ignored);
        }

        /** The Setup Assistant of ROS 1 writes `URDF` and `SRDF`, and that of ROS 2 writes them in lower case. */
        std::optional<Yaml> assistantSection(const fs::path &folder, const std::string &name)
        {
            if (!isFile(folder / ".setup_assistant"))
                return std::nullopt;
            const Yaml root = Yaml::load(folder / ".setup_assistant").at("moveit_setup_assistant_config");
            return root.find(name) ? root.find(name) : root.find(lowerCase(name));
        }

        /** The file that a section names: in its `package`, or else in the MoveIt package itself. */
        fs::path assistantFile(const Yaml &section, const Packages &packages)
        {
            const Yaml relative = section.at("relative_path");
            fs::path file = section.file().parent_path() / relative.text();
            if (const auto package = section.find("package"); package && !package->is(""))
            {
                const std::string resource = "package://" + package->text() + "/" + relative.text();
                try
                {
                    file = resolveResource(resource, section.file(), packages);
                }
                catch (const Error &error)
                {
                    package->fail(error.what());
                }
            }
            if (!isFile(file))
                relative.fail("there is no file " + printable(file.string()));
            return file;
        }

        /** Adds the words of `xacro_args`, which are quoted as for a shell, unless the user has given their names. */
        void addXacroArguments(const Yaml &node, std::map<std::string, std::string> &arguments)
        {
            using Separator = boost::escaped_list_separator<char>;
            std::map<std::string, std::string> stored;
            for (const std::string &word : boost::tokenizer<Separator>(node.text(), Separator("", " \t\n", "\"'")))
                if (const std::size_t mark = word.find(":="); mark != std::string::npos)
                    stored[word.substr(0, mark)] = word.substr(mark + 2);
                else if (!word.empty() && word != "--inorder" && word != "-i")  // xacro has long done so by default
                    node.fail("each of the 'xacro_args' must be NAME:=VALUE, not " + quote(word));
            arguments.merge(stored);
        }

        /** For a package that was written by hand: its one file in `config` that has the first ending that any has. */
        fs::path configFile(const fs::path &folder, const std::vector<std::string> &endings, const std::string &key)
        {
            std::vector<std::string> names;
            for (const std::string &ending : endings)
                if (names.empty())
                    for (const fs::path &entry : entriesOf(folder / "config"))
                        if (boost::ends_with(entry.filename().string(), ending))
                            names.push_back(entry.filename().string());
            if (names.size() == 1)
                return folder / "config" / names[0];
            const std::string found = names.empty() ? "no " + join(endings, " or ") + " file" : joinFew(names);
            throw FileError(folder, 0,
                            "no .setup_assistant names the robot's files, and the folder 'config' has " +
                                printable(found) + "; give the robot's " + quote(key));
        }

        std::vector<std::string> groupsWithSolvers(const fs::path &file, const Srdf &srdf,
                                                   std::vector<std::string> &warnings)
        try
        {
            std::vector<std::string> groups;
            if (isFile(file))
                for (const auto &entry : Yaml::load(file).entries())
                    if (srdf.hasGroup(entry.first))
                        groups.push_back(entry.first);
            return groups;
        }
        catch (const FileError &error)
        {
            warnings.push_back(error.what() + std::string("; it is not used"));
            return {};
        }
    }  // namespace

    RobotFiles RobotFiles::load(const fs::path &file, UrdfOptions &options, std::vector<std::string> &warnings)
    {
        bool usesXacro = false;
        for (const fs::path &source : {file, options.srdf})
            if (source.extension() == ".xacro")
            {
                options.packages.merge(packagesAround(fs::absolute(source).parent_path()));
                usesXacro = true;
            }
        if (!usesXacro && !options.xacroArguments.empty())
            warnings.emplace_back(FileError(file, 0, "it is not a xacro file, so 'xacro_args' are not used").what());

        RobotFiles files{loadRobotXml(file, options)};
        if (!options.srdf.empty())
            files.srdf.emplace(loadRobotXml(options.srdf, options));
        if (!options.jointLimits.empty())
            files.limits.emplace(options.jointLimits, files.urdf, warnings);
        return files;
    }

    RobotFiles RobotFiles::loadPackage(const fs::path &folder, fs::path file, UrdfOptions &options,
                                       std::vector<std::string> &warnings)
    {
        options.packages.merge(packagesAround(folder));
        const std::optional<Yaml> urdf = assistantSection(folder, "URDF"), srdf = assistantSection(folder, "SRDF");
        if (file.empty() && urdf)
            file = assistantFile(*urdf, options.packages);
        else if (file.empty())
            file = configFile(folder, {".urdf.xacro", ".urdf"}, "file");
        if (options.srdf.empty() && srdf)
            options.srdf = assistantFile(*srdf, options.packages);
        else if (options.srdf.empty())
            options.srdf = configFile(folder, {".srdf", ".srdf.xacro"}, "srdf");
        if (options.jointLimits.empty() && isFile(folder / "config/joint_limits.yaml"))
            options.jointLimits = folder / "config/joint_limits.yaml";
        if (urdf && urdf->find("xacro_args") && !urdf->at("xacro_args").is("") && file.extension() == ".xacro")
            addXacroArguments(urdf->at("xacro_args"), options.xacroArguments);

        RobotFiles files = load(file, options, warnings);
        files.isPackage = true;
        if (files.srdf)
            files.solvedGroups = groupsWithSolvers(folder / "config/kinematics.yaml", *files.srdf, warnings);
        return files;
    }

    void RobotFiles::moveWarningsTo(std::vector<std::string> &warnings) const
    {
        urdf.moveWarningsTo(warnings);
        if (srdf)
            srdf->root().moveWarningsTo(warnings);
    }
}  // namespace ompl_tamp::detail
