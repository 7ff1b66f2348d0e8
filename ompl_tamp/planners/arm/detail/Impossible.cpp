#include <ompl_tamp/planners/arm/detail/Impossible.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/arm/detail/Placements.h>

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
            const double width = leastWidth(model.objects[object]),
                         thinnest = model.objects[object].solid.bounds().sizes().minCoeff();
            if (!model.rules.grasps && width > model.gripper().opening)
                return model.label(object) + " is " + metres(width) + " wide, too wide for jaws that open to " +
                       metres(model.gripper().opening);
            if (!model.rules.grasps && thinnest < 2. * LEAST_INSET)
                return model.label(object) + " is " + metres(thinnest) +
                       " thick, too thin for the tool point to be 5 mm inside it";
            if (const double beyond = beyondReach(model, model.blockOf(start, object));
                beyond > 0. && object != start.held)
                return model.label(object) + " is out of reach, by at least " + metres(beyond);
            return std::nullopt;
        }

        /** Whether it could fit on some face, at some turn: its height must, and its shorter side across the region. */
        bool mayFit(const Block &object, const Block &region)
        {
            if (!region.isUpright())
                return true;
            const auto across = [](const Block &block, int up) {
                return std::minmax({block.half[(up + 1) % 3], block.half[(up + 2) % 3]});
            };
            const auto [narrow, wide] = across(region, region.steepestAxis());
            for (int up = object.round ? 2 : 0; up < 3; ++up)
                if (const auto [shorter, longer] = across(object, up);
                    object.half[up] <= region.half[region.steepestAxis()] + RESTING_GAP &&
                    shorter <= narrow + RESTING_GAP && longer <= std::hypot(narrow, wide) + RESTING_GAP)
                    return true;
            return false;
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
                        solid->bounds().exteriorDistance(toLocal(pose, center)) < radius &&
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

        std::optional<std::string> whyNoRelease(const Model &model, const Situation &start,
                                                const GroundBinding &binding)
        {
            const Block object = model.blockOf(start, binding.release);
            const std::string region =
                binding.in != NOTHING ? "region " + quote(model.scene.regions[binding.in].name) : "";
            if (binding.in != NOTHING && !mayFit(object, model.region(binding.in)))
                return model.label(binding.release) + " does not fit in " + region;
            if (const double beyond = binding.in != NOTHING ? beyondReach(model, model.region(binding.in)) : 0.;
                beyond > 0.)
                return region + " is out of reach, by at least " + metres(beyond);
            if (binding.onto != NOTHING && binding.onto < model.objectCount())
                return binding.onto == binding.release ? std::optional("an object cannot rest on itself")
                                                       : std::nullopt;
            const std::vector<Block> supports = supportsFor(model, start, binding);
            const std::string place = binding.onto != NOTHING ? model.label(binding.onto) : "any obstacle";
            if (supports.empty())
                return "there is no level top of " + place + " to set " + model.label(binding.release) + " on" +
                       (region.empty() ? "" : " in " + region);
            if (std::all_of(supports.begin(), supports.end(),
                            [&](const Block &top) { return beyondReach(model, top) > 2. * object.half.norm(); }))
                return "the top of " + place + " is out of reach";
            if (RoomProof proof(model, binding);
                isPrimitive(model.objects[binding.release].solid) &&
                std::all_of(supports.begin(), supports.end(), [&](const Block &top) { return proof.isFull(top); }) &&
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
        if (binding.grasp != NOTHING)
            return whyNoGrasp(model, start, binding.grasp);
        return binding.release != NOTHING ? whyNoRelease(model, start, binding) : std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
