#include <ompl_tamp/planners/arm/detail/TaskSearch.h>

#include <ompl_tamp/planners/arm/detail/Impossible.h>
#include <ompl_tamp/planners/arm/detail/StrokeSearch.h>
#include <ompl_tamp/task/detail/Blockers.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {

        /** Ways through the other objects that are compared for the fewest blockers. */
        constexpr int RELAXED_SOLUTIONS = 3;

        /** Rounds of moving blockers or regrasping, for one request. */
        constexpr int MOST_REPAIRS = 3;
        /** Fresh tries of a request before an object that the plan has placed is moved again. */
        constexpr int RETRIES = 4;

        /** An attempt that has banned this many actions is in a dead end, and a fresh one is quicker. */
        constexpr std::size_t MOST_BANS = 4;

        /** The moves aside that one attempt may make, which ends a cycle of blockers: enough to dig each object out,
            regrasp it and put it back, and a few for a small scene. */
        constexpr int DETOURS_PER_OBJECT = 3, SPARE_DETOURS = 4;

        template <typename List, typename Item>
        bool has(const List &list, const Item &item)
        {
            return std::find(list.begin(), list.end(), item) != list.end();
        }

        /** Whether each action is a grasp or a release, and all cost the same. */
        bool hasOnlyTransfers(const Model &model)
        {
            for (std::size_t i = 0; i < model.bindings.size(); ++i)
                if (std::max(model.bindings[i].grasp, model.bindings[i].release) == NOTHING ||
                    model.task->cost(static_cast<symbolic::ActionId>(i)) != 1.)
                    return false;
            return true;
        }

        /** Of any one object. */
        int mostReleases(const Model &model, const symbolic::Plan &plan)
        {
            std::vector<int> counts(model.objects.size());
            int most = 0;
            for (const symbolic::ActionId action : plan)
                if (const int object = model.bindings[index(action)].release; object != NOTHING)
                    most = std::max(most, ++counts[object]);
            return most;
        }
    }  // namespace

    TaskSearch::TaskSearch(const Context &context, symbolic::Solver &solver, Situation start, const GoalSet *goal)
      : farthest{start}
      , context_(context)
      , model_(context.model)
      , solver_(solver)
      , start_(std::move(start))
      , goal_(goal)
      , hand_(context)
      , isOthers_(model_.bindings.size())
    {
        for (std::size_t i = 0; i < model_.bindings.size(); ++i)
        {
            isImpossible_.push_back(whyImpossible(model_, start_, static_cast<symbolic::ActionId>(i)).has_value());
            if (isImpossible_.back())
                impossible_.push_back({static_cast<symbolic::ActionId>(i)});
        }
    }

    symbolic::Answer TaskSearch::ask(const symbolic::FactSet &facts, std::vector<symbolic::Ban> bans,
                                     symbolic::Effort effort)
    {
        if (model_.task->isGoal(facts))
            return {symbolic::Outcome::Solved};
        ++symbolicCalls;
        symbolic::Answer answer = solver_.solve(model_.task, {facts, std::move(bans), {}, effort, context_.stop});
        if (answer.outcome == symbolic::Outcome::OutOfTime)
            throw Stopped("stopped");
        return answer;
    }

    symbolic::Answer TaskSearch::planFrom(const Situation &situation)
    {
        std::vector<symbolic::Ban> bans = impossible_;
        bans.insert(bans.end(), failed_.begin(), failed_.end());
        const auto find = [&](symbolic::Effort effort)
        {
            symbolic::Answer answer = ask(situation.facts, bans, effort);
            if (answer.outcome == symbolic::Outcome::Solved)
                answer.plan = sequence(context_, situation, answer.plan, bans, precedences_);
            return answer;
        };
        // Where a task is nothing but transfers, the local search mostly does the work of a longer symbolic one. An
        // object that is still moved more often than aside and into place shows that it has not. A second call of
        // another solver is too dear.
        if (!context_.settings.solver && hasOnlyTransfers(model_))
            if (symbolic::Answer answer = find(symbolic::Effort::Fast); mostReleases(model_, answer.plan) <= 2)
                return answer;
        return find(symbolic::Effort::Short);
    }

    void TaskSearch::explainRefusal(const symbolic::Answer &answer)
    {
        infeasible = answer.outcome == symbolic::Outcome::Unsolvable;
        reason = answer.reason;
        if (!impossible_.empty())
            for (const symbolic::ActionId action : ask(start_.facts, {}, symbolic::Effort::Fast).plan)
                if (const auto cause = whyImpossible(model_, start_, action))
                {
                    reason = model_.task->action(action).toString() + " is impossible: " + *cause;
                    return;
                }
    }

    std::optional<Request> TaskSearch::nextRequest(const Node &node, const symbolic::Plan &plan) const
    {
        Request request;
        int held = node.situation.held;
        for (const symbolic::ActionId action : plan)
        {
            const GroundBinding &binding = model_.bindings[index(action)];
            const bool needsEmptyHand = binding.grasp != NOTHING || binding.move != NOTHING;
            if (isOthers_[index(action)] ||
                (needsEmptyHand ? held != NOTHING : binding.release != NOTHING && held != binding.release))
                return request.steps.empty() ? std::nullopt : std::optional(request);
            request.steps.push_back(action);
            held = binding.grasp != NOTHING ? binding.grasp : binding.release != NOTHING ? NOTHING : held;
            if (held == NOTHING)
                break;
        }
        const GroundBinding &last = model_.bindings[index(request.steps.back())];
        for (auto action = plan.begin() + request.steps.size(); action != plan.end() && last.release != NOTHING;
             ++action)
            if (const GroundBinding &next = model_.bindings[index(*action)];
                next.release != NOTHING && next.release != last.release && next.in == last.in &&
                next.onto == last.onto && (last.onto == NOTHING || last.onto >= model_.objectCount()) &&
                !has(request.later, next.release))
                request.later.push_back(next.release);
        for (auto action = plan.begin() + request.steps.size(); action != plan.end() && last.release != NOTHING;
             ++action)
        {
            const GroundBinding &next = model_.bindings[index(*action)];
            if (next.grasp == last.release)
                break;
            if (next.move != NOTHING)
                request.laterMoves.push_back({next.move, next.to});
        }
        return request;
    }

    std::vector<symbolic::Plan> TaskSearch::transfersOf(const Situation &situation, int object) const
    {
        return Removals{*model_.task, model_.bindings, situation.facts, situation.held, &isImpossible_}.transfersOf(
            object);
    }

    std::optional<TaskSearch::RelaxedSolution> TaskSearch::findRelaxedSolution(const Node &node, Request request,
                                                                               int object, const std::vector<int> &busy)
    {
        // What the object stands on or goes onto is no blocker, and nor is what lies under those.
        std::vector<int> fixed = busy;
        const int onto = request.steps.empty() ? NOTHING : model_.bindings[index(request.steps.back())].onto;
        for (int below : {object, onto})
            for (; below != NOTHING && below < model_.objectCount(); below = supportOf(model_, node.situation, below))
                fixed.push_back(below);
        std::vector<int> movable;
        for (int other = 0; other < model_.objectCount(); ++other)
            if (!has(fixed, other) && other != node.situation.held)
                movable.push_back(other);

        std::optional<RelaxedSolution> best;
        const auto tryIgnoring = [&](std::vector<int> ignored, int batches)
        {
            request.ignored = std::move(ignored);
            Refinement refinement(context_, hand_, node, request);
            const std::optional<Node> end = refinement.run(batches, effort_);
            if (!end)
            {
                // What fails even without the other objects is the truer cause.
                cause_ = best ? cause_ : refinement.explainFailure();
                return false;
            }
            RelaxedSolution relaxed{{}, {end->legs.begin() + node.legs.size(), end->legs.end()}, refinement.choice};
            // Of objects that are met at the same waypoint, the highest comes first.
            const auto firstContact = [&](int other) -> std::optional<std::tuple<std::size_t, std::size_t, double>>
            {
                const Eigen::Isometry3d &pose = node.situation.poses[other];
                for (std::size_t leg = 0; leg < relaxed.legs.size(); ++leg)
                    if (const auto waypoint = findCollision(context_, *relaxed.legs[leg], model_.objects[other].solid,
                                                            pose, 2. * LEAST_CLEARANCE))
                        return std::tuple(leg, *waypoint, -pose(2, 3));
                return std::nullopt;
            };
            relaxed.blockers = blockersAmong(request.ignored, firstContact);
            if (!best || relaxed.blockers.size() < best->blockers.size())
                best = std::move(relaxed);
            return true;
        };
        for (int i = 0; i < RELAXED_SOLUTIONS && !movable.empty() && !(best && best->blockers.size() <= 1); ++i)
        {
            // The grasps that meet the fewest objects may all be out of reach, so the first solution takes any.
            request.sparesIgnored = i > 0;
            if (!tryIgnoring(movable, BATCHES * effort_))
                break;
        }
        // A path that knew nothing of an object may pass through it for no reason.
        for (const int spared : best && best->blockers.size() > 1 ? best->blockers : std::vector<int>())
            if (std::vector<int> fewer = best ? best->blockers : movable; best && has(fewer, spared))
            {
                fewer.erase(std::find(fewer.begin(), fewer.end(), spared));
                request.hints = {best->choice};
                tryIgnoring(fewer, 0);
            }
        return best;
    }

    bool TaskSearch::setAside(Node &node, int object, Request constraints, const std::vector<int> &busy)
    {
        if (--detoursLeft_ < 0)
            return false;
        Request forAbove;
        forAbove.keepOut = constraints.keepOut;
        forAbove.laterMoves = constraints.laterMoves;
        for (const int above : carriedBy(model_, node.situation, object))
            if (object != node.situation.held && (has(busy, above) || !setAside(node, above, forAbove, busy)))
                return false;
        // The best destinations undo least of the goal and are roomy. Chance orders those that are alike.
        std::vector<std::pair<double, symbolic::Plan>> options;
        for (symbolic::Plan &steps : transfersOf(node.situation, object))
        {
            symbolic::FactSet facts = node.situation.facts;
            for (const symbolic::ActionId action : steps)
                facts = model_.task->apply(action, facts);
            const GroundBinding &release = model_.bindings[index(steps.back())];
            const double room = release.in != NOTHING     ? model_.region(release.in).volume()
                                : release.onto != NOTHING ? model_.blockOf(node.situation, release.onto).volume()
                                                          : 1.;
            if (!has(busy, release.onto))
                options.emplace_back(static_cast<double>(model_.task->unmetGoals(facts).size()) +
                                         1. / (1. + room * context_.random.uniform()),
                                     std::move(steps));
        }
        std::sort(options.begin(), options.end());
        constexpr std::size_t destinations = 4;
        options.resize(std::min(options.size(), destinations * effort_));
        for (const auto &option : options)
        {
            constraints.steps = option.second;
            Refinement refinement(context_, hand_, node, constraints);
            if (std::optional<Node> end = refinement.run(BATCHES * effort_, effort_))
            {
                node = std::move(*end);
                return true;
            }
            if (refinement.stage <= Refinement::Stage::NoGrasp)
                break;
        }
        // It may be blocked itself.
        for (std::size_t i = 0; i < std::min<std::size_t>(options.size(), 2) && constraints.nextGrasps.empty(); ++i)
        {
            constraints.steps = options[i].second;
            if (Node trial = node; achieve(trial, constraints, busy) == RepairOutcome::Done)
            {
                node = std::move(trial);
                return true;
            }
        }
        return false;
    }

    bool TaskSearch::reapply(const Node &node, Request &request, int object) const
    {
        if (object != NOTHING && model_.bindings[index(request.steps.back())].release == object)
        {
            for (symbolic::Plan &steps : transfersOf(node.situation, object))
                if (steps.back() == request.steps.back())
                {
                    request.steps = std::move(steps);
                    return true;
                }
            return false;
        }
        symbolic::FactSet facts = node.situation.facts;
        for (const symbolic::ActionId action : request.steps)
        {
            if (!model_.task->isApplicable(action, facts))
                return false;
            facts = model_.task->apply(action, facts);
        }
        return true;
    }

    std::optional<TaskSearch::RepairOutcome> TaskSearch::learnOrder(const Node &node, const symbolic::Plan &plan,
                                                                    symbolic::ActionId action,
                                                                    const std::vector<int> &blockers)
    {
        std::optional<RepairOutcome> outcome;
        const auto isNew = [&](const Precedence &precedence)
        {
            const bool fresh = !has(precedences_, precedence);
            if (fresh)
                precedences_.push_back(precedence);
            return fresh;
        };
        for (const int blocker : blockers)
        {
            const auto releases = [&](symbolic::ActionId other)
            { return model_.bindings[index(other)].release == blocker; };
            const auto later = std::find_if(plan.begin(), plan.end(), releases);
            const auto earlier = std::find_if(node.legs.rbegin(), node.legs.rend(),
                                              [&](const auto &leg) { return leg->action && releases(*leg->action); });
            if (later != plan.end() && *later != action && isNew({*later, action}))
                outcome = outcome.value_or(RepairOutcome::Diverted);
            else if (later == plan.end() && earlier != node.legs.rend() && restartsLeft_ > 0 &&
                     isNew({action, (*earlier)->action.value_or(action)}))
                outcome = RepairOutcome::Restart;
        }
        return outcome;
    }

    TaskSearch::RepairOutcome TaskSearch::achieve(Node &node, Request request, std::vector<int> busy,
                                                  const symbolic::Plan &plan)
    {
        if (const RepairOutcome outcome = clearSweep(node, request, busy); outcome != RepairOutcome::Done)
            return outcome;
        for (int repairs = 0;; ++repairs)
        {
            Refinement refinement(context_, hand_, node, request);
            const int object = refinement.object();
            const std::vector<int> above = object != NOTHING && object != node.situation.held
                                               ? carriedBy(model_, node.situation, object)
                                               : std::vector<int>();
            if (std::optional<Node> end = above.empty() ? refinement.run(BATCHES * effort_, effort_) : std::nullopt)
            {
                node = std::move(*end);
                return RepairOutcome::Done;
            }
            cause_ = above.empty() ? refinement.explainFailure()
                                   : model_.label(above[0]) + " lies on " + model_.label(object);

            if (repairs == MOST_REPAIRS)
                return RepairOutcome::Failed;
            if (object != NOTHING && !has(busy, object))
                busy.push_back(object);

            Request constraints;
            constraints.keepOut = request.keepOut;
            constraints.laterMoves = request.laterMoves;
            std::vector<int> blockers = above;
            if (const std::optional<RelaxedSolution> relaxed = findRelaxedSolution(node, request, object, busy))
            {
                request.hints = {relaxed->choice};
                std::copy_if(relaxed->blockers.begin(), relaxed->blockers.end(), std::back_inserter(blockers),
                             [&](int other) { return !has(above, other); });
                if (node.situation.held != NOTHING && !blockers.empty())
                    blockers.insert(blockers.begin(), node.situation.held);
                // The object's way begins wherever it is set down, so only that is done before it is sought afresh.
                if (!blockers.empty() && blockers.front() == object)
                    blockers.resize(1);
                else
                    constraints.keepOut.insert(constraints.keepOut.end(), relaxed->legs.begin(), relaxed->legs.end());
            }
            else if (openWay(node, request, object, refinement.stage, busy))
            {
                if (!reapply(node, request, object))
                    return RepairOutcome::Diverted;
                continue;
            }
            else if (object != NOTHING && refinement.stage <= Refinement::Stage::NoGrasp && hand_.widenCone(object))
                continue;
            else if (above.empty())
            {
                request.hints = constraints.nextGrasps =
                    object != NOTHING ? refinement.findReleases(BATCHES * effort_) : std::vector<Choice>();
                if (constraints.nextGrasps.empty())
                    return RepairOutcome::Failed;
                blockers = {object};
            }
            const std::string ownCause = cause_;
            // Undoing the plan's own work costs the robot seconds, and more samples cost milliseconds.
            const auto wasPlaced = [&](int other)
            { return other != object && !isSamePose(node.situation.poses[other], start_.poses[other]); };
            for (int retry = 0;
                 retry < RETRIES && above.empty() && std::any_of(blockers.begin(), blockers.end(), wasPlaced); ++retry)
                if (std::optional<Node> end =
                        Refinement(context_, hand_, node, request).run(BATCHES * effort_, effort_))
                {
                    node = std::move(*end);
                    return RepairOutcome::Done;
                }

            if (const auto outcome =
                    plan.empty() ? std::nullopt : learnOrder(node, plan, request.steps.back(), blockers))
                return *outcome;

            const Situation before = node.situation;
            // One that lay on another has been moved with it.
            const auto moveAside = [&](int blocker)
            {
                return !node.situation.poses[blocker].isApprox(before.poses[blocker]) ||
                       setAside(node, blocker, constraints, busy);
            };
            if (const std::vector<int> stuck = clearBlockers(blockers, moveAside); !stuck.empty())
            {
                cause_ = stuck[0] == object
                             ? ownCause
                             : model_.label(stuck[0]) + " is in the way, and no way was found to move it";
                return RepairOutcome::Failed;
            }
            if (!reapply(node, request, object))
                return RepairOutcome::Diverted;
        }
    }

    void TaskSearch::leaveToOthers(symbolic::ActionId action)
    {
        isOthers_[index(action)] = isImpossible_[index(action)] = true;
    }

    void TaskSearch::beginAttempt(int effort)
    {
        effort_ = effort;
        detoursLeft_ = DETOURS_PER_OBJECT * model_.objectCount() + SPARE_DETOURS;
        failed_.clear();
    }

    TaskSearch::RepairOutcome TaskSearch::tryRequest(Node &node, const std::optional<Request> &request,
                                                     const symbolic::Plan &plan, bool mayReorder)
    {
        cause_ = node.situation.held != NOTHING ? "the hand is holding " + model_.label(node.situation.held)
                                                : "the hand is not holding that object";
        const RepairOutcome outcome =
            request ? achieve(node, *request, {}, mayReorder ? plan : symbolic::Plan()) : RepairOutcome::Failed;
        if (outcome == RepairOutcome::Failed && plan.empty())
            reason = "for the goal, " + cause_;
        else if (outcome == RepairOutcome::Failed)
        {
            culprit = request ? request->steps.back() : plan[0];
            reason = "for " + model_.task->action(culprit).toString() + ", " + cause_;
        }
        return outcome;
    }

    std::optional<std::size_t> TaskSearch::doNext(Node &node, const symbolic::Plan &plan, int effort)
    {
        beginAttempt(effort);
        const std::optional<Request> request = plan.empty() ? Request{{}, goal_} : nextRequest(node, plan);
        const RepairOutcome outcome = tryRequest(node, request, plan, false);
        if (outcome == RepairOutcome::Failed || !request)
            return std::nullopt;
        return outcome == RepairOutcome::Done ? request->steps.size() : 0;
    }

    std::optional<Node> TaskSearch::attempt(int effort)
    {
        beginAttempt(effort);
        Node node{start_, firstLift(context_, start_)};
        if (start_.handle)
            letGo(context_, node);
        for (symbolic::Plan plan;;)
        {
            context_.poll();
            if (symbolic::findFlaw(*model_.task, node.situation.facts, plan))
            {
                symbolic::Answer answer = planFrom(node.situation);
                if (answer.outcome != symbolic::Outcome::Solved)
                {
                    if (node.legs.empty() && failed_.empty())
                        explainRefusal(answer);
                    return std::nullopt;
                }
                plan = std::move(answer.plan);
            }
            if (plan.size() < actionsLeft)
                std::tie(farthest, actionsLeft) = std::pair(node, plan.size());
            if (plan.empty() && goal_ == nullptr)
                return node;
            const std::optional<Request> request = plan.empty() ? Request{{}, goal_} : nextRequest(node, plan);
            Node next = node;
            const RepairOutcome outcome = tryRequest(next, request, plan, true);
            if (outcome == RepairOutcome::Failed)
            {
                if (plan.empty() || failed_.size() == MOST_BANS)
                    return std::nullopt;
                failed_.push_back({culprit});
                plan.clear();
                continue;
            }
            if (outcome == RepairOutcome::Restart)
            {
                --restartsLeft_;
                return attempt(effort);
            }
            node = std::move(next);
            if (outcome == RepairOutcome::Done && plan.empty() && model_.task->isGoal(node.situation.facts))
                return node;
            plan.erase(plan.begin(),
                       outcome == RepairOutcome::Done && request ? plan.begin() + request->steps.size() : plan.end());
        }
    }
}  // namespace ompl_tamp::detail::arm
