#include <ompl_tamp/planners/arm/detail/Sequencing.h>

#include <ompl_tamp/task/arm/detail/ArmTravelModel.h>

#include <algorithm>
#include <unordered_set>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Symbolic states that one local search may expand, which keeps it to a few milliseconds. */
        constexpr int MOST_EXPANSIONS = 4000;
        /** States that are searched for the actions that lead up to one subgoal. */
        constexpr std::size_t MOST_LEAD_STATES = 200;
        /** Changes the list of a plan's subgoals, and searches anew for the actions between them. */
        class Sequencer
        {
        public:
            Sequencer(const Context &context, const Situation &situation, const std::vector<symbolic::Ban> &bans,
                      const std::vector<Precedence> &precedences)
              : context_(context)
              , model_(context.model)
              , task_(*model_.task)
              , start_(situation)
              , precedences_(precedences)
              , banned_(task_.actionCount())
            {
                for (const symbolic::Ban &ban : bans)
                    banned_[index(ban.action)] = true;
            }

            symbolic::Plan run(const symbolic::Plan &plan)
            {
                best_ = plan;
                broken_ = brokenIn(plan);
                mostCost_ = symbolic::planCost(task_, start_.facts, plan);
                symbolic::FactSet facts = start_.facts;
                std::size_t unmet = task_.unmetGoals(facts).size();
                for (const symbolic::ActionId action : plan)
                {
                    facts = task_.apply(action, facts);
                    if (const std::size_t before = std::exchange(unmet, task_.unmetGoals(facts).size());
                        bindingOf(action).release != NOTHING || (unmet < before && bindingOf(action).grasp == NOTHING))
                        subgoals_.push_back(action);
                }
                if (!suitsOneHand(plan))
                {
                    mostCost_ = UNLIMITED;
                    if (!tryInstead(subgoals_))
                        return plan;
                }
                for (bool improved = true; improved && expansionsLeft_ > 0;)
                {
                    improved = omit();
                    improved = obeyPrecedences() || improved;
                }
                return best_;
            }

        private:
            /** The length of a plan up to one of its subgoals, and the facts there. */
            using Reached = std::pair<std::ptrdiff_t, symbolic::FactSet>;

            const GroundBinding &bindingOf(symbolic::ActionId action) const
            {
                return model_.bindings[index(action)];
            }

            std::ptrdiff_t brokenIn(const symbolic::Plan &actions) const
            {
                const auto isBroken = [&](const Precedence &precedence)
                {
                    const auto second = std::find(actions.begin(), actions.end(), precedence.second);
                    return std::find(second, actions.end(), precedence.first) != actions.end();
                };
                return std::count_if(precedences_.begin(), precedences_.end(), isBroken);
            }

            /** A visit to a region is the same subgoal wherever it comes from. */
            bool achieves(symbolic::ActionId action, symbolic::ActionId subgoal, const symbolic::FactSet &before) const
            {
                const GroundBinding &binding = bindingOf(action), &wanted = bindingOf(subgoal);
                return action == subgoal ||
                       (wanted.at != NOTHING && binding.at == wanted.at && binding.release == wanted.release &&
                        binding.grasp == NOTHING && binding.in == wanted.in && binding.onto == wanted.onto &&
                        task_.unmetGoals(task_.apply(action, before)).size() < task_.unmetGoals(before).size());
            }

            /** Breadth first, up to the subgoal or else to the goal, with no grasp but that of the subgoal's object. */
            bool extend(symbolic::Plan &plan, symbolic::FactSet &facts, std::optional<symbolic::ActionId> subgoal)
            {
                const int object = subgoal ? bindingOf(*subgoal).release : NOTHING;
                std::vector<std::pair<symbolic::FactSet, symbolic::Plan>> open{{facts, {}}};
                std::unordered_set<std::size_t> seen{facts.hash()};
                for (std::size_t i = 0; i < std::min(open.size(), MOST_LEAD_STATES) && --expansionsLeft_ > 0; ++i)
                    for (const symbolic::ActionId action : task_.applicableActions(open[i].first))
                    {
                        const GroundBinding &binding = bindingOf(action);
                        const bool last = subgoal && achieves(action, *subgoal, open[i].first);
                        if (banned_[index(action)] || (binding.release != NOTHING && !last) ||
                            (binding.grasp != NOTHING && binding.grasp != object))
                            continue;
                        symbolic::FactSet next = task_.apply(action, open[i].first);
                        symbolic::Plan steps = open[i].second;
                        steps.push_back(action);
                        if (last || (!subgoal && task_.isGoal(next)))
                        {
                            plan.insert(plan.end(), steps.begin(), steps.end());
                            facts = std::move(next);
                            return true;
                        }
                        if (seen.insert(next.hash()).second)
                            open.emplace_back(std::move(next), std::move(steps));
                    }
                return false;
            }

            /** The PDDL need not say that the hand holds one thing at a time. */
            bool suitsOneHand(const symbolic::Plan &plan) const
            {
                int held = start_.held;
                for (const symbolic::ActionId action : plan)
                    if (const GroundBinding &binding = bindingOf(action);
                        std::max(binding.grasp, binding.release) != NOTHING &&
                        std::exchange(held, binding.grasp) != binding.release)
                        return false;
                return true;
            }

            /** Keeps these subgoals if they make a plan that is cheaper, or as cheap with fewer precedences broken. */
            bool tryInstead(const symbolic::Plan &subgoals)
            {
                if (expansionsLeft_ <= 0 || (subgoals.size() == subgoals_.size() && brokenIn(subgoals) > broken_))
                    return false;
                context_.poll();
                // The way to the subgoals that are unchanged is known.
                const auto same = std::min<std::ptrdiff_t>(
                    std::mismatch(subgoals.begin(), subgoals.end(), subgoals_.begin()).first - subgoals.begin(),
                    static_cast<std::ptrdiff_t>(reached_.size()));
                symbolic::Plan plan(best_.begin(), best_.begin() + (same > 0 ? reached_[same - 1].first : 0));
                symbolic::FactSet facts = same > 0 ? reached_[same - 1].second : start_.facts;
                std::vector<Reached> reached;
                for (auto subgoal = subgoals.begin() + same; subgoal != subgoals.end(); ++subgoal)
                {
                    if (!extend(plan, facts, *subgoal))
                        return false;
                    reached.emplace_back(plan.size(), facts);
                }
                if (!(task_.isGoal(facts) || extend(plan, facts, std::nullopt)) || !suitsOneHand(plan))
                    return false;
                const double cost = symbolic::planCost(task_, start_.facts, plan);
                const std::ptrdiff_t broken = brokenIn(plan);
                if (cost > mostCost_ + 1e-9 || (cost > mostCost_ - 1e-9 && broken >= broken_))
                    return false;
                std::tie(best_, subgoals_, mostCost_, broken_) = std::tuple(std::move(plan), subgoals, cost, broken);
                reached_.resize(same);
                reached_.insert(reached_.end(), reached.begin(), reached.end());
                return true;
            }

            /** Leaves out a release of an object that is moved again, and may bring that next move forward. */
            bool omit()
            {
                bool improved = false;
                for (auto first = static_cast<std::ptrdiff_t>(subgoals_.size()); first-- > 0;)
                {
                    const int object = bindingOf(subgoals_[first]).release;
                    symbolic::Plan fewer = subgoals_;
                    fewer.erase(fewer.begin() + first);
                    auto next =
                        std::find_if(fewer.begin() + first, fewer.end(),
                                     [&](symbolic::ActionId action) { return bindingOf(action).release == object; });
                    if (object == NOTHING || next == fewer.end())
                        continue;
                    bool found = tryInstead(fewer);
                    for (; !found && next != fewer.begin() + first; --next)
                    {
                        std::iter_swap(next, next - 1);
                        found = tryInstead(fewer);
                    }
                    improved = improved || found;
                }
                return improved;
            }

            /** Moves either subgoal of a broken precedence past the other, or reverses the run between them. */
            bool obeyPrecedences()
            {
                for (const auto &[first, second] : precedences_)
                    for (int kind = 0; kind < 3; ++kind)
                    {
                        symbolic::Plan order = subgoals_;
                        const auto early = std::find(order.begin(), order.end(), second),
                                   late = std::find(early, order.end(), first);
                        if (late == order.end())
                            break;
                        if (kind < 2)
                            std::rotate(early, kind == 0 ? late : early + 1, late + 1);
                        else
                            std::reverse(early, late + 1);
                        if (tryInstead(order))
                            return true;
                    }
                return false;
            }

            const Context &context_;
            const Model &model_;
            const symbolic::Task &task_;
            const Situation &start_;
            const std::vector<Precedence> &precedences_;
            std::vector<bool> banned_;
            symbolic::Plan best_, subgoals_;  ///< the subgoals are the releases, and the actions that meet a goal
            std::vector<Reached> reached_;    ///< for each of them, once a plan has been made from them
            double mostCost_{0.};
            std::ptrdiff_t broken_{0};
            int expansionsLeft_{MOST_EXPANSIONS};
        };

        /** The PDDL need not say that a handle takes an empty hand. A move within a transfer is brought before the
           grasp, or else put off until after the release, where the task allows that. */
        symbolic::Plan withMovesBetweenTransfers(const Model &model, const Situation &situation, symbolic::Plan plan)
        {
            const auto tryRotating = [&](std::ptrdiff_t first, std::ptrdiff_t middle, std::ptrdiff_t last)
            {
                symbolic::Plan tried = plan;
                std::rotate(tried.begin() + first, tried.begin() + middle, tried.begin() + last);
                const bool isSound = !symbolic::findFlaw(*model.task, situation.facts, tried);
                if (isSound)
                    plan = std::move(tried);
                return isSound;
            };
            const auto releases = [&](symbolic::ActionId action)
            { return model.bindings[index(action)].release != NOTHING; };
            std::optional<std::ptrdiff_t> grasp;
            for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(plan.size()); ++i)
            {
                const GroundBinding &binding = model.bindings[index(plan[i])];
                if (binding.grasp != NOTHING || binding.release != NOTHING)
                    grasp = binding.grasp != NOTHING ? std::optional(i) : std::nullopt;
                if (binding.move == NOTHING || !grasp)
                    continue;
                const auto release = std::find_if(plan.begin() + i, plan.end(), releases);
                const std::ptrdiff_t afterRelease = release != plan.end() ? release - plan.begin() + 1 : 0;
                if (tryRotating(*grasp, i, i + 1))
                    ++*grasp;
                else if (afterRelease > 0 && tryRotating(i, i + 1, afterRelease))
                    --i;
            }
            return plan;
        }
    }  // namespace

    symbolic::Plan sequence(const Context &context, const Situation &situation, const symbolic::Plan &plan,
                            const std::vector<symbolic::Ban> &bans, const std::vector<Precedence> &precedences)
    {
        const auto tidy = [&](const symbolic::Plan &given)
        { return Sequencer(context, situation, bans, precedences).run(given); };
        const TravelModel travelModel = travelModelOf(context.model, situation);
        const symbolic::Query query{situation.facts, bans};
        // Another order may show that a further move can be left out.
        for (symbolic::Plan best = tidy(plan); !best.empty();)
        {
            const symbolic::Plan ordered = shortenTravel(*context.model.task, query, travelModel, best, precedences);
            if (ordered == best || (best = tidy(ordered)).size() >= ordered.size())
                return withMovesBetweenTransfers(context.model, situation, std::move(best));
        }
        return {};
    }
}  // namespace ompl_tamp::detail::arm
