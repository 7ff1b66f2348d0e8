#include <ompl_tamp/robots/arm/detail/GoalSet.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

#include <stdexcept>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The draws that aim at a tool's preferred pose alone. So many nearly always find it, if it can be reached. */
        constexpr int PREFERRED_DRAWS = 60;

        /** A box is drawn from ever more widely over this many draws, so that what is found is near what it prefers. */
        constexpr double WIDENING_DRAWS = 100.;

        /** How far a point of a part, in the world, can be from where it is. */
        using Play = std::function<double(const Eigen::Vector3d &)>;

        /** Whether `test` passes one of many points of the solid, which lie about 5 mm apart on its surface. */
        template <typename Test>
        bool holdsForSomePoint(const Solid &solid, const Test &test)
        {
            constexpr double spacing = 0.005, mostDivisions = 100.;
            if (solid.isConvex() && test(solid.bounds().center()))
                return true;
            const Mesh mesh = solid.surface();
            for (const auto &[a, b, c] : mesh.triangles)
            {
                const Eigen::Vector3d &corner = mesh.vertices[a], u = mesh.vertices[b] - corner,
                                      v = mesh.vertices[c] - corner;
                const int count =
                    static_cast<int>(std::clamp(std::max(u.norm(), v.norm()) / spacing, 1., mostDivisions));
                for (int i = 0; i <= count; ++i)
                    for (int k = 0; i + k <= count; ++k)
                        if (test(corner + (i * u + k * v) / count))
                            return true;
            }
            return false;
        }

        /** Whether some point of the part is deeper in the obstacle than its play could undo. */
        bool isStuckIn(const PlacedSolid &part, const Play &play, const PlacedSolid &obstacle)
        {
            const auto isStuck = [&](const Eigen::Vector3d &local)
            {
                const Eigen::Vector3d point = toWorld(part.pose, local);
                return depthInside(obstacle.solid, toLocal(obstacle.pose, point)) > play(point);
            };
            return isPrimitive(obstacle.solid) && part.solid.collides(part.pose, obstacle.solid, obstacle.pose) &&
                   holdsForSomePoint(part.solid, isStuck);
        }

        std::optional<std::string> findStuckPart(const KinematicTree &tree, const KinematicTree::Part &part,
                                                 const Eigen::Isometry3d &pose, const Play &play,
                                                 const std::vector<SolidObstacle> &obstacles)
        {
            for (const SolidObstacle &obstacle : obstacles)
                for (const PlacedSolid &piece : obstacle.pieces)
                    if (!part.levers.empty() && isStuckIn({part.placed.solid, pose}, play, piece))
                        return "at the goal, link " + quote(tree.links()[part.link].name) + " touches " +
                               obstacle.label;
            return std::nullopt;
        }

        /** The link whose joint is the last to move this one; none if it stands still. */
        std::optional<std::size_t> carrierOf(const KinematicTree &tree, std::optional<std::size_t> link)
        {
            while (link && tree.links()[*link].joint.type == KinematicTree::Joint::Type::Fixed)
                link = tree.links()[*link].parent;
            return link;
        }
    }  // namespace

    Target configurationTarget(std::vector<double> configuration, double tolerance)
    {
        const std::vector<double> room(tolerance > SERVO_TOLERANCE ? configuration.size() : 0, tolerance);
        return {std::nullopt, std::move(configuration), room, room};
    }

    GoalSet::GoalSet(Arm arm, std::vector<Target> targets) : arm_(std::move(arm)), targets_(std::move(targets))
    {
        const auto &variables = arm_.tree->variables();
        lower_ = upper_ = Joints(variables.size());
        for (std::size_t i = 0; i < variables.size(); ++i)
        {
            lower_[i] = variables[i].wraps ? -UNLIMITED : variables[i].lower;
            upper_[i] = variables[i].wraps ? UNLIMITED : variables[i].upper;
        }
        if (targets_.empty())
            throw std::invalid_argument("the robot has no goal");
        for (const Target &target : targets_)
        {
            std::optional<Tool> &tool = tools_.emplace_back();
            if (target.tool)
                tool = Tool{ToolRegion(*target.tool), InverseKinematics(arm_, target.tool->link)};
            else if (target.configuration.size() != variables.size() || !jointsOf(target.configuration).allFinite())
                throw std::invalid_argument("the goal needs " + std::to_string(variables.size()) + " finite values");
        }
    }

    void GoalSet::setLimits(const Joints &lower, const Joints &upper)
    {
        lower_ = lower;
        upper_ = upper;
        for (std::optional<Tool> &tool : tools_)
            if (tool)
                tool->kinematics.setLimits(lower, upper);
    }

    double GoalSet::distance(const double *configuration, double slack) const
    {
        double nearest = UNLIMITED;
        for (std::size_t k = 0; k < targets_.size(); ++k)
        {
            const Target &target = targets_[k];
            double worst = 0.;
            if (const std::optional<Tool> &tool = tools_[k])
            {
                const ToolRegion::Excess excess = tool->region.excess(tool->kinematics.forward(configuration));
                worst = std::max(excess.head<3>().norm(), excess.tail<3>().norm());
            }
            for (std::size_t i = 0; i < target.configuration.size(); ++i)
            {
                const double error = arm_.tree->change(i, target.configuration[i], configuration[i]);
                const std::vector<double> &room = error < 0. ? target.below : target.above;
                worst = std::max(worst, std::abs(error) - std::max(slack, room.empty() ? 0. : room[i]));
            }
            nearest = std::min(nearest, worst);
        }
        return nearest;
    }

    std::optional<Joints> GoalSet::drawForTool(const Tool &tool, int turn, Joints joints, Random &random) const
    {
        const Joints seed = joints;
        const bool preferred = turn < PREFERRED_DRAWS;
        const Eigen::Isometry3d pose = preferred ? tool.region.preferred() : tool.region.sample(random);
        // The seed gets a second turn, for the nearest pose in the region.
        const bool nearest = turn == PREFERRED_DRAWS;
        if (turn > 0 && !nearest)
        {
            if (arm_.base != Arm::Base::Fixed)
                tool.kinematics.placeBase(pose.translation(), joints, random);
            tool.kinematics.randomize(joints, random);
        }
        Aim aim;
        aim.withBase = turn % 2 == 1;
        bool reached = false;
        if (ownInverse_ && arm_.gripper && arm_.gripper->link == tool.region.goal().link)
            reached = ownInverse_(pose, joints);
        else
        {
            reached = !nearest && tool.kinematics.solve(pose, joints, aim);
            if (!preferred)
                reached = tool.kinematics.solve(tool.region, joints, aim.withBase);
        }
        if (!reached)
            return std::nullopt;
        tool.kinematics.turnTowards(seed, joints);
        return joints;
    }

    Joints GoalSet::drawInBox(const Target &target, int turn, Random &random) const
    {
        Joints joints = jointsOf(target.configuration);
        const double share = std::min(1., turn / WIDENING_DRAWS);
        for (std::size_t i = 0; i < target.below.size(); ++i)
        {
            const KinematicTree::Variable &variable = arm_.tree->variables()[i];
            const double range = variable.upper - variable.lower;
            joints[i] += share * random.uniform(-std::min(target.below[i], range), std::min(target.above[i], range));
        }
        return joints.cwiseMax(lower_).cwiseMin(upper_);
    }

    std::optional<Joints> GoalSet::draw(int attempt, const Joints &seed, Random &random) const
    {
        const int count = static_cast<int>(targets_.size());
        if (const std::optional<Tool> &tool = tools_[attempt % count])
            return drawForTool(*tool, attempt / count, seed, random);
        const Joints joints = drawInBox(targets_[attempt % count], attempt / count, random);
        // The limits may have moved it out of the box.
        return distance(joints.data(), 1e-9) <= 0. ? std::optional(joints) : std::nullopt;
    }

    std::optional<std::string> GoalSet::proveBlocked(const Tool &tool, const std::vector<SolidObstacle> &obstacles,
                                                     const Joints &seed) const
    {
        const Eigen::Isometry3d pose = tool.region.preferred();
        if (const double beyond =
                tool.kinematics.shortfall(pose.translation()) - tool.region.play(Eigen::Vector3d::Zero());
            beyond > 0.)
            return "the tool's goal is out of reach, by at least " + formatNumber(beyond, 3) + " m";
        // The parts that are rigid with the tool go where it goes, whatever the arm does.
        const KinematicTree &tree = *arm_.tree;
        const Eigen::Isometry3d carry = pose * tool.kinematics.forward(seed.data()).inverse();
        const std::vector<Eigen::Isometry3d> poses = tree.partPoses(seed.data());
        const Play play = [&](const Eigen::Vector3d &point) { return tool.region.play(toLocal(pose, point)); };
        for (std::size_t i = 0; i < poses.size(); ++i)
            if (carrierOf(tree, tree.parts()[i].link) == carrierOf(tree, tool.kinematics.link()))
                if (auto reason = findStuckPart(tree, tree.parts()[i], carry * poses[i], play, obstacles))
                    return reason;
        return std::nullopt;
    }

    std::optional<std::string> GoalSet::proveBlocked(const Target &box,
                                                     const std::vector<SolidObstacle> &obstacles) const
    {
        const KinematicTree &tree = *arm_.tree;
        const auto room = [&](const std::vector<double> &side, std::size_t i) { return side.empty() ? 0. : side[i]; };
        for (std::size_t i = 0; i < box.configuration.size(); ++i)
            if (box.configuration[i] - room(box.below, i) > upper_[i] + 1e-9 ||
                box.configuration[i] + room(box.above, i) < lower_[i] - 1e-9)
                return "the goal is outside the limits";
        const std::vector<Eigen::Isometry3d> poses = tree.partPoses(box.configuration.data());
        for (std::size_t i = 0; i < poses.size() && !box.below.empty(); ++i)
        {
            double travel = 0.;
            for (const KinematicTree::Part::Lever &lever : tree.parts()[i].levers)
            {
                const KinematicTree::Joint &joint = tree.links()[lever.link].joint;
                travel += lever.length * std::abs(joint.multiplier) *
                          std::max(box.below[joint.variable], box.above[joint.variable]);
            }
            if (auto reason = findStuckPart(
                    tree, tree.parts()[i], poses[i], [&](const Eigen::Vector3d &) { return travel; }, obstacles))
                return reason;
        }
        if (const auto contact = box.below.empty()
                                     ? CollisionScene(arm_.tree, obstacles).findContact(box.configuration.data())
                                     : std::nullopt)
            return "at the goal, " + *contact;
        return std::nullopt;
    }

    std::optional<std::string> GoalSet::proveBlocked(const std::vector<SolidObstacle> &obstacles,
                                                     const Joints &seed) const
    {
        std::vector<std::string> reasons;
        for (std::size_t k = 0; k < targets_.size(); ++k)
        {
            const std::optional<Tool> &tool = tools_[k];
            const std::optional<std::string> reason =
                tool ? proveBlocked(*tool, obstacles, seed) : proveBlocked(targets_[k], obstacles);
            if (!reason)
                return std::nullopt;
            if (std::find(reasons.begin(), reasons.end(), *reason) == reasons.end())
                reasons.push_back(*reason);
        }
        return joinFew(reasons, "; ");
    }

    std::optional<Obstruction> GoalSet::search(const std::function<std::vector<SolidObstacle>()> &obstacles,
                                               const std::function<bool(const Joints &)> &isFree, const Joints &seed,
                                               std::size_t wanted, Random &random, std::vector<Joints> &found) const
    {
        const int preferredDraws = PREFERRED_DRAWS * static_cast<int>(targets_.size());
        const int draws = isPoint() ? 1 : MOST_DRAWS;
        std::optional<Joints> blocked;
        for (int attempt = 0; attempt < draws && found.size() < wanted; ++attempt)
        {
            if (attempt == preferredDraws && !found.empty())
                break;
            // One configuration is enough of a box, and the first is the nearest to what it prefers.
            if (!found.empty() && attempt >= static_cast<int>(targets_.size()) && !tools_[attempt % targets_.size()])
                continue;
            if (std::optional<Joints> joints = draw(attempt, seed, random); joints && isFree(*joints))
                found.push_back(std::move(*joints));
            else if (!blocked)
                blocked = std::move(joints);
            if (attempt + 1 == std::min(draws, preferredDraws) && found.empty())
                if (std::optional<std::string> reason = proveBlocked(obstacles(), seed))
                    return Obstruction{std::move(*reason), true};
        }
        if (!found.empty())
            return std::nullopt;
        if (!blocked)
            return Obstruction{"the tool's goal seems out of reach: inverse kinematics found no solution in " +
                                   std::to_string(draws) + " tries",
                               false};
        const std::string contact = CollisionScene(arm_.tree, obstacles())
                                        .findContact(blocked->data())
                                        .value_or("the robot or its load all but touches something");
        if (isPoint())
            return Obstruction{"at the goal, " + contact, false};
        return Obstruction{"no free configuration at the goal was found in " + std::to_string(draws) +
                               " tries; at the first, " + contact,
                           false};
    }
}  // namespace ompl_tamp::detail::arm
