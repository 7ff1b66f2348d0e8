#include <ompl_tamp/planners/smap/detail/GuidedSearch.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/smap/detail/ControlRules.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** A long way already made is not given up lightly: each group puts off a restart by this many attempts. */
        constexpr double PATIENCE_A_GROUP = 0.25;

        /** Thinning keeps the way into each group, so it frees little unless there are this many vertices to a group.
         */
        constexpr unsigned VERTICES_A_GROUP = 16;

        /** A round of optimizing may take this many more attempts than the first solution did. */
        constexpr unsigned SPARE_ATTEMPTS = 4;
        /** With random controls alone, the budget then grows by itself divided by this. */
        constexpr unsigned BUDGET_GROWTH_DIVISOR = 16;

        /** The first rounds of optimization try other plans and routes, which is quick. Later ones also shorten each
           motion by trajectory optimization, and begin part of the way along the solution, except for one in each
           period. */
        constexpr std::size_t QUICK_ROUNDS = 6, WHOLE_ROUND_PERIOD = 3;

        /** In a world that can tell what is in the way, that is the likelier cause of a failure. Trajectory
           optimization joins in after this many. */
        constexpr unsigned DIAGNOSED_ATTEMPTS = 12;

        /** An early grasp, placement or guess can make all later ones fail, so the time to a solution has a heavy tail.
           The search starts afresh once this many steered attempts have failed without getting any further, and then
           after ever more. */
        constexpr double FIRST_RESTART = 24., RESTART_GROWTH = 1.3;
    }  // namespace

    GuidedSearch::GuidedSearch(Context problem) : context(std::move(problem))
    {
        resetTree();
    }

    void GuidedSearch::resetTree()
    {
        tree.clear();
        policy = (context.variant.focuses ? makeFrontierPolicy : makePaperPolicy)(context, tree, advisor);
        admitted_ = roundIterations_ = stalled_ = 0;
        fewestLeft_ = SIZE_MAX;
        grower.solution.reset();
    }

    void GuidedSearch::restart()
    {
        resetTree();
        for (const OwnedState &start : starts)
            addStart(start.get());
    }

    bool GuidedSearch::stillHolds(const ompl::base::ProblemDefinition &problem) const
    {
        for (unsigned i = 0; i < problem.getStartStateCount() && advisor.hasProofs(); ++i)
            if (const State *start = problem.getStartState(i); !hasStart(start) && context.isValid(start))
                return false;
        return !incumbent.path || context.goal->isSatisfied(incumbent.path->getStates().back());
    }

    bool GuidedSearch::hasStart(const State *state) const
    {
        return std::any_of(starts.begin(), starts.end(),
                           [&](const OwnedState &known) { return context.si.equalStates(known.get(), state); });
    }

    void GuidedSearch::addStart(const State *state)
    {
        if (context.steers() && context.vehicle != nullptr && !arcs_)
            if (const VehicleLimits limits = usableLimits(*context.vehicle, context.si, state, context.period());
                ArcSteerer::suits(limits))
                arcs_.emplace(context, tree, grower, targets, limits);
        const FactSet facts = context.abstraction ? context.abstraction->factsAt(state) : FactSet();
        const VertexId root = tree.addRoot(state, facts);
        if (context.goal->isSatisfied(state))
            grower.solution = root;
    }

    void GuidedSearch::admitNewGroups()
    {
        for (; admitted_ < tree.groups().size(); ++admitted_)
            policy->admit(tree.groups()[admitted_]);
        context.progress.vertices = tree.size();
        context.progress.groups = admitted_;
    }

    void GuidedSearch::runUserSteerers(Attempt &attempt)
    {
        for (const SteererPtr &steerer : context.settings.steerers)
            if (!attempt.outcome.arrived)
            {
                attempt.begin(attempt.origin(), attempt.move);
                steerer->steer(attempt);
                attempt.end(false);
            }
    }

    bool GuidedSearch::optimizes()
    {
        return context.steers() && context.settings.trajectoryOptimization && optimizer_.suits(starts.front().get());
    }

    void GuidedSearch::runBuiltinSteerers(Attempt &attempt)
    {
        if (generators_.generatorFor(attempt.move) != nullptr)
            return generators_.steer(attempt);
        const bool shortens = round_ > QUICK_ROUNDS && optimizes();
        if (arcs_ && context.steers())
        {
            // A branch that is too late as it stands may yet win once it is shortened.
            const unsigned deadline = std::exchange(grower.deadline, shortens ? UINT32_MAX : grower.deadline);
            arcs_->steer(attempt);
            grower.deadline = deadline;
            const AttemptOutcome &outcome = attempt.outcome;
            const bool diagnosed =
                context.hasEvents() && context.task()->actionCount() > 0 && attempt.number < DIAGNOSED_ATTEMPTS;
            if (outcome.arrived ? !shortens || attempt.lastTip == NO_VERTEX
                                : !outcome.obstructions.empty() || diagnosed || (round_ > 0 && !shortens))
                return;
        }
        if (optimizes())
            optimizer_.steer(attempt);
        if (!attempt.outcome.arrived && context.steers() && !arcs_ && round_ == 0 && starts.size() == 1)
            lookForWalls(attempt);
    }

    void GuidedSearch::lookForWalls(Attempt &attempt)
    {
        if (!isWalledOff_ && context.abstraction)
            if (const auto travelModel = Workspace::travelModelOf(*context.abstraction, starts.front().get());
                travelModel && travelModel->surveyWalls)
                isWalledOff_ = travelModel->surveyWalls(context.stop);
        if (isWalledOff_ && isWalledOff_(attempt.move, context.finalGoal.get()))
        {
            attempt.outcome.obstructions.push_back({Obstruction::WALLS, {}, {}, {}, true});
            attempt.outcome.obstructed = {attempt.move};
        }
    }

    AttemptOutcome GuidedSearch::exploreAction(const Choice &choice)
    {
        ++roundIterations_;
        context.progress.actionsLeft = choice.group->options[choice.option].advice.remaining();
        if (choice.group->members.empty())  // all were cut off the tree
            return {};

        Attempt attempt(context, tree, grower, targets, choice, round_);
        AttemptOutcome &outcome = attempt.outcome;
        runUserSteerers(attempt);
        if (!outcome.arrived)
            runBuiltinSteerers(attempt);
        const bool late = outcome.arrived ? tree[grower.tip()].clock >= grower.deadline
                                          : !arcs_ || tree[grower.tip()].clock + 1 >= grower.deadline;
        if (round_ > 0 && outcome.steered && late && !grower.solution)
        {
            roundIterations_ = roundBudget_ + 1;  // this round has lost, which says nothing against the move
            return outcome;
        }
        for (Obstruction &obstruction : outcome.obstructions)  // another start may be on the other side of a wall
            obstruction.proven = obstruction.proven && starts.size() == 1;
        if (!outcome.arrived)
            random_.steer(attempt);

        if (attempt.advice.remaining() < fewestLeft_)
            stalled_ = 0;
        fewestLeft_ = std::min(fewestLeft_, attempt.advice.remaining());
        stalled_ +=
            arcs_ && outcome.steered && !outcome.arrived && context.hasEvents() && context.task()->actionCount() > 0
                ? 1
                : 0;
        if (outcome.arrived)
            failures_.erase(attempt.move);
        else
            noteFailure(attempt.move, outcome);
        return outcome;
    }

    void GuidedSearch::noteFailure(Move move, const AttemptOutcome &outcome)
    {
        Failures &failed = failures_[move];
        ++failed.count;
        std::vector<std::string> causes = outcome.causes;
        for (const Obstruction &obstruction : outcome.obstructions)
            causes.push_back(obstruction.what);
        if (!causes.empty())
            failed.cause = joinFew(causes, " and ");
    }

    void GuidedSearch::tidy()
    {
        if (round_ > 0 && roundIterations_ > roundBudget_)
            beginRound();
        if (round_ == 0 &&
            static_cast<double>(stalled_) > FIRST_RESTART * std::pow(RESTART_GROWTH, restarts_) +
                                                PATIENCE_A_GROUP * static_cast<double>(tree.groups().size()))
        {
            ++restarts_;
            advisor.forgetGuesses();
            restart();
        }
        if (tree.size() <= context.settings.maxVertices)
            return;
        if (tree.groups().size() < context.settings.maxVertices / VERTICES_A_GROUP)
            tree.thin();
        if (tree.size() > context.settings.maxVertices / 2)
            restart();
    }

    void GuidedSearch::beginRound()
    {
        if (round_++ == 0)
            roundBudget_ = roundIterations_ + SPARE_ATTEMPTS;
        else if (!arcs_)
            roundBudget_ += 1 + roundBudget_ / BUDGET_GROWTH_DIVISOR;
        if (round_ == 2)
            advisor.tryHarder();
        resetTree();
        grower.deadline = incumbent.deadline();
        if (round_ > QUICK_ROUNDS && round_ % WHOLE_ROUND_PERIOD != 0 &&
            incumbent.rootAtRandomPoint(arcs_ || optimizes()))
            return;
        for (const OwnedState &start : starts)
            addStart(start.get());
    }

    VertexId GuidedSearch::bestMember(const Group &group) const
    {
        if (group.closest != NO_VERTEX && group.gap < context.extent)
            return group.closest;

        // Time is up, so only the latest are compared.
        constexpr std::size_t LATEST = 2000;
        const State *target = targets.targetFor(group);
        std::pair<double, VertexId> best{UNLIMITED, NO_VERTEX};
        for (std::size_t i = group.members.size() - std::min(LATEST, group.members.size()); i < group.members.size();
             ++i)
            if (const Vertex &vertex = tree[group.members[i]]; vertex.clock > 0)
                best = std::min(
                    best, {target != nullptr ? context.si.distance(vertex.state.get(), target) : 0., group.members[i]});
        return best.second;
    }

    std::pair<VertexId, double> GuidedSearch::closestVertex()
    {
        const Group *nearest = nullptr;
        double least = UNLIMITED;
        for (const Group &group : tree.groups())
            for (const Option &option : group.options)
            {
                // Each action left counts as one crossing of the whole space.
                const double gap = group.gap < context.extent
                                       ? group.gap
                                       : context.extent * static_cast<double>(1 + option.advice.remaining());
                if (gap < least && !group.members.empty() && tree[group.members.back()].clock > 0)
                {
                    least = gap;
                    nearest = &group;
                }
            }
        return {nearest != nullptr ? bestMember(*nearest) : NO_VERTEX, least};
    }

    std::string GuidedSearch::explainFailure() const
    {
        const auto worst =
            std::max_element(failures_.begin(), failures_.end(),
                             [](const auto &a, const auto &b) { return a.second.count < b.second.count; });
        if (worst == failures_.end())
            return "stopped with " + std::to_string(context.progress.actionsLeft) + " actions left to carry out";
        std::string reason = "no motion was found for " + context.describe(worst->first) + " in " +
                             std::to_string(worst->second.count) +
                             (worst->second.count == 1 ? " attempt" : " attempts");
        if (!worst->second.cause.empty())
            reason += "; in the way: " + worst->second.cause;
        if (const std::string facts = grower.unexplained(); !facts.empty())
            reason += "; motions that made " + facts + " true were refused, because no applicable action does that";
        return reason;
    }
}  // namespace ompl_tamp::detail::smap
