#include <ompl_tamp/planners/arm/detail/Hand.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Rigid.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** How deep the tool point goes, if the object is that large: enough for the pads to hold, and seldom so deep
            that the palm touches. */
        constexpr double USUAL_DEPTH = 0.02, MOST_DEPTH = 0.06;

        /** Beyond the rule's, so that the error of inverse kinematics does not matter. */
        constexpr double GRASP_INSET = LEAST_INSET + 5e-4;

        /** Of the varied grasps, these go in by the least depth: a flat object leaves the fingertips no more room. */
        constexpr double SHALLOW_GRASP_SHARE = 0.2;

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
                if (near && !test(*obstacles.sources[i].solid, obstacles.sources[i].pose))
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

    double leastWidth(const Model::Object &object)
    {
        const Eigen::Vector3d sizes = object.solid.bounds().sizes();
        return object.solid.kind() == Solid::Kind::Cylinder ? sizes.x() : sizes.minCoeff();
    }

    bool isClear(const Solid &solid, const Eigen::Isometry3d &pose, const spheres::Obstacles &obstacles, double gap)
    {
        return holdsNear(obstacles, pose * solid.bounds().center(), solid.radius() + gap,
                         [&](const Solid &other, const Eigen::Isometry3d &at)
                         { return solidGap(solid, pose, other, at, gap) >= gap; });
    }

    Hand::Hand(const Context &context) : context_(context)
    {
        const Model &model = context.model;
        if (!model.arm.gripper)
            return;
        const std::size_t link = model.kinematics().link();
        const Eigen::Isometry3d toTool = (model.robot.linkInBody[link] * model.kinematics().tool()).inverse();
        Eigen::AlignedBox3d box(center_);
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
                if (extent(model.gripper().approach) > -GRASP_INSET)
                    fingerReach_ = std::max(fingerReach_, sideways + HAND_GAP);
            }
        center_ = box.center();
        radius_ = box.diagonal().norm() / 2.;
    }

    bool Hand::clears(const Eigen::Isometry3d &tool, const Solid &solid, const Eigen::Isometry3d &pose) const
    {
        const Eigen::Isometry3d relative = chain(pose.inverse(), tool), identity = Eigen::Isometry3d::Identity();
        if (solid.bounds().exteriorDistance(toWorld(relative, center_)) >= radius_ + HAND_GAP)
            return true;
        return std::all_of(
            parts_.rbegin(), parts_.rend(),
            [&](const PlacedSolid &part)
            {
                const Eigen::Vector3d center = toWorld(relative, toWorld(part.pose, part.solid.bounds().center()));
                const double enough = part.solid.radius() + HAND_GAP;
                if (solid.bounds().exteriorDistance(center) >= enough)
                    return true;
                if (part.solid.kind() == Solid::Kind::Sphere && solid.isConvex())
                    return pointGap(solid, center, enough) >= enough;
                return solidGap(part.solid, chain(relative, part.pose), solid, identity, HAND_GAP) >= HAND_GAP;
            });
    }

    bool Hand::fits(const Eigen::Isometry3d &tool, const spheres::Obstacles &obstacles) const
    {
        return holdsNear(obstacles, toWorld(tool, center_), radius_ + HAND_GAP,
                         [&](const Solid &solid, const Eigen::Isometry3d &pose) { return clears(tool, solid, pose); });
    }

    std::optional<Eigen::Isometry3d> Hand::jawGrasp(const Block &block, double spread) const
    {
        Random &random = context_.random;
        const Gripper &gripper = context_.model.gripper();
        const auto axis = static_cast<int>(block.round ? 0 : random.index(3));
        if (2. * block.half[axis] > gripper.opening)
            return std::nullopt;
        // The tool point stays in the plane midway between the jaws, which `u` and `v` span.
        const double azimuth = block.round ? random.uniform(-M_PI, M_PI) : 0.;
        const Eigen::Matrix3d turn = Eigen::AngleAxisd(azimuth, Eigen::Vector3d::UnitZ()).toRotationMatrix();
        const Eigen::Vector3d closing = (random.chance(0.5) ? 1. : -1.) * turn.col(axis), u = turn.col((axis + 1) % 3),
                              v = turn.col((axis + 2) % 3);
        const Eigen::Array2d half(block.half[(axis + 1) % 3], block.half[(axis + 2) % 3]);
        const double angle =
            random.chance(spread / 2.) ? random.uniform(-M_PI, M_PI) : M_PI_2 * static_cast<double>(random.index(4));
        const Eigen::Array2d direction(std::cos(angle), std::sin(angle));

        // From where the approach enters, it goes in by the depth.
        const Eigen::Array2d aim = spread * half * Eigen::Array2d{random.uniform(-1., 1.), random.uniform(-1., 1.)};
        const double entry = ((half + aim * direction.sign()) / (direction.abs() + 1e-12)).minCoeff();
        const double depth = !random.chance(spread)               ? USUAL_DEPTH
                             : random.chance(SHALLOW_GRASP_SHARE) ? GRASP_INSET
                                                                  : random.uniform(GRASP_INSET, MOST_DEPTH);
        Eigen::Array2d room = half - GRASP_INSET;
        if (room.minCoeff() < 0. || block.half[axis] < GRASP_INSET)
            return std::nullopt;
        room[0] = block.round ? 0. : room[0];
        const Eigen::Array2d point = (aim - std::max(0., entry - depth) * direction).min(room).max(-room);

        const auto frame = [](const Eigen::Vector3d &approach, const Eigen::Vector3d &across)
        { return (Eigen::Matrix3d() << approach, across, approach.cross(across)).finished(); };
        Eigen::Isometry3d grasp(Eigen::Translation3d(point[0] * u + point[1] * v));
        grasp.linear() =
            frame(direction[0] * u + direction[1] * v, closing) * frame(gripper.approach, gripper.closing).transpose();
        return grasp;
    }

    std::optional<Eigen::Isometry3d> Hand::sampleGrasp(int object, double spread) const
    {
        const Model &model = context_.model;
        const Model::Object &body = model.objects[object];
        const Eigen::Isometry3d identity = Eigen::Isometry3d::Identity();
        std::optional<Eigen::Isometry3d> grasp =
            model.rules.grasps ? model.rules.grasps(model.named(object), context_.random) : std::nullopt;
        if (grasp && !isRigid(grasp->pretranslate(-body.center)))
            throw Error("a grasp of " + model.label(object) + " is not a finite, rigid pose");
        if (!grasp)
            grasp = jawGrasp(Block::of(body.solid, identity), spread);
        return grasp;
    }

    bool Hand::fitsRound(int object, const Eigen::Isometry3d &grasp) const
    {
        return clears(grasp, context_.model.objects[object].solid, Eigen::Isometry3d::Identity());
    }
}  // namespace ompl_tamp::detail::arm
