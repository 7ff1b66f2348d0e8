#include <ompl_tamp/planners/arm/detail/Sequencing.h>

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
        /** In metres. The estimate is too rough to tell smaller gains. */
        constexpr double LEAST_SAVING = 0.01;

        /** In metres: what a broken precedence counts for. It is more than any order saves. */
        constexpr double DETOUR = 1000.;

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
                for (int solid = 0; solid < model_.objectCount(); ++solid)
                    origin_.objects.emplace_back(model_.poseOf(situation, solid).translation());
                for (int solid = 0; solid < model_.solidCount(); ++solid)
                    solids_.push_back(model_.blockOf(situation, solid));
                if (context.drives())
                    origin_.robot << situation.joints.head<2>(), 0.;
                else if (model_.arm.gripper)
                    origin_.robot = model_.kinematics().forward(situation.joints.data()).translation();
            }

            symbolic::Plan run(const symbolic::Plan &plan)
            {
                best_ = plan;
                travel_ = travelOf(plan);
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
                    travel_ = mostCost_ = UNLIMITED;
                    if (!tryInstead(subgoals_))
                        return plan;
                }
                for (bool improved = true; improved && expansionsLeft_ > 0;)
                {
                    improved = omit();
                    improved = reorder() || improved;
                    improved = substitute() || improved;
                }
                return best_;
            }

        private:
            /** The length of a plan up to one of its subgoals, and the facts there. */
            using Reached = std::pair<std::ptrdiff_t, symbolic::FactSet>;

            /** Roughly where the tool or the base is, and the objects. */
            struct Places
            {
                Eigen::Vector3d robot{Eigen::Vector3d::Zero()};
                std::vector<Eigen::Vector3d> objects{};
            };

            const Model::Binding &bindingOf(symbolic::ActionId action) const
            {
                return model_.bindings[index(action)];
            }

            static Eigen::Vector3d nearestIn(const Block &block, const Eigen::Vector3d &point)
            {
                return toWorld(block.frame, toLocal(block.frame, point).cwiseMin(block.half).cwiseMax(-block.half));
            }

            /** A release counts the way to its object too, so a list of subgoals has a travel as a plan does. */
            double travelOf(const symbolic::Plan &actions) const
            {
                Places &now = now_ = origin_;
                int held = start_.held;
                double travel = 0.;
                const auto goTo = [&](const Eigen::Vector3d &place)
                {
                    const Eigen::Vector3d shift = place - std::exchange(now.robot, place);
                    travel += context_.drives() ? shift.head<2>().norm() : shift.norm();
                };
                for (const symbolic::ActionId action : actions)
                {
                    const Model::Binding &binding = bindingOf(action);
                    if (binding.at != NOTHING)
                        goTo(nearestIn(model_.region(binding.at), now.robot));
                    if (const int object = std::max(binding.grasp, binding.release);
                        object != NOTHING && object != held)
                        goTo(now.objects[held = object]);
                    if (binding.release == NOTHING)
                        continue;
                    if (binding.onto != NOTHING && binding.onto < model_.objectCount())
                        goTo(now.objects[binding.onto]);
                    else if (binding.in != NOTHING || binding.onto != NOTHING)
                        goTo(nearestIn(binding.in != NOTHING ? model_.region(binding.in) : solids_[binding.onto],
                                       now.robot));
                    now.objects[std::exchange(held, NOTHING)] = now.robot;
                }
                for (const auto &[first, second] : precedences_)
                    if (std::find(std::find(actions.begin(), actions.end(), second), actions.end(), first) !=
                        actions.end())
                        travel += DETOUR;
                return travel;
            }

            /** A visit to a region is the same subgoal wherever it comes from. */
            bool achieves(symbolic::ActionId action, symbolic::ActionId subgoal, const symbolic::FactSet &before) const
            {
                const Model::Binding &binding = bindingOf(action), &wanted = bindingOf(subgoal);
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
                        const Model::Binding &binding = bindingOf(action);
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
                    if (const Model::Binding &binding = bindingOf(action);
                        std::max(binding.grasp, binding.release) != NOTHING &&
                        std::exchange(held, binding.grasp) != binding.release)
                        return false;
                return true;
            }

            /** Keeps these subgoals if they make a plan that is cheaper, or as cheap with less travel. */
            bool tryInstead(const symbolic::Plan &subgoals)
            {
                if (expansionsLeft_ <= 0 ||
                    (subgoals.size() == subgoals_.size() && travelOf(subgoals) > travel_ - LEAST_SAVING))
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
                const double cost = symbolic::planCost(task_, start_.facts, plan), travel = travelOf(plan);
                if (cost > mostCost_ + 1e-9 || (cost > mostCost_ - 1e-9 && travel > travel_ - LEAST_SAVING))
                    return false;
                std::tie(best_, subgoals_, mostCost_, travel_) = std::tuple(std::move(plan), subgoals, cost, travel);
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

            /** Moves one subgoal to another place in the order, or reverses a run of them. */
            bool reorder()
            {
                bool improved = false;
                symbolic::Plan order;
                const auto count = static_cast<std::ptrdiff_t>(subgoals_.size());
                for (std::ptrdiff_t first = 0; first < count && expansionsLeft_ > 0; ++first)
                    for (std::ptrdiff_t end = first + 2; end <= count; ++end)
                        for (int kind = 0; kind < (end - first > 2 ? 3 : 1); ++kind)
                        {
                            order = subgoals_;
                            const auto from = order.begin() + first, to = order.begin() + end;
                            if (kind == 0)
                                std::reverse(from, to);
                            else
                                std::rotate(from, kind == 1 ? from + 1 : to - 1, to);
                            improved = tryInstead(order) || improved;
                        }
                return improved;
            }

            /** Puts an action that is bound to another object or another place, but not both, in a subgoal's stead. */
            bool substitute()
            {
                bool improved = false;
                for (std::size_t i = 0; i < subgoals_.size(); ++i)
                    for (std::size_t other = 0; other < banned_.size() && expansionsLeft_ > 0; ++other)
                    {
                        const Model::Binding &now = bindingOf(subgoals_[i]), &instead = model_.bindings[other];
                        const bool samePlace = instead.onto == now.onto && instead.in == now.in && instead.at == now.at;
                        if (banned_[other] || instead.grasp != NOTHING ||
                            (instead.release == NOTHING) != (now.release == NOTHING) ||
                            samePlace == (instead.release == now.release))
                            continue;
                        symbolic::Plan changed = subgoals_;
                        changed[i] = static_cast<symbolic::ActionId>(other);
                        improved = tryInstead(changed) || improved;
                    }
                return improved;
            }

            const Context &context_;
            const Model &model_;
            const symbolic::Task &task_;
            const Situation &start_;
            const std::vector<Precedence> &precedences_;
            std::vector<bool> banned_;
            Places origin_;
            mutable Places now_;  ///< scratch
            std::vector<Block> solids_;
            symbolic::Plan best_, subgoals_;  ///< the subgoals are the releases, and the actions that meet a goal
            std::vector<Reached> reached_;    ///< for each of them, once a plan has been made from them
            double travel_{0.}, mostCost_{0.};
            int expansionsLeft_{MOST_EXPANSIONS};
        };
    }  // namespace

    symbolic::Plan shortenTravel(const Context &context, const Situation &situation, const symbolic::Plan &plan,
                                 const std::vector<symbolic::Ban> &bans, const std::vector<Precedence> &precedences)
    {
        return Sequencer(context, situation, bans, precedences).run(plan);
    }
}  // namespace ompl_tamp::detail::arm
