#include <ompl_tamp/planners/feedback/detail/TreeSearch.h>

#include <ompl_tamp/core/detail/Interval.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A second of travel is as bad as this share of the allowed risk, so time only decides among ways that are
         * about as safe. */
        constexpr double RISK_OF_A_SECOND = 0.01;

        /** A round extends the tree by half, but enough to matter and not so much that the controller goes unadapted
         * for long. */
        constexpr unsigned LEAST_EXTENSIONS = 64, MOST_EXTENSIONS = 2000;

        /** Each round in which p_min keeps the tree from the goal lowers that threshold by this factor. */
        constexpr double RELAXATION = 0.8;

        /** The share of samples that are a goal, as in OMPL's RRT. */
        constexpr double GOAL_BIAS = 0.05;

        /** A step is a random share of this many neighbourhoods, or of that share of the space if it is more. Shorter
         * legs would each add a switch. */
        constexpr Interval STEP_SHARE{0.3, 1.};
        constexpr double STEP_NEIGHBOURHOODS = 8., STEP_EXTENT = 0.1;

        /** A parent whose optimistic guess is under this share of the threshold is not simulated. */
        constexpr double HOPELESS_SHARE = 0.97;

        /** The gain, as a share of the allowed risk, that is worth a new parent, before and after there is a solution.
         * It spares rollouts on gains that are only noise, and rules out a cycle. */
        constexpr double REWIRING_GAIN = 0.02, OPTIMIZING_GAIN = 0.001;
    }  // namespace

    TreeSearch::Label TreeSearch::labelVia(NodeId from, const FeedbackEdge &edge) const
    {
        return {labels_[from].success * edge.success,
                labels_[from].delay + RISK_OF_A_SECOND * context_.allowedRisk() * edge.seconds, from};
    }

    void TreeSearch::advance()
    {
        const double wanted = context_.settings.minSuccess;
        adoptQuery();
        attemptGoals(wanted);
        if (context_.round == 0 && !isDone())
        {
            followGridRoute([this](NodeId previous) { return insert(previous).value_or(previous); });
            attemptGoals(wanted);
        }
        for (; extended_ < std::clamp(graph_.size() / 2, LEAST_EXTENSIONS, MOST_EXTENSIONS) && !isDone(); ++extended_)
        {
            context_.poll();
            extend();
            attemptGoals(wanted);
        }
        attemptGoals(0.);

        // A tree held to p_min may never see the goal, and then there would be no best probability to report.
        const auto isReached = [&](NodeId goal) { return labels_[goal].parent.has_value(); };
        if (context_.variant.seeksSafest && pruned_ && context_.round >= 2 &&
            std::none_of(graph_.goals().begin(), graph_.goals().end(), isReached))
            relaxation_ *= RELAXATION;
        pruned_ = false;
        extended_ = 0;
    }

    void TreeSearch::adoptQuery()
    {
        labels_.resize(graph_.size());
        for (const NodeId start : graph_.starts())
        {
            labels_[start].success = 1.;
            relabelBelow(start);
            offer(start, graph_.goals());
        }
    }

    void TreeSearch::extend()
    {
        sampling_->draw(sample_.get());
        if (context_.variant.localTree)
            approach();
        if (sampling_->place(sample_.get()))
            insert(std::nullopt);
    }

    std::optional<NodeId> TreeSearch::insert(std::optional<NodeId> previous)
    {
        const std::vector<NodeId> near = sampling_->neighbours(
            sample_.get(), context_.variant.localTree ? context_.settings.neighbours : graph_.size());
        std::vector<NodeId> candidates = near;
        if (previous)
            candidates.push_back(*previous);
        candidates.insert(candidates.end(), graph_.starts().begin(), graph_.starts().end());
        for (const NodeId id : near)
            candidates.push_back(labels_[id].parent.value_or(id));
        std::sort(candidates.begin(), candidates.end());
        candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());

        std::optional<Link> link = bestParent(candidates);
        if (!link)
            return std::nullopt;
        const NodeId added = link->edge.to = graph_.add(sample_.get(), Role::Landmark);
        labels_.emplace_back();
        attach(*link);
        if (context_.variant.rewires)
            offer(added, near);
        offer(added, graph_.goals());
        return added;
    }

    void TreeSearch::approach()
    {
        Random &random = context_.random;
        if (!graph_.goals().empty() && random.chance(GOAL_BIAS))
            context_.si->copyState(sample_.get(), graph_.state(graph_.goals()[random.index(graph_.goals().size())]));
        std::vector<NodeId> nodes = graph_.nearest(sample_.get(), 1);
        nodes.insert(nodes.end(), graph_.starts().begin(), graph_.starts().end());
        const auto gap = [&](NodeId id) { return context_.distance(graph_.state(id), sample_.get()); };
        const NodeId nearest =
            *std::min_element(nodes.begin(), nodes.end(), [&](NodeId a, NodeId b) { return gap(a) < gap(b); });
        const double reach = STEP_SHARE.draw(random) * std::max(STEP_NEIGHBOURHOODS * context_.neighbourhood,
                                                                STEP_EXTENT * context_.si->getMaximumExtent());
        if (gap(nearest) <= reach)
            return;
        const OwnedState far = makeState(*context_.si, sample_.get());
        context_.si->getStateSpace()->interpolate(graph_.state(nearest), far.get(), reach / gap(nearest),
                                                  sample_.get());
    }

    std::optional<TreeSearch::Link> TreeSearch::bestParent(const std::vector<NodeId> &candidates)
    {
        const auto through = [&](const Link &link) { return labelVia(link.from, link.edge); };
        const double floor = relaxation_ * context_.settings.minSuccess;
        std::vector<Link> links;
        for (const NodeId from : candidates)
            if (const auto trial = propose(from, sample_.get(), false))
                links.push_back({from, trial->edge});
        std::stable_sort(links.begin(), links.end(),
                         [&](const Link &a, const Link &b) { return through(a).score() > through(b).score(); });

        // The paper simulates from every node. By default, the best guess goes first, and then any that could beat it.
        std::optional<Link> best;
        const std::size_t together = context_.variant.lazy ? 1 : links.size();
        for (std::size_t first = 0; first < links.size(); first += together)
        {
            const Label hope = through(links[first]);
            if (best && hope.score() <= through(*best).score())
                break;
            std::vector<Trial> trials;
            for (std::size_t i = first; i < first + together; ++i)
                trials.push_back({graph_.state(links[i].from), sample_.get(), graph_[links[i].from].role == Role::Start,
                                  false, links[i].edge});
            if (hope.success < HOPELESS_SHARE * floor && context_.variant.lazy)
                continue;
            simulate(trials);
            for (std::size_t i = 0; i < together; ++i)
            {
                const Link link{links[first + i].from, trials[i].edge};
                if (through(link).success >= floor && through(link).score() > (best ? through(*best).score() : 0.))
                    best = link;
            }
        }
        pruned_ = pruned_ || (!best && !links.empty());
        return best;
    }

    void TreeSearch::offer(NodeId parent, const std::vector<NodeId> &others)
    {
        const double margin = 1. + (isSolved() ? OPTIMIZING_GAIN : REWIRING_GAIN) * context_.allowedRisk();
        const auto beats = [&](const Label &label, NodeId other)
        { return label.score() > margin * labels_[other].score(); };
        const double floor = relaxation_ * context_.settings.minSuccess;
        std::vector<Trial> trials;
        for (const NodeId other : others)
            if (beats(labels_[parent], other) && labels_[other].parent != parent)
                if (const auto trial = propose(parent, other); trial && beats(labelVia(parent, trial->edge), other))
                    trials.push_back(*trial);
        simulate(trials);
        for (const Trial &trial : trials)
        {
            const Label label = labelVia(parent, trial.edge);
            if (label.success < floor && !labels_[trial.edge.to].parent)
                pruned_ = true;
            else if (beats(label, trial.edge.to))
                attach({parent, trial.edge});
        }
    }

    void TreeSearch::attach(const Link &link)
    {
        const NodeId child = link.edge.to;
        if (const std::optional<NodeId> old = labels_[child].parent)
        {
            std::vector<FeedbackEdge> &edges = graph_[*old].edges;
            edges.erase(edges.begin() + (graph_.edge(*old, child) - edges.data()));
        }
        graph_[link.from].edges.push_back(link.edge);
        labels_[child] = labelVia(link.from, link.edge);
        relabelBelow(child);
    }

    void TreeSearch::relabelBelow(NodeId top)
    {
        for (std::vector<NodeId> open{top}; !open.empty();)
        {
            const NodeId id = open.back();
            open.pop_back();
            for (const FeedbackEdge &edge : graph_[id].edges)
            {
                labels_[edge.to] = labelVia(id, edge);
                open.push_back(edge.to);
            }
        }
    }

    void TreeSearch::attemptGoals(double least)
    {
        for (const NodeId goal : graph_.goals())
        {
            if (isDone() || !labels_[goal].parent || labels_[goal].success < least)
                continue;
            Route route;
            for (std::optional<NodeId> at = goal; at; at = labels_[*at].parent)
                route.insert(route.begin(), *at);
            if (attempt(route))
                relabelBelow(route.front());
        }
    }
}  // namespace ompl_tamp::detail
