#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/task/Abstraction.h>
#include <ompl_tamp/task/ActionModel.h>

#include <ompl/base/ScopedState.h>
#include <ompl/control/SpaceInformation.h>

#include <map>

namespace ompl_tamp
{
    namespace detail
    {
        class PickPlaceModel;
    }

    /** \brief Ties an action to geometry. Each value names one of the action's parameters, with or without its `?`, or
        else a region or an object. An empty value asks for nothing. */
    struct ActionBinding
    {
        std::string at{};       ///< the robot's position is inside this region
        std::string grasp{};    ///< this object is within reach and the hands are empty; it then moves with the body
        std::string release{};  ///< this object is held, and is let go
        std::string in{};       ///< wholly inside this region
    };

    /** \brief Where and when the actions of a PickPlaceWorld can happen. */
    struct PickPlaceRules
    {
        std::map<std::string, ActionBinding> actions{};  ///< an action that is not listed can happen anywhere
        double reach{0.1};                               ///< the largest gap at a grasp
        double actionSpeed{0.2};                         ///< the largest speed at a grasp or a release

        /** \brief The clearance that the robot and its load keep. Only its ends may come nearer, and only to objects,
           so that it drives straight up to what it grasps and straight back from what it has released. */
        double margin{0.};

        /** \brief Optional: a smaller margin for some of the robot's positions, such as a start beside a wall. */
        std::function<double(Vec2)> marginAt{};

        /** \brief Actions of your own. One that is also in \e actions must meet both. */
        ActionModels models{};

        /** \brief A forklift's, in its frame. They move with the body, and pass only into an object's open sides. A
           grasp then needs them there. */
        std::optional<Shape> forks{};
    };

    /** \brief A vehicle in a planar world, with a PDDL task whose actions are bound to geometry.

        It makes a SpaceInformation of its own. A state is the robot's, with the facts and the objects' poses. A control
        is the robot's, with an optional action that happens at the start of a step if it can. The propagator checks
        the whole of each step for contact, so every planner that uses it is valid in continuous time.
        Obstacles and cells with any probability above zero are solid; hidden obstacles are left out. */
    class PickPlaceWorld final : public Abstraction
    {
    public:
        /** \brief \e robot's propagator must be a Vehicle, and \e body is in its frame. Without a \e task there are
            no actions. Throws std::invalid_argument, also for a binding or a door's condition that does not fit. */
        PickPlaceWorld(const ompl::control::SpaceInformationPtr &robot, const Shape &body, const PlanarWorld &world,
                       const symbolic::TaskPtr &task = nullptr, const PickPlaceRules &rules = {});

        /** \brief Complete with propagator and validity checker: give it to a SimpleSetup. */
        const ompl::control::SpaceInformationPtr &getSpaceInformation() const
        {
            return si_;
        }

        /** \brief The task's initial state, with the robot's leading values as given and the rest zero. */
        ompl::base::ScopedState<> makeState(const std::vector<double> &robot) const;

        /** \brief The same with object number \e held in hand, rigid with the robot where the world puts it. */
        ompl::base::ScopedState<> makeState(const std::vector<double> &robot, std::size_t held) const;

        /** \brief The robot's own part of a state or a control. */
        static const ompl::base::State *robotState(const ompl::base::State *state);

        /** \brief The robot's own part of a control, without the event. */
        static const ompl::control::Control *robotControl(const ompl::control::Control *control);

        /** \brief Where object number \e object is at \e state, held or not. */
        Shape objectAt(const ompl::base::State *state, std::size_t object) const;

        /** \brief The action that happens when a step with \e control starts at \e state. */
        std::optional<symbolic::ActionId> eventAt(const ompl::base::State *state,
                                                  const ompl::control::Control *control) const;

        /** \brief What the robot or its load overlaps at \e state, in words; nothing if it is free. */
        std::optional<std::string> findContact(const ompl::base::State *state) const;

        void map(const ompl::base::State *state, symbolic::FactSet &facts) const override;
        bool sampleTarget(symbolic::ActionId action, ompl::base::State *state, Random &random) const override;
        bool hasEvents() const override;
        bool canHappen(symbolic::ActionId action, const ompl::base::State *state) const override;
        void setEvent(ompl::control::Control *control, std::optional<symbolic::ActionId> action) const override;
        std::uint64_t arrangement(const ompl::base::State *state) const override;

    private:
        detail::CheckedFacts checkedFacts() const override;
        std::optional<std::string> describeContact(const ompl::base::State *state) const override;

        std::shared_ptr<const detail::Workspace> workspace(const ompl::base::State *state) const override;

        std::shared_ptr<const detail::TravelModel> travelModel(const ompl::base::State *state) const override;

        std::shared_ptr<const detail::PickPlaceModel> model_;
        ompl::control::SpaceInformationPtr si_;
    };
}  // namespace ompl_tamp
