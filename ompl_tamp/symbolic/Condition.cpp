#include <ompl_tamp/symbolic/Condition.h>
#include <ompl_tamp/symbolic/detail/Logic.h>

namespace ompl_tamp::symbolic
{
    bool Condition::holds(const FactSet &state) const
    {
        return !formula_ || detail::holds(*formula_, state.words().data());
    }

    std::vector<FactId> Condition::facts() const
    {
        std::vector<FactId> result;
        if (formula_)
            detail::forEachLiteral(*formula_,
                                   [&](detail::Literal literal) { result.push_back(FactId{detail::factOf(literal)}); });
        detail::sortUnique(result);
        return result;
    }
}  // namespace ompl_tamp::symbolic
