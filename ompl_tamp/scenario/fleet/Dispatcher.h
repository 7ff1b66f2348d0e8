#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/fleet/Schedule.h>

namespace ompl_tamp::detail::fleet
{
    /** Adds routes to a schedule, by priorities: each is planned round the other robots where they end. Robots that
       stand in its way for good are pushed aside first, as in Luna and Bekris, "Push and Swap". All may throw Stopped.
     */
    class Dispatcher
    {
    public:
        /** The work for each route grows with `effort`. */
        Dispatcher(const std::vector<Mobile> &robots, ProblemOptions options, Random &random, int effort);

        /** Call this first. Each robot that cannot rest gets one route to its goal. Without a task, half of the calls
            then send the others in the same way. Those can so trade places with it, but can no longer give way. */
        bool sendRestless(bool hasTask);

        /** Takes a robot to the goal of `target`, where it is at rest. */
        bool send(std::size_t robot, const RobotSpec &target);

        /** Takes every robot that has a goal there. */
        bool sendAllToGoals();

        /** Takes a robot off the place where it stands. */
        bool stepAside(std::size_t robot);

        /** Call this whenever the robots have come to stand among other solids. A route then sets out at no step of its
            robot before the one that `firstStep` gives. */
        void meetTraffic(std::function<int(std::size_t robot, const Route &)> firstStep);

        Schedule schedule;

        /** That of the last robot which found no way even alone, and that robot. */
        Result failure;
        std::size_t failedRobot{0};

    private:
        /** What a robot that gives way must keep off, and who may not be asked to give way to it in turn. */
        struct Demand
        {
            std::vector<RoutePtr> routes;
            std::vector<std::size_t> robots;
        };

        bool isAtGoal(std::size_t robot) const;

        /** Sets the `failure` if there are no obstacles and it finds none. */
        RoutePtr planRound(std::size_t robot, const RobotSpec &target, const std::vector<FootprintPtr> &obstacles);

        /** From where the robot ends, round those `others` where they end. */
        RoutePtr plan(std::size_t robot, RobotSpec target, const std::vector<std::size_t> &others);
        std::vector<std::size_t> allBut(std::size_t robot) const;
        std::vector<std::size_t> blockersOf(std::size_t robot, const Route &route) const;

        /** Its route to its own goal, were it alone. Null if there is none. */
        const RoutePtr &routeHome(std::size_t robot);

        /** `wanted` leads to the target round the robots of `demand` alone. */
        bool take(std::size_t robot, const RobotSpec &target, const RoutePtr &wanted, Demand demand);
        bool book(std::size_t robot, const Route &route, const Demand &demand);
        bool giveWay(std::size_t robot, const Demand &demand);

        /** Free places off the routes of `demand`, those that take the robot least out of its way first. */
        std::vector<State> drawSidings(std::size_t robot, const Demand &demand);

        const std::vector<Mobile> &robots_;
        ProblemOptions options_;
        Random &random_;
        int effort_;
        std::vector<RoutePtr> routesHome_;
        std::function<int(std::size_t, const Route &)> firstStep_;
    };
}  // namespace ompl_tamp::detail::fleet
