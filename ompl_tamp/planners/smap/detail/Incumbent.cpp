#include <ompl_tamp/planners/smap/detail/Incumbent.h>

#include <ompl_tamp/planners/smap/DurationObjective.h>

namespace ompl_tamp::detail::smap
{
    void Incumbent::copyPrefix(TaskPath &to, std::size_t states) const
    {
        to.append(path->getState(0));
        for (std::size_t i = 1; i < states; ++i)
            to.append(path->getState(i), path->getControl(i - 1), path->getControlDuration(i - 1));
        for (const TaskPath::Action &action : path->getActions())
            if (action.state + (context_.hasEvents() ? 1 : 0) < states)
                to.actions_.push_back(action);
    }

    std::shared_ptr<TaskPath> Incumbent::trace(VertexId last, const ompl::base::SpaceInformationPtr &si, bool verify)
    {
        std::vector<VertexId> branch;
        for (VertexId id = last; id != NO_VERTEX; id = tree_[id].parent)
            branch.push_back(id);
        auto traced = std::make_shared<TaskPath>(si);
        const Vertex &root = tree_[branch.back()];
        root.clock > 0 ? copyPrefix(*traced, root.clock + 1) : traced->append(root.state.get());
        branch.pop_back();

        const double step = context_.period();
        const bool checksFinely = verify && grower_.checker.isSampled();
        const OwnedState inner = makeState(context_.si);
        for (auto id = branch.rbegin(); id != branch.rend(); ++id)
        {
            const Vertex &vertex = tree_[*id];
            for (unsigned i = 1; i <= vertex.steps; ++i)
            {
                const State *from = traced->getStates().back(),
                            *to = i < vertex.steps ? inner.get() : vertex.state.get();
                if (i < vertex.steps && !checksFinely)
                    context_.propagate(from, vertex.control.get(), inner.get());
                if (checksFinely && !grower_.checker.advance(from, vertex.control.get(), inner.get(), true))
                {
                    tree_.cut(*id);
                    grower_.solution.reset();
                    grower_.checksFinely = true;
                    return nullptr;
                }
                if (verify && traced->getStateCount() % 16 == 0 && context_.stop())
                    throw Stopped("stopped while a solution was being verified");
                traced->append(to, vertex.control.get(), step);
            }
            if (const std::size_t at = vertex.clock - (context_.hasEvents() ? 1 : 0); vertex.action)
                traced->actions_.push_back(
                    {*vertex.action, context_.task()->action(*vertex.action), at, step * static_cast<double>(at)});
        }
        return traced;
    }

    bool Incumbent::offer(const std::shared_ptr<TaskPath> &candidate,
                          const ompl::base::OptimizationObjectivePtr &objective)
    {
        const auto price = [&](TaskPath &priced)
        {
            const std::vector<State *> &states = priced.getStates();
            ompl::base::Cost sum = objective->initialCost(states.front());
            for (std::size_t i = 1; i < states.size(); ++i)
                sum = objective->combineCosts(sum, objective->motionCost(states[i - 1], states[i]));
            return objective->combineCosts(sum, objective->terminalCost(states.back()));
        };
        byDuration_ = dynamic_cast<const DurationObjective *>(objective.get()) != nullptr;
        const ompl::base::Cost offered = objective ? price(*candidate) : ompl::base::Cost(candidate->length());
        if (path && path != candidate && !(objective && objective->isCostBetterThan(offered, cost)))
            return false;
        path = candidate;
        cost = offered;
        return true;
    }

    unsigned Incumbent::deadline() const
    {
        return byDuration_ ? static_cast<unsigned>(path->getControlCount()) : UINT32_MAX;
    }

    std::optional<std::pair<std::size_t, std::size_t>> Incumbent::findLeg(const FactSet &facts, Move move) const
    {
        FactSet now = context_.abstraction ? context_.abstraction->factsAt(path->getState(0)) : FactSet();
        std::size_t first = 0;
        for (const TaskPath::Action &action : path->getActions())
        {
            if (move == action.id && now == facts)
                return std::pair(first, action.state);
            now = context_.task()->apply(action.id, now);
            first = action.state + (context_.hasEvents() ? 1 : 0);
        }
        return !move && now == facts ? std::optional(std::pair(first, path->getControlCount())) : std::nullopt;
    }

    bool Incumbent::rootAtRandomPoint(bool steered)
    {
        // Steering starts from rest, which the robot is at after an event.
        const std::vector<TaskPath::Action> &actions = path->getActions();
        const std::size_t lag = context_.hasEvents() ? 1 : 0;
        if (path->getControlCount() < 2 || (steered && actions.size() < 2))
            return false;
        const std::size_t at = steered ? actions[context_.random.index(actions.size() - 1)].state + lag
                                       : 1 + context_.random.index(path->getControlCount() - 1);
        FactSet facts = context_.abstraction ? context_.abstraction->factsAt(path->getState(0)) : FactSet();
        for (const TaskPath::Action &action : actions)
            if (action.state + lag <= at)
                facts = context_.task()->apply(action.id, facts);
        tree_.addRoot(path->getState(at), facts, static_cast<unsigned>(at));
        return true;
    }
}  // namespace ompl_tamp::detail::smap
