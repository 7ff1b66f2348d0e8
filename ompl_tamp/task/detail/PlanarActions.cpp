#include <ompl_tamp/task/detail/PlanarActions.h>

#include <ompl_tamp/geometry/detail/Lifting.h>
#include <ompl_tamp/geometry/detail/Pallet.h>

namespace ompl_tamp::detail
{
    namespace
    {
        class PlanarAction : public ActionModel
        {
        public:
            explicit PlanarAction(const PickPlaceModel &model) : model_(model)
            {
            }

        protected:
            const GroundBinding &bindingOf(const GroundAction &action) const
            {
                return model_.bindings[index(action.id)];
            }

            const Shape &region(int number) const
            {
                return model_.world.regions[number].shape;
            }

            /** How far the robot's centre can be from the thing that it handles. */
            double armLength() const
            {
                return model_.outerRadius + model_.reach;
            }

            static ToolPose anyPoseIn(const Box2 &box, Random &random)
            {
                return {"", inSpace({{random.uniform(box.min.x, box.max.x), random.uniform(box.min.y, box.max.y)},
                                     random.uniform(-M_PI, M_PI)})};
            }

            const PickPlaceModel &model_;
        };

        /** The robot's position is inside the region. */
        struct PlanarVisit final : PlanarAction
        {
            using PlanarAction::PlanarAction;

            std::optional<ToolPose> sample(const GroundAction &action, const Snapshot & /*scene*/,
                                           Random &random) const override
            {
                return anyPoseIn(region(bindingOf(action).at).bounds(), random);
            }

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                return region(bindingOf(action).at).contains(shadowOf(scene.tool()));
            }
        };

        /** The hands are empty, and the object is within reach. */
        struct PlanarPick final : PlanarAction
        {
            using PlanarAction::PlanarAction;

            std::optional<ToolPose> sample(const GroundAction &action, const Snapshot &scene,
                                           Random &random) const override
            {
                const int object = bindingOf(action).grasp;
                const Shape outline = model_.items[object].shape.placed(inPlane(scene.poseOf(object)));
                return anyPoseIn(outline.bounds().grown(armLength()), random);
            }

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                const int object = bindingOf(action).grasp;
                const Eigen::Isometry3d robot = scene.tool(), pose = scene.poseOf(object);
                if (scene.held() ||
                    (shadowOf(pose) - shadowOf(robot)).norm() > armLength() + model_.items[object].shape.radius())
                    return false;
                const Pose2 stance = relative(inPlane(pose), inPlane(robot));
                if (model_.forks && !areForksIn(model_.items[object].shape, model_.world.objects[object].openSides,
                                                *model_.forks, stance))
                    return false;
                const double gap = model_.gapTo(object, stance);
                return gap > 0. && gap <= model_.reach;
            }
        };

        /** The object is in hand, and wholly inside its region if it has one. */
        struct PlanarPlace final : PlanarAction
        {
            using PlanarAction::PlanarAction;

            std::optional<ToolPose> sample(const GroundAction &action, const Snapshot & /*scene*/,
                                           Random &random) const override
            {
                const int in = bindingOf(action).in;
                return in >= 0 ? std::optional(anyPoseIn(region(in).bounds().grown(armLength()), random))
                               : std::nullopt;
            }

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                const GroundBinding &binding = bindingOf(action);
                const auto object = static_cast<std::size_t>(binding.release);
                return scene.held() == object &&
                       (binding.in < 0 ||
                        region(binding.in)
                                .roomAround(model_.items[object].shape.placed(inPlane(scene.poseOf(object)))) >= 0.);
            }
        };
    }  // namespace

    std::vector<double> PlanarSnapshot::configuration() const
    {
        std::vector<double> values;
        while (const double *value = model_.robot->getStateSpace()->getValueAddressAtIndex(robot_, values.size()))
            values.push_back(*value);
        return values;
    }

    Eigen::Isometry3d PlanarSnapshot::tool() const
    {
        return inSpace(pose_);
    }

    std::size_t PlanarSnapshot::objectCount() const
    {
        return scene_.objects.size();
    }

    const std::string &PlanarSnapshot::nameOf(std::size_t object) const
    {
        return model_.world.objects.at(object).name;
    }

    Eigen::Isometry3d PlanarSnapshot::poseOf(std::size_t object) const
    {
        const Pose2 &pose = scene_.objects.at(object);
        return inSpace(held() == object ? compose(pose_, pose) : pose);
    }

    std::optional<std::size_t> PlanarSnapshot::held() const
    {
        return scene_.held >= 0 ? std::optional<std::size_t>(scene_.held) : std::nullopt;
    }

    BuiltInActions planarActions(const PickPlaceModel &model)
    {
        return {std::make_shared<PlanarVisit>(model), std::make_shared<PlanarPick>(model),
                std::make_shared<PlanarPlace>(model)};
    }
}  // namespace ompl_tamp::detail
