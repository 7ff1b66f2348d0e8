#include <ompl_tamp/planners/arm/detail/Hand.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        constexpr double HAND_GAP = 2. * LEAST_CLEARANCE;

        /** Whether `test` holds for each obstacle that may be within `radius` of `center`. */
        template <typename Test>
        bool holdsNear(const spheres::Obstacles &obstacles, const Eigen::Vector3d &center, double radius,
                       const Test &test)
        {
            for (std::size_t i = 0; i < obstacles.sources.size(); ++i)
            {
                const auto &group = obstacles.groups[i / spheres::Obstacles::GROUP];
                const std::size_t k = i % spheres::Obstacles::GROUP;
                bool near = true;
                for (int axis = 0; axis < 3; ++axis)
                    near = near && group.low[axis][k] <= center[axis] + radius &&
                           group.high[axis][k] >= center[axis] - radius;
                if (near && !test(static_cast<int>(i), *obstacles.sources[i].solid, obstacles.sources[i].pose))
                    return false;
            }
            return true;
        }
    }  // namespace

    std::vector<Eigen::Isometry3d> inOrder(std::vector<std::pair<double, Eigen::Isometry3d>> ranked)
    {
        std::stable_sort(ranked.begin(), ranked.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
        std::vector<Eigen::Isometry3d> poses(ranked.size());
        std::transform(ranked.begin(), ranked.end(), poses.begin(), [](const auto &entry) { return entry.second; });
        return poses;
    }

    bool isClear(const Solid &solid, const Eigen::Isometry3d &pose, const spheres::Obstacles &obstacles, double gap)
    {
        return holdsNear(obstacles, pose * solid.bounds().center(), solid.radius() + gap,
                         [&](int, const Solid &other, const Eigen::Isometry3d &at)
                         { return keepsGap(solid, pose, other, at, gap); });
    }

    Hand::Hand(const Context &context) : context_(context), cones_(context.model.solidCount(), Cone::Inner)
    {
        const Model &model = context.model;
        if (!model.arm.gripper)
            return;
        const std::size_t link = model.kinematics().link();
        const Eigen::Isometry3d toTool = (model.robot.linkInBody[link] * model.kinematics().tool()).inverse();
        Eigen::AlignedBox3d box(center_);
        double fingerReach = 0.;
        for (const KinematicTree::Part &part : model.arm.tree->parts())
            if (model.robot.bodyOf[part.link] == model.robot.bodyOf[link])
            {
                const PlacedSolid &placed = parts_.emplace_back(
                    PlacedSolid{part.placed.solid, toTool * model.robot.linkInBody[part.link] * part.placed.pose});
                box.extend(placed.bounds());
                const auto extent = [&](const Eigen::Vector3d &axis)
                { return axis.dot(placed.pose * placed.solid.support(placed.pose.linear().transpose() * axis)); };
                const double sideways = extent(model.gripper().closing);
                span_ = std::max(span_, sideways);
                if (extent(model.gripper().approach) > -LEAST_INSET)
                    fingerReach = std::max(fingerReach, sideways + HAND_GAP);
            }
        packer_ = Packer({model.gripper().opening, fingerReach});
        center_ = box.center();
        radius_ = box.diagonal().norm() / 2.;
    }

    bool Hand::clears(const Eigen::Isometry3d &tool, const Solid &solid, const Eigen::Isometry3d &pose,
                      double slack) const
    {
        const Eigen::Isometry3d relative = chain(pose.inverse(), tool), identity = Eigen::Isometry3d::Identity();
        const double gap = HAND_GAP + slack;
        if (solid.bounds().exteriorDistance(toWorld(relative, center_)) >= radius_ + gap)
            return true;
        return std::all_of(parts_.rbegin(), parts_.rend(),
                           [&](const PlacedSolid &part)
                           {
                               const Eigen::Vector3d center =
                                   toWorld(relative, toWorld(part.pose, part.solid.bounds().center()));
                               const double enough = part.solid.radius() + gap;
                               if (solid.bounds().exteriorDistance(center) >= enough)
                                   return true;
                               if (part.solid.kind() == Solid::Kind::Sphere && solid.isConvex())
                                   return pointGap(solid, center, enough) >= enough;
                               return keepsGap(part.solid, chain(relative, part.pose), solid, identity, gap);
                           });
    }

    const std::optional<Grip> &Hand::gripOf(int object, const Eigen::Isometry3d &grasp) const
    {
        if (object != last_.object || !isSamePose(grasp, last_.grasp))
            last_ = {object, grasp, context_.model.gripOf(object, grasp.inverse())};
        return last_.grip;
    }

    bool Hand::fits(int object, const Eigen::Isometry3d &pose, const Eigen::Isometry3d &grasp,
                    const spheres::Obstacles &obstacles, double spare) const
    {
        const Model &model = context_.model;
        const Eigen::Isometry3d tool = chain(pose, grasp);
        const Eigen::Vector3d center = toWorld(tool, center_);
        const double reach = radius_ + HAND_GAP + spare + context_.largestSlack();
        const auto isClearOpen = [&](int other, const Solid &solid, const Eigen::Isometry3d &at)
        { return clears(tool, solid, at, spare + context_.slack(other)); };
        if (!holdsNear(obstacles, center, reach, isClearOpen))
            return false;
        const Fingers *fingers = model.fingers();
        if (fingers == nullptr)
            return true;
        const std::optional<Grip> &grip = gripOf(object, grasp);
        const Eigen::Isometry3d toTool = tool.inverse();
        const auto isClearClosing =
            [&, share = grip.value_or(Grip()).share](int other, const Solid &solid, const Eigen::Isometry3d &at)
        { return fingers->sweepClears(share, solid, chain(toTool, at), HAND_GAP + spare + context_.slack(other)); };
        return holdsNear(obstacles, center, reach + model.gripper().opening, isClearClosing);
    }

    bool Hand::widenCone(int object)
    {
        const Model &model = context_.model;
        const bool mayHelp = model.fingers() != nullptr && !model.hasOwnGrasps(object) &&
                             !model.solidOf(object).isConvex() && context_.sigmas == 0.;
        return mayHelp && std::exchange(cones_[object], Cone::Whole) == Cone::Inner;
    }

    bool Hand::holds(int object, const Eigen::Isometry3d &grasp, double spare) const
    {
        const Model &model = context_.model;
        const Fingers *fingers = model.fingers();
        const Solid &solid = model.solidOf(object);
        if (!clears(grasp, solid, Eigen::Isometry3d::Identity(),
                    spare + (fingers != nullptr && !model.hasOwnGrasps(object) ? context_.slack(object) : 0.)))
            return false;
        if (model.rules.grasps && object < model.objectCount())
            return true;
        const std::optional<Grip> &grip = gripOf(object, grasp);
        return grip && (fingers == nullptr || model.hasOwnGrasps(object) ||
                        (isWithin(cones_[object], model.gripper(), *grip) &&
                         fingers->padsMeetFirst(*grip, solid, grasp.inverse())));
    }
}  // namespace ompl_tamp::detail::arm
