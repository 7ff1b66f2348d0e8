#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/scene/detail/SceneRobot.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The longest that an arm holds a control, in seconds. */
        constexpr double ARM_PERIOD = 0.02;

        /** These make an error of a joint die away in about a fifth of a second. */
        constexpr double JOINT_WEIGHT = 20., JOINT_SPEED_WEIGHT = 2.;

        class DoubleIntegrator : public RobotModel
        {
        public:
            explicit DoubleIntegrator(const Arm &arm) : RobotModel(describe(arm))
            {
            }

            void rate(const double *state, const double *control, double *rate) const override
            {
                const std::size_t count = stateSize() / 2;
                std::copy_n(control, count, std::copy_n(state + count, count, rate));
            }

        private:
            static Description describe(const Arm &arm)
            {
                // The plan keeps to the limits on the positions, and a joint without any may turn for ever.
                constexpr double ANY_POSITION = 1e12;
                Description description{{}, {}, {Shape::circle({}, 1.)}, ARM_PERIOD, ARM_PERIOD};
                const auto &variables = arm.tree->variables();
                description.state.push_back(
                    StatePart::real("positions", static_cast<unsigned>(variables.size()), JOINT_WEIGHT, ANY_POSITION));
                for (std::size_t k = 0; k < variables.size(); ++k)
                {
                    description.state.push_back(
                        StatePart::real(variables[k].name, 1, JOINT_SPEED_WEIGHT, arm.maxSpeed[k]));
                    description.controls.push_back({-arm.maxAcceleration[k], arm.maxAcceleration[k]});
                }
                return description;
            }
        };

        class JointedRobot final : public SceneRobot
        {
        public:
            explicit JointedRobot(const Arm &arm) : tree_(arm.tree)
            {
                dynamics = std::make_shared<DoubleIntegrator>(arm);
                followsAnyPath = arm.base != Arm::Base::Differential;
                for (std::size_t i = 0; arm.gripper && i < tree_->links().size(); ++i)
                    if (tree_->links()[i].name == arm.gripper->link)
                        endEffectors.push_back(
                            {i, Eigen::Isometry3d(Eigen::Translation3d(arm.gripper->offset * arm.gripper->approach))});
            }

            std::vector<Eigen::Isometry3d> linkPoses(const double *state) const override
            {
                return tree_->linkPoses(state);
            }

            void clamp(std::vector<double> &state) const override
            {
                for (std::size_t i = 0; i < tree_->variables().size(); ++i)
                    if (const KinematicTree::Variable &variable = tree_->variables()[i]; !variable.wraps)
                        state[i] = std::clamp(state[i], variable.lower, variable.upper);
            }

            void unwrap(const std::vector<double> &before, std::vector<double> &state) const override
            {
                for (std::size_t i = 0; i < tree_->variables().size(); ++i)
                    if (tree_->variables()[i].wraps)
                        state[i] += 2. * M_PI * std::round((before[i] - state[i]) / (2. * M_PI));
            }

            KinematicTreePtr asTree(const Box2 & /*area*/) const override
            {
                return tree_;
            }

        private:
            KinematicTreePtr tree_;
        };

        /** A model wraps its own angles wherever it compares two states. */
        class ModelledRobot final : public SceneRobot
        {
        public:
            explicit ModelledRobot(RobotModelPtr model)
            {
                dynamics = std::move(model);
                isPlanar = dynamics->positionSize() < 3;
                endEffectors = {{0}};
            }

            std::vector<Eigen::Isometry3d> linkPoses(const double *state) const override
            {
                if (!isPlanar)
                    return {flyingPose(*dynamics, state)};
                std::vector<Eigen::Isometry3d> poses;
                for (std::size_t i = 0; i < dynamics->description().bodies.size(); ++i)
                    poses.push_back(inSpace(dynamics->bodyPose(state, i)));
                return poses;
            }

            void clamp(std::vector<double> &state) const override
            {
                std::size_t i = 0;
                for (const StatePart &part : dynamics->description().state)
                    for (const std::size_t end = std::min(i + part.size, state.size()); i < end; ++i)
                        if (part.kind == StatePart::Kind::Real)
                            state[i] = std::clamp(state[i], part.low, part.high);
            }

            KinematicTreePtr asTree(const Box2 &area) const override
            {
                const Shape &body = dynamics->description().bodies[0];
                const Vec2 size = body.bounds().size();
                std::vector<PlacedSolid> solids = SolidObstacle::extruded(body, size.y, "").pieces;
                if (body.isCircle())
                    solids[0].solid = Solid::sphere(body.radius());
                return std::make_shared<KinematicTree>(
                    KinematicTree::planarBody(std::move(solids), area, dynamics->stateSize() > 2));
            }
        };
    }  // namespace

    SceneRobotPtr makeSceneRobot(RobotModelPtr model)
    {
        return std::make_shared<ModelledRobot>(std::move(model));
    }

    SceneRobotPtr makeSceneRobot(const Arm &arm)
    {
        return std::make_shared<JointedRobot>(arm);
    }

    Eigen::Isometry3d flyingPose(const RobotModel &model, const double *state)
    {
        const std::vector<StatePart> &parts = model.description().state;
        const bool rotates = parts.size() > 1 && parts[1].kind == StatePart::Kind::Rotation;
        const Eigen::AngleAxisd heading(model.bodyPose(state, 0).heading, Eigen::Vector3d::UnitZ());
        return Eigen::Translation3d(state[0], state[1], state[2]) *
               (rotates ? Eigen::Quaterniond(state + 3).normalized() : Eigen::Quaterniond(heading));
    }
}  // namespace ompl_tamp::detail
