#include <ompl_tamp/scenario/execution/TaskFacts.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        symbolic::FactId basicFact(std::size_t number)
        {
            return static_cast<symbolic::FactId>(number);
        }
    }  // namespace

    BoundAction bindAction(const SceneModel &scene, Trajectory::Action action, std::optional<symbolic::ActionId> id,
                           const TaskTrace::Names &names)
    {
        const auto number = [&](const std::string &name, const std::string &kind, auto find)
        {
            if (name.empty())
                return -1;
            const std::optional<std::size_t> found = (scene.*find)(name);
            if (!found)
                throw Fault("there is no " + kind + " " + quote(name));
            return static_cast<int>(*found);
        };
        const auto object = [&](const std::string &name) { return number(name, "object", &SceneModel::findObject); };
        const auto region = [&](const std::string &name) { return number(name, "region", &SceneModel::findRegion); };
        return {std::move(action), id,         region(names.at), object(names.grasp), object(names.release),
                region(names.in),  names.onto, nullptr,          names.handle,        names.takesHandle};
    }

    TaskFacts::TaskFacts(const Scenario &scenario, const SceneModel &scene, double tolerance)
      : scenario_(scenario), task_(*scenario.grounded), scene_(scene), tolerance_(tolerance)
    {
    }

    void TaskFacts::apply(const BoundAction &action, SceneState &state)
    {
        symbolic::FactSet after = action.id ? task_.apply(*action.id, state.facts) : state.facts;
        if (action.release >= 0)
            handled_.push_back({{{}, action.id, -1, -1, action.release, action.in, action.onto},
                                state.facts,
                                after,
                                state.objects[action.release]});
        if (action.grasp >= 0)
            handled_.push_back({{{}, action.id, -1, action.grasp}, state.facts, after, state.objects[action.grasp]});
        state.facts = std::move(after);
    }

    std::vector<std::size_t> TaskFacts::lastHandlings(std::size_t object, std::size_t count) const
    {
        std::vector<std::size_t> found;
        for (std::size_t i = handled_.size(); i-- > 0 && found.size() < count;)
            if (handled_[i].object() == static_cast<int>(object))
                found.push_back(i);
        return found;
    }

    void TaskFacts::takeBack(const std::vector<std::size_t> &handlings, const std::string &setback,
                             symbolic::FactSet &facts)
    {
        for (std::size_t i = 0; i < task_.basicFactCount(); ++i)
        {
            const symbolic::FactId fact = basicFact(i);
            int change = 0;
            for (const std::size_t k : handlings)
                change +=
                    static_cast<int>(handled_[k].after.test(fact)) - static_cast<int>(handled_[k].before.test(fact));
            if (change != 0 && facts.test(fact) != (change > 0))
                throw Error(setback + ", and later actions have changed " + task_.fact(fact).toString());
            if (change != 0)
                facts.set(fact, change < 0);
        }
        for (const std::size_t k : handlings)
        {
            for (std::size_t i = 0; i < task_.fluentCount(); ++i)
                if (const auto fluent = static_cast<symbolic::FluentId>(i);
                    handled_[k].before.value(fluent) != handled_[k].after.value(fluent))
                    facts.setValue(fluent, facts.value(fluent) - handled_[k].after.value(fluent) +
                                               handled_[k].before.value(fluent));
            handled_.erase(handled_.begin() + static_cast<std::ptrdiff_t>(k));
        }
        task_.derive(facts);
    }

    Attachment TaskFacts::undo(std::size_t object, bool grasp, const std::string &setback, symbolic::FactSet &facts)
    {
        const std::vector<std::size_t> last = lastHandlings(object, 1);
        if (last.empty() || (handled_[last[0]].action.grasp >= 0) != grasp)
            throw Error(setback + ", and no action of the run tells what the task's facts then are");
        Attachment from = handled_[last[0]].from;
        takeBack(last, setback, facts);
        return from;
    }

    /** An action's effects show in what it makes of a state whose facts are all true, or all false. */
    symbolic::FactSet TaskFacts::afterOnUniform(symbolic::ActionId action, bool value) const
    {
        symbolic::FactSet facts = task_.initialState();
        for (std::size_t i = 0; i < task_.basicFactCount(); ++i)
            facts.set(basicFact(i), value);
        return task_.apply(action, facts);
    }

    TaskFacts::Transfers TaskFacts::transfersOf(std::size_t object) const
    {
        Transfers transfers{{}, {}, std::vector<bool>(task_.basicFactCount(), true)};
        const TaskTrace trace(scenario_);
        const std::string name = lowerCase(scene_.objects[object].name);
        for (std::size_t number = 0; scenario_.task && number < task_.actionCount(); ++number)
        {
            const auto action = static_cast<symbolic::ActionId>(number);
            const TaskTrace::Names names = trace.namesOf(action);
            if (names.grasp != name && names.release != name)
                continue;
            const bool grasps = names.grasp == name;
            (grasps ? transfers.grasps : transfers.releases).push_back(bindAction(scene_, {}, action, names));
            const symbolic::FactSet after = afterOnUniform(action, grasps);
            for (std::size_t i = 0; i < transfers.isOfHand.size(); ++i)
                transfers.isOfHand[i] = transfers.isOfHand[i] && after.test(basicFact(i)) != grasps;
        }
        return transfers;
    }

    bool TaskFacts::liesAsReleased(const SceneState &state, const BoundAction &release) const
    {
        return scene_.liesAt(state, release.release,
                             {release.in >= 0 ? std::optional<std::size_t>(release.in) : std::nullopt, release.onto},
                             tolerance_);
    }

    bool TaskFacts::saysReleased(const Transfers &transfers, const BoundAction &release,
                                 const symbolic::FactSet &facts) const
    {
        const symbolic::FactSet added = release.id ? afterOnUniform(*release.id, false) : facts;
        bool any = false;
        for (std::size_t i = 0; i < transfers.isOfHand.size(); ++i)
            if (added.test(basicFact(i)) && !transfers.isOfHand[i] && !(any = facts.test(basicFact(i))))
                return false;
        return any;
    }

    std::optional<symbolic::FactSet> TaskFacts::lifted(const Transfers &transfers, const symbolic::FactSet &facts) const
    {
        // Preconditions are passed over, since the hand may be full or far away. The grasp that suits the facts is
        // the one that takes most of them away.
        std::optional<symbolic::FactSet> best;
        std::size_t most = 0;
        for (const BoundAction &grasp : transfers.grasps)
        {
            symbolic::FactSet after = grasp.id ? task_.apply(*grasp.id, facts) : facts;
            std::size_t taken = 0;
            for (std::size_t i = 0; i < transfers.isOfHand.size(); ++i)
                taken += !transfers.isOfHand[i] && facts.test(basicFact(i)) && !after.test(basicFact(i)) ? 1 : 0;
            if (taken > most)
                std::tie(most, best) = std::pair(taken, std::move(after));
        }
        return best;
    }

    symbolic::FactSet TaskFacts::withHandOf(const Transfers &transfers, const symbolic::FactSet &hand,
                                            symbolic::FactSet facts) const
    {
        for (std::size_t i = 0; i < transfers.isOfHand.size(); ++i)
            if (transfers.isOfHand[i])
                facts.set(basicFact(i), hand.test(basicFact(i)));
        for (std::size_t i = 0; i < task_.fluentCount(); ++i)
            facts.setValue(static_cast<symbolic::FluentId>(i), hand.value(static_cast<symbolic::FluentId>(i)));
        task_.derive(facts);
        return facts;
    }

    bool TaskFacts::transfer(const Transfers &transfers, const BoundAction &release, symbolic::FactSet &facts) const
    {
        const std::optional<symbolic::FactSet> inHand = lifted(transfers, facts);
        if (!inHand || !release.id)
            return false;
        facts = withHandOf(transfers, facts, task_.apply(*release.id, *inHand));
        return true;
    }

    bool TaskFacts::claimsNoGoal(const Transfers &transfers, const symbolic::FactSet &facts) const
    {
        const std::optional<symbolic::FactSet> nowhere = lifted(transfers, facts);
        return !nowhere ||
               task_.unmetGoals(facts).size() >= task_.unmetGoals(withHandOf(transfers, facts, *nowhere)).size();
    }

    std::optional<std::string> TaskFacts::reconcile(std::size_t object, const SceneState &before, SceneState &now)
    {
        const Transfers transfers = transfersOf(object);
        const std::vector<std::size_t> history = lastHandlings(object, 2);
        std::vector<BoundAction> claimed, found, elsewhere;
        if (!history.empty() && handled_[history[0]].action.release >= 0)
            claimed.push_back(handled_[history[0]].action);
        for (const BoundAction &release : transfers.releases)
        {
            const bool isClaimed = saysReleased(transfers, release, now.facts);
            if (isClaimed)
                claimed.push_back(release);
            if (liesAsReleased(now, release))
                found.push_back(release);
            else if (!isClaimed && !scene_.findObject(release.onto))
                elsewhere.push_back(release);
        }
        const auto holdsIn = [&](const SceneState &state)
        {
            return std::any_of(claimed.begin(), claimed.end(),
                               [&](const BoundAction &release) { return liesAsReleased(state, release); });
        };
        // What lies on an object is in the way of that one, whatever else the facts say.
        const auto stacked =
            std::find_if(found.begin(), found.end(),
                         [&](const BoundAction &release)
                         { return scene_.findObject(release.onto) && !liesAsReleased(before, release); });
        const bool hasLeft = holdsIn(before) && !holdsIn(now);
        if (!hasLeft && stacked == found.end())
            return std::nullopt;

        const std::string name = quote(scene_.objects[object].name);
        std::string setback =
            name + (history.empty() ? " has left its region" : " has left the region where it was set down");
        if (stacked != found.end())
            setback = name + " now lies on " + quote(stacked->onto);
        else if (!claimed[0].onto.empty())
            setback = name + " no longer rests on " + quote(claimed[0].onto);
        const auto moveToWhereItLies = [&]
        { return !found.empty() && transfer(transfers, stacked != found.end() ? *stacked : found[0], now.facts); };
        if (moveToWhereItLies())
        {
            for (const std::size_t k : lastHandlings(object, SIZE_MAX))
                handled_.erase(handled_.begin() + static_cast<std::ptrdiff_t>(k));
            return setback;
        }
        // The domain cannot say where it lies. To the task it is then where it was fetched from, or else at any other
        // place that is no part of the goal, and it will be fetched from where it really is.
        if (history.size() == 2)
        {
            takeBack(history, setback, now.facts);
            if (moveToWhereItLies())
                return setback;
        }
        else if (!history.empty() && !scenario_.task)
            throw Error(setback + ", and no action tells what the task's facts then are");
        if (claimsNoGoal(transfers, now.facts))
            return setback;
        for (const BoundAction &release : elsewhere)
            if (symbolic::FactSet facts = now.facts;
                transfer(transfers, release, facts) && claimsNoGoal(transfers, facts))
            {
                now.facts = std::move(facts);
                return setback;
            }
        throw Error(setback + ", and no action tells what the task's facts then are");
    }
}  // namespace ompl_tamp::detail
