#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** From a list of all the values, or a map of some. The others are zero, or at the nearest limit. */
        std::vector<double> readFixtureStart(const std::optional<Yaml> &start, const KinematicTree &tree)
        {
            const std::vector<KinematicTree::Variable> &variables = tree.variables();
            std::vector<std::string> names;
            names.reserve(variables.size());
            for (const KinematicTree::Variable &variable : variables)
                names.push_back(variable.name);
            if (start && start->isList())
                start->numbers(names.size(), names.size());
            else if (start)
                start->allowKeys(names);

            std::vector<double> values;
            for (const KinematicTree::Variable &variable : variables)
            {
                std::optional<Yaml> node;
                if (start)
                    node = start->isList() ? start->items()[values.size()] : start->find(variable.name);
                const double given = node ? node->number() : 0.;
                values.push_back(variable.wraps ? given : std::clamp(given, variable.lower, variable.upper));
                if (node && std::abs(values.back() - given) > LIMIT_TOLERANCE)
                    node->fail(quote(variable.name) + " is " + formatNumber(given) + ", outside its limits of " +
                               formatNumber(variable.lower) + " to " + formatNumber(variable.upper));
            }
            return values;
        }
    }  // namespace

    void readFixtures(const Yaml &environment, std::set<std::string> &names, SolidWorld &world, Scenario &scenario)
    {
        for (const Yaml &node : environment.itemsOf("fixtures"))
        {
            node.allowKeys({"name", "file", "packages", "position", "rpy", "start"});
            const std::string name = claimSolidName(node.at("name"), names), prefix = lowerCase(name) + "/";
            if (name.empty() || name.find('/') != std::string::npos)
                node.at("name").fail("a fixture needs a name without a slash");
            if (const auto taken = names.lower_bound(prefix); taken != names.end() && taken->rfind(prefix, 0) == 0)
                node.at("name").fail("the name " + quote(*taken) + " would be taken for a link of this fixture");

            UrdfOptions options;
            options.origin = readPlacement(node, "position");
            if (const auto packages = node.find("packages"))
                for (const auto &[package, folder] : packages->entries())
                    options.packages[package] = folder.path();
            const Xml urdf = Xml::load(node.at("file").path(), "robot");
            const KinematicTreePtr tree = readFurniture(urdf, options);
            urdf.moveWarningsTo(scenario.warnings);
            world.addFixture({name, tree, readFixtureStart(node.find("start"), *tree)});
        }
        for (const Yaml &object : environment.itemsOf("objects"))
            if (!world.fixtures.empty() && object.at("name").text().find('/') != std::string::npos)
                object.at("name").fail("where there are fixtures, an object's name cannot have a slash");
    }
}  // namespace ompl_tamp::detail
