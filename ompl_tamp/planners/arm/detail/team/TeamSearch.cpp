#include <ompl_tamp/planners/arm/detail/team/TeamSearch.h>

#include <ompl_tamp/planners/arm/detail/Impossible.h>
#include <ompl_tamp/planners/arm/detail/team/Handover.h>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        using symbolic::ActionId;

        /** An attempt that has banned this many actions for each robot is in a dead end, and a fresh one is quicker. */
        constexpr std::size_t BANS_PER_ROBOT = 4;

        /** For sharing jobs: the mean speed of a tool from rest to rest in m/s, and the seconds of a grasp or a
         * release. */
        constexpr double USUAL_TOOL_SPEED = 0.5, USUAL_ACTION_TIME = 1.5;

        /** In s. It is more than the jobs at one table differ by. */
        constexpr double ORDER_NOISE = 3.;

        /** Draws for a handover at the least effort. Of so many that succeed, the soundest is taken, and then the
         * quickest. */
        constexpr int HANDOVER_DRAWS = 200, HANDOVERS_COMPARED = 3;

        /** An object whose height has grown by more than this factor has been stood on end. */
        constexpr double TALLER = 1.2;

        /** One whose top has turned by more than 60° has been tipped. */
        constexpr double UPRIGHT_COSINE = 0.5;

        /** Draws of a configuration for a robot that gives way, and the samples for its path. */
        constexpr int GIVING_WAY_DRAWS = 20;
        constexpr std::size_t GIVING_WAY_SAMPLES = 300;

        /** So often do arms give way to one move of the vehicles, and vehicles to the arms in one attempt. */
        constexpr int TURNS_TO_GIVE_WAY = 4;

        std::vector<const Context *> contextsOf(const std::vector<TeamSearch::Member> &members)
        {
            std::vector<const Context *> contexts(members.size());
            std::transform(members.begin(), members.end(), contexts.begin(),
                           [](const TeamSearch::Member &member) { return member.context; });
            return contexts;
        }

        /** Where the tool goes for an action, if that is known. */
        std::optional<Eigen::Vector3d> siteOf(const Model &model, const Situation &now, ActionId action)
        {
            const GroundBinding &binding = model.bindings[index(action)];
            if (const int region = std::max({binding.in, binding.toolAt, binding.at}); region != NOTHING)
                return model.region(region).frame.translation();
            if (const int solid = std::max(binding.grasp, binding.onto); solid != NOTHING)
                return model.poseOf(now, solid).translation();
            return std::nullopt;
        }
    }  // namespace

    TeamSearch::TeamSearch(std::vector<Member> members, Crew crew, symbolic::Solver &solver, Vehicles *vehicles)
      : members_(std::move(members))
      , crew_(std::move(crew))
      , solver_(solver)
      , vehicles_(vehicles)
      , task_(modelOf(0).task)
      , start_(contextsOf(members_), vehicles != nullptr ? vehicles->start() : Joints())
    {
        const std::vector<Node> nodes = nodesOf(start_);
        for (std::size_t robot = 0; robot < members_.size(); ++robot)
            searches_.emplace_back(*members_[robot].context, solver, nodes[robot].situation, members_[robot].goal);
        for (std::size_t i = 0; i < task_->actionCount(); ++i)
            for (std::size_t robot = 0; robot < members_.size(); ++robot)
                if (const Role &role = crew_.roles[i];
                    role.gives != NOTHING || (role.robot >= 0 && role.robot != static_cast<int>(robot)))
                    searches_[robot].leaveToOthers(static_cast<ActionId>(i));
        banImpossible();
    }

    void TeamSearch::banImpossible()
    {
        const std::vector<Node> nodes = nodesOf(start_);
        impossible_.clear();
        for (std::size_t i = 0; i < task_->actionCount(); ++i)
            if (const auto action = static_cast<ActionId>(i); whyNot(nodes, action, true))
                impossible_.push_back({action});
    }

    std::vector<Node> TeamSearch::nodesOf(const TeamPlan &plan) const
    {
        std::vector<Node> nodes;
        for (std::size_t robot = 0; robot < members_.size(); ++robot)
            nodes.push_back(plan.nodeOf(robot));
        return nodes;
    }

    std::optional<std::string> TeamSearch::whyNot(const std::vector<Node> &nodes, ActionId action, bool ever) const
    {
        const auto [robot, gives, receiver] = crew_.roles[index(action)];
        if (vehicles_ != nullptr && vehicles_->whyNever(action))
            return vehicles_->whyNever(action);
        if (robot < 0 || isVehicle(robot))
            return std::nullopt;
        if (gives != NOTHING)
            return receiver == robot ? "a robot cannot give an object to itself"
                                     : whyUngraspable(modelOf(receiver), gives);
        const auto whyNotBy = [&](std::size_t other)
        { return whyImpossible(modelOf(other), nodes[other].situation, action); };
        if (const int object = modelOf(robot).bindings[index(action)].grasp; ever && object != NOTHING)
            for (std::size_t other = 0; other < members_.size(); ++other)
                if (!whyNotBy(other))
                    return whyUngraspable(modelOf(robot), object);
        return whyNotBy(robot);
    }

    double TeamSearch::secondsFor(const Situation &now, int robot, std::optional<ActionId> last, ActionId next) const
    {
        const Model &model = modelOf(0);
        const std::optional<Eigen::Vector3d> site = siteOf(model, now, next);
        if (!site)
            return 0.;
        const Eigen::Vector3d
            home = modelOf(robot).arm.tree->linkPoses(members_[robot].context->home.data()).back().translation(),
            from = last ? siteOf(model, now, *last).value_or(home) : home;
        // An arm that reaches far from its own place is more in the way of the others.
        return USUAL_ACTION_TIME + ((*site - from).norm() + (*site - home).norm()) / USUAL_TOOL_SPEED;
    }

    symbolic::Answer TeamSearch::ask(const symbolic::Query &query)
    {
        ++symbolicCalls;
        symbolic::Answer answer = solver_.solve(task_, query);
        if (answer.outcome == symbolic::Outcome::OutOfTime)
            throw Stopped("stopped");
        return answer;
    }

    void TeamSearch::explainRefusal(const TeamPlan &start)
    {
        const StopCondition &stop = members_[0].context->stop;
        const symbolic::Answer answer = ask({start.facts(), impossible_, {}, symbolic::Effort::Fast, stop});
        infeasible = answer.outcome == symbolic::Outcome::Unsolvable;
        reason = infeasible ? answer.reason : "no robot can reach the objects in an order that the task allows";
        for (const ActionId action : ask({start.facts(), {}, {}, symbolic::Effort::Fast, stop}).plan)
            if (const std::optional<std::string> cause = whyNot(nodesOf(start), action, infeasible))
            {
                reason = "no robot can do the task; " + task_->action(action).toString() + " is impossible: " + *cause;
                return;
            }
    }

    std::optional<symbolic::Plan> TeamSearch::planFrom(const TeamPlan &plan)
    {
        symbolic::Query query{plan.facts(), impossible_, {}, symbolic::Effort::Short, members_[0].context->stop};
        query.bans.insert(query.bans.end(), failed_.begin(), failed_.end());
        // An object that is out of a robot's reach stays so until another robot grasps it, which falsifies some fact.
        const std::vector<Node> nodes = nodesOf(plan);
        for (std::size_t i = 0; i < task_->actionCount(); ++i)
            if (const auto action = static_cast<ActionId>(i); modelOf(0).bindings[i].grasp != NOTHING &&
                                                              task_->isApplicable(action, query.state) &&
                                                              whyNot(nodes, action, false))
                query.bans.push_back({action});

        const symbolic::Answer answer = ask(query);
        if (answer.outcome != symbolic::Outcome::Solved)
        {
            if (plan.timetable().end() == 0 && failed_.empty())
                explainRefusal(plan);
            return std::nullopt;
        }
        Crew crew = crew_;

        // Travel says nothing of which jobs get in each other's way, so each attempt tries another order.
        std::vector<double> noise(modelOf(0).objects.size());
        std::generate(noise.begin(), noise.end(), [&] { return members_[0].context->random.uniform(0., ORDER_NOISE); });
        crew.secondsFor = [&](int robot, std::optional<ActionId> last, ActionId next)
        {
            if (isVehicle(robot))
                return vehicles_->secondsFor(robot, last, next);
            const int object = modelOf(0).bindings[index(next)].grasp;
            return secondsFor(nodes[0].situation, robot, last, next) + (object != NOTHING ? noise[object] : 0.);
        };
        return shareJobs(*task_, query, crew, answer.plan);
    }

    std::optional<TeamPlan> TeamSearch::extended(const TeamPlan &plan, std::size_t robot, bool parks,
                                                 const std::function<bool(Node &)> &extend) const
    {
        for (const bool cancels : {true, false})
        {
            TeamPlan next = plan;
            if (cancels && !next.cancelParking(robot))
                continue;
            if (Node node = next.nodeOf(robot); extend(node) && next.book(robot, std::move(node), parks))
                return next;
        }
        return std::nullopt;
    }

    TeamSearch::Advance TeamSearch::doJob(const TeamPlan &plan, const symbolic::Plan &steps)
    {
        const int robot = std::max(0, crew_.roles[index(steps[0])].robot);
        TaskSearch &search = searches_[robot];
        std::optional<std::size_t> taken;
        std::optional<TeamPlan> next = extended(
            plan, robot, true, [&](Node &node) { return (taken = search.doNext(node, steps, effort_)).has_value(); });

        if (next && taken)
            return std::pair(std::move(*next), *taken);
        culprit_ = taken ? steps[0] : search.culprit;
        reason = taken ? "the motions that were found did not meet the rules" : search.reason;
        return std::nullopt;
    }

    TeamSearch::Advance TeamSearch::handOver(const TeamPlan &plan, const symbolic::Plan &steps)
    {
        const auto [giver, object, receiver] = crew_.roles[index(steps[0])];
        const symbolic::Plan rest(steps.begin() + 1, steps.end());
        const bool goesOn = !rest.empty() && crew_.roles[index(rest[0])].robot == receiver &&
                            crew_.roles[index(rest[0])].gives == NOTHING;
        const bool areHandsReady =
            plan.nodeOf(giver).situation.held == object && plan.nodeOf(receiver).situation.held == NOTHING;
        culprit_ = steps[0];
        reason = "for " + task_->action(steps[0]).toString() + ", " +
                 (areHandsReady ? "no place was found where both hands fit on the object"
                                : "the object is not in the giver's hand, or the other hand is full");
        if (!areHandsReady)
            return std::nullopt;

        const Hand hand(*members_[receiver].context);
        const Handover handover(plan, giver, receiver, hand, steps[0]);
        // The receiver may find it easier to stand the object on end, where it is apt to fall.
        const auto standsTall = [&, object = object](const TeamPlan &next)
        {
            const auto heightIn = [&](const TeamPlan &at) {
                return PlacedSolid{modelOf(0).solidOf(object), at.poseOf(object)}.bounds().sizes().z();
            };
            return goesOn && heightIn(next) > TALLER * heightIn(start_);
        };
        // Turning it over shifts it on the pads.
        const auto isTipped = [&, object = object](const TeamPlan &next)
        { return (next.poseOf(object).linear() * start_.poseOf(object).linear().transpose())(2, 2) < UPRIGHT_COSINE; };
        const auto rankOf = [&](const TeamPlan &next)
        { return std::tuple(standsTall(next), isTipped(next), next.timetable().end()); };
        Advance best;
        for (int draw = 0, found = 0; draw < HANDOVER_DRAWS * effort_ && found < HANDOVERS_COMPARED; ++draw)
        {
            members_[0].context->poll();
            // Plain handovers are sounder than those at full spread, however quick those are.
            if (draw == HANDOVER_DRAWS / 2 && found > 0)
                break;
            std::optional<TeamPlan> passed =
                handover.draw(std::min(1., 0.5 + static_cast<double>(draw) / HANDOVER_DRAWS));
            // The receiver's grasp must also suit where the object goes.
            Advance advance = !passed  ? Advance()
                              : goesOn ? doJob(*passed, rest)
                                       : std::pair(std::move(*passed), std::size_t{0});
            if (!advance)
                continue;
            found += standsTall(advance->first) ? 0 : 1;
            ++advance->second;
            if (!best || rankOf(advance->first) < rankOf(best->first))
                best = std::move(advance);
        }
        return best;
    }

    void TeamSearch::giveWay(TeamPlan &plan, std::size_t robot) const
    {
        const Context &context = *members_[robot].context;
        const auto moveAnywhere = [&](Node &node)
        {
            Joints joints = node.situation.joints;
            for (Eigen::Index i = 0; i < joints.size(); ++i)
                joints[i] = std::clamp(joints[i] + context.random.gaussian(), context.lower[i], context.upper[i]);
            return Mode(context.model, node.situation).checker(context.settings.clearance).isFree(joints) &&
                   moveTo(context, node, {}, joints, {}, std::nullopt, context.constraintsIn(node.situation),
                          GIVING_WAY_SAMPLES);
        };
        for (int draw = 0; draw < GIVING_WAY_DRAWS; ++draw)
            if (std::optional<TeamPlan> next = extended(plan, robot, false, moveAnywhere))
            {
                plan = std::move(*next);
                return;
            }
    }

    bool TeamSearch::moveVehicles(TeamPlan &plan, const std::function<bool()> &go)
    {
        for (int turn = 0; !go(); ++turn)
        {
            reason = vehicles_->reason;
            if (vehicles_->isProved || turn == TURNS_TO_GIVE_WAY)
                return false;
            giveWay(plan, members_[0].context->random.index(members_.size()));
        }
        return true;
    }

    bool TeamSearch::makeRoom(TeamPlan &plan, std::size_t robot)
    {
        if (roomsLeft_ == 0)
            return false;
        --roomsLeft_;
        vehicles_->makeRoom(plan, robot);
        return true;
    }

    bool TeamSearch::reachGoals(TeamPlan &plan)
    {
        if (vehicles_ == nullptr)
            return reachGoalsOfArms(plan);
        const auto driveToGoals = [&]
        {
            const bool haveArrived = moveVehicles(plan, [&] { return vehicles_->reachGoals(plan); });
            infeasible = !haveArrived && vehicles_->isProved;
            return haveArrived;
        };
        // Either kind may shut the other out from its goal. One that has given way since goes back.
        const bool vehiclesAreFirst = members_[0].context->random.index(2) == 0;
        return (vehiclesAreFirst || reachGoalsOfArms(plan)) && driveToGoals() && reachGoalsOfArms(plan) &&
               vehicles_->reachGoals(plan);
    }

    bool TeamSearch::reachGoalsOfArms(TeamPlan &plan)
    {
        std::deque<std::size_t> pending;
        for (std::size_t robot = 0; robot < members_.size(); ++robot)
            if (members_[robot].goal != nullptr)
                pending.insert(pending.begin() +
                                   static_cast<std::ptrdiff_t>(members_[0].context->random.index(pending.size() + 1)),
                               robot);

        // One that finds no way tries again after the others. If none finds one, they take turns to give way.
        for (std::size_t failures = 0; !pending.empty(); pending.pop_front())
        {
            const std::size_t robot = pending.front();
            if (std::optional<TeamPlan> next =
                    extended(plan, robot, false,
                             [&](Node &node) { return searches_[robot].doNext(node, {}, effort_).has_value(); }))
            {
                plan = std::move(*next);
                continue;
            }
            reason = members_[robot].label + ": " + searches_[robot].reason;
            if (!makeRoom(plan, robot))
            {
                if (++failures > 2 * members_.size() || pending.size() == 1)
                    return false;
                if (failures >= pending.size())
                    giveWay(plan, robot);
            }
            pending.push_back(robot);
        }
        return task_->isGoal(plan.facts());
    }

    void TeamSearch::finishEarly(TeamPlan &plan, std::size_t robot) const
    {
        const Context &context = *members_[robot].context;
        const auto withdraw = [&](Node &node)
        {
            return !node.departure.empty() && moveTo(context, node, {}, Joints(node.departure.back()), {}, std::nullopt,
                                                     context.constraintsIn(node.situation), 0);
        };
        if (std::optional<TeamPlan> next = extended(plan, robot, false, withdraw);
            next && next->timetable().end(robot) < plan.timetable().end(robot))
            plan = std::move(*next);
    }

    TeamSearch::Advance TeamSearch::takeSteps(TeamPlan &plan, const symbolic::Plan &steps)
    {
        const Role &role = crew_.roles[index(steps[0])];
        if (isVehicle(role.robot))
        {
            if (moveVehicles(plan, [&] { return vehicles_->act(plan, steps[0]); }))
                return std::pair(plan, std::size_t{1});
            culprit_ = steps[0];
            banImpossible();
            return std::nullopt;
        }
        for (;;)
            if (Advance advance = role.gives != NOTHING ? handOver(plan, steps) : doJob(plan, steps);
                advance || !makeRoom(plan, std::max(0, role.robot)))
                return advance;
    }

    bool TeamSearch::doTask(TeamPlan &plan)
    {
        for (symbolic::Plan steps; !task_->isGoal(plan.facts());)
        {
            members_[0].context->poll();
            if (symbolic::findFlaw(*task_, plan.facts(), steps))
            {
                std::optional<symbolic::Plan> found = planFrom(plan);
                if (!found)
                    return false;
                steps = std::move(*found);
            }
            Advance advance = takeSteps(plan, steps);
            if (!advance && failed_.size() == BANS_PER_ROBOT * members_.size())
                return false;
            if (advance)
                plan = std::move(advance->first);
            else
                failed_.push_back({culprit_});
            steps.erase(steps.begin(), advance && advance->second > 0
                                           ? steps.begin() + static_cast<std::ptrdiff_t>(advance->second)
                                           : steps.end());
        }
        return true;
    }

    std::optional<TeamPlan> TeamSearch::attempt(int effort)
    {
        effort_ = effort;
        failed_.clear();
        // An arm's first failures are mostly bad luck, for which no vehicle should leave its place.
        roomsLeft_ = vehicles_ != nullptr && effort > 1 ? TURNS_TO_GIVE_WAY : 0;
        TeamPlan plan = start_;
        if (vehicles_ != nullptr && !vehicles_->begin(plan, effort))
        {
            reason = vehicles_->reason;
            infeasible = vehicles_->isProved;
            return std::nullopt;
        }
        if (!doTask(plan) || !reachGoals(plan))
            return std::nullopt;
        for (std::size_t robot = 0; robot < members_.size(); ++robot)
            finishEarly(plan, robot);
        return plan;
    }
}  // namespace ompl_tamp::detail::arm::team
