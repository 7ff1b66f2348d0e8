#pragma once

#include <ompl_tamp/core/Stop.h>

#include <ompl/base/SpaceInformation.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace ompl_tamp
{
    /** \brief The hazards that one run has touched. Each counts once, however long the contact, so the chance of
        survival does not depend on the time step. */
    class Exposure
    {
    public:
        /** \brief Records contact with the hazard numbered \e id, which exists with this probability. Throws
            std::invalid_argument if that is not between 0 and 1. */
        void touch(std::uint32_t id, double probability);

        /** \brief Whether touch() has been called for \e id since the last clear(). */
        bool hasTouched(std::uint32_t id) const;

        /** \brief Records contact with something that is certainly there. */
        void collide()
        {
            survival_ = 0.;
        }

        /** \brief The probability that nothing touched so far exists. */
        double survival() const
        {
            return survival_;
        }

        /** \brief Forgets all contacts. */
        void clear();

    private:
        std::size_t slotOf(std::uint64_t key) const;

        std::vector<std::uint64_t> slots_;  // an open hash table of id + 1, which keeps its room from run to run
        std::size_t count_{0};
        double survival_{1.};
    };

    /** \brief What may be in the robot's way: independent hazards, each with a probability. Only sweep() must be
        written. The const members are called from several threads at once. */
    class OccupancyModel
    {
    public:
        virtual ~OccupancyModel() = default;

        /** \brief Adds all that the robot touches during one short step, both ends included. The two may be equal. */
        virtual void sweep(const ompl::base::State *from, const ompl::base::State *to, Exposure &exposure) const = 0;

        /** \brief Called before each search, for work that is too slow for a constructor. May throw Stopped. */
        virtual void prepare(const StopCondition &stop);

        /** \brief Roughly how much room the robot has. It guides the search and has no part in the stated probability.
            By default unlimited, which gives no guidance. */
        virtual double clearance(const ompl::base::State *state) const;

        /** \brief Names what the robot certainly hits at \e state, for a message. */
        virtual std::string describeCollision(const ompl::base::State *state) const;

        /** \brief Text that changes whenever the map or the body does. A saved roadmap is refused if it differs. */
        virtual std::string identity() const;

        /** \brief The probability that a robot at \e state touches nothing. */
        double survivalAt(const ompl::base::State *state) const;
    };

    /** \brief How planners and checkers share a model. */
    using OccupancyModelPtr = std::shared_ptr<OccupancyModel>;

    /** \brief A state is valid if it is within bounds and not certain to collide. */
    class OccupancyValidityChecker : public ompl::base::StateValidityChecker
    {
    public:
        /** \brief \e occupancy says what is certain. */
        OccupancyValidityChecker(const ompl::base::SpaceInformationPtr &si, OccupancyModelPtr occupancy);

        /** \brief Whether \e state is within bounds, and has some chance of being free. */
        bool isValid(const ompl::base::State *state) const override;

    private:
        OccupancyModelPtr occupancy_;
    };
}  // namespace ompl_tamp
