#include <ompl_tamp/scenario/live/LiveRobot.h>

#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>

namespace ompl_tamp::detail
{
    namespace
    {
        void requireFiniteValues(const char *what, const std::vector<double> &values)
        {
            if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
                throw std::invalid_argument(std::string(what) + " must be finite");
        }

        class LiveArm final : public LiveRobot
        {
        public:
            explicit LiveArm(std::shared_ptr<const SpatialProblem> problem)
              : problem_(std::move(problem)), tree_(*problem_->arm.tree), alone_(problem_->arm.tree)
            {
                spheres::SphereRobot::of(tree_);  // so that no query has to
            }

            const Arm *arm() const override
            {
                return &problem_->arm;
            }

            Values configuration(const char *what, const Values &given) const override
            {
                const std::size_t count = tree_.variables().size();
                if (given.size() != count && given.size() != 2 * count)
                {
                    std::vector<std::string> names;
                    for (const KinematicTree::Variable &variable : tree_.variables())
                        names.push_back(variable.name);
                    throw std::invalid_argument(what + (" needs " + std::to_string(count)) + " values, for " +
                                                printable(join(names)) + ", not " + std::to_string(given.size()));
                }
                requireFiniteValues(what, given);
                return {given.data(), given.data() + count};
            }

            void ask(const SceneQuery &query, Scenario &scenario) const override
            {
                RobotSpec &robot = scenario.robot;
                if (query.goal && query.toolGoal)
                    throw std::invalid_argument("give either a goal or a tool goal");
                const auto problem = std::make_shared<SpatialProblem>(*problem_);
                if (query.start)
                {
                    robot.start = withinLimits("the start", *query.start, scenario.warnings);
                    scenario.startVelocity = velocitiesOf(*query.start);
                }
                if (query.goal)
                {
                    robot.goal = withinLimits("the goal", *query.goal, scenario.warnings);
                    if (!velocitiesOf(*query.goal).empty())
                        throw std::invalid_argument("an arm ends at rest, so its goal can have no velocity");
                    problem->goals.clear();
                }
                if (query.toolGoal)
                {
                    ToolPose tool = *query.toolGoal;
                    tool.link = tree_.links()[linkNamed(tool.link)].name;
                    problem->goals = {{arm::ToolRegion(tool).goal()}};  // which refuses one that makes no sense
                    robot.goal.clear();
                    problem->statedGoal.clear();
                }
                scenario.spatial = problem;
            }

            std::size_t linkNamed(const std::string &name) const override
            {
                const std::optional<Gripper> &gripper = problem_->arm.gripper;
                if (name.empty() && !gripper)
                    throw std::invalid_argument("name a link: the robot has no gripper whose link could be meant");
                return findLink(tree_, name.empty() ? gripper->link : name);
            }

            std::vector<PlacedSolid> solidsAt(const Values &configuration, bool moving) const override
            {
                const std::vector<Eigen::Isometry3d> poses = tree_.partPoses(configuration.data());
                std::vector<PlacedSolid> solids;
                for (std::size_t i = 0; i < poses.size(); ++i)
                    if (const KinematicTree::Part &part = tree_.parts()[i]; !moving || !part.levers.empty())
                        solids.push_back({part.placed.solid, poses[i]});
                return solids;
            }

            bool touchesItself(const Values &configuration) const override
            {
                return !alone_.isFree(configuration.data()) && alone_.findContact(configuration.data());
            }

            std::vector<std::string> obstacleKeys() const override
            {
                return armObstacleKeys();
            }

        private:
            Values withinLimits(const char *what, const Values &given, std::vector<std::string> &warnings) const
            {
                Values values = configuration(what, given);
                for (std::size_t i = 0; i < values.size(); ++i)
                {
                    const KinematicTree::Variable &variable = tree_.variables()[i];
                    if (variable.wraps ||
                        (values[i] = std::clamp(given[i], variable.lower, variable.upper)) == given[i])
                        continue;
                    const std::string fault = std::string("at ") + what + ", " + quote(variable.name) + " is " +
                                              formatNumber(given[i]) + ", outside its limits of " +
                                              formatNumber(variable.lower) + " to " + formatNumber(variable.upper);
                    if (std::abs(values[i] - given[i]) > LIMIT_TOLERANCE)
                        throw std::invalid_argument(fault);
                    warnings.push_back(fault + ", and is moved onto the limit");
                }
                return values;
            }

            /** Empty at rest. */
            Values velocitiesOf(const Values &state) const
            {
                const Values velocities(state.data() + tree_.variables().size(), state.data() + state.size());
                bool moves = false;
                for (std::size_t i = 0; i < velocities.size(); ++i)
                {
                    if (const double most = problem_->arm.maxSpeed[i]; std::abs(velocities[i]) > most)
                        throw std::invalid_argument("the velocity of " + quote(tree_.variables()[i].name) +
                                                    " is past its limit of " + formatNumber(most));
                    moves = moves || std::abs(velocities[i]) > STILL_JOINT_SPEED;
                }
                return moves ? velocities : Values();
            }

            std::shared_ptr<const SpatialProblem> problem_;
            const KinematicTree &tree_;
            CollisionScene alone_;
        };

        class LiveModel final : public LiveRobot
        {
        public:
            explicit LiveModel(const RobotSpec &robot) : model_(robot.model()), type_(quote(robot.type))
            {
            }

            const Arm *arm() const override
            {
                return nullptr;
            }

            Values configuration(const char *what, const Values &given) const override
            {
                return wholeState(*model_, leading(what, given));
            }

            void ask(const SceneQuery &query, Scenario &scenario) const override
            {
                if (query.toolGoal)
                    throw Error("a tool goal is for an arm, and not for a robot of type " + type_);
                if (query.start)
                    scenario.robot.start = configuration("the start", *query.start);
                if (query.goal)
                    scenario.robot.goal = leading("the goal", *query.goal);
            }

            std::size_t linkNamed(const std::string &name) const override
            {
                if (!name.empty())
                    throw Error("a robot of type " + type_ + " has no named links; leave out " + quote(name) +
                                " for the pose of its body");
                return 0;
            }

            std::vector<PlacedSolid> solidsAt(const Values &configuration, bool /*moving*/) const override
            {
                return {{Solid::sphere(model_->description().bodies[0].radius()),
                         Eigen::Isometry3d(Eigen::Translation3d(positionOf(*model_, configuration.data())))}};
            }

            bool touchesItself(const Values & /*configuration*/) const override
            {
                return false;
            }

            std::vector<std::string> obstacleKeys() const override
            {
                return airObstacleKeys();
            }

        private:
            Values leading(const char *what, const Values &given) const
            {
                const std::size_t least = std::max(1U, model_->positionSize()), most = model_->stateSize();
                if (given.size() < least || given.size() > most)
                    throw std::invalid_argument(what + (" of a robot of type " + type_) + " needs from " +
                                                std::to_string(least) + " to " + std::to_string(most) +
                                                " values, not " + std::to_string(given.size()));
                requireFiniteValues(what, given);
                return withUnitRotations(*model_, given);
            }

            RobotModelPtr model_;
            std::string type_;
        };
    }  // namespace

    std::unique_ptr<const LiveRobot> liveArm(const Scenario &scenario)
    {
        return std::make_unique<LiveArm>(scenario.spatial);
    }

    std::unique_ptr<const LiveRobot> liveModel(const Scenario &scenario)
    {
        return std::make_unique<LiveModel>(scenario.robot);
    }
}  // namespace ompl_tamp::detail
