#pragma once

#include <ompl_tamp/planners/smap/TrajectoryGenerator.h>

#include <memory>
#include <string>

namespace ompl_tamp
{
    /** \brief What SMAP asks of a Steerer: controls from state() into the states that complete action(). */
    class SteeringQuery : public Extension
    {
    public:
        /** \brief How often this action has been tried from here. Search harder or differently as it rises. */
        virtual unsigned attempt() const = 0;

        /** \brief A valid state that completes the action, or null if none was found. It lasts until the next call. */
        virtual const ompl::base::State *sampleTarget() = 0;

        /** \brief Whether \e state completes the action. */
        virtual bool isTarget(const ompl::base::State *state) = 0;

        /** \brief Goes back to the state that the query began with. What has been applied stays in the tree. */
        virtual void restart() = 0;

        /** \brief Names what is in the way. It appears in the planner's reason for a failure. */
        virtual void reportObstruction(const std::string &what) = 0;
    };

    /** \brief A local planner for SMAP. SMAP tries its steerers in turn until one arrives: yours first, then hybrid A*
        for a Vehicle, trajectory optimization, and random controls. SMAP propagates and checks every step that a
        steerer applies, so a steerer cannot make a solution invalid. */
    class Steerer
    {
    public:
        virtual ~Steerer() = default;

        /** \brief Applies controls to \e query. To leave it to the next steerer, apply none. */
        virtual void steer(SteeringQuery &query) = 0;
    };

    /** \brief How SMAP keeps a steerer. */
    using SteererPtr = std::shared_ptr<Steerer>;
}  // namespace ompl_tamp
