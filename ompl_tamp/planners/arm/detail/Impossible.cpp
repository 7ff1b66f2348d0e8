#include <ompl_tamp/planners/arm/detail/Impossible.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/arm/detail/Placements.h>
#include <ompl_tamp/task/arm/detail/Stroke.h>

#include <set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        std::string metres(double length)
        {
            return formatNumber(length, 3) + " m";
        }

        /** A lower bound on how far the block is beyond the tool's reach. */
        double beyondReach(const Model &model, const Block &block)
        {
            return model.kinematics().shortfall(block.frame.translation()) - block.half.norm();
        }

        std::optional<std::string> whyNoGrasp(const Model &model, const Situation &start, int object)
        {
            if (std::optional<std::string> cause = whyUngraspable(model, object))
                return cause;
            if (const double beyond = beyondReach(model, model.blockOf(start, object));
                beyond > 0. && object != start.held && !model.isMovingPart(footOf(model, start, object)))
                return model.label(object) + " is out of reach, by at least " + metres(beyond);
            return std::nullopt;
        }

        /** Whether it could fit on some face, at some turn: its height must, and its shorter side across the region. */
        bool mayFit(const Solid &object, const Block &region)
        {
            if (!region.isUpright())
                return true;
            const int up = region.steepestAxis();
            const auto [narrow, wide] = std::minmax({region.half[(up + 1) % 3], region.half[(up + 2) % 3]});
            if (object.radius() <= region.half.minCoeff())
                return true;
            const auto fitsOn = [&, narrow = narrow, wide = wide](const Eigen::Vector3d &face)
            {
                // The box of the least area round a mesh may be wider than the mesh is at its narrowest.
                const Eigen::Vector3d half = Stance::of(object, standingOn(face, Eigen::Matrix3d::Identity())).half;
                return half.z() <= region.half[up] + RESTING_GAP &&
                       half.head<2>().minCoeff() <= (object.isConvex() ? 1. : M_SQRT2) * narrow + RESTING_GAP &&
                       half.head<2>().maxCoeff() <= std::hypot(narrow, wide) + RESTING_GAP;
            };
            const std::vector<Eigen::Vector3d> &faces = stableFaces(object);
            return std::any_of(faces.begin(), faces.end(), fitsOn) ||
                   (object.kind() == Solid::Kind::Cylinder && fitsOn(Eigen::Vector3d::UnitX()));
        }

        /** Whether a solid that is not convex has a level top in some way that it can stand, or as it is. */
        bool mayCarry(const Solid &solid, const Eigen::Isometry3d &pose)
        {
            const auto hasTop = [&](const Eigen::Isometry3d &at)
            {
                const std::vector<LevelTop> tops = levelTops(solid, at);
                return std::any_of(tops.begin(), tops.end(),
                                   [](const LevelTop &top)
                                   { return top.bounds.half.head<2>().minCoeff() >= LEAST_INSET; });
            };
            if (hasTop(pose))
                return true;
            const std::vector<Eigen::Vector3d> &faces = stableFaces(solid);
            return std::any_of(faces.begin(), faces.end(),
                               [&](const Eigen::Vector3d &face)
                               { return hasTop(Eigen::Isometry3d(standingOn(face, pose.linear()))); });
        }

        /** Proves that fixed obstacles leave an object no room on a support. However the object stands, it holds a
            ball that touches the support below its centre. Squares of places for that ball are ruled out or halved. */
        class RoomProof
        {
        public:
            RoomProof(const Model &model, const GroundBinding &binding)
              : model_(model)
              , region_(binding.in != NOTHING ? std::optional(model.region(binding.in)) : std::nullopt)
              , radius_(model.objects[binding.release].solid.bounds().sizes().minCoeff() / 2.)
            {
            }

            bool isFull(const Block &support)
            {
                const Block &area = region_ && region_->half.norm() < support.half.norm() ? *region_ : support;
                return isFull(support, {area.frame(0, 3), area.frame(1, 3), support.level(1.) + radius_},
                              std::max(area.reach(Eigen::Vector3d::UnitX()), area.reach(Eigen::Vector3d::UnitY())));
            }

            std::set<std::string> blockers;

        private:
            /** The ball is smaller by this, since an object may rest a RESTING_GAP off and press as far into things. */
            static constexpr double GIVE = 4. * RESTING_GAP;
            /** So many squares take some tens of milliseconds. */
            static constexpr int MOST_SQUARES = 20000;

            /** An obstacle that meets the ball, if it is `less` in radius. */
            int blockerAt(const Eigen::Vector3d &center, double less) const
            {
                const double radius = radius_ - GIVE - less;
                for (int i = model_.objectCount(); radius > 0. && i < model_.solidCount(); ++i)
                    if (const auto &[solid, pose] = model_.obstacles.sources[i];
                        !model_.isMovingPart(i) && solid->bounds().exteriorDistance(toLocal(pose, center)) < radius &&
                        Solid::sphere(radius).collides(Eigen::Isometry3d(Eigen::Translation3d(center)), *solid, pose))
                        return i;
                return NOTHING;
            }

            bool isFull(const Block &support, const Eigen::Vector3d &center, double half)
            {
                const double corner = M_SQRT2 * half,
                             inset = std::min(support.inset(center),
                                              region_ ? region_->depth(center) - radius_ + GIVE : UNLIMITED);
                if (inset < -corner)
                    return true;
                if (const int blocker = blockerAt(center, corner); blocker != NOTHING)
                {
                    blockers.insert(model_.label(blocker));
                    return true;
                }
                if (++squares_ > MOST_SQUARES || half < RESTING_GAP ||
                    (inset >= 0. && blockerAt(center, 0.) == NOTHING))
                    return false;
                for (const double x : {-half / 2., half / 2.})
                    for (const double y : {-half / 2., half / 2.})
                        if (!isFull(support, center + Eigen::Vector3d(x, y, 0.), half / 2.))
                            return false;
                return true;
            }

            const Model &model_;
            std::optional<Block> region_;
            double radius_;
            int squares_{0};
        };

        std::optional<std::string> whyNoMove(const Model &model, const Situation &start, const GroundBinding &binding)
        {
            const std::vector<int> handle = model.linkWith(binding.by);
            const auto isTooWide = [&](int solid) { return whyUngraspable(model, solid).has_value(); };
            if (std::abs(start.fixtures[binding.move] - binding.to) <= FIXTURE_TOLERANCE)
                return std::nullopt;
            if (std::all_of(handle.begin(), handle.end(), isTooWide))
                return whyUngraspable(model, binding.by);
            if (model.partOf(binding.by)->joints.size() > 1)
                return std::nullopt;

            const Situation end = JointSweep(model, start, binding.move).at(binding.to);
            double beyond = UNLIMITED;
            for (const int solid : handle)
                beyond = std::min(beyond, beyondReach(model, model.blockOf(end, solid)));
            if (beyond > 0.)
                return "at the end of its stroke, " + quote(model.named(binding.by).name) +
                       " is out of reach, by at least " + metres(beyond);
            return std::nullopt;
        }

        std::optional<std::string> whyNoRelease(const Model &model, const Situation &start,
                                                const GroundBinding &binding)
        {
            const Block object = model.blockOf(start, binding.release);
            const std::string region =
                binding.in != NOTHING ? "region " + quote(model.scene.regions[binding.in].name) : "";
            if (binding.in != NOTHING && !mayFit(model.objects[binding.release].solid, model.region(binding.in)))
                return model.label(binding.release) + " does not fit in " + region;
            if (const double beyond = binding.in != NOTHING ? beyondReach(model, model.region(binding.in)) : 0.;
                beyond > 0.)
                return region + " is out of reach, by at least " + metres(beyond);
            if (binding.onto == binding.release)
                return "an object cannot rest on itself";
            if (binding.onto != NOTHING && binding.onto < model.objectCount())
            {
                const Solid &lower = model.solidOf(binding.onto);
                if (lower.isConvex() ? lower.kind() != Solid::Kind::Sphere
                                     : mayCarry(lower, model.poseOf(start, binding.onto)))
                    return std::nullopt;
                return model.label(binding.onto) + " has no level top to set " + model.label(binding.release) +
                       " on, however it stands";
            }
            // A fixture may bring a support from anywhere.
            for (int part = model.firstPart(); part < model.solidCount(); ++part)
                if (model.isMovingPart(part) && allowsSupport(model, binding, part))
                    return std::nullopt;
            const std::vector<Support> supports = supportsFor(model, start, binding);
            const std::string place = binding.onto != NOTHING ? model.label(binding.onto) : "any obstacle";
            if (supports.empty())
                return "there is no level top of " + place + " to set " + model.label(binding.release) + " on" +
                       (region.empty() ? "" : " in " + region);
            if (std::all_of(supports.begin(), supports.end(),
                            [&](const Support &support)
                            { return beyondReach(model, support.top.bounds) > 2. * object.half.norm(); }))
                return "the top of " + place + " is out of reach";
            if (RoomProof proof(model, binding);
                isPrimitive(model.objects[binding.release].solid) &&
                std::all_of(supports.begin(), supports.end(),
                            [&](const Support &support) { return proof.isFull(support.top.bounds); }) &&
                !proof.blockers.empty())
                return "there is no room for " + model.label(binding.release) +
                       (region.empty() ? " on " + place : " in " + region) + ", which is taken up by " +
                       joinFew({proof.blockers.begin(), proof.blockers.end()});
            return std::nullopt;
        }
    }  // namespace

    std::optional<std::string> whyImpossible(const Model &model, const Situation &start, symbolic::ActionId action)
    {
        const GroundBinding &binding = model.bindings[index(action)];
        if (binding.at != NOTHING)
        {
            const Block region = model.region(binding.at);
            for (int axis = 0; axis < 2; ++axis)
                if (const auto &range = model.arm.tree->variables()[axis];
                    std::abs(region.frame(axis, 3) - (range.lower + range.upper) / 2.) >
                    region.reach(Eigen::Vector3d::Unit(axis)) + (range.upper - range.lower) / 2.)
                    return "region " + quote(model.scene.regions[binding.at].name) +
                           " is outside the area in which the base drives";
        }
        if (const double beyond = binding.toolAt != NOTHING ? beyondReach(model, model.region(binding.toolAt)) : 0.;
            beyond > 0.)
            return "region " + quote(model.scene.regions[binding.toolAt].name) + " is out of reach, by at least " +
                   metres(beyond);
        if (binding.move != NOTHING)
            return whyNoMove(model, start, binding);
        if (binding.grasp != NOTHING)
            return whyNoGrasp(model, start, binding.grasp);
        return binding.release != NOTHING ? whyNoRelease(model, start, binding) : std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
