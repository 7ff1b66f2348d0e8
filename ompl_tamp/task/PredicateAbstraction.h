#pragma once

#include <ompl_tamp/task/Abstraction.h>

#include <functional>
#include <map>

namespace ompl_tamp
{
    /** \brief Gives each predicate its meaning with a function over the user's own states, as in the SMAP paper.

        Every predicate that an action can change needs a function. The others keep their values from the problem's
        `:init`. A fact that geometry cannot tell, such as `(visited a)`, must be carried in the state. So must a
       numeric fluent, which has to change in steps, exactly as the actions say. Derived predicates need no function. */
    class PredicateAbstraction : public Abstraction
    {
    public:
        /** \brief A fact's or an action's arguments, in lower case. */
        using Arguments = std::vector<std::string>;

        /** \brief Whether a fact with these arguments holds at a state. */
        using Predicate = std::function<bool(const ompl::base::State *, const Arguments &)>;

        /** \brief A number for a state and these arguments. */
        using Function = std::function<double(const ompl::base::State *, const Arguments &)>;

        /** \brief Changes a state, at random, into one that suits these arguments. */
        using Sampler = std::function<void(ompl::base::State *, const Arguments &, Random &)>;

        /** \brief At first no predicate has a function. */
        explicit PredicateAbstraction(symbolic::TaskPtr task);

        /** \brief Throws std::invalid_argument if the domain has no such predicate, or derives it. */
        void setPredicate(const std::string &name, const Predicate &holds);

        /** \brief Gives a numeric fluent its value. Throws std::invalid_argument if the domain has no such function. */
        void setFunction(const std::string &name, Function value);

        /** \brief Optional: how to sample where the action \e name is complete; see sampleTarget(). It helps when such
            states are too rare to hit at random. Throws std::invalid_argument if the domain has no such action. */
        void setTargetSampler(const std::string &name, Sampler sample);

        /** \brief Throws Error if a predicate or a numeric fluent has no function. */
        void map(const ompl::base::State *state, symbolic::FactSet &facts) const override;

        bool sampleTarget(symbolic::ActionId action, ompl::base::State *state, Random &random) const override;

    private:
        struct Fact
        {
            symbolic::Atom atom;
            std::shared_ptr<const Predicate> holds;
        };

        std::vector<Fact> facts_;
        std::vector<symbolic::Atom> fluents_;
        std::map<std::string, Function> functions_;
        std::map<std::string, Sampler> samplers_;
    };
}  // namespace ompl_tamp
