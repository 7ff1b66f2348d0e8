#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ompl_tamp
{
    /** \brief Rows of numbers, such as states. */
    using Table = std::vector<std::vector<double>>;

    /** \brief Control i is held for durations[i] and takes state i to state i + 1. Waypoints have states alone. */
    struct Trajectory
    {
        /** \brief An action of the task, or a legged robot's step. */
        struct Action
        {
            std::string name;               ///< as the domain has it
            std::vector<std::string> args;  ///< the objects that it is applied to
            std::size_t at{0};              ///< the index of the state where it happens
        };

        Table states;                   ///< a row of values for each
        Table controls;                 ///< one fewer than the states, or none
        std::vector<double> durations;  ///< in s
        std::vector<Action> actions;    ///< in order

        /** \brief The share of its size by which printing may have changed each number; 0 if they are exact. */
        double rounding{0.};

        /** \brief An arm's gripper is told to close or to open. The robot then rests for the gripper's time. */
        struct Event
        {
            std::size_t at{0};   ///< the index of the state
            bool closes{true};   ///< else it opens
            std::string object;  ///< that it takes or lets go
        };

        /** \brief In order. If there are none, the gripper is told at each grasp's and release's own state. */
        std::vector<Event> events{};

        /** \brief Where a scenario has several robots, the trajectory of each, and nothing else is filled. All begin at
            time zero, and each robot stays where it ends. */
        std::vector<Trajectory> robots{};

        /** \brief The sum of the durations, in s; or the longest such sum among the \e robots. */
        double duration() const;

        /** \brief Writes OMPL's matrix format: a state to a row, followed by the control and the duration that led to
            it, if there are controls. Any actions follow as comments, which begin with `#`. Throws FileError. */
        void saveMatrix(const std::filesystem::path &file) const;

        /** \brief Reads that format, for states of \e dimension values. If no number has more than the six digits
            that OMPL prints, \e rounding is set to match. Throws FileError. */
        void loadMatrix(const std::filesystem::path &file, std::size_t dimension);
    };

    /** \brief Something for the report to draw over the world, with its own switch and legend. It is not stored. */
    struct Layer
    {
        /** \brief How its items are drawn. */
        enum class Kind
        {
            Points,
            Lines,
            Areas  ///< an item's points are one ring; rings shown together fill by the even-odd rule
        };

        /** \brief One point, line or ring. */
        struct Item
        {
            std::vector<Vec2> points;       ///< in the world
            std::optional<double> value{};  ///< from 0 to 1 on the colour scale
            double from{0.};                ///< when it appears in the animation, in s
            double until{UNLIMITED};        ///< when it disappears
        };

        std::string name;           ///< in the legend
        Kind kind{Kind::Lines};     ///< how it is drawn
        std::string scale{};        ///< what the values mean, such as "risk"; empty for one colour
        std::vector<Item> items{};  ///< what is drawn
    };

    /** \brief What `ompl_tamp plan` writes. */
    struct Result : Trajectory
    {
        /** \brief Unsolvable means that this was proved, or that the goal is not valid. */
        enum class Status
        {
            Solved,
            Timeout,
            Unsolvable
        };

        std::string planner;                            ///< its name
        Status status{Status::Timeout};                 ///< whether there is a plan
        std::string reason;                             ///< why it is not solved
        std::uint32_t seed{1};                          ///< that it was planned with
        double time{0.};                                ///< seconds in the planner's setup and solve
        std::optional<double> successProbability;       ///< where there is noise or doubt
        std::map<std::string, double> figures;          ///< counts and measures, such as "rollouts"
        std::map<std::string, std::string> parameters;  ///< the planner's, as it ran
        std::map<std::string, Table> tables;            ///< what else is needed to execute the plan
        std::vector<Layer> layers;                      ///< for the report

        /** \brief Seconds before \e time that also count against the limit: reading files, preparing meshes and
            grounding the task. The program, Python and Scene measure it, and Problem::solve() leaves it at 0. */
        double preparationTime{0.};

        /** \brief Throws FileError. */
        static Result load(const std::filesystem::path &file);

        /** \brief Replaces \e file atomically, or throws FileError. */
        void save(const std::filesystem::path &file) const;
    };

    /** \brief One closed-loop execution of a plan. */
    struct Run : Trajectory
    {
        /** \brief Failed means that it stopped short of the goal without a collision. */
        enum class Outcome
        {
            Reached,
            Collided,
            Failed
        };

        Outcome outcome{Outcome::Failed};  ///< how it ended
        unsigned replans{0};               ///< how often it planned again
        double survival{1.};  ///< the product of (1 - p) over the doubtful cells and obstacles that it swept
        std::map<std::string, double> figures{};  ///< measures of this run, such as C3's "pulled_back_share"

        /** \brief Something that the robot learnt or decided on its way. */
        struct Note
        {
            /** \brief What happened. */
            enum class Kind
            {
                Seen,      ///< it first saw an obstacle with `known: false`
                Replanned  ///< it planned again
            };

            double time{0.};        ///< in s since the run began
            Kind kind{Kind::Seen};  ///< which says what the text is
            std::string text;       ///< the obstacle as messages name it, or the cause of the replanning
        };

        std::vector<Note> notes{};  ///< in order
        std::string reason{};  ///< why it did not reach the goal, if the executor knows; findFault() names a contact
    };

    /** \brief What `ompl_tamp simulate` writes. */
    struct Simulation
    {
        std::vector<Run> runs;                  ///< in the order of their seeds
        std::map<std::string, double> figures;  ///< measures over all of the runs
        std::vector<Layer> layers;              ///< timed by the first run

        /** \brief The mean over the runs of their survival, counting only those that reached the goal. */
        double success() const;

        /** \brief Throws FileError. */
        static Simulation load(const std::filesystem::path &file);

        /** \brief Replaces \e file atomically, or throws FileError. */
        void save(const std::filesystem::path &file) const;
    };
}  // namespace ompl_tamp
