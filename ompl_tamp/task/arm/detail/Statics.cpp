#include <ompl_tamp/task/arm/detail/Statics.h>

#include <ompl_tamp/task/arm/detail/ArmActions.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** How far the jaws may be from square on an object, and from centred on it. */
        constexpr double MOST_SKEW = 3. * M_PI / 180., MOST_OFFSET = 3e-3;

        /** The moments and the mass of an object and all that it carries, at equal density. */
        Eigen::Vector4d pileOn(const Model &model, const Situation &situation, int object)
        {
            const Block block = model.blockOf(situation, object);
            Eigen::Vector4d sum = block.volume() * block.frame.translation().homogeneous();
            for (const int above : carriedBy(model, situation, object))
                sum += pileOn(model, situation, above);
            return sum;
        }

        bool restsOn(const Model &model, const Situation &situation, const Block &block, int solid)
        {
            if (!canCarry(model, situation, solid))
                return false;
            const Block support = model.blockOf(situation, solid);
            return std::abs(block.level(-1.) - support.level(1.)) <= RESTING_GAP &&
                   support.frame(2, 3) < block.frame(2, 3) && support.inset(block.frame.translation()) >= LEAST_INSET;
        }
    }  // namespace

    bool jawsFit(const Gripper &gripper, const Eigen::Isometry3d &tool, const Block &object)
    {
        const Eigen::Vector3d point = object.frame.inverse() * tool.translation(),
                              closing =
                                  (object.frame.linear().transpose() * tool.linear() * gripper.closing).cwiseAbs();
        int axis = 0;
        const bool square =
            object.round ? closing.z() <= std::sin(MOST_SKEW) : closing.maxCoeff(&axis) >= std::cos(MOST_SKEW);
        return square && (object.round ? point.head<2>().norm() : std::abs(point[axis])) <= MOST_OFFSET &&
               object.depth(tool.translation()) >= LEAST_INSET && 2. * object.half[axis] <= gripper.opening;
    }

    bool canCarry(const Model &model, const Situation &situation, int solid)
    {
        const Solid::Kind kind = model.named(solid).placed.solid.kind();
        return solid != situation.held &&
               (solid < model.objectCount() || kind == Solid::Kind::Box || kind == Solid::Kind::Cylinder) &&
               model.blockOf(situation, solid).isUpright();
    }

    bool allowsSupport(const Model &model, const GroundBinding &binding, int solid)
    {
        // The pieces of one obstacle share its name.
        return solid != binding.release &&
               (binding.onto == NOTHING ? solid >= model.objectCount()
                                        : model.named(solid).name == model.named(binding.onto).name);
    }

    int supportOf(const Model &model, const Situation &situation, int object)
    {
        const Block block = model.blockOf(situation, object);
        for (int solid = 0; object != situation.held && block.isUpright() && solid < model.solidCount(); ++solid)
            if (solid != object && restsOn(model, situation, block, solid))
                return solid;
        return NOTHING;
    }

    std::vector<int> carriedBy(const Model &model, const Situation &situation, int object)
    {
        std::vector<int> above;
        for (int other = 0; other < model.objectCount(); ++other)
            if (const Eigen::Vector3d offset =
                    situation.poses[other].translation() - situation.poses[object].translation();
                other != situation.held && offset.z() > 0. &&
                offset.norm() <
                    model.objects[other].solid.radius() + model.objects[object].solid.radius() + RESTING_GAP)
                if (const Block block = model.blockOf(situation, other);
                    block.isUpright() && restsOn(model, situation, block, object))
                    above.push_back(other);
        return above;
    }

    bool liesAsAsked(const Model &model, const Situation &situation, const GroundBinding &binding, double margin)
    {
        if (binding.in != NOTHING &&
            model.blockOf(situation, binding.release).depthIn(model.region(binding.in)) < -RESTING_GAP)
            return false;
        // It may rest on several solids, such as a table and a mat that is thinner than the RESTING_GAP.
        const Block block = model.blockOf(situation, binding.release);
        int support = 0;
        while (support < model.solidCount() &&
               !(allowsSupport(model, binding, support) && restsOn(model, situation, block, support)))
            ++support;
        if (support == model.solidCount() || !block.isUpright())
            return false;
        while (support < model.objectCount())
        {
            const Eigen::Vector3d center = pileOn(model, situation, support).hnormalized();
            const int below = supportOf(model, situation, support);
            if (below == NOTHING || std::min(model.blockOf(situation, support).inset(center),
                                             model.blockOf(situation, below).inset(center)) < margin)
                return false;
            support = below;
        }
        return true;
    }

    bool isOver(const Model &model, const Joints &joints, int region, double margin)
    {
        return region == NOTHING || model.region(region).inset({joints[0], joints[1], 0.}) >= margin;
    }

    bool modelsAllow(const Model &model, symbolic::ActionId action, const Situation &situation)
    {
        GroundBinding proposed;
        proposed.toolAt = model.bindings[index(action)].toolAt;
        proposed.own = model.bindings[index(action)].own;
        return model.builtIn.allow(proposed, {*model.task, action}, ArmSnapshot(model, situation));
    }

    void apply(const Model &model, symbolic::ActionId action, Situation &situation)
    {
        const GroundBinding &binding = model.bindings[index(action)];
        situation.facts = model.task->apply(action, situation.facts);
        if (binding.grasp != NOTHING)
            situation.poses[binding.grasp] =
                model.kinematics().forward(situation.joints.data()).inverse() * situation.poses[binding.grasp];
        if (binding.release != NOTHING)
            situation.poses[binding.release] = model.poseOf(situation, binding.release);
        if (binding.grasp != NOTHING || binding.release != NOTHING)
            situation.held = binding.grasp;
    }

    std::optional<Situation> after(const Model &model, symbolic::ActionId action, const Situation &situation)
    {
        if (!model.task->isApplicable(action, situation.facts) ||
            !model.builtIn.allow(model.bindings[index(action)], {*model.task, action}, ArmSnapshot(model, situation)))
            return std::nullopt;
        Situation next = situation;
        apply(model, action, next);
        return next;
    }
}  // namespace ompl_tamp::detail::arm
