#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/robots/Imperfections.h>
#include <ompl_tamp/robots/RobotModel.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp
{
    struct RobotType;

    /** \brief The robot of a scenario file. docs/formats.md gives the meaning of each key. */
    struct RobotSpec
    {
        std::string type;                    ///< such as "car" or "urdf"
        std::vector<double> start;           ///< every component
        std::vector<double> goal;            ///< the leading components; empty if there is no goal
        double positionTolerance{0.1};       ///< of the goal, in m
        double headingTolerance{0.2};        ///< in rad
        double otherTolerance{0.2};          ///< of each further value, or of each joint
        Shape body{Shape::circle({}, 0.2)};  ///< in the robot's own frame

        /** \brief Every numeric key of this type of robot, such as "max_speed", with its default if not given. */
        std::map<std::string, double> parameters;

        std::string holding{};  ///< the object that is in hand at the start, if any
        bool dynobench{false};  ///< it is one of Dynobench's robots, and its file has no task and no tolerance

        /** \brief If given, it stands for the registered type of that name. scenarioOf() sets it. */
        std::shared_ptr<const RobotType> ownType{};

        /** \brief The least clearance that a plan keeps from obstacles, in m. It gives way only near a start, a goal,
           an object or a region that has less. An arm's is in its Arm. */
        double margin{0.};

        Imperfections imperfections{};  ///< of its actuators and its localization

        std::string name{};  ///< by which a task refers to it; it may be empty

        /** \brief The model of this \e type with these \e parameters. Throws std::invalid_argument if there is none. */
        RobotModelPtr model() const;

        /** \brief Whether that benchmark's rules apply: the world bounds the position rather than the body, contact
           counts at whole steps, and the goal is within 0.03 in the model's distance. A tolerance other than the
           default ends them. */
        bool followsDynobench() const;

        /** \brief How far \e state is from the goal, which it meets within goalThreshold(). Under tolerances it is the
                    largest error, each scaled so that its tolerance counts as the position's. */
        double goalDistance(const RobotModel &model, const double *state, double slack = 0.) const;

        /** \brief See goalDistance(). */
        double goalThreshold() const;

        /** \brief Whether \e state is within the tolerances of the goal, each widened by \e slack. */
        bool atGoal(const std::vector<double> &state, double slack = 0.) const;
    };

    /** \brief The `task` of a scenario file. */
    struct TaskSpec
    {
        /** \brief One action's entry under `actions`: its keys and their values. */
        struct Binding
        {
            std::string action;      ///< its name in the domain
            std::string at;          ///< the region where it happens
            std::string grasp;       ///< the object that it takes
            std::string release;     ///< the object that it lets go
            std::string in;          ///< the region that the object is left in
            int line{0};             ///< in the file, for errors
            std::string onto{};      ///< for arms only
            std::string toolAt{};    ///< the region that holds an arm's tool point
            std::string move{};      ///< the fixture's joint that an arm moves
            double to{0.};           ///< the value that it is brought to
            std::string by{};        ///< the fixture's link that is its handle
            std::string robot{};     ///< the one that does it, where there are several
            std::string give{};      ///< the object that an arm hands over
            std::string receiver{};  ///< the robot that takes it; a file's `to`
        };

        std::filesystem::path domain;   ///< a PDDL file
        std::filesystem::path problem;  ///< a PDDL file
        std::string solver;             ///< as symbolic::makeSolver() takes it; empty for the built-in one
        double reach{0.1};              ///< the largest gap to an object at a grasp, in m
        double actionSpeed{0.2};        ///< the highest speed at a grasp or a release, in m/s
        std::vector<Binding> bindings;  ///< of the actions that have a meaning in the world
    };

    /** \brief The `sensor` of a scenario file. */
    struct SensorSpec
    {
        std::string model;     ///< "grid" or "pose"
        double errorRate{0.};  ///< of a grid's cells
        double sigma{0.};      ///< of an obstacle's position, on each axis
        double clutter{0.};    ///< the least number of tiny obstacles in a square metre of a grid, or a cubic metre
    };

    /** \brief The `[benchmark]` and `[planner]` sections of an OMPL.app file. */
    struct BenchmarkSpec
    {
        /** \brief One planner with its parameters. */
        struct Entry
        {
            std::string planner;                                            ///< its name
            std::vector<std::pair<std::string, std::string>> parameters{};  ///< names and values
            std::string label{};  ///< its name in the log, if not the planner's own
        };

        std::vector<Entry> planners;   ///< in the file's order
        std::optional<double> time;    ///< the limit for each run, in s
        std::optional<double> memory;  ///< in MB
        std::optional<unsigned> runs;  ///< for each planner
        bool simplify{false};          ///< whether geometric paths are simplified too
    };

    namespace symbolic
    {
        class Task;
    }

    class ActionModel;
    struct ArmRules;

    namespace detail
    {
        struct AppProblem;
        struct RobotKind;
        struct Fleet;
        struct SceneDrawing;
        struct SolidWorld;
        struct SpatialProblem;

        std::shared_ptr<const SolidWorld> noSolids();
        const RobotKind &modelKind();

        /** The base of every Scenario: what only the library itself uses. None of it is public. */
        struct ScenarioInternals
        {
            const RobotKind *kind{&modelKind()};                   ///< how the robot is described
            std::shared_ptr<const AppProblem> app;                 ///< an OMPL.app file's meshes
            std::shared_ptr<const SpatialProblem> spatial;         ///< a URDF robot and its query
            std::shared_ptr<const SolidWorld> solids{noSolids()};  ///< the world of an arm, or of a robot that flies
            std::shared_ptr<const SceneDrawing> drawing;           ///< what the report draws in 3D
            std::shared_ptr<const Fleet> fleet;                    ///< null for one robot whose task binds no `robot`

            std::vector<double> startVelocity;  ///< of a robot whose `start` has only positions; empty at rest
            std::map<std::string, std::size_t> fixedLoads;  ///< objects that stay on a link, each with that link

            std::map<std::string, std::shared_ptr<const ActionModel>> actionModels;  ///< a program's own
            std::shared_ptr<const symbolic::Task> grounded;  ///< if given, it stands for the task's files
            std::shared_ptr<const ArmRules> armRules;        ///< likewise, but without bindings or models
            std::optional<double> margin;  ///< if given, a planner keeps this clear, and states no probability
            bool replanning{false};  ///< the robot is under way, so its start and its objects are as they are found

            /** Where parts of the file are: "robot", "start", "goal", "planner", "task", "solver", "sensor", and
                "obstacle N" or "object N" from 0. Each key is there too, after its section, as in "robot.noise". */
            std::map<std::string, int> lines;

            /** Throws FileError at the line of `part`. */
            [[noreturn]] void refuse(const std::string &part, const std::string &cause) const;
        };
    }  // namespace detail

    /** \brief A scenario as data, from a file or from scenarioOf(). Problem turns it into a SimpleSetup. */
    struct Scenario : detail::ScenarioInternals
    {
        /** \brief Reads a scenario, or an OMPL.app `.cfg` file. Throws FileError, which names the file, the line and
            the cause. */
        static Scenario load(const std::filesystem::path &file);

        /** \brief Reads a scenario from YAML or JSON text, as if that were in \e file, which need not exist. */
        static Scenario parse(const std::string &text, const std::filesystem::path &file);

        std::filesystem::path file;          ///< which errors name, and other files are relative to
        std::string name;                    ///< the file's `name`, or else its stem
        std::string planner;                 ///< the one that the file names, or else the one that suits its contents
        PlanarWorld world;                   ///< as seen from above
        RobotSpec robot;                     ///< with its start and goal
        std::optional<TaskSpec> task;        ///< none if the robot only has a goal
        std::optional<SensorSpec> sensor;    ///< none if the world is as the file says
        double minSuccess{0.9};              ///< the least probability of success that counts as solved
        BenchmarkSpec benchmark;             ///< empty unless the file is OMPL.app's
        std::vector<std::string> warnings;   ///< what was read in a way that the user may not expect
        std::vector<RobotSpec> otherRobots;  ///< those that the file lists after \e robot
    };
}  // namespace ompl_tamp
