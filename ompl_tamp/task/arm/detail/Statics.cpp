#include <ompl_tamp/task/arm/detail/Statics.h>

#include <ompl_tamp/task/arm/detail/ArmActions.h>
#include <ompl_tamp/task/arm/detail/Stroke.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Jaws that are farther from centred push the object, which is then not where the plan has it. */
        constexpr double MOST_OFFSET = 3e-3;

        Eigen::Vector3d centerOfMass(const Model &model, const Situation &situation, int object)
        {
            return toWorld(situation.poses[object], model.objects[object].mass.center);
        }

        /** The moments and the mass of an object and all that it carries, at equal density. */
        Eigen::Vector4d pileOn(const Model &model, const Situation &situation, int object)
        {
            Eigen::Vector4d sum =
                model.objects[object].mass.volume * centerOfMass(model, situation, object).homogeneous();
            for (const int above : carriedBy(model, situation, object))
                sum += pileOn(model, situation, above);
            return sum;
        }

        std::optional<Seat> seatOn(const Model &model, const Situation &situation, int object, int solid)
        {
            if (solid == object || solid == situation.held || object == situation.held)
                return std::nullopt;
            return Seat::between(model.solidOf(object), situation.poses[object], model.solidOf(solid),
                                 model.poseOf(situation, solid), RESTING_GAP);
        }

        bool restsOn(const Model &model, const Situation &situation, int object, int solid, double inset)
        {
            const std::optional<Seat> seat = seatOn(model, situation, object, solid);
            return seat && seat->carries(centerOfMass(model, situation, object), inset);
        }
    }  // namespace

    bool wouldHold(const Model &model, int object, const Eigen::Isometry3d &pose)
    {
        const std::optional<Grip> grip = model.gripOf(object, pose);
        return grip && grip->isAntipodal(model.gripper().friction) && std::abs(grip->offCenter) <= MOST_OFFSET;
    }

    bool allowsSupport(const Model &model, const GroundBinding &binding, int solid)
    {
        // The pieces of one obstacle share its name.
        return solid != binding.release && !model.isOfRobot(solid) &&
               (binding.onto == NOTHING ? solid >= model.objectCount()
                                        : model.named(solid).name == model.named(binding.onto).name);
    }

    int supportOf(const Model &model, const Situation &situation, int object)
    {
        for (int solid = 0; solid < model.solidCount(); ++solid)
            if (restsOn(model, situation, object, solid, 0.))
                return solid;
        return NOTHING;
    }

    int footOf(const Model &model, const Situation &situation, int object)
    {
        int below = object;
        for (int height = 0; below != NOTHING && below < model.objectCount(); ++height)
            below = height < model.objectCount() ? supportOf(model, situation, below) : NOTHING;
        return below;
    }

    std::vector<int> carriedBy(const Model &model, const Situation &situation, int object)
    {
        std::vector<int> above;
        const double reach = model.objects[object].solid.radius() + RESTING_GAP;
        for (int other = 0; other < model.objectCount(); ++other)
            if ((situation.poses[other].translation() - situation.poses[object].translation()).norm() <
                    reach + model.objects[other].solid.radius() &&
                seatOn(model, situation, other, object) &&
                bottomOf(model.solidOf(other), situation.poses[other]) >
                    bottomOf(model.solidOf(object), situation.poses[object]))
                above.push_back(other);
        return above;
    }

    bool liesAsAsked(const Model &model, const Situation &situation, const GroundBinding &binding, double margin)
    {
        const int object = binding.release;
        if (binding.in != NOTHING &&
            model.region(binding.in).depth(model.solidOf(object), situation.poses[object]) < -RESTING_GAP)
            return false;
        // It may rest on several solids, such as a table and a mat that is thinner than the RESTING_GAP.
        int support = 0;
        while (support < model.solidCount() &&
               !(allowsSupport(model, binding, support) && restsOn(model, situation, object, support, LEAST_INSET)))
            ++support;
        if (support == model.solidCount())
            return false;
        for (int height = 0; support < model.objectCount(); ++height)
        {
            const int below = supportOf(model, situation, support);
            const std::optional<Seat> seat = below != NOTHING && height < model.objectCount()
                                                 ? seatOn(model, situation, support, below)
                                                 : std::nullopt;
            if (!seat || seat->inset(pileOn(model, situation, support).hnormalized()) < margin)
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

    bool takeHold(const Model &model, const GroundBinding &binding, Situation &situation)
    {
        if (binding.move == NOTHING || situation.held != NOTHING || situation.handle)
            return false;
        const HandleGrip grip = nearestHandleGrip(model, situation, binding.by, binding.move);
        if (wouldHold(model, grip.solid, grip.grasp.inverse()))
            situation.handle = grip;
        return situation.handle.has_value();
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
        const GroundBinding &binding = model.bindings[index(action)];
        if ((binding.isBound() && situation.handle) ||
            (binding.move != NOTHING && std::abs(situation.fixtures[binding.move] - binding.to) > FIXTURE_TOLERANCE))
            return std::nullopt;
        if (!model.task->isApplicable(action, situation.facts) ||
            !model.builtIn.allow(binding, {*model.task, action}, ArmSnapshot(model, situation)))
            return std::nullopt;
        Situation next = situation;
        apply(model, action, next);
        return next;
    }
}  // namespace ompl_tamp::detail::arm
