#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/reactive/Gait.h>
#include <ompl_tamp/robots/Terrain.h>

namespace ompl_tamp
{
    /** \brief The timing, noise and sensor of a SimulatedMinitaur. Times are in seconds. */
    struct GaitSettings
    {
        double period{0.05};          ///< in s
        double pushSpeedShare{0.75};  ///< Push-Walk's share of the robot's speed
        double pushTurnShare{0.6};    ///< and of its turn rate
        double mountTime{0.5};        ///< in s
        double dismountTime{0.3};     ///< in s
        double jumpUpTime{0.8};       ///< in s
        double jumpAcrossTime{0.6};   ///< in s

        /** \brief White noise, as a share of the limits: over dt, x and y each gain N(0, (noise maxSpeed)^2 dt), and
           the heading N(0, (noise maxTurnRate)^2 dt). */
        double noise{0.};

        double sensorRange{3.};  ///< in m
        unsigned rays{360};      ///< in a scan, evenly spaced around the robot
    };

    /** \brief A Gait in a simulated world, with noise, a range sensor, and a log of all that it did.

        The sensor sees the obstacles that are not known, and whatever is too tall to jump onto. A Custom transition
       puts the robot at its target, on the highest surface there. */
    class SimulatedMinitaur : public Gait
    {
    public:
        /** \brief What took the robot from one logged pose to the next. */
        struct Tick
        {
            GaitMode mode;      ///< the gait in this tick
            Velocity velocity;  ///< as it was commanded
            Pose2 end;          ///< where the robot then was
        };

        /** \brief A transition that was carried out. */
        struct Event
        {
            Transition transition;  ///< what was asked for
            std::size_t tick;       ///< how many ticks came before it
        };

        /** \brief \e terrain's world is the true one, with its hidden obstacles. Throws std::invalid_argument for a bad
            setting or a start that touches something. */
        SimulatedMinitaur(const Terrain &terrain, Configuration start, const GaitSettings &settings = {},
                          Random random = Random());

        double period() const override;
        Velocity limits(GaitMode mode) const override;
        Pose2 pose() const override;
        RangeScan scan() const override;
        bool walk(GaitMode mode, const Velocity &velocity) override;
        bool perform(const Transition &transition) override;

        /** \brief The true one, which the executor does not see. */
        const Configuration &getConfiguration() const
        {
            return configuration_;
        }

        /** \brief What it ran into or fell off, if anything. */
        const std::optional<std::string> &getContact() const
        {
            return contact_;
        }

        /** \brief The log of the robot's motion. */
        const std::vector<Tick> &getTicks() const
        {
            return ticks_;
        }

        /** \brief The log of its grasps, releases and jumps. */
        const std::vector<Event> &getEvents() const
        {
            return events_;
        }

    private:
        bool step(GaitMode mode, const Velocity &velocity);
        bool stand(GaitMode mode, double duration);
        bool leap(const Transition &transition);

        std::shared_ptr<const detail::TerrainRules> known_, truth_;
        Configuration configuration_;
        GaitSettings settings_;
        Random random_;
        std::optional<std::string> contact_;
        std::vector<Tick> ticks_;
        std::vector<Event> events_;
    };
}  // namespace ompl_tamp
