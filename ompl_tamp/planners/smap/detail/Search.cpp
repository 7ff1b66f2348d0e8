#include <ompl_tamp/planners/smap/detail/Search.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail::smap
{
    Search::Search(Context problem) : context(std::move(problem))
    {
        resetTree();
    }

    void Search::resetTree()
    {
        tree.clear();
        policy = context.paper ? makePaperPolicy(context, tree, advisor) : makeFrontierPolicy(context, advisor);
        admitted_ = roundIterations_ = 0;
        grower.solution.reset();
    }

    bool Search::isFor(const ompl::base::ProblemDefinition &problem) const
    {
        const auto kept = [&](const OwnedState &start) { return problem.hasStartState(start.get()); };
        for (unsigned i = 0; i < problem.getStartStateCount() && advisor.hasProofs(); ++i)
            if (const State *start = problem.getStartState(i); !hasStart(start) && context.isValid(start))
                return false;
        return problem.getGoal() == context.goal && std::all_of(starts.begin(), starts.end(), kept) &&
               (!incumbent.path || context.goal->isSatisfied(incumbent.path->getStates().back()));
    }

    bool Search::hasStart(const State *state) const
    {
        return std::any_of(starts.begin(), starts.end(),
                           [&](const OwnedState &known) { return context.si.equalStates(known.get(), state); });
    }

    void Search::addStart(const State *state)
    {
        const FactSet facts = context.abstraction ? context.abstraction->factsAt(state) : FactSet();
        const VertexId root = tree.addRoot(state, facts);
        if (context.goal->isSatisfied(state))
            grower.solution = root;
    }

    void Search::admitNewGroups()
    {
        for (; admitted_ < tree.groups().size(); ++admitted_)
            policy->admit(tree.groups()[admitted_]);
        context.progress.vertices = tree.size();
        context.progress.groups = admitted_;
    }

    const TrajectoryGenerator *Search::generatorFor(Move move) const
    {
        const auto &generators = context.settings.generators;
        const auto found =
            generators.empty() ? generators.end() : generators.find(move ? context.task()->action(*move).name : "");
        return found != generators.end() && found->second ? &found->second : nullptr;
    }

    Outcome Search::exploreAction(const Choice &choice)
    {
        Group &group = *choice.group;
        const Move move = choice.move();
        ++roundIterations_;
        context.progress.actionsLeft = group.options[choice.option].advice.remaining();
        Outcome outcome;
        if (group.members.empty())  // all were cut off the tree
            return outcome;

        const TrajectoryGenerator *generator = generatorFor(move);
        if (context.steers() && generator == nullptr)
            outcome = steering_.steer(group, move, choice.attempt, round_);
        if (move && outcome.steered && !outcome.arrived && tree[grower.tip()].clock + 1 >= grower.deadline)
        {
            roundIterations_ = roundBudget_ + 1;  // this round has lost, which says nothing against the move
            return outcome;
        }
        for (Obstruction &obstruction : outcome.obstructions)
            obstruction.proven = obstruction.proven && starts.size() == 1;  // another start may be on the other side

        if (!outcome.arrived && (outcome.obstructions.empty() || choice.attempt > 1))
        {
            if (!explorer_)
                explorer_.emplace(context, tree, grower, targets);
            const unsigned bursts = outcome.steered ? std::min(1 + choice.attempt, 64U) : 1;
            outcome.arrived = explorer_->explore(group, move, bursts * context.settings.extensions, generator);
        }

        if (outcome.arrived)
            troubles_.erase(move);
        else
        {
            Trouble &trouble = troubles_[move];
            ++trouble.failures;
            std::vector<std::string> causes;
            for (const Obstruction &obstruction : outcome.obstructions)
                causes.push_back(obstruction.what);
            if (!causes.empty())
                trouble.cause = join(causes, " and ");
        }
        return outcome;
    }

    void Search::tidy()
    {
        if (round_ > 0 && roundIterations_ > roundBudget_)
            beginRound();
        if (tree.size() <= context.settings.maxVertices)
            return;
        if (tree.groups().size() < context.settings.maxVertices / 16)
            tree.thin();
        if (tree.size() > context.settings.maxVertices / 2)
        {
            resetTree();
            for (const OwnedState &start : starts)
                addStart(start.get());
        }
    }

    void Search::beginRound()
    {
        if (round_++ == 0)
            roundBudget_ = roundIterations_ + 4;
        else if (!context.steers())
            roundBudget_ += 1 + roundBudget_ / 16;
        if (round_ == 2)
            advisor.tryHarder();
        resetTree();
        grower.deadline = incumbent.deadline();
        if (round_ > 6 && round_ % 3 != 0 && incumbent.rootAtRandomPoint())
            return;
        for (const OwnedState &start : starts)
            addStart(start.get());
    }

    std::pair<VertexId, double> Search::closestVertex()
    {
        std::pair<VertexId, double> best{NO_VERTEX, UNLIMITED};
        for (const Group &group : tree.groups())
            for (const Option &option : group.options)
            {
                if (group.members.empty())
                    continue;
                // Each action left counts as one crossing of the whole space.
                const bool measured = group.closest != NO_VERTEX && group.gap < context.si.getMaximumExtent();
                const double gap =
                    measured ? group.gap
                             : context.si.getMaximumExtent() * static_cast<double>(1 + option.advice.remaining());
                if (gap < best.second)
                    best = {measured ? group.closest : group.members.front(), gap};
            }
        return best;
    }

    std::string Search::explainFailure() const
    {
        const auto worst =
            std::max_element(troubles_.begin(), troubles_.end(),
                             [](const auto &a, const auto &b) { return a.second.failures < b.second.failures; });
        if (worst == troubles_.end())
            return "stopped with " + std::to_string(context.progress.actionsLeft) + " actions left to carry out";
        std::string reason = "no motion was found for " + context.describe(worst->first) + " in " +
                             std::to_string(worst->second.failures) +
                             (worst->second.failures == 1 ? " attempt" : " attempts");
        if (!worst->second.cause.empty())
            reason += "; in the way: " + worst->second.cause;
        if (const std::string facts = grower.unexplained(); !facts.empty())
            reason += "; motions that made " + facts + " true were refused, because no applicable action does that";
        return reason;
    }
}  // namespace ompl_tamp::detail::smap
