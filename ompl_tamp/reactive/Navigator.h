#pragma once

#include <ompl_tamp/geometry/Shape.h>
#include <ompl_tamp/reactive/Signals.h>

#include <memory>
#include <optional>

namespace ompl_tamp
{
    /** \brief The robot's disk and limits, and how a Navigator steers it, in metres, radians and seconds. */
    struct NavigatorSettings
    {
        double radius{0.2};          ///< in m
        double maxSpeed{0.4};        ///< in m/s
        double maxTurnRate{1.};      ///< in rad/s
        double period{0.05};         ///< seconds between calls of update()
        double margin{0.01};         ///< kept between the robot and everything else; raise it for a noisy robot
        double tolerance{0.02};      ///< how near the goal is near enough
        double scanTolerance{0.03};  ///< a return this close to a familiar obstacle is taken to be that obstacle

        /** \brief Follow subgoals from the start. Otherwise the law goes straight for the goal, as published, and takes
            subgoals only where the change of coordinates is too stiff or the robot stalls. */
        bool subgoals{true};
    };

    /** \brief C3's reactive layer, which also works alone: pose and scan in, velocity out.

        It deforms the robot's component of free space into a convex world with disks for obstacles, steers there, and
        pulls the command back (Vasilopoulos et al., "Reactive Semantic Planning in Unexplored Semantic Environments
        Using Deep Perceptual Feedback"). It reaches any goal in that component. Obstacles that it was not told of are
        avoided from the scan alone, and remembered. */
    class Navigator
    {
    public:
        /** \brief How the robot is getting on. */
        enum class Status
        {
            Moving,
            Arrived,
            Blocked,  ///< the goal is not in the robot's component, given what has been seen
            Stalled   ///< it is, but the robot makes no progress
        };

        /** \brief The velocity is zero unless the status is Moving. */
        struct Command
        {
            Velocity velocity;  ///< to hold for one period
            Status status;      ///< whether to go on
        };

        /** \brief The robot stays on \e floor and off \e obstacles. Throws std::invalid_argument for a bad setting. */
        Navigator(const NavigatorSettings &settings, const Shape &floor, std::vector<Shape> obstacles);

        /** \brief Takes over the other's goal and what it has seen. */
        Navigator(Navigator &&) noexcept;

        /** \brief Likewise. */
        Navigator &operator=(Navigator &&) noexcept;

        ~Navigator();

        /** \brief Replaces the floor and the familiar obstacles. What has been seen is kept. */
        void setScene(const Shape &floor, std::vector<Shape> obstacles);

        /** \brief What the robot holds, in its own frame. The goal is then for the centre of the disk round both. */
        void setLoad(std::optional<Shape> load);

        /** \brief Where to steer from the next update() on. Throws std::invalid_argument unless it is finite. */
        void setGoal(Vec2 goal);

        /** \brief One control tick. Throws std::invalid_argument if there is no goal, or the pose is not finite. */
        Command update(const Pose2 &pose, const RangeScan &scan = {});

        /** \brief Remembers a scan without steering, while something else drives the robot. */
        void observe(const Pose2 &pose, const RangeScan &scan);

        /** \brief Whether the last update() steered in the model space, at a place that the change of coordinates
         * moves. */
        bool wasPulledBack() const;

        /** \brief Whether it headed for a subgoal, rather than for the goal itself. */
        bool wasLedBySubgoal() const;

        /** \brief The returns that no familiar obstacle explained, oldest first. */
        const std::vector<Vec2> &getSightings() const;

        /** \brief Shapes that cover them. */
        std::vector<Shape> getDiscovered() const;

        /** \brief The component of the last update(): its outline, then its holes. The pointer changes when it does. */
        std::shared_ptr<const std::vector<std::vector<Vec2>>> getComponent() const;

    private:
        struct State;
        std::unique_ptr<State> state_;
    };
}  // namespace ompl_tamp
