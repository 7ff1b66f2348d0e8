#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/symbolic/Task.h>

#include <ompl/base/State.h>
#include <ompl/control/Control.h>
#include <functional>

namespace ompl_tamp
{
    namespace detail
    {
        class Workspace;
        struct TravelModel;

        /** The facts at a state, or nothing where a world's own check fails. */
        using CheckedFacts = std::function<std::optional<symbolic::FactSet>(const ompl::base::State *)>;
    }  // namespace detail

    /** \brief The bridge between OMPL's states and a PDDL task: which facts hold at a state, and how actions come
        about. PredicateAbstraction and PickPlaceWorld are the two that come ready-made.

        Only map() must be written. An action then happens when motion changes the facts as the action's effect does.
        Alternatively actions are \e events, such as a grasp: a part of the control, which the propagator applies. */
    class Abstraction
    {
    public:
        /** \brief Throws std::invalid_argument if \e task is null. */
        explicit Abstraction(symbolic::TaskPtr task) : task_(std::move(task))
        {
            if (!task_)
                throw std::invalid_argument("an abstraction needs a task");
        }

        virtual ~Abstraction() = default;

        /** \brief The task whose facts it gives states. */
        const symbolic::TaskPtr &getTask() const
        {
            return task_;
        }

        /** \brief Sets every basic fact and numeric fluent in \e facts, which has the task's size, to its value at
            \e state. The derived facts may be left as they are. */
        virtual void map(const ompl::base::State *state, symbolic::FactSet &facts) const = 0;

        /** \brief As map(), but with the derived facts too. \e facts may have any size. */
        void measure(const ompl::base::State *state, symbolic::FactSet &facts) const
        {
            if (facts.size() != task_->factCount() || facts.fluentCount() != task_->fluentCount())
                facts = symbolic::FactSet(task_->factCount(), task_->fluentCount());
            map(state, facts);
            task_->derive(facts);
        }

        /** \brief All of the facts at \e state. */
        symbolic::FactSet factsAt(const ompl::base::State *state) const
        {
            symbolic::FactSet facts;
            measure(state, facts);
            return facts;
        }

        /** \brief Changes \e state, where \e action is applicable, to a random one at which the action is complete, or
            as an event can happen. Returns false if it cannot; the planner then looks for one by itself. */
        virtual bool sampleTarget(symbolic::ActionId /*action*/, ompl::base::State * /*state*/,
                                  Random & /*random*/) const
        {
            return false;
        }

        /** \brief Whether actions are events. If so, canHappen() and setEvent() must be written too. */
        virtual bool hasEvents() const
        {
            return false;
        }

        /** \brief Whether the propagator would apply \e action in a step that starts at \e state. */
        virtual bool canHappen(symbolic::ActionId /*action*/, const ompl::base::State * /*state*/) const
        {
            return false;
        }

        /** \brief Puts \e action, or no event, in \e control. The rest of the control stays. */
        virtual void setEvent(ompl::control::Control * /*control*/, std::optional<symbolic::ActionId> /*action*/) const
        {
        }

        /** \brief A hash of whatever the facts leave open and the robot cannot change by moving, such as exactly where
            each object lies. States that differ in it are explored apart. */
        virtual std::uint64_t arrangement(const ompl::base::State * /*state*/) const
        {
            return 0;
        }

    private:
        friend class detail::Workspace;
        friend class SymbolicValidityChecker;

        /** For a world that owns its space information. The function must not own the world: the space information
            will own the function. */
        virtual detail::CheckedFacts checkedFacts() const
        {
            return nullptr;
        }

        /** What the robot overlaps, for a message. */
        virtual std::optional<std::string> describeContact(const ompl::base::State * /*state*/) const
        {
            return std::nullopt;
        }

        /** Exact geometry for steering, which only the library's own abstractions have. */
        virtual std::shared_ptr<const detail::Workspace> workspace(const ompl::base::State * /*state*/) const
        {
            return nullptr;
        }

        /** Where its actions happen, by which plans are ordered. */
        virtual std::shared_ptr<const detail::TravelModel> travelModel(const ompl::base::State * /*state*/) const
        {
            return nullptr;
        }

        symbolic::TaskPtr task_;
    };

    /** \brief One that goals and checkers share. */
    using AbstractionPtr = std::shared_ptr<const Abstraction>;
}  // namespace ompl_tamp
