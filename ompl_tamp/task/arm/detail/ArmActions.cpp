#include <ompl_tamp/task/arm/detail/ArmActions.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/arm/detail/PathBounds.h>
#include <ompl_tamp/task/arm/detail/Statics.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The planner aims this far inside a tool's region, in m, which leaves room for a servo's error. */
        constexpr double AIM_INSET = 5e-3;

        class ArmAction : public ActionModel
        {
        public:
            explicit ArmAction(const Model &model) : model_(model)
            {
            }

        protected:
            const GroundBinding &bindingOf(const GroundAction &action) const
            {
                return model_.bindings[index(action.id)];
            }

            /** With every object where it is, and none in hand. */
            Situation letGo(const Snapshot &scene) const
            {
                // The built-in models are asked only by their own world.
                Situation situation = static_cast<const ArmSnapshot &>(scene).situation();
                if (situation.held != NOTHING)
                    situation.poses[situation.held] = model_.poseOf(situation, situation.held);
                situation.held = NOTHING;
                return situation;
            }

            const Model &model_;
        };

        /** The base's origin is over the region. */
        struct BaseAt final : ArmAction
        {
            using ArmAction::ArmAction;

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                return isOver(model_, jointsOf(scene.configuration()), bindingOf(action).at);
            }
        };

        /** The tool point is inside the region, turned any way. */
        struct ToolAt final : ArmAction
        {
            using ArmAction::ArmAction;

            std::optional<ToolPose> sample(const GroundAction &action, const Snapshot &scene,
                                           Random & /*random*/) const override
            {
                // The middle, with the wrist as it is, is only preferred.
                const PlacedSolid &region = model_.scene.regions[bindingOf(action).toolAt].placed;
                const Eigen::Array3d size = region.solid.bounds().sizes();
                ToolPose pose{"", scene.tool()};
                pose.pose.translation() = region.pose.translation();
                pose.angleTolerance = M_PI;
                pose.region = {Solid::box((size - 2. * AIM_INSET).max(size / 2.).matrix()), region.pose};
                return pose;
            }

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                return model_.region(bindingOf(action).toolAt).depth(scene.tool().translation()) >= 0.;
            }
        };

        /** The hand is empty, nothing rests on the object, and the gripper would hold it. */
        struct Pick final : ArmAction
        {
            using ArmAction::ArmAction;

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                const int object = bindingOf(action).grasp;
                const Situation resting = letGo(scene);
                return !scene.held() && carriedBy(model_, resting, object).empty() &&
                       (model_.hasOwnGrasps(object) ||
                        wouldHold(model_, object, scene.tool().inverse() * resting.poses[object]));
            }
        };

        /** The object is in hand, and would rest as its binding asks. */
        struct Place final : ArmAction
        {
            using ArmAction::ArmAction;

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                const GroundBinding &binding = bindingOf(action);
                return scene.held() == static_cast<std::size_t>(binding.release) &&
                       liesAsAsked(model_, letGo(scene), binding);
            }
        };

        /** Throws std::invalid_argument unless the handle moves with the joint, and the joint can get to its value. */
        void requireSoundMove(const Model &model, const GroundBinding &binding)
        {
            const auto &[joint, fixture, range] = model.fixtures.joints[binding.move];
            const Fixtures::Part *handle = model.partOf(binding.by);
            const auto joints =
                handle != nullptr ? std::count(handle->joints.begin(), handle->joints.end(), binding.move) : 0;
            if (joints != 1)
                throw std::invalid_argument(
                    quote(model.named(binding.by).name) + " cannot be the handle of " + quote(joint) +
                    (joints == 0 ? ", which does not move it" : ", since a joint that mimics that one moves it too"));
            if (!std::isfinite(binding.to) || (!range.wraps && (binding.to < range.lower || binding.to > range.upper)))
                throw std::invalid_argument(quote(joint) + " cannot go to " + formatNumber(binding.to) +
                                            ", outside its limits of " + formatNumber(range.lower) + " to " +
                                            formatNumber(range.upper));
            if (model.isUncertain())
                throw std::invalid_argument("'move' cannot be planned in a scene with a 'sigma': no probability of "
                                            "success is known for a fixture's stroke");
        }

    }  // namespace

    std::vector<double> ArmSnapshot::configuration() const
    {
        return {situation_.joints.begin(), situation_.joints.end()};
    }

    Eigen::Isometry3d ArmSnapshot::tool() const
    {
        return model_.kinematics().forward(situation_.joints.data());
    }

    std::size_t ArmSnapshot::objectCount() const
    {
        return model_.objects.size();
    }

    const std::string &ArmSnapshot::nameOf(std::size_t object) const
    {
        return model_.scene.objects.at(object).name;
    }

    Eigen::Isometry3d ArmSnapshot::poseOf(std::size_t object) const
    {
        const Eigen::Translation3d fromCenter(-model_.objects.at(object).center);
        return model_.poseOf(situation_, static_cast<int>(object)) * fromCenter;
    }

    std::optional<std::size_t> ArmSnapshot::held() const
    {
        return situation_.held != NOTHING ? std::optional<std::size_t>(situation_.held) : std::nullopt;
    }

    BuiltInActions armActions(const Model &model)
    {
        return {std::make_shared<BaseAt>(model), std::make_shared<Pick>(model), std::make_shared<Place>(model),
                std::make_shared<ToolAt>(model)};
    }

    std::vector<GroundBinding> bindActions(const Model &model)
    {
        for (const PathConstraint &constraint : model.arm.constraints)
            requireSound(model.arm, constraint);
        for (const auto &[name, binding] : model.rules.actions)
        {
            try
            {
                for (const PathConstraint &constraint : binding.constraints)
                    requireSound(model.arm, constraint);
            }
            catch (const std::invalid_argument &error)
            {
                throw BindingError(error.what(), name);
            }
            if (!model.arm.gripper && !(binding.grasp + binding.release + binding.toolAt + binding.move).empty())
                throw BindingError(quote(name) + " needs the robot to have a 'gripper'", name);
            if (model.arm.base == Arm::Base::Fixed && !binding.at.empty())
                throw BindingError(quote(name) + " has 'at', which needs a base that drives", name);
        }
        if (const ActionModels &models = model.rules.models; !model.arm.gripper && !models.empty())
            throw BindingError("the model of " + quote(models.begin()->first) + " needs the robot to have a 'gripper'",
                               models.begin()->first);

        const ArmScene &scene = model.scene;
        BindableNames names{namesOf(scene.regions), namesOf(scene.objects), namesOf(scene.objects)};
        for (const NamedSolid &obstacle : scene.obstacles)
            names.supports.push_back({obstacle.name});
        names.joints = namesOf(model.fixtures.joints);
        std::vector<GroundBinding> bindings =
            groundBindings(*model.task, names, model.rules.actions, model.rules.models);
        for (std::size_t i = 0; i < bindings.size(); ++i)
            try
            {
                if (bindings[i].move != NOTHING)
                    requireSoundMove(model, bindings[i]);
            }
            catch (const std::invalid_argument &error)
            {
                throw BindingError(error.what(), model.task->action(static_cast<symbolic::ActionId>(i)).name);
            }
        return bindings;
    }
}  // namespace ompl_tamp::detail::arm
