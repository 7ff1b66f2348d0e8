#include <ompl_tamp/symbolic/Schedule.h>

#include <ompl_tamp/symbolic/detail/LiftedState.h>
#include <ompl_tamp/symbolic/detail/TimedSteps.h>

namespace ompl_tamp::symbolic
{
    namespace detail
    {
        namespace
        {
            /** What an action may touch between its start and its end. The ground action would not tell: it lacks what
                the start changes and the end restores, such as a crane that is busy meanwhile. */
            struct Touches
            {
                Touches(const LiftedState &state, const Schema &schema, Span instance)
                {
                    LiftedState::Scope scope;
                    scope.to = Time::End;
                    scope.reads = &reads;
                    for (const Variable &parameter : schema.parameters)
                        scope.binding[parameter.slot] = instance[parameter.slot + 1];

                    // Only what these read matters, and that is the same in every state.
                    state.holds(schema.precondition, scope);
                    for (const DurationBound &bound : schema.durationBounds)
                        state.valueOf(bound.value, scope);
                    for (const Effect &effect : schema.effects)
                        forEachBinding(effect.variables, scope.binding,
                                       [&]
                                       {
                                           note(state, effect, scope);
                                           return true;
                                       });
                }

                void note(const LiftedState &state, const Effect &effect, LiftedState::Scope &scope)
                {
                    state.holds(effect.condition, scope);
                    Indices tuple;
                    for (const std::vector<Pattern> *atoms : {&effect.adds, &effect.deletes})
                        for (const Pattern &atom : *atoms)
                            sets.atoms.insert(atom.bind(scope.binding, tuple));
                    for (const Assignment &assignment : effect.assignments)
                    {
                        state.valueOf(assignment.value, scope);
                        LiftedState::Reads &changes = assignment.isAdditive() ? addsTo : sets;
                        changes.terms.insert(assignment.target.bind(scope.binding, tuple));
                    }
                }

                LiftedState::Reads reads, addsTo, sets;
            };

            /** When the actions so far have done with an atom or a function term, by what they do with it. */
            struct FreeFrom
            {
                double reading{0.}, adding{0.}, setting{0.};
            };

            /** Deordering, as in Bäckström, "Computational Aspects of Reordering Plans". Two actions may overlap if
                they only read what they share, or only add to it. */
            class Timetable
            {
            public:
                /** The earliest start of the plan's next action. */
                double book(const Touches &touches, double duration)
                {
                    double start = 0.;
                    forEach(touches.reads, [&](FreeFrom &at) { start = std::max({start, at.adding, at.setting}); });
                    forEach(touches.addsTo, [&](FreeFrom &at) { start = std::max({start, at.reading, at.setting}); });
                    forEach(touches.sets,
                            [&](FreeFrom &at) {
                                start = std::max({start, at.reading, at.adding, at.setting});
                            });
                    const double end = start + duration + SEPARATION;
                    forEach(touches.reads, [&](FreeFrom &at) { at.reading = std::max(at.reading, end); });
                    forEach(touches.addsTo, [&](FreeFrom &at) { at.adding = std::max(at.adding, end); });
                    forEach(touches.sets, [&](FreeFrom &at) { at.setting = end; });
                    return start;
                }

            private:
                template <typename Visit>
                void forEach(const LiftedState::Reads &touched, const Visit &visit)
                {
                    for (const Indices &atom : touched.atoms)
                        visit(atoms_[atom]);
                    for (const Indices &term : touched.terms)
                        visit(terms_[term]);
                }

                std::map<Indices, FreeFrom> atoms_, terms_;
            };
        }  // namespace
    }      // namespace detail

    std::string formatSchedule(const Task &task, const FactSet &state, const Plan &plan)
    {
        const detail::GroundTask &ground = detail::GroundTask::of(task);
        const detail::LiftedState lifted(task);
        detail::Timetable timetable;
        std::multimap<double, std::string> lines;
        FactSet now = state;
        for (const ActionId action : plan)
        {
            const detail::Span instance = ground.instances[ground.instanceOfAction[index(action)]];
            const double duration = detail::writtenDuration(task, action, now);
            const double start = timetable.book({lifted, ground.model.schemas[instance[0]], instance}, duration);
            lines.emplace(start, detail::formatTimedStep(task.action(action), start, duration));
            now = task.apply(action, now);
        }
        std::string text;
        for (const auto &[start, line] : lines)
            text += line;
        return text;
    }
}  // namespace ompl_tamp::symbolic
