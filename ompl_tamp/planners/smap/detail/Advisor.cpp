#include <ompl_tamp/planners/smap/detail/Advisor.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/symbolic/BuiltinSolver.h>
#include <ompl_tamp/symbolic/detail/NarrowedGoal.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Half of what the solver allows by itself, since the tree needs memory too. */
        constexpr std::size_t SOLVER_BYTES = 200 << 20;
        /** A plan that the search can do without may take this many times the work of one that it needed. */
        constexpr std::size_t SIDE_QUERY_FACTOR = 10;
        /** The work for an optimal plan, in polls of the stop condition. Most of the time is for motions. */
        constexpr unsigned OPTIMAL_POLLS = 3000;
    }  // namespace

    Advisor::Advisor(const Context &context)
      : context_(context)
      , solver_(context.settings.solver ? context.settings.solver
                                        : std::make_shared<symbolic::BuiltinSolver>(SOLVER_BYTES))
    {
    }

    std::optional<Advice> Advisor::ask(const FactSet &facts, bool heedGuesses, std::vector<ActionId> notFirst)
    {
        symbolic::Query query{facts, {}, std::move(notFirst), context_.variant.effort, context_.stop};
        std::vector<symbolic::Ban> endings;  // states from which the ordinary goal is out of reach
        for (const LearntBan &ban : bans_)
            if (ban.proven || heedGuesses)
                (ban.move ? query.bans : endings)
                    .push_back({ban.move.value_or(ActionId{}), ban.whileTrue, ban.whileFalse});
        const auto always = [](const symbolic::Ban &ban) { return ban.whileTrue.empty() && ban.whileFalse.empty(); };
        if (std::any_of(endings.begin(), endings.end(), always))
            return std::nullopt;
        Advice advice{std::make_shared<symbolic::Plan>(), 0, bans_.size(), heedGuesses};
        if (context_.task() == nullptr)
            return advice;
        const symbolic::TaskPtr task =
            endings.empty() ? context_.abstraction->getTask() : symbolic::detail::narrowGoal(*context_.task(), endings);
        if (task->isGoal(facts))
            return query.notFirst.empty() ? std::optional(advice) : std::nullopt;

        ++context_.progress.symbolicCalls;
        // A guess can leave a task with no plan, and proving that can take for ever. Another solver's polls may measure
        // time.
        const bool essential = (!heedGuesses || !guessed_) && query.notFirst.empty();
        const std::size_t allowed = essential || context_.settings.solver ? SIZE_MAX : sideQueryPolls_;
        std::size_t polls = 0;
        query.stop = [&] { return ++polls > allowed || context_.stop(); };
        symbolic::Answer answer = solver_->solve(task, query);
        if (essential)
            sideQueryPolls_ = std::max(sideQueryPolls_, SIDE_QUERY_FACTOR * polls);
        if (answer.outcome == symbolic::Outcome::OutOfTime && polls <= allowed)
            throw Stopped("the symbolic solver had found no plan for " + joinFew(task->unmetGoals(facts), " "));
        if (answer.outcome != symbolic::Outcome::Solved)
        {
            if (essential)
            {
                certain_ = certain_ && answer.outcome == symbolic::Outcome::Unsolvable;
                refusal_ =
                    answer.reason.empty() ? "no plan reaches " + joinFew(task->unmetGoals(facts), " ") : answer.reason;
            }
            return std::nullopt;
        }
        if (const auto flaw = symbolic::findFlaw(*task, facts, answer.plan))
            throw Error("the solver '" + solver_->name() + "' returned a wrong plan: " + *flaw);

        if (optimalPolls_ > 0 && query.notFirst.empty())
        {
            query.effort = symbolic::Effort::Optimal;
            query.stop = [&] { return optimalPolls_ == 0 || --optimalPolls_ == 0 || context_.stop(); };
            ++context_.progress.symbolicCalls;
            if (auto best = solver_->solve(task, query);
                best.outcome == symbolic::Outcome::Solved && !symbolic::findFlaw(*task, facts, best.plan))
                answer = std::move(best);
        }
        advice.plan = std::make_shared<symbolic::Plan>(std::move(answer.plan));
        return advice;
    }

    std::optional<Advice> Advisor::advise(const FactSet &facts, bool heedGuesses)
    {
        auto &cache = cache_[heedGuesses && guessed_ ? 1 : 0];
        auto found = cache.find(facts);
        if (found == cache.end() || (found->second && !allows(facts, *found->second, heedGuesses)))
            found = cache.insert_or_assign(facts, ask(facts, heedGuesses, {})).first;
        std::optional<Advice> advice = found->second;
        if (advice)
        {
            advice->bans = bans_.size();
            advice->heedsGuesses = heedGuesses;
        }
        return advice;
    }

    Advice Advisor::shortened(Advice advice, const FactSet &facts, const State *state) const
    {
        const auto travelModel =
            advice.remaining() > 0 ? Workspace::travelModelOf(*context_.abstraction, state) : nullptr;
        symbolic::Query query{facts};
        for (const LearntBan &ban : bans_)
            if (!ban.move)
                return advice;  // it restricts how the plan may end, which only the solver knows of
            else if (ban.proven || advice.heedsGuesses)
                query.bans.push_back({*ban.move, ban.whileTrue, ban.whileFalse});
        if (travelModel)
            advice.plan =
                std::make_shared<symbolic::Plan>(shortenTravel(*context_.task(), query, *travelModel, *advice.plan));
        return advice;
    }

    void Advisor::forgetGuesses()
    {
        bans_.erase(std::remove_if(bans_.begin(), bans_.end(), [](const LearntBan &ban) { return !ban.proven; }),
                    bans_.end());
        guessed_ = false;
        for (auto &cache : cache_)
            cache.clear();
    }

    std::optional<Advice> Advisor::adviseOtherwise(const Group &group)
    {
        std::vector<ActionId> taken;
        for (const Option &option : group.options)
            if (const Move move = option.advice.move())
                taken.push_back(*move);
        return taken.empty() ? std::nullopt : ask(group.facts, false, taken);
    }

    bool Advisor::allows(const FactSet &facts, const Advice &advice, bool guesses) const
    {
        FactSet now = facts;
        const auto holds = [&](symbolic::FactId fact) { return now.test(fact); };
        for (Advice rest = advice; advice.bans < bans_.size(); ++rest.done)
        {
            for (auto ban = bans_.begin() + advice.bans; ban != bans_.end(); ++ban)
                if (ban->move == rest.move() && (ban->proven || guesses) &&
                    std::all_of(ban->whileTrue.begin(), ban->whileTrue.end(), holds) &&
                    std::none_of(ban->whileFalse.begin(), ban->whileFalse.end(), holds))
                    return false;
            if (!rest.move())
                break;
            now = context_.task()->apply(*rest.move(), now);
        }
        return true;
    }

    void Advisor::learn(const std::vector<Move> &moves, const Obstruction &obstruction)
    {
        const auto same = [&](const LearntBan &ban)
        {
            return ban.move == moves.front() && ban.proven == obstruction.proven &&
                   ban.whileTrue == obstruction.whileTrue && ban.whileFalse == obstruction.whileFalse;
        };
        if (std::any_of(bans_.begin(), bans_.end(), same))
            return;
        for (const Move move : moves)
            bans_.push_back({move, obstruction.whileTrue, obstruction.whileFalse, obstruction.proven});
        guessed_ = guessed_ || !obstruction.proven;
        if (obstruction.proven)
            (obstruction.what == Obstruction::WALLS ? cutOff_ : impossible_)
                .push_back(context_.describe(moves.front()) + (obstruction.what == Obstruction::WALLS
                                                                   ? ""
                                                                   : " cannot happen, because " + obstruction.what));
    }

    void Advisor::tryHarder()
    {
        // Counted in polls rather than in seconds, so that the same seed gives the same plan.
        optimalPolls_ = OPTIMAL_POLLS;
        for (auto &cache : cache_)
            cache.clear();
    }

    std::string Advisor::explainRefusal() const
    {
        if (!hasProofs())
            return "the task has no plan: " + refusal_;
        std::vector<std::string> causes = impossible_;
        if (!cutOff_.empty())
            causes.insert(causes.begin(), "fixed obstacles cut the robot off from " + joinFew(cutOff_));
        return joinFew(causes, "; ") + (refusal_.empty() ? "" : ", and without that " + refusal_);
    }
}  // namespace ompl_tamp::detail::smap
