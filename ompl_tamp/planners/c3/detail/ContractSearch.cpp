#include <ompl_tamp/planners/c3/detail/ContractSearch.h>

#include <ompl_tamp/planners/c3/detail/Corridor.h>
#include <utility>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The distance heuristic says little of the work that is left, so the cost so far then counts for this much.
         */
        constexpr double COST_WEIGHT_BY_DISTANCE = 0.1;

        /** The budget of a search, and the pause between corridors, double no more often than this. */
        constexpr unsigned MOST_BUDGET_DOUBLINGS = 8;
        constexpr std::size_t MOST_PAUSE_DOUBLINGS = 16;

        constexpr double PRICE_OF_A_ROUND = 2.5;

        /** An attempt ends after this many iterations, doubled for each failed one, or when it holds about 50 MB. */
        constexpr std::size_t FIRST_BUDGET = 4000, MOST_QUEUED = 300000;

        /** With this many objects in the way, clearing one corridor beats searching among their placements. */
        constexpr std::size_t CROWD = 4;
        /** Iterations that pass before another corridor is tried, doubled for each try. */
        constexpr std::size_t CORRIDOR_PAUSE = 50;
        /** The price of a walk and of any other step, and the length in metres that adds half of the most that a length
            can. */
        constexpr double WALK_PRICE = 0.05, STEP_PRICE = 0.35, HALF_PRICE_LENGTH = 6.;
        /** A grasp is credited with this much of the work to come, so that it is not put off for a walk. */
        constexpr double USEFUL_GRASP_CREDIT = 1.5, ANY_GRASP_CREDIT = 0.5;
        /** After a restart, priorities get up to this much noise, so that another order is tried. */
        constexpr double RESTART_NOISE = 1.5;
        /** A spot and a mode lose this much priority with the root of their visits, so that a dead end is left. */
        constexpr double SPOT_FATIGUE = 0.3, MODE_FATIGUE = 0.15;
        /** More than a step costs, so that a new node is sampled before its siblings are tried. */
        constexpr double NEW_NODE_CREDIT = 3.;

        /** Distance counts for little, and only so far: a long walk must not outweigh the good that it does. */
        double priceOf(const Configuration &from, const Contract::Proposal &proposal)
        {
            const Vec2 entry = proposal.entry.value_or(from.robot.position);
            const double length = (entry - from.robot.position).norm() + (proposal.step.target.position - entry).norm();
            return (proposal.step.action == "move" ? WALK_PRICE : STEP_PRICE) + length / (HALF_PRICE_LENGTH + length);
        }

        Key modeKeyOf(const Configuration &state, std::size_t goal)
        {
            Key key = arrangementOf(state, state.held) << state.surface << static_cast<double>(goal);
            return state.held == NOTHING ? key : key << relative(state.robot, state.objects[state.held]);
        }
    }  // namespace

    ContractSearch::ContractSearch(FreeSpaces &freeSpaces, const C3Settings &settings, Query query, Random random,
                                   ContractCounters &progress)
      : settings_(settings)
      , query_(std::move(query))
      , random_(random)
      , progress_(progress)
      , context_{freeSpaces, settings.contract, Samples(random)}
      , contracts_(context_, settings.extras, query_.allows)
      , byComponents_(settings.heuristic == C3Settings::Heuristic::Auto
                          ? settings.contract != C3Settings::Motion::Local || freeSpaces.terrain.landings().size() > 1
                          : settings.heuristic == C3Settings::Heuristic::Components)
      , costWeight_(byComponents_ ? 1. : COST_WEIGHT_BY_DISTANCE)
    {
    }

    const Plan &ContractSearch::solve()
    {
        if (std::exchange(retired_, false))
        {
            context_.effort = 0;
            restart();
        }
        while (!solution_)
        {
            context_.freeSpaces.poll();
            if (roots_ < query_.starts.size() * query_.goals.size())
            {
                Node root{query_.starts[roots_ / query_.goals.size()], -1, {}, roots_ % query_.goals.size()};
                if (appraise(root, nullptr))
                    add(std::move(root));
                ++roots_;
            }
            else if (iterations_ > FIRST_BUDGET << std::min(context_.effort, MOST_BUDGET_DOUBLINGS) ||
                     queued_ > MOST_QUEUED)
            {
                ++context_.effort;
                restart();
            }
            else
                iterate();
        }
        if (!plan_)
        {
            Plan plan = planTo(*solution_);
            shorten(plan, contracts_, query_.goals[plan.goal], context_.freeSpaces);
            plan_ = std::move(plan);
        }
        return *plan_;
    }

    /** Whatever can throw comes before the first change, so that an interrupted iteration is simply repeated. */
    void ContractSearch::iterate()
    {
        const std::size_t index = agenda_.begin()->second;
        Mode &mode = modes_[index];
        const Edge &edge = mode.edges.top();
        std::vector<Edge> edges;
        std::optional<Node> child;
        const bool needed = !isRepeat(edge);
        if (edge.proposal.step.action.empty())
        {
            edges = sample(edge.node);
            child = throughCrowd(edge.node);
            ++nodes_[edge.node].round;
        }
        else if (needed)
            child = follow(edge);

        if (needed)
        {
            ++(edges.empty() ? progress_.checks : progress_.expansions);
            ++iterations_;
            ++mode.visits;
        }
        --queued_;
        mode.edges.pop();
        queued_ += edges.size();
        for (Edge &next : edges)
            mode.edges.push(std::move(next));
        list(index);
        if (child)
            add(std::move(*child));
    }

    std::optional<ContractSearch::Node> ContractSearch::throughCrowd(int index)
    {
        const Node &parent = nodes_[index];
        const RelaxedSolution &relaxed = *parent.relaxed;
        if (settings_.contract != C3Settings::Motion::Combined || parent.state.held != NOTHING ||
            relaxed.blockers.size() < CROWD || relaxed.deliveries.empty() || iterations_ < nextCorridorAt_)
            return std::nullopt;
        const auto &[object, delivery] = *std::next(relaxed.deliveries.begin(), corridors_ % relaxed.deliveries.size());
        Node child{parent.state, index, {}, parent.goal, parent.spent};
        if (context_.freeSpaces.terrain.supportOf(object) == parent.state.surface)
            child.steps =
                clearCorridor(context_.freeSpaces, contracts_, parent.state, query_.goals[parent.goal], object,
                              delivery.targets.front().position, random_.fork(attempt_).fork(iterations_));
        bool valid = !child.steps.empty();
        for (const Step &step : child.steps)
        {
            child.state = contracts_.named(step.action).effect(child.state, step);
            valid = valid && (!query_.isValid || query_.isValid(child.state));
        }
        valid = valid && appraise(child, &parent);
        nextCorridorAt_ =
            iterations_ + (valid ? 1 : CORRIDOR_PAUSE << std::min<std::size_t>(corridors_, MOST_PAUSE_DOUBLINGS));
        ++corridors_;
        return valid ? std::optional(std::move(child)) : std::nullopt;
    }

    /** Among shared samples, most straight motions end where another already has. */
    bool ContractSearch::isRepeat(const Edge &edge) const
    {
        const Node &from = nodes_[edge.node];
        const Step &step = edge.proposal.step;
        if (step.action != "push" && (step.action != "move" || settings_.contract != C3Settings::Motion::Local))
            return false;
        return seen_.count(
                   (Key{from.mode} << step.target.position << (step.action == "push" ? step.target.heading : 0.))
                       .value) != 0;
    }

    std::vector<ContractSearch::Edge> ContractSearch::sample(int index)
    {
        Node &node = nodes_[index];
        Random random = random_.fork(attempt_).fork(index).fork(node.round);
        context_.relaxed = node.relaxed.get();
        context_.guide = node.guide.get();
        std::vector<Contract::Proposal> proposals;
        for (const ContractPtr &contract : contracts_.all())
        {
            const std::size_t before = proposals.size();
            contract->propose(node.state, {query_.goals[node.goal], random, node.round}, proposals);
            for (std::size_t i = before; i < proposals.size(); ++i)
                proposals[i].step.action = contract->name();
        }

        const double base = node.spent + node.estimate + node.staleness + PRICE_OF_A_ROUND * node.round;
        std::vector<Edge> edges{{base + PRICE_OF_A_ROUND, index, {}}};
        edges.reserve(proposals.size() + 1);
        for (Contract::Proposal &proposal : proposals)
            edges.push_back({base + costWeight_ * priceOf(node.state, proposal) + proposal.bias +
                                 (attempt_ > 0 ? random.uniform(0., RESTART_NOISE) : 0.),
                             index, std::move(proposal)});
        return edges;
    }

    std::optional<ContractSearch::Node> ContractSearch::follow(const Edge &edge)
    {
        const Node &parent = nodes_[edge.node];
        Node child{parent.state,
                   edge.node,
                   {},
                   parent.goal,
                   parent.spent + costWeight_ * priceOf(parent.state, edge.proposal)};
        const Step &step = edge.proposal.step;
        if (const auto &entry = edge.proposal.entry; entry && (*entry - parent.state.robot.position).norm() > 0.)
            child.steps.push_back({"move", -1, {*entry, step.target.heading}});
        child.steps.push_back(step);
        for (const Step &next : child.steps)
        {
            auto effect = contracts_.apply(child.state, next);
            if (!effect || (query_.isValid && !query_.isValid(*effect)))
                return std::nullopt;
            child.state = std::move(*effect);
        }
        return appraise(child, &parent) ? std::optional(std::move(child)) : std::nullopt;
    }

    /** Gives a node its relaxed solution and its estimate, unless an equivalent one has been seen. */
    bool ContractSearch::appraise(Node &node, const Node *parent)
    {
        const Configuration &state = node.state;
        const Constraints &goal = query_.goals[node.goal];
        const bool sameMode =
            parent != nullptr && (node.steps.back().action == "move" || node.steps.back().action == "push");
        node.mode = sameMode ? parent->mode : modeKeyOf(state, node.goal).value;
        if (goal.violation(state) == 0.)
            return true;

        const bool holding = state.held != NOTHING, local = settings_.contract == C3Settings::Motion::Local;
        // Under the global contract, all positions in one component are the same state.
        const AreaPtr area = !holding && !local ? context_.freeSpaces.componentOf(state) : nullptr;
        Key key{node.mode};
        key << (area ? area->rings().front().front() : state.robot.position) << (holding ? state.robot.heading : 0.);
        if (seen_.count(key.value) != 0)
            return false;

        const bool inherits = parent != nullptr && (holding || (byComponents_ && node.steps.back().action == "move"));
        node.relaxed = inherits ? parent->relaxed : relax(state, node.goal, key);
        const RelaxedSolution &relaxed = *node.relaxed;
        const Vec2 position = state.robot.position;
        const auto walking = [&](Vec2 from)
        { return PRICE_OF_A_METRE * ((relaxed.focus - from).norm() + relaxed.beyond); };
        node.estimate = relaxed.price + (local || !byComponents_ ? walking(position) : 0.);
        if (holding && parent != nullptr && parent->state.held == state.held)
        {
            node.guide = parent->guide;
            if (node.guide)
                node.estimate =
                    parent->estimate + PRICE_OF_A_METRE * (node.guide->remaining(position) -
                                                           node.guide->remaining(parent->state.robot.position));
            else if (byComponents_)
                node.estimate = parent->estimate;
            else
                node.estimate -= ANY_GRASP_CREDIT;
        }
        else if (holding)
        {
            node.estimate -= relaxed.blockers.count(state.held) + relaxed.deliveries.count(state.held) > 0
                                 ? USEFUL_GRASP_CREDIT
                                 : ANY_GRASP_CREDIT;
            if (const auto delivery = relaxed.deliveries.find(state.held);
                delivery != relaxed.deliveries.end() && !delivery->second.blocked)
            {
                const Vec2 target = delivery->second.targets.front().position;
                node.guide = byComponents_ ? std::make_shared<GuidePath>(context_.freeSpaces, state, target)
                                           : std::make_shared<GuidePath>(target);
            }
        }
        seen_.insert(key.value);
        return true;
    }

    std::shared_ptr<const RelaxedSolution> ContractSearch::relax(const Configuration &state, std::size_t goal, Key key)
    {
        Configuration emptyHanded = state;
        emptyHanded.held = NOTHING;
        auto relaxed = std::make_shared<const RelaxedSolution>(
            byComponents_ ? relaxByComponents(context_.freeSpaces, emptyHanded, query_.goals[goal],
                                              random_.fork(attempt_).fork(key.value))
                          : relaxByDistance(emptyHanded, query_.goals[goal]));
        if (!closest_ || relaxed->price < closest_->price)
            closest_ = relaxed;
        return relaxed;
    }

    void ContractSearch::add(Node node)
    {
        const int index = static_cast<int>(nodes_.size());

        const auto [entry, isNew] = modeByKey_.try_emplace(node.mode, modes_.size());
        if (isNew)
            modes_.emplace_back();
        if (!node.relaxed)
            solution_ = index;
        // Distance alone draws every arrangement to the same dead end, so a spot counts for less each time that it is
        // reached.
        if (const Vec2 at = node.state.robot.position; !byComponents_)
            node.staleness = SPOT_FATIGUE * std::sqrt(arrivals_[(Key() << Vec2{std::floor(at.x), std::floor(at.y)}
                                                                       << node.state.surface << node.state.held)
                                                                    .value]++);
        // It is sampled at once, since only then is it known what it can lead to.
        modes_[entry->second].edges.push({node.spent + node.estimate + node.staleness - NEW_NODE_CREDIT, index, {}});
        list(entry->second);
        queued_ += 4 + node.state.objects.size() / 4;
        nodes_.push_back(std::move(node));
    }

    void ContractSearch::list(std::size_t index)
    {
        Mode &mode = modes_[index];
        if (mode.listed)
            agenda_.erase({*mode.listed, index});
        mode.listed = mode.edges.top().priority + MODE_FATIGUE * std::sqrt(mode.visits);
        agenda_.emplace(*mode.listed, index);
    }

    Plan ContractSearch::planTo(int index) const
    {
        Plan plan{{}, {}, nodes_[index].goal};
        for (; nodes_[index].parent >= 0; index = nodes_[index].parent)
            plan.steps.insert(plan.steps.begin(), nodes_[index].steps.begin(), nodes_[index].steps.end());
        plan.start = nodes_[index].state;
        return plan;
    }

    void ContractSearch::restart()
    {
        context_.samples = Samples(random_.fork(++attempt_).fork(UINT64_MAX));
        roots_ = iterations_ = queued_ = corridors_ = nextCorridorAt_ = 0;
        nodes_.clear();
        modes_.clear();
        agenda_.clear();
        modeByKey_.clear();
        seen_.clear();
        arrivals_.clear();
        solution_.reset();
        plan_.reset();
    }

    std::string ContractSearch::describeShortfall() const
    {
        return closest_ ? "at best, " + describeWorkLeft(context_.freeSpaces.terrain, *closest_, byComponents_)
                        : "stopped while working out the free space";
    }
}  // namespace ompl_tamp::detail::c3
