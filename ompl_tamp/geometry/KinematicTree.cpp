#include <ompl_tamp/geometry/KinematicTree.h>

#include <ompl_tamp/core/detail/Memo.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

#include <set>

namespace ompl_tamp
{
    namespace
    {
        using JointType = KinematicTree::Joint::Type;

        /** Whether turning about `axis` through the origin leaves the solid as it was, as for a wheel. */
        bool isRoundAbout(const PlacedSolid &placed, const Eigen::Vector3d &axis)
        {
            const Solid::Kind kind = placed.solid.kind();
            return placed.pose.translation().cross(axis).norm() < 1e-12 &&
                   (kind == Solid::Kind::Sphere ||
                    (kind == Solid::Kind::Cylinder && placed.pose.linear().col(2).cross(axis).norm() < 1e-12));
        }

        bool isSound(const KinematicTree::Link &link)
        {
            const KinematicTree::Joint &joint = link.joint;
            return std::isfinite(joint.multiplier + joint.offset + joint.axis.norm()) &&
                   detail::isRigid(joint.origin) &&
                   std::all_of(link.solids.begin(), link.solids.end(),
                               [](const PlacedSolid &placed) { return detail::isRigid(placed.pose); });
        }
    }  // namespace

    KinematicTree::KinematicTree(std::vector<Variable> variables, std::vector<Link> links,
                                 const std::vector<Pair> &excluded, const std::vector<Pair> &included)
      : variables_(std::move(variables)), links_(std::move(links)), memo_(std::make_shared<detail::Memo>())
    {
        if (variables_.empty())
            throw std::invalid_argument("the robot has no joint that moves");
        for (Variable &variable : variables_)
            if (variable.wraps)
                std::tie(variable.lower, variable.upper) = std::pair(-M_PI, M_PI);
            else if (!std::isfinite(variable.upper - variable.lower) || variable.lower > variable.upper)
                throw std::invalid_argument("the limits of " + detail::quote(variable.name) +
                                            " must be finite, the lower one first");
        for (std::size_t i = 0; i < links_.size(); ++i)
        {
            Joint &joint = links_[i].joint;
            const std::string label = "link " + detail::quote(links_[i].name);
            if (const auto parent = links_[i].parent; parent && *parent >= i)
                throw std::invalid_argument(label + " must come after its parent");
            if (joint.type != JointType::Fixed && (joint.variable >= variables_.size() || !(joint.axis.norm() > 1e-9)))
                throw std::invalid_argument("the joint of " + label + " needs a variable and an axis");
            if (!isSound(links_[i]))
                throw std::invalid_argument("the numbers of " + label + " must be finite, and its poses rigid");
            joint.axis.normalize();
            // Where the angle wraps, this joint would jump.
            if (joint.type == JointType::Prismatic ||
                (joint.type == JointType::Revolute && joint.multiplier != std::round(joint.multiplier)))
                variables_[joint.variable].wraps = false;
            for (const PlacedSolid &placed : links_[i].solids)
                parts_.push_back({i, placed, leversOf(i, placed)});
        }
        pairParts(excluded, included);
    }

    KinematicTree KinematicTree::planarBody(std::vector<PlacedSolid> solids, const Box2 &area, bool turns)
    {
        std::vector<Variable> variables{{"x", area.min.x, area.max.x}, {"y", area.min.y, area.max.y}};
        std::vector<Link> links{{"x", {}, {JointType::Prismatic, 0, Eigen::Vector3d::UnitX()}},
                                {"y", 0, {JointType::Prismatic, 1, Eigen::Vector3d::UnitY()}}};
        if (turns)
        {
            variables.push_back({"heading", -M_PI, M_PI, true});
            links.push_back({"heading", 1, {JointType::Revolute, 2}});
        }
        links.back().name = "body";
        links.back().solids = std::move(solids);
        return {variables, links};
    }

