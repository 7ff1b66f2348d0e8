#include <ompl_tamp/planners/arm/detail/Placements.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/planners/arm/detail/Slots.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Eigen::Vector3d;

        constexpr int PLACEMENTS_IN_BATCH = 32;
        /** The first batch mostly succeeds with its best, so only this many of its draws are tested and kept. */
        constexpr std::size_t PLAIN_PLACEMENTS = 4;

        /** From a region's sides, from other things, and of a pile's centre of mass from the edge of its support. */
        constexpr double PLACEMENT_MARGIN = 1e-3;

        /** The deviation of a placement that is drawn near where the object is, in metres. */
        constexpr double NEARBY = 0.2;
        /** Those save travel, so most are drawn so. */
        constexpr double NEARBY_SHARE = 0.7;
        /** Once the plain placements have failed, this share stands the object on a random face, for a regrasp. */
        constexpr double TOPPLED_SHARE = 0.3;

        /** What a radian of turning, and a metre less room than the fingers need, count for beside a metre of travel.
         */
        constexpr double TURN_COST = 0.1, CROWDING_COST = 6.;
        /** Under a roof that is nearer than this, in metres, the hand must come from the side. */
        constexpr double HEADROOM = 0.25;
        /** What a metre of depth in a covered place counts for, beside the noise that the spread adds. */
        constexpr double DEPTH_GAIN = 10.;
        /** In metres. A place that is less far behind a feasible one is not worth another search. */
        constexpr double LEAST_DEPTH_GAIN = 0.008;

        /** A mesh is let go this far above its support, since a scanned shape is not exact to less. */
        constexpr double MESH_DROP = 7e-4;

        /** Jaws may shift a mesh by this much as they close, since they meet it at points and not on faces. */
        constexpr double MESH_PLAY = 2e-3;

        /** The floor of a tote or a tray is no thicker than twice this. */
        constexpr double USUAL_FLOOR = 0.01;

        /** A mesh is stood on another face only if it would take a slope of this to tip it from there. */
        constexpr double LEAST_TIPPING_SLOPE = 0.2;

        /** An object lies stably if its centre of mass is this far inside its support polygon. */
        constexpr double LEAST_STABILITY = 3e-4;

        /** Below this spread, other grasps are tried on the same packing before its gaps are chosen afresh. */
        constexpr double REPACKING_SPREAD = 0.5;

        /** A top of a fixture's link with less than this share of the area of its largest is a mere ledge. */
        constexpr double LEDGE_SHARE = 0.2;

        Eigen::Matrix3d yawBy(double angle)
        {
            return Eigen::AngleAxisd(angle, Vector3d::UnitZ()).toRotationMatrix();
        }

        /** The direction of one of an upright block's sides. */
        double yawOf(const Block &block)
        {
            const int side = (block.steepestAxis() + 1) % 3;
            return std::atan2(block.frame(1, side), block.frame(0, side));
        }

        /** For a mesh that is near to rocking: the lowest of its stable faces that is only a little way off. */
        std::optional<Stance> steadierStance(const Solid &solid, const Eigen::Isometry3d &pose)
        {
            constexpr double rockingMargin = 2.5e-3, mostTurn = 0.3;
            if (solid.isConvex() || stabilityMargin(solid, pose) >= rockingMargin)
                return std::nullopt;
            for (const Vector3d &face : stableFaces(solid))
                if (-(pose.linear() * face).z() > std::cos(mostTurn))
                    return Stance::of(solid, standingOn(face, pose.linear()));
            return std::nullopt;
        }

        Block levelBoundsOf(const Solid &solid, const Eigen::Isometry3d &pose)
        {
            const Stance stance = Stance::of(solid, pose.linear());
            return {pose * stance.inBlock.inverse(), stance.half, stance.round};
        }

        /** Whether the tool can point down at `point`. `seed` is a posture to try first, and becomes the one found. */
        bool reachesFromAbove(const Context &context, const Vector3d &point, Joints &seed)
        {
            const InverseKinematics &kinematics = context.model.kinematics();
            if (kinematics.shortfall(point) >= 0.)
                return false;
            const Eigen::Isometry3d tool =
                Eigen::Translation3d(point) *
                Eigen::Quaterniond::FromTwoVectors(context.model.gripper().approach, -Vector3d::UnitZ());
            Aim aim{PLACEMENT_MARGIN};
            aim.anyYaw = true;
            for (Joints joints : {seed, context.home})
                if (kinematics.solve(tool, joints, aim))
                {
                    seed = joints;
                    return true;
                }
            return false;
        }

        /** Its extent in a level frame. */
        Eigen::AlignedBox2d footprint(const Block &block, const Eigen::Matrix3d &axes)
        {
            const Eigen::Vector2d center = (axes.transpose() * block.frame.translation()).head<2>(),
                                  half(block.reach(axes.col(0)), block.reach(axes.col(1)));
            return {center - half, center + half};
        }
    }  // namespace

    std::vector<Support> supportsFor(const Model &model, const Situation &situation, const GroundBinding &binding)
    {
        // The bounds of a mesh say little of how low it can lie.
        const Solid &object = model.objects[binding.release].solid;
        const double leastHeight = object.isConvex() ? object.bounds().sizes().minCoeff() : 0.;
        const auto meetsRegion = [&](const Block &top)
        {
            const Block region = model.region(binding.in);
            const double height = top.level(1.) - region.frame(2, 3), half = region.reach(Vector3d::UnitZ());
            const Eigen::Matrix3d axes = yawBy(yawOf(region));
            return height >= -half - RESTING_GAP && height + leastHeight <= half + RESTING_GAP &&
                   footprint(top, axes).intersects(footprint(region, axes));
        };
        std::vector<Support> supports;
        for (int solid = 0; solid < model.solidCount(); ++solid)
            if (allowsSupport(model, binding, solid) && solid != situation.held)
                for (const LevelTop &top : model.topsOf(situation, solid))
                    if (top.bounds.inset(top.bounds.frame.translation()) >= LEAST_INSET &&
                        (binding.in == NOTHING || meetsRegion(top.bounds)))
                        supports.push_back({top, solid});

        // On a drawer means on its floor, and not on the edge of a wall or on the posts of its handle.
        if (binding.onto != NOTHING && model.partOf(binding.onto) != nullptr)
        {
            double largest = 0.;
            for (const Support &support : supports)
                largest = std::max(largest, support.top.area);
            const auto isLedge = [&](const Support &support) { return support.top.area < LEDGE_SHARE * largest; };
            supports.erase(std::remove_if(supports.begin(), supports.end(), isLedge), supports.end());
        }
        return supports;
    }

    Placements::Placements(const Context &context, const Hand &hand, const Situation &situation,
                           const spheres::Obstacles &obstacles, symbolic::ActionId action, std::vector<int> later)
      : context_(context)
      , model_(context.model)
      , hand_(hand)
      , situation_(situation)
      , obstacles_(obstacles)
      , action_(action)
      , binding_(model_.bindings[index(action)])
      , later_(std::move(later))
      , now_(model_.poseOf(situation, binding_.release))
      , stance_(stanceOf(binding_.release))
      , steadier_(steadierStance(model_.solidOf(binding_.release), now_))
      , supports_(supportsFor(model_, situation, binding_))
    {
        situation_.held = NOTHING;
        // Wide tops are likelier to be meant than the edges of walls, so they are drawn more often.
        std::stable_sort(supports_.begin(), supports_.end(),
                         [](const Support &a, const Support &b) { return a.top.area > b.top.area; });
        if (supports_.size() > 1 && binding_.in != NOTHING)
            std::stable_partition(supports_.begin(), supports_.end(),
                                  [&](const Support &support) { return !isBuried(support.top.bounds); });
        if (!later_.empty() && !supports_.empty() && isCovered())
            inwards_ = inwards();
    }

    bool Placements::isBuried(const Block &top) const
    {
        static const Solid probe = Solid::cylinder(LEAST_INSET, 2. * USUAL_FLOOR);
        const Block region = model_.region(binding_.in);
        const Eigen::Isometry3d above(
            Eigen::Translation3d(region.frame(0, 3), region.frame(1, 3), top.level(1.) + USUAL_FLOOR + RESTING_GAP));
        return std::any_of(obstacles_.sources.begin() + model_.objectCount(), obstacles_.sources.end(),
                           [&](const spheres::Obstacles::Source &obstacle)
                           { return !keepsGap(probe, above, *obstacle.solid, obstacle.pose, RESTING_GAP / 2.); });
    }

    Stance Placements::stanceOf(int object) const
    {
        const Solid &solid = model_.objects[object].solid;
        const Eigen::Isometry3d pose = model_.poseOf(situation_, object);
        const bool stays =
            !solid.isConvex() && object != situation_.held && stabilityMargin(solid, pose) >= LEAST_STABILITY;
        return Stance::of(solid, stays ? Eigen::Matrix3d(pose.linear()) : nearestRest(solid, pose.linear()));
    }

    Stance Placements::drawStance(double spread) const
    {
        Random &random = context_.random;
        if (spread <= 0.5 || !random.chance(TOPPLED_SHARE))
            return steadier_ && (spread < 1. || random.chance(0.5)) ? *steadier_ : stance_;
        const Solid &solid = model_.objects[binding_.release].solid;
        const std::vector<Vector3d> &faces = stableFaces(solid);
        const Eigen::Isometry3d toppled(standingOn(faces[random.index(faces.size())], now_.linear()));
        const double height = (toppled * Mass::of(solid).center).z() - bottomOf(solid, toppled);
        return solid.isConvex() || stabilityMargin(solid, toppled) >= LEAST_TIPPING_SLOPE * height
                   ? Stance::of(solid, toppled.linear())
                   : stance_;
    }

    Eigen::Isometry3d Placements::draw(double spread) const
    {
        Random &random = context_.random;
        const Block &support =
            supports_[std::min(random.index(supports_.size()), random.index(supports_.size()))].top.bounds;
        const bool stacks = binding_.onto != NOTHING && binding_.onto < model_.objectCount();
        const double areaYaw = yawOf(binding_.in != NOTHING ? model_.region(binding_.in) : support);
        const Stance stance = drawStance(spread);
        const bool aligned =
            !stance.round && (stacks ? !random.chance(spread / 2.) : binding_.in != NOTHING && random.chance(0.5));
        const double yaw =
            aligned ? areaYaw + M_PI_2 * static_cast<double>(random.index(4)) : random.uniform(-M_PI, M_PI);
        const Block block = stance.at(Vector3d::Zero(), yaw);

        const Eigen::Matrix3d axes = yawBy(areaYaw);
        const Eigen::Vector2d half = footprint(block, axes).sizes() / 2.;
        // All of it stands on the support if it can, until the spread lets it overhang.
        Eigen::AlignedBox2d area = footprint(support, axes);
        const Eigen::Vector2d inset = ((1. - spread * random.uniform()) * half)
                                          .cwiseMax(LEAST_INSET + PLACEMENT_MARGIN)
                                          .cwiseMin(area.sizes() / 2.);
        area = {area.min() + inset, area.max() - inset};
        if (binding_.in != NOTHING)
        {
            const Eigen::AlignedBox2d region = footprint(model_.region(binding_.in), axes);
            const Eigen::Vector2d margin = (half.array() + PLACEMENT_MARGIN + context_.slack(binding_.release))
                                               .matrix()
                                               .cwiseMin(region.sizes() / 2.);
            area = {area.min().cwiseMax(region.min() + margin).cwiseMin(region.max() - margin),
                    area.max().cwiseMin(region.max() - margin).cwiseMax(region.min() + margin)};
        }
        Eigen::Vector2d point =
            area.min() + area.sizes().cwiseProduct(Eigen::Vector2d{random.uniform(), random.uniform()});
        if (stacks)
            point = area.center() + spread * (point - area.center());
        else if (const Eigen::Vector2d near = (axes.transpose() * now_.translation()).head<2>() +
                                              NEARBY * Eigen::Vector2d{random.gaussian(), random.gaussian()};
                 random.chance(NEARBY_SHARE) && area.contains(near))
            point = near;
        return poseAt(stance, axes * Vector3d(point.x(), point.y(), support.level(1.)), yaw);
    }

    Eigen::Isometry3d Placements::poseAt(const Stance &stance, Vector3d base, double yaw) const
    {
        base.z() += model_.objects[binding_.release].solid.isConvex() ? 0. : MESH_DROP;
        return stance.at(base, yaw).frame * stance.inBlock;
    }

    std::vector<Eigen::Isometry3d> Placements::packed(bool afresh) const
    {
        const Block &support = supports_[0].top.bounds;
        const Block place = binding_.in != NOTHING ? model_.region(binding_.in) : support;
        // Filling begins at the far side, so that nothing is put in front of what is still to come.
        const Vector3d away =
            place.frame.translation() - model_.kinematics().forward(context_.home.data()).translation();
        const double quarters = std::round(wrapAngle(std::atan2(-away.y(), -away.x()) - yawOf(place)) / M_PI_2);
        const Eigen::Matrix3d axes = yawBy(yawOf(place) + M_PI_2 * quarters);
        Eigen::AlignedBox2d area = footprint(place, axes).intersection(footprint(support, axes));
        area = {(area.min().array() + PLACEMENT_MARGIN).matrix(), (area.max().array() - PLACEMENT_MARGIN).matrix()};

        std::vector<Eigen::AlignedBox2d> taken;
        double demand = 0.;
        const auto withFingers = [&](const Eigen::Vector2d &size) { return (size.array() + 2. * hand_.span()).prod(); };
        for (int solid = 0; solid < model_.solidCount(); ++solid)
        {
            const Block block = solid < model_.objectCount() && !model_.solidOf(solid).isConvex()
                                    ? levelBoundsOf(model_.solidOf(solid), situation_.poses[solid])
                                    : model_.blockOf(situation_, solid);
            const double above = block.frame(2, 3) - support.level(1.), half = block.reach(Vector3d::UnitZ());
            if (solid != binding_.release && solid != supports_[0].solid &&
                std::count(later_.begin(), later_.end(), solid) == 0 && above + half > RESTING_GAP &&
                above - half < 2. * stance_.half.z() && footprint(block, axes).intersects(area))
                demand += withFingers(taken.emplace_back(footprint(block, axes)).intersection(area).sizes());
        }
        std::vector<Eigen::Vector2d> sizes;
        for (std::size_t i = 0; i <= later_.size(); ++i)
            demand += withFingers(sizes.emplace_back(2. * (i == 0 ? stance_ : stanceOf(later_[i - 1])).half.head<2>()));
        std::vector<std::pair<double, Eigen::Isometry3d>> poses;
        const double height = support.level(1.) + stance_.half.z() + context_.settings.approachDistance;
        const Packer::Reach reaches = [&, seed = context_.home](const Eigen::Vector2d &point) mutable {
            return context_.drives() || reachesFromAbove(context_, axes * Vector3d(point.x(), point.y(), height), seed);
        };
        const bool isSquare = std::abs(sizes[0].x() - sizes[0].y()) < 1e-9;
        for (int turned = 0; turned < 2 && demand > area.volume(); ++turned)
        {
            for (const auto &[center, room] :
                 hand_.packer().packFirst(area, taken, sizes, afresh, reaches, support.level(1.)))
                for (int quarter = 0; quarter < 4; ++quarter)
                {
                    if (quarter % 2 != turned && !isSquare)
                        continue;
                    poses.emplace_back(-room,
                                       poseAt(stance_, axes * Vector3d(center.x(), center.y(), support.level(1.)),
                                              yawOf(place) + M_PI_2 * (quarters + quarter)));
                }
            if (isSquare && !poses.empty())
                break;
            for (Eigen::Vector2d &size : sizes)
                size.reverseInPlace();
        }
        return inOrder(std::move(poses));
    }

    bool Placements::isCovered() const
    {
        if (binding_.in == NOTHING)
            return false;
        // The column of air that a hand needs to come from above.
        const Block region = model_.region(binding_.in);
        const Solid column = Solid::cylinder(LEAST_INSET, HEADROOM);
        const Eigen::Isometry3d above(
            Eigen::Translation3d(region.frame(0, 3), region.frame(1, 3),
                                 supports_[0].top.bounds.level(1.) + 2. * stance_.half.z() + HEADROOM / 2.));
        return std::any_of(obstacles_.sources.begin() + model_.objectCount(), obstacles_.sources.end(),
                           [&](const spheres::Obstacles::Source &obstacle)
                           { return column.collides(above, *obstacle.solid, obstacle.pose); });
    }

    Vector3d Placements::inwards() const
    {
        const Vector3d tool =
            model_.kinematics().forward((context_.drives() ? situation_.joints : context_.home).data()).translation();
        const Block region = model_.region(binding_.in);
        const double quarters = std::round(
            wrapAngle(std::atan2(region.frame(1, 3) - tool.y(), region.frame(0, 3) - tool.x()) - yawOf(region)) /
            M_PI_2);
        return yawBy(yawOf(region) + M_PI_2 * quarters).col(0);
    }

    bool Placements::liesWell(const Eigen::Isometry3d &pose) const
    {
        const Solid &solid = model_.objects[binding_.release].solid;
        situation_.poses[binding_.release] = pose;
        return (binding_.in == NOTHING || model_.region(binding_.in).depth(solid, pose) > -RESTING_GAP / 2.) &&
               isClear(solid, Eigen::Translation3d(0., 0., CLEAR_RISE) * pose, obstacles_, PLACEMENT_MARGIN / 2.) &&
               liesAsAsked(model_, situation_, binding_, PLACEMENT_MARGIN);
    }

    bool Placements::isSound(const Eigen::Isometry3d &pose) const
    {
        if (const Model::Object &object = model_.objects[binding_.release];
            object.maxTilt < M_PI && (pose.linear() * object.up).z() < std::cos(object.maxTilt))
            return false;
        if (model_.kinematics().shortfall(pose.translation()) >= model_.objects[binding_.release].solid.radius() ||
            !liesWell(pose))
            return false;
        // It must do as well if the object is off to any side, in the hand or against its neighbours.
        const double slack = context_.largestSlack() + (model_.solidOf(binding_.release).isConvex() ? 0. : MESH_PLAY);
        for (int side = 0; slack > 0. && side < 4; ++side)
            if (!liesWell(Eigen::Translation3d(slack * yawBy(M_PI_2 * side).col(0)) * pose))
                return false;
        return true;
    }

    bool Placements::keepBehind(const Eigen::Isometry3d &pose)
    {
        if (inwards_)
            leastDepth_ = inwards_->dot(pose.translation()) + LEAST_DEPTH_GAIN;
        return inwards_.has_value();
    }

    double Placements::cost(const Eigen::Isometry3d &pose) const
    {
        double crowding = 0.;
        for (int other = 0; other < model_.objectCount(); ++other)
            if (other != binding_.release)
                crowding = std::max(crowding,
                                    hand_.span() + 2. * stance_.half.minCoeff() +
                                        model_.objects[other].solid.bounds().max().minCoeff() -
                                        (situation_.poses[other].translation() - pose.translation()).head<2>().norm());
        return (pose.translation() - now_.translation()).norm() + CROWDING_COST * crowding +
               TURN_COST * angleBetween(pose.linear(), now_.linear());
    }

    std::vector<Eigen::Isometry3d> Placements::sample(double spread) const
    {
        std::vector<std::pair<double, Eigen::Isometry3d>> found;
        const auto offer = [&](const Eigen::Isometry3d &pose, double rank)
        {
            if (std::none_of(found.begin(), found.end(),
                             [&](const auto &other) { return isSamePose(other.second, pose); }) &&
                isSound(pose))
                found.emplace_back(rank, pose);
        };
        const auto &own = model_.rules.placements;
        bool builtIn = !own;
        for (int i = 0; own && i < PLACEMENTS_IN_BATCH; ++i)
            if (const auto pose = own(model_.named(binding_.release), model_.task->action(action_), context_.random);
                !pose)
                builtIn = true;
            else if (isRigid(*pose))
                offer(*pose * Eigen::Translation3d(model_.objects[binding_.release].center), -1.);
            else
                throw Error("a placement of " + model_.label(binding_.release) + " is not a finite, rigid pose");
        builtIn = builtIn && !supports_.empty();
        if (builtIn && !later_.empty() && spread < 1. && !inwards_)
            for (const Eigen::Isometry3d &pose : packed(spread >= REPACKING_SPREAD))
                offer(pose, std::floor(static_cast<double>(found.size()) / 4.) +
                                TURN_COST * cost(pose));  // four turns to a slot
        const auto depth = [&](const Eigen::Isometry3d &pose)
        { return inwards_ ? inwards_->dot(pose.translation()) : 0.; };
        std::vector<std::pair<double, Eigen::Isometry3d>> drawn(builtIn && (own || found.empty()) ? PLACEMENTS_IN_BATCH
                                                                                                  : 0);
        for (auto &[rank, pose] : drawn)
        {
            pose = draw(spread);
            for (int i = 0; i < PLACEMENTS_IN_BATCH && depth(pose) < leastDepth_; ++i)
                pose = draw(spread);
            rank = (inwards_ ? -DEPTH_GAIN * depth(pose) : cost(pose)) + spread * context_.random.uniform();
        }
        std::stable_sort(drawn.begin(), drawn.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
        for (const auto &[rank, pose] : drawn)
            if (inwards_ ? depth(pose) >= leastDepth_ : spread > 0. || found.size() < PLAIN_PLACEMENTS)
                offer(pose, rank);
        return inOrder(std::move(found));
    }
}  // namespace ompl_tamp::detail::arm
