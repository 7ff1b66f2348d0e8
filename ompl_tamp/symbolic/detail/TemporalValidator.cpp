#include <ompl_tamp/symbolic/detail/TemporalValidator.h>

#include <ompl_tamp/symbolic/detail/LiftedState.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** Events this close, in seconds, are one happening. Planners put 0.001 s between those that are not. */
        constexpr double SIMULTANEOUS = 1e-4;

        /** By how much a stated duration may miss a bound, as in VAL. */
        constexpr double DURATION_TOLERANCE = 0.01;

        /** A duration this near a bound is that bound, written with three decimals. */
        constexpr double WRITTEN_ROUNDING = 5e-4;

        class TemporalValidator
        {
        public:
            TemporalValidator(const Task &task, const std::vector<TimedStep> &steps)
              : model_(GroundTask::of(task).model), steps_(steps), state_(task)
            {
            }

            /** Throws Flaw. */
            void run()
            {
                const std::multimap<double, Event> events = schedule();
                for (auto first = events.begin(); first != events.end();)
                {
                    now_ = first->first;
                    std::vector<Event> happening;
                    for (; first != events.end() && first->first <= now_ + SIMULTANEOUS; ++first)
                        happening.push_back(first->second);
                    happen(happening);
                }
                for (const Goal &goal : model_.goals)
                    if (LiftedState::Scope scope; !state_.holds(goal.formula, scope))
                        throw Flaw("it ends without the goal " + goal.text);
            }

            class Flaw : public Error
            {
            public:
                using Error::Error;
            };

        private:
            struct Change
            {
                const Assignment *assignment;
                double value;
            };

            /** The start or the end of a step, with what it reads and changes. */
            struct Event
            {
                std::size_t step;
                Time time;
                LiftedState::Reads reads{};
                std::map<Indices, bool> atoms{};
                std::multimap<Indices, Change> terms{};
            };

            /** A step that has started and not ended. */
            struct Running
            {
                LiftedState::Scope scope;
                std::vector<std::pair<const Effect *, Binding>> endEffects;  ///< whose conditions at the start held
            };

            const Schema &schemaOf(std::size_t step) const
            {
                return model_.schemas[steps_[step].instance[0]];
            }

            std::string describe(std::size_t step) const
            {
                return "step " + std::to_string(step + 1) + ", " +
                       model_.spell(model_.schemaSignatures, steps_[step].instance).toString();
            }

            [[noreturn]] void fail(std::size_t step, const std::string &cause) const
            {
                throw Flaw(describe(step) + ", " + cause +
                           (model_.isTemporal ? " at time " + formatNumber(now_, 12) : ""));
            }

            std::multimap<double, Event> schedule() const
            {
                std::multimap<double, Event> events;
                double next = 0.;
                for (std::size_t i = 0; i < steps_.size(); ++i)
                {
                    const double start = steps_[i].start.value_or(next);
                    events.emplace(start, Event{i, Time::Start});
                    next = start + SEPARATION;
                    if (!schemaOf(i).duration)
                        continue;
                    const std::optional<double> duration = steps_[i].duration;
                    if (!duration)
                        throw Flaw(describe(i) + ", has no duration");
                    events.emplace(start + *duration, Event{i, Time::End});
                    next += *duration;
                }
                return events;
            }

            void happen(std::vector<Event> &happening)
            {
                for (Event &event : happening)
                    event.time == Time::Start ? start(event) : end(event);
                for (const Event &event : happening)
                    for (const Event &other : happening)
                        if (&event != &other)
                            requireNoInterference(event, other);
                for (const Event &event : happening)
                    apply(event);
                state_.derive();
                for (auto &[step, running] : running_)
                {
                    running.scope.from = running.scope.to = Time::OverAll;
                    running.scope.reads = nullptr;
                    if (!state_.holds(schemaOf(step).precondition, running.scope))
                        fail(step, "loses a condition 'over all'");
                }
            }

            void start(Event &event)
            {
                const Schema &schema = schemaOf(event.step);
                const Indices &instance = steps_[event.step].instance;
                Running running;
                LiftedState::Scope &scope = running.scope;
                scope.reads = &event.reads;
                for (const Variable &parameter : schema.parameters)
                {
                    const Index object = scope.binding[parameter.slot] = instance[parameter.slot + 1];
                    if (!std::binary_search(parameter.objects->begin(), parameter.objects->end(), object))
                        fail(event.step, "has an argument of the wrong type");
                }
                scope.duration = steps_[event.step].duration.value_or(0.);
                checkDuration(event, scope);
                if (!state_.holds(schema.precondition, scope))
                    fail(event.step, "is not applicable");
                for (const Effect &effect : schema.effects)
                    forEachBinding(effect.variables, scope.binding,
                                   [&]
                                   {
                                       if (!state_.holds(effect.condition, scope))
                                           return true;
                                       if (effect.atEnd)
                                           running.endEffects.emplace_back(&effect, scope.binding);
                                       else
                                           collect(effect, scope, event);
                                       return true;
                                   });
                if (schema.duration)
                    running_.emplace(event.step, std::move(running));
            }

            void end(Event &event)
            {
                Running running = std::move(running_.extract(event.step).mapped());
                LiftedState::Scope &scope = running.scope;
                scope.reads = &event.reads;
                scope.from = scope.to = Time::End;
                checkDuration(event, scope);
                if (!state_.holds(schemaOf(event.step).precondition, scope))
                    fail(event.step, "lacks a condition 'at end'");
                scope.from = Time::OverAll;
                for (const auto &[effect, binding] : running.endEffects)
                {
                    scope.binding = binding;
                    if (state_.holds(effect->condition, scope))
                        collect(*effect, scope, event);
                }
            }

            void checkDuration(const Event &event, LiftedState::Scope &scope) const
            {
                for (const DurationBound &bound : schemaOf(event.step).durationBounds)
                {
                    if (bound.time != event.time)
                        continue;
                    const double value = state_.valueOf(bound.value, scope), excess = scope.duration - value;
                    if (std::isnan(value))
                        fail(event.step, "has an undefined duration");
                    if ((bound.relation != Relation::AtLeast && excess > DURATION_TOLERANCE) ||
                        (bound.relation != Relation::AtMost && excess < -DURATION_TOLERANCE))
                        fail(event.step, "lasts " + formatNumber(scope.duration, 12) + ", but needs (" +
                                             symbolOf(bound.relation) + " ?duration " + formatNumber(value, 12) + ")");
                    if (std::abs(excess) <= WRITTEN_ROUNDING)
                        scope.duration = value;
                }
            }

            void collect(const Effect &effect, const LiftedState::Scope &scope, Event &event) const
            {
                Indices tuple;
                for (const Pattern &atom : effect.deletes)
                    event.atoms.try_emplace(atom.bind(scope.binding, tuple), false);
                for (const Pattern &atom : effect.adds)
                    event.atoms[atom.bind(scope.binding, tuple)] = true;
                for (const Assignment &assignment : effect.assignments)
                {
                    if (conflicts(assignment.target.bind(scope.binding, tuple), assignment, event))
                        fail(event.step, "changes " + model_.spell(model_.functions, tuple).toString() + " twice");
                    event.terms.emplace(tuple, Change{&assignment, state_.valueOf(assignment.value, scope)});
                }
            }

            /** An event's changes to one term are all additive, or there is only one. So any of them tells. */
            static bool conflicts(const Indices &term, const Assignment &assignment, const Event &event)
            {
                const auto found = event.terms.find(term);
                return found != event.terms.end() &&
                       !(assignment.isAdditive() && found->second.assignment->isAdditive());
            }

            void requireNoInterference(const Event &event, const Event &other) const
            {
                const auto failOver = [&](const Atom &atom)
                { fail(event.step, "interferes with " + describe(other.step) + ", over " + atom.toString()); };
                for (const auto &[atom, truth] : event.atoms)
                    if (const auto same = other.atoms.find(atom);
                        other.reads.atoms.count(atom) != 0 || (same != other.atoms.end() && same->second != truth))
                        failOver(model_.spell(model_.predicates, atom));
                for (const auto &[term, change] : event.terms)
                    if (other.reads.terms.count(term) != 0 || conflicts(term, *change.assignment, other))
                        failOver(model_.spell(model_.functions, term));
            }

            void apply(const Event &event)
            {
                for (const auto &[atom, truth] : event.atoms)
                    state_.set(atom, truth);
                for (const auto &[term, change] : event.terms)
                {
                    double before = state_.valueOf(term);
                    if (std::isnan(before) && !model_.functionTraits[term[0]].observed)
                        before = 0.;  // a tally that nothing depends on needs no initial value
                    const std::optional<Operation> operation = change.assignment->operation;
                    const double after = operation ? calculate(*operation, before, change.value) : change.value;
                    if (std::isnan(after))
                        fail(event.step,
                             "uses an undefined value for " + model_.spell(model_.functions, term).toString());
                    state_.setValue(term, after);
                }
            }

            const Model &model_;
            const std::vector<TimedStep> &steps_;
            LiftedState state_;
            std::map<std::size_t, Running> running_;  ///< by step
            double now_{0.};
        };
    }  // namespace

    std::optional<std::string> findFlawInTime(const Task &task, const std::vector<TimedStep> &steps)
    try
    {
        TemporalValidator(task, steps).run();
        return std::nullopt;
    }
    catch (const TemporalValidator::Flaw &flaw)
    {
        return flaw.what();
    }
}  // namespace ompl_tamp::symbolic::detail