    std::vector<KinematicTree::Part::Lever> KinematicTree::leversOf(std::size_t link, const PlacedSolid &placed) const
    {
        // A ball in the current link's frame that holds the part, whatever the joints below do.
        Eigen::Vector3d center = placed.pose * placed.solid.bounds().center();
        double radius = placed.solid.radius();
        std::vector<Part::Lever> levers;
        for (std::optional<std::size_t> at = link; at; at = links_[*at].parent)
        {
            const Joint &joint = links_[*at].joint;
            if (joint.type == JointType::Revolute)
            {
                const Eigen::Vector3d onAxis = center.dot(joint.axis) * joint.axis;
                radius += (center - onAxis).norm();
                center = onAxis;
                levers.push_back({*at, *at == link && isRoundAbout(placed, joint.axis) ? 0. : radius});
            }
            else if (joint.type == JointType::Prismatic)
            {
                const Variable &variable = variables_[joint.variable];
                center += (joint.multiplier * (variable.lower + variable.upper) / 2. + joint.offset) * joint.axis;
                radius += std::abs(joint.multiplier) * (variable.upper - variable.lower) / 2.;
                levers.push_back({*at, 1.});
            }
            center = joint.origin * center;
        }
        return levers;
    }

    void KinematicTree::pairParts(const std::vector<Pair> &excluded, const std::vector<Pair> &included)
    {
        const std::set<Pair> allowed(excluded.begin(), excluded.end()), forbidden(included.begin(), included.end());
        for (std::size_t a = 0; a < parts_.size(); ++a)
            for (std::size_t b = a + 1; b < parts_.size(); ++b)
            {
                const Part &first = parts_[a], &second = parts_[b];
                const auto [endA, endB] =
                    std::mismatch(first.levers.rbegin(), first.levers.rend(), second.levers.rbegin(),
                                  second.levers.rend(), [](const auto &x, const auto &y) { return x.link == y.link; });
                const auto jointsBetween = (first.levers.rend() - endA) + (second.levers.rend() - endB);
                const auto isIn = [&](const std::set<Pair> &pairs) {
                    return pairs.count({first.link, second.link}) + pairs.count({second.link, first.link}) > 0;
                };
                if (jointsBetween > (isIn(forbidden) ? 0 : 1) && !isIn(allowed))
                    selfPairs_.emplace_back(a, b);
            }
    }

    void KinematicTree::interpolate(const double *from, const double *to, double share, double *result) const
    {
        for (std::size_t i = 0; i < variables_.size(); ++i)
        {
            const double value = from[i] + share * change(i, from[i], to[i]);
            result[i] = variables_[i].wraps ? wrapAngle(value) : value;
        }
    }

    std::vector<Eigen::Isometry3d> KinematicTree::linkPoses(const double *configuration) const
    {
        std::vector<Eigen::Isometry3d> poses;
        poses.reserve(links_.size());
        for (const Link &link : links_)
        {
            const Joint &joint = link.joint;
            Eigen::Isometry3d &pose =
                poses.emplace_back(link.parent ? detail::chain(poses[*link.parent], joint.origin) : joint.origin);
            if (joint.type == JointType::Fixed)
                continue;
            const double position = joint.multiplier * configuration[joint.variable] + joint.offset;
            if (joint.type == JointType::Revolute)
                pose = detail::chain(pose, Eigen::Isometry3d(Eigen::AngleAxisd(position, joint.axis)));
            else
                pose.translation() = detail::toWorld(pose, position * joint.axis);
        }
        return poses;
    }

    std::vector<Eigen::Isometry3d> KinematicTree::partPoses(const double *configuration) const
    {
        const std::vector<Eigen::Isometry3d> frames = linkPoses(configuration);
        std::vector<Eigen::Isometry3d> poses;
        poses.reserve(parts_.size());
        for (const Part &part : parts_)
            poses.push_back(detail::chain(frames[part.link], part.placed.pose));
        return poses;
    }
}  // namespace ompl_tamp
