#include <ompl_tamp/scenario/spatial/AllowedContacts.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/scenario/spatial/UrdfRobot.h>

#include <map>
#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        /** No joint between two fingers is farther than this from them. */
        constexpr double FINGER_LENGTH = 0.25;

        /** Whether the parts are on different branches of the tree, both short. */
        bool areFingers(const KinematicTree &tree, const KinematicTree::Part &a, const KinematicTree::Part &b)
        {
            const auto [belowA, belowB] =
                std::mismatch(a.levers.rbegin(), a.levers.rend(), b.levers.rbegin(), b.levers.rend(),
                              [](const auto &x, const auto &y) { return x.link == y.link; });
            const auto isShort = [&](const KinematicTree::Part::Lever &lever)
            {
                const KinematicTree::Joint &joint = tree.links()[lever.link].joint;
                const KinematicTree::Variable &variable = tree.variables()[joint.variable];
                return (joint.type == KinematicTree::Joint::Type::Revolute
                            ? lever.length
                            : variable.upper - variable.lower) <= FINGER_LENGTH;
            };
            return belowA != a.levers.rend() && belowB != b.levers.rend() &&
                   std::all_of(belowA, a.levers.rend(), isShort) && std::all_of(belowB, b.levers.rend(), isShort);
        }

        std::string namePairs(const KinematicTree &tree, const std::set<KinematicTree::Pair> &pairs)
        {
            const auto [a, b] = *pairs.begin();
            return quote(tree.links()[a].name) + " and " + quote(tree.links()[b].name) +
                   (pairs.size() > 1 ? ", and " + std::to_string(pairs.size() - 1) + " more pairs" : "");
        }

        ContactRules readContactRules(const Srdf &srdf, const UrdfRobot &robot)
        {
            ContactRules rules;
            std::set<std::string> unknown;
            // MoveIt also passes over links that this variant of the robot does not have.
            const auto indexOf = [&](const Xml &element, const char *attribute)
            {
                const std::string name = element.text(attribute);
                const std::optional<std::size_t> link = robot.linkNamed(name);
                if (!link && unknown.insert(name).second && unknown.size() <= 5)
                    element.warn("the robot has no link " + quote(name));
                return link;
            };
            for (const Xml &element : srdf.root().children("disable_default_collisions"))
                if (const auto link = indexOf(element, "link"))
                    for (std::size_t other = 0; other < robot.links.size(); ++other)
                        rules.set(*link, other, true);
            for (const auto &[kind, mayTouch] : {std::pair{"enable_collisions", false}, {"disable_collisions", true}})
                for (const Xml &element : srdf.root().children(kind))
                    if (const auto a = indexOf(element, "link1"), b = indexOf(element, "link2"); a && b)
                        rules.set(*a, *b, mayTouch);
            return rules;
        }

        /** Of the tree's pairs of links, those that touch in at least 57 of 60 random configurations, which is the
            share that MoveIt's Setup Assistant takes for "always". */
        std::set<KinematicTree::Pair> findHabitualContacts(const KinematicTree &tree)
        {
            constexpr int samples = 60, mostMisses = 3;
            std::map<KinematicTree::Pair, std::vector<KinematicTree::Pair>> suspects;  // links, and their parts
            for (const auto &[a, b] : tree.selfPairs())
                suspects[{tree.parts()[a].link, tree.parts()[b].link}].emplace_back(a, b);
            std::map<KinematicTree::Pair, int> misses;
            Random random;
            for (int sample = 0; sample < samples && !suspects.empty(); ++sample)
            {
                std::vector<double> values;
                for (const KinematicTree::Variable &variable : tree.variables())
                    values.push_back(random.uniform(variable.lower, variable.upper));
                const std::vector<Eigen::Isometry3d> poses = tree.partPoses(values.data());
                const auto touch = [&](const KinematicTree::Pair &parts)
                {
                    const auto [a, b] = parts;
                    return solidGap(tree.parts()[a].placed.solid, poses[a], tree.parts()[b].placed.solid, poses[b],
                                    1e-9) < 1e-9;
                };
                for (auto pair = suspects.begin(); pair != suspects.end();)
                    if (std::none_of(pair->second.begin(), pair->second.end(), touch) &&
                        ++misses[pair->first] > mostMisses)
                        pair = suspects.erase(pair);
                    else
                        ++pair;
            }
            std::set<KinematicTree::Pair> pairs;
            for (const auto &suspect : suspects)
                pairs.insert(suspect.first);
            return pairs;
        }

        /** The pairs of links that have one moving joint between them. */
        std::vector<KinematicTree::Pair> findNeighbours(const std::vector<KinematicTree::Link> &links)
        {
            std::vector<std::size_t> carriers;  // the first link of each one's rigid body
            carriers.reserve(links.size());
            for (const KinematicTree::Link &link : links)
                carriers.push_back(link.parent && link.joint.type == KinematicTree::Joint::Type::Fixed
                                       ? carriers[*link.parent]
                                       : carriers.size());
            const auto hangsOn = [&](std::size_t link, std::size_t other)
            {
                const std::optional<std::size_t> parent = links[carriers[link]].parent;
                return parent && carriers[*parent] == carriers[other];
            };
            std::vector<KinematicTree::Pair> pairs;
            for (std::size_t a = 0; a < links.size(); ++a)
                for (std::size_t b = a + 1; b < links.size(); ++b)
                    if (!links[a].solids.empty() && !links[b].solids.empty() && (hangsOn(a, b) || hangsOn(b, a)))
                        pairs.emplace_back(a, b);
            return pairs;
        }
    }  // namespace

    void chooseContacts(const Xml &urdf, const Srdf *srdf, UrdfRobot &robot)
    {
        if (srdf == nullptr)
        {
            const KinematicTreePtr tree = robot.tree();
            robot.contacts.allowed = findHabitualContacts(*tree);
            if (!robot.contacts.allowed.empty())
                urdf.warn("there is no SRDF, so links that nearly always touch are allowed to: " +
                          namePairs(*tree, robot.contacts.allowed));
            return;
        }
        robot.contacts = readContactRules(*srdf, robot);
        std::set<KinematicTree::Pair> undecided;
        for (const KinematicTree::Pair &pair : findNeighbours(robot.links))
            if (robot.contacts.allowed.count(pair) + robot.contacts.forbidden.count(pair) == 0)
                undecided.insert(pair);
        if (undecided.empty())
            return;
        UrdfRobot neighboursOnly = robot;
        for (std::size_t a = 0; a < robot.links.size(); ++a)
            for (std::size_t b = a + 1; b < robot.links.size(); ++b)
                neighboursOnly.contacts.set(a, b, undecided.count({a, b}) == 0);
        const std::set<KinematicTree::Pair> habitual = findHabitualContacts(*neighboursOnly.tree());
        for (const auto &[a, b] : undecided)
            robot.contacts.set(a, b, habitual.count({a, b}) > 0);
    }

    bool allowClosedFingers(const KinematicTree &tree, const std::vector<double> &configuration, const Xml &urdf,
                            ContactRules &rules)
    {
        constexpr double touching = 5e-4;  // any closer, and no motion could be shown to be free
        const std::vector<Eigen::Isometry3d> poses = tree.partPoses(configuration.data());
        std::set<KinematicTree::Pair> pairs;
        for (const auto &[i, k] : tree.selfPairs())
            if (const KinematicTree::Part &a = tree.parts()[i], &b = tree.parts()[k];
                areFingers(tree, a, b) &&
                solidGap(a.placed.solid, poses[i], b.placed.solid, poses[k], touching) < touching)
                pairs.insert(std::minmax(a.link, b.link));
        for (const KinematicTree::Pair &pair : rules.forbidden)
            pairs.erase(pair);
        if (!pairs.empty())
            urdf.warn("fingers that touch when the gripper is closed are allowed to: " + namePairs(tree, pairs));
        rules.allowed.insert(pairs.begin(), pairs.end());
        return !pairs.empty();
    }
}  // namespace ompl_tamp::detail
