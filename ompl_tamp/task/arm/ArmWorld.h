#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/task/Abstraction.h>
#include <ompl_tamp/task/arm/ArmRules.h>
#include <ompl_tamp/task/arm/ArmScene.h>

#include <ompl/base/ScopedState.h>
#include <ompl/control/SpaceInformation.h>

namespace ompl_tamp
{
    namespace detail::arm
    {
        class Model;
    }

    /** \brief An arm among obstacles and objects, with a PDDL task whose actions are bound to geometry. ArmPlanner
       plans for it with grasps, inverse kinematics and timed joint paths; docs/arms.md has the rules.

        It makes a SpaceInformation of its own. A state's values begin with the positions and then the velocities. A
        control's are the accelerations, and then an action that happens at the start of a step if it can. The
        propagator checks the whole of each step for contact. */
    class ArmWorld final : public Abstraction
    {
    public:
        /** \brief Without a \e task there are no actions. Throws std::invalid_argument, with the cause, for an unknown
            link, an object that floats or overlaps, or a binding that does not fit. */
        ArmWorld(const Arm &arm, const ArmScene &scene, const symbolic::TaskPtr &task = nullptr,
                 const ArmRules &rules = {});

        /** \brief Complete with propagator and validity checker: give it to a SimpleSetup. */
        const ompl::control::SpaceInformationPtr &getSpaceInformation() const
        {
            return si_;
        }

        /** \brief The task's initial state, with the robot at rest. Throws std::invalid_argument for a wrong size. */
        ompl::base::ScopedState<> makeState(const std::vector<double> &configuration) const;

        /** \brief The same for a robot that is moving. ArmPlanner brings it to rest first. */
        ompl::base::ScopedState<> makeState(const std::vector<double> &configuration,
                                            const std::vector<double> &velocities) const;

        /** \brief The value of each of the tree's variables, in rad or m. */
        std::vector<double> positionsAt(const ompl::base::State *state) const;

        /** \brief Their rates, in rad/s or m/s. */
        std::vector<double> velocitiesAt(const ompl::base::State *state) const;

        /** \brief A control without its event, in rad/s² or m/s². */
        std::vector<double> accelerationsOf(const ompl::control::Control *control) const;

        /** \brief Where object number \e object is at \e state, held or not. */
        Eigen::Isometry3d objectAt(const ompl::base::State *state, std::size_t object) const;

        /** \brief The values of the variables of fixture number \e fixture at \e state. */
        std::vector<double> fixtureAt(const ompl::base::State *state, std::size_t fixture) const;

        /** \brief The action that happens when a step with \e control starts at \e state. */
        std::optional<symbolic::ActionId> eventAt(const ompl::base::State *state,
                                                  const ompl::control::Control *control) const;

        /** \brief What touches what at \e state, in words; nothing if it is free. */
        std::optional<std::string> findContact(const ompl::base::State *state) const;

        void map(const ompl::base::State *state, symbolic::FactSet &facts) const override;
        bool hasEvents() const override;
        bool canHappen(symbolic::ActionId action, const ompl::base::State *state) const override;
        void setEvent(ompl::control::Control *control, std::optional<symbolic::ActionId> action) const override;

    private:
        detail::CheckedFacts checkedFacts() const override;

        std::shared_ptr<const detail::arm::Model> model_;
        ompl::control::SpaceInformationPtr si_;
    };
}  // namespace ompl_tamp
