#pragma once

#include <ompl_tamp/reactive/Signals.h>

#include <string>

namespace ompl_tamp
{
    /** \brief The behaviours of the Minitaur template. The first two are steady, and the others are transitions. */
    enum class GaitMode
    {
        Walk,
        PushWalk,
        Mount,       ///< puts the front legs on an object
        Dismount,    ///< takes them off
        JumpUp,      ///< onto a higher surface
        JumpAcross,  ///< onto one that is level or lower
        Custom       ///< the action of a contract that the user added
    };

    /** \brief A change of mode that the executor asks for. */
    struct Transition
    {
        GaitMode mode;       ///< the one to change to
        std::string action;  ///< the contract's name
        int subject;         ///< the object or the surface, as Terrain counts them
        Pose2 target;        ///< where the robot should be afterwards
    };

    /** \brief C3's gait layer: what a robot must offer to be driven by the Executor. */
    class Gait
    {
    public:
        virtual ~Gait() = default;

        /** \brief The seconds that one call of walk() takes. */
        virtual double period() const = 0;

        /** \brief The largest speed and turn rate in Walk or PushWalk. */
        virtual Velocity limits(GaitMode mode) const = 0;

        /** \brief Where the robot is now, in the frame of the world. */
        virtual Pose2 pose() const = 0;
        /** \brief What it sees from there; empty if it has no sensor. */
        virtual RangeScan scan() const = 0;

        /** \brief Holds \e velocity for one period, in Walk or PushWalk. Returning false ends the run. */
        virtual bool walk(GaitMode mode, const Velocity &velocity) = 0;

        /** \brief Returns when the transition is over. Returning false ends the run. */
        virtual bool perform(const Transition &transition) = 0;
    };
}  // namespace ompl_tamp
