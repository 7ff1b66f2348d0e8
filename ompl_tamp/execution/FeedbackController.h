#pragma once

#include <ompl_tamp/core/Random.h>

#include <ompl/control/SpaceInformation.h>

#include <array>
#include <memory>
#include <string>

namespace ompl_tamp
{
    namespace detail
    {
        struct ControllerTuning;
    }

    /** \brief The part of a feedback plan between two nodes. */
    struct Leg
    {
        const ompl::base::State *from;  ///< the node where it begins
        const ompl::base::State *to;    ///< the node that it leads to
        double radius;                  ///< of the neighbourhood of \e to
        bool last;                      ///< it ends in the goal, not in the neighbourhood
    };

    /** \brief Steers a robot to a node, with no regard for obstacles. Only control() must be written. Called from
        several threads at once, so whatever changes along a leg belongs in the Memory. */
    class FeedbackController
    {
    public:
        /** \brief The controller's own state. It is zeroed at the start of each leg. */
        using Memory = std::array<double, 8>;

        /** \brief Throws std::invalid_argument if \e si is null. */
        explicit FeedbackController(ompl::control::SpaceInformationPtr si);
        virtual ~FeedbackController() = default;

        /** \brief The control to hold for the least control duration, by default one propagation step. The policy
            moves it into the control space's bounds. */
        virtual void control(const Leg &leg, const ompl::base::State *state, Memory &memory,
                             ompl::control::Control *result) const = 0;

        /** \brief Called before the first control() of a leg. */
        virtual void begin(const Leg &leg, const ompl::base::State *state, Memory &memory) const;

        /** \brief The metric of neighbourhoods and nearest neighbours. By default the state space's; but for a Vehicle
         * whose speed is a state, the distance in the plane. */
        virtual double distance(const ompl::base::State *a, const ompl::base::State *b) const;

        /** \brief Whether to switch to the next leg. By default, on entering the neighbourhood. */
        virtual bool arrived(const Leg &leg, const ompl::base::State *state) const;

        /** \brief Makes a sample into an equilibrium, such as by zeroing its velocities. By default, a sample
    that would drift is moved to where control() brings it to rest. */
        virtual void settle(ompl::base::State *state) const;

        /** \brief Draws a state in which the robot might begin \e leg, if noise scatters it by \e spread. It serves
            only to estimate single edges. By default it is the node itself. */
        virtual void drawEntry(const Leg &leg, double spread, Random &random, ompl::base::State *result) const;

        /** \brief Roughly how many seconds the leg takes. By default, its distance. A leg has failed after four times
            as long plus 10 s, or plus 30 s for the last. */
        virtual double duration(const Leg &leg) const;

        /** \brief The least radius of a neighbourhood that the robot will not miss. By default, 1% of the extent. */
        virtual double leastNeighbourhood() const;

        /** \brief Text that changes whenever the behaviour does. A saved roadmap is refused if it differs. */
        virtual std::string identity() const;

        /** \brief The spaces of the robot that it controls. */
        const ompl::control::SpaceInformationPtr &getSpaceInformation() const
        {
            return si_;
        }

    protected:
        ompl::control::SpaceInformationPtr si_;  ///< see getSpaceInformation()

    private:
        friend struct detail::ControllerTuning;

        /** Only the library's own controllers can be told in numbers. */
        virtual bool describe(detail::ControllerTuning & /*tuning*/) const
        {
            return false;
        }
    };

    /** \brief One that policies and threads share. */
    using FeedbackControllerPtr = std::shared_ptr<const FeedbackController>;

    /** \brief The built-in controller for the Vehicle that is the propagator of \e si: line following for one that
        turns on the spot, and pure pursuit for a car. With \e paper, a first-order unicycle gets the GPRM paper's
        dynamic feedback linearisation. The others reverse along a leg only if that is quicker
    than turning round, when a second in reverse counts as \e reversePenalty. Throws std::invalid_argument if the
    propagator is no Vehicle. */
    FeedbackControllerPtr makeController(const ompl::control::SpaceInformationPtr &si, bool paper = false,
                                         double reversePenalty = 1.);
}  // namespace ompl_tamp
