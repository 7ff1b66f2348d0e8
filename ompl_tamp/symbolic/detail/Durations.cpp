#include <ompl_tamp/symbolic/detail/Durations.h>

#include <ompl_tamp/symbolic/detail/Document.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        bool hasDurationIn(const Quantity &quantity)
        {
            bool found = false;
            quantity.forEach([&](const Quantity &part) { found = found || part.operation == Operation::Duration; });
            return found;
        }

        bool hasDurationIn(const Formula &formula)
        {
            const auto anyIn = [](const auto &parts)
            { return std::any_of(parts.begin(), parts.end(), [](const auto &part) { return hasDurationIn(part); }); };
            return anyIn(formula.sides) || anyIn(formula.parts);
        }

        bool effectsUseDuration(const Schema &schema)
        {
            for (const Effect &effect : schema.effects)
                if (hasDurationIn(effect.condition) ||
                    std::any_of(effect.assignments.begin(), effect.assignments.end(),
                                [](const Assignment &assignment) { return hasDurationIn(assignment.value); }))
                    return true;
            return false;
        }

        std::vector<Quantity> boundsOf(const Schema &schema, Relation relation)
        {
            std::vector<Quantity> values;
            for (const DurationBound &bound : schema.durationBounds)
                if (bound.relation == relation)
                    values.push_back(bound.value);
            return values;
        }

        void requireSteadyEndBounds(const Model &model, const Schema &schema)
        {
            Indices changed;
            for (const Effect &effect : schema.effects)
                for (const Assignment &assignment : effect.assignments)
                    if (!effect.atEnd)
                        changed.push_back(assignment.target.head);
            sortUnique(changed);
            const auto requireSteady = [&](const Quantity &part)
            {
                if (part.operation == Operation::Fluent &&
                    std::binary_search(changed.begin(), changed.end(), part.function.head))
                    throw FileError(model.domainFile, schema.line,
                                    "a duration's bound 'at end' is not supported if the action's start changes it, as "
                                    "it does " +
                                        quote(model.functionNames[part.function.head]));
            };
            for (const DurationBound &bound : schema.durationBounds)
                if (bound.time == Time::End)
                    bound.value.forEach(requireSteady);
        }

        /** No lower bound may be above an upper one. An equality is both. */
        void requireRoom(Schema &schema, double least)
        {
            std::vector<Formula> &conditions = schema.precondition.parts;
            for (const DurationBound &bound : schema.durationBounds)
            {
                if (bound.relation == Relation::AtLeast)
                {
                    if (bound.value.operation != Operation::Number)  // it only has to have a value
                        conditions.push_back(Formula::comparison(Relation::Equal, bound.value, bound.value));
                    continue;
                }
                conditions.push_back(Formula::comparison(Relation::AtLeast, bound.value, {Operation::Number, least}));
                for (const DurationBound &lower : schema.durationBounds)
                    if (&lower != &bound && lower.relation != Relation::AtMost)
                        conditions.push_back(Formula::comparison(Relation::AtLeast, bound.value, lower.value));
            }
        }
    }  // namespace

    void chooseDuration(const Model &model, Schema &schema)
    {
        requireSteadyEndBounds(model, schema);
        // A plan states no less than the shortest duration, so what is calculated from ?duration must not assume less.
        const bool inEffects = effectsUseDuration(schema);
        requireRoom(schema, inEffects || hasDurationIn(schema.precondition) ? SHORTEST_DURATION : 0.);

        std::vector<Quantity> exact = boundsOf(schema, Relation::Equal), lower = boundsOf(schema, Relation::AtLeast),
                              upper = boundsOf(schema, Relation::AtMost);
        const auto isZero = [](const Quantity &value)
        { return value.operation == Operation::Number && value.number == 0.; };
        if (!exact.empty())
            schema.duration = std::move(exact.front());
        // Where the effects grow with the duration, as in charging, the longest does the most.
        else if (!upper.empty() && (inEffects || std::all_of(lower.begin(), lower.end(), isZero)))
            schema.duration = Quantity{Operation::Min, 0., {}, std::move(upper)};
        else
        {
            lower.push_back({Operation::Number, SHORTEST_DURATION});
            schema.duration = Quantity{Operation::Max, 0., {}, std::move(lower)};
        }
    }

    bool dependsOnChosenDuration(const Schema &schema)
    {
        return boundsOf(schema, Relation::Equal).empty() &&
               (effectsUseDuration(schema) || hasDurationIn(schema.precondition));
    }
}  // namespace ompl_tamp::symbolic::detail
