#include <ompl_tamp/task/arm/detail/Fixtures.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

#include <set>
#include <stdexcept>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        double startOf(const Fixture &fixture, std::size_t variable)
        {
            const KinematicTree::Variable &range = fixture.tree->variables()[variable];
            if (fixture.start.empty())
                return std::clamp(0., range.lower, range.upper);
            const double value = fixture.start[variable];
            if (!std::isfinite(value) || (!range.wraps && (value < range.lower || value > range.upper)))
                throw std::invalid_argument(quote(fixture.name + "/" + range.name) + " starts outside its limits");
            return value;
        }
    }  // namespace

    Fixtures::Fixtures(std::vector<Fixture> fixtures) : fixtures_(std::move(fixtures))
    {
        std::set<std::string> names;
        std::vector<double> values;
        for (std::size_t i = 0; i < fixtures_.size(); ++i)
        {
            const auto &[name, tree, given] = fixtures_[i];
            if (name.empty() || name.find('/') != std::string::npos || !names.insert(lowerCase(name)).second)
                throw std::invalid_argument("a fixture needs a name of its own without a slash, not " + quote(name));
            if (!tree || (!given.empty() && given.size() != tree->variables().size()))
                throw std::invalid_argument("fixture " + quote(name) +
                                            " needs a tree, and a start with a value for each of its variables");

            const int first = firstJoints_.emplace_back(static_cast<int>(joints.size()));
            for (std::size_t k = 0; k < tree->variables().size(); ++k)
            {
                joints.push_back({name + "/" + tree->variables()[k].name, i, tree->variables()[k]});
                values.push_back(startOf(fixtures_[i], k));
            }
            for (const KinematicTree::Part &part : tree->parts())
            {
                parts.push_back({name + "/" + tree->links()[part.link].name, i, part.link, part.placed, {}});
                for (const KinematicTree::Part::Lever &lever : part.levers)
                    parts.back().joints.push_back(first + static_cast<int>(tree->links()[lever.link].joint.variable));
            }
        }
        start = jointsOf(values);
    }

    std::vector<double> Fixtures::valuesOf(std::size_t fixture, const Joints &values) const
    {
        const double *first = values.data() + firstJoints_.at(fixture);
        return {first, first + fixtures_[fixture].tree->variables().size()};
    }

    void Fixtures::place(std::size_t fixture, const Joints &values, std::vector<Eigen::Isometry3d> &poses) const
    {
        const std::vector<Eigen::Isometry3d> frames =
            fixtures_[fixture].tree->linkPoses(values.data() + firstJoints_[fixture]);
        for (std::size_t i = 0; i < parts.size(); ++i)
            if (parts[i].fixture == fixture)
                poses[i] = chain(frames[parts[i].link], parts[i].placed.pose);
    }

    Fixtures::Axis Fixtures::axisOf(int joint, const Part &part, const Joints &values) const
    {
        const KinematicTree &tree = *fixtures_[part.fixture].tree;
        const int first = firstJoints_[part.fixture];
        for (std::optional<std::size_t> link = part.link; link; link = tree.links()[*link].parent)
            if (const KinematicTree::Joint &own = tree.links()[*link].joint;
                own.type != KinematicTree::Joint::Type::Fixed && first + static_cast<int>(own.variable) == joint)
            {
                const Eigen::Isometry3d frame = tree.linkPoses(values.data() + first)[*link];
                return {frame.translation(), frame.linear() * own.axis, own.multiplier,
                        own.type == KinematicTree::Joint::Type::Revolute};
            }
        throw std::logic_error("the joint does not move the part");
    }

    std::vector<KinematicTree::Link> Fixtures::linksAlong(int joint, const Joints &values, std::size_t variable) const
    {
        const std::size_t fixture = joints[joint].fixture;
        const KinematicTree &tree = *fixtures_[fixture].tree;
        const std::vector<Eigen::Isometry3d> frames = tree.linkPoses(values.data() + firstJoints_[fixture]);
        std::vector<KinematicTree::Link> links = tree.links();
        for (std::size_t i = 0; i < links.size(); ++i)
        {
            KinematicTree::Link &link = links[i];
            link.solids.clear();
            if (link.joint.type != KinematicTree::Joint::Type::Fixed &&
                firstJoints_[fixture] + static_cast<int>(link.joint.variable) == joint)
                link.joint.variable = variable;
            else
            {
                link.joint = {};
                link.joint.origin = link.parent ? frames[*link.parent].inverse() * frames[i] : frames[i];
            }
        }
        for (const Part &part : parts)
            if (moves(joint, part))
                links[part.link].solids.push_back(part.placed);
        return links;
    }
}  // namespace ompl_tamp::detail::arm
