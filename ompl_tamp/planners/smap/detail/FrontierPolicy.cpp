#include <ompl_tamp/planners/smap/detail/Policy.h>

#include <queue>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** A plan that goes against a guess ranks as if it were this many actions longer than one that heeds it. */
        constexpr double DOUBT = 4.;
        /** Failures after which a move is suspect. A steered attempt tells far more than a burst of random controls. */
        constexpr unsigned STEERED_PATIENCE = 4, RANDOM_PATIENCE = 512;
        /** Each doubling of its tries puts a move this many actions back, and each doubling of the arrangements in
            which it has been tried this many. Logarithms let no move starve. */
        constexpr double TRIES_WEIGHT = 1.5, ELSEWHERE_WEIGHT = 0.5;

        /** Works at the frontier and backs off on failure. An option's score, the logarithm of an inverse utility, is
            the number of actions left plus the logarithm of its tries, and the least score is taken. So each step back
            along a plan gets a fixed fraction of the effort of the step after it, however long the plan. */
        class FrontierPolicy : public Policy
        {
        public:
            FrontierPolicy(const Context &context, const Tree &tree, Advisor &advisor)
              : context_(context), tree_(tree), advisor_(advisor)
            {
            }

            void admit(Group &group) override
            {
                const Option *followed = nullptr;
                if (group.parent != nullptr)
                    for (const Option &option : group.parent->options)
                        if (!option.withdrawn && option.advice.move() == group.via &&
                            (followed == nullptr || option.penalty < followed->penalty))
                            followed = &option;
                if (followed != nullptr && context_.task()->apply(*group.via, group.parent->facts) == group.facts)
                {
                    Advice rest = followed->advice;
                    ++rest.done;
                    offer(group, rest, 0.);  // the action has worked, whatever was guessed of it
                }
                else
                    offerFreshPlan(group);
            }

            std::optional<Choice> select() override
            {
                while (!queue_.empty())
                {
                    const Ranked top = queue_.top();
                    Group &group = *top.group;
                    if (!group.options[top.option].withdrawn)
                        revise(group, top.option);
                    const Option &option = group.options[top.option];
                    if (queue_.top().serial != top.serial)
                        continue;
                    if (!option.withdrawn && score(group, option) <= top.score)
                        return Choice{&group, top.option,
                                      option.tries + static_cast<unsigned>(std::log2(1. + otherGroups(group, option)))};
                    queue_.pop();
                    if (!option.withdrawn)
                        queue_.push({score(group, option), top.serial, &group, top.option});
                }
                return std::nullopt;
            }

            void update(const Choice &choice, const AttemptOutcome &outcome) override
            {
                Group &group = *choice.group;
                Option &option = group.options[choice.option];
                History &past = history(group, option);
                past.groups += option.tries++ == 0 ? 1 : 0;
                if (outcome.arrived)
                {
                    ++option.successes;
                    past.failures = 0;
                    return;
                }
                ++past.failures;
                const unsigned patience = outcome.steered ? STEERED_PATIENCE : RANDOM_PATIENCE, tries = option.tries;
                const bool stuck = option.successes == 0;
                if (!outcome.obstructions.empty())
                    option.penalty += 1.;
                if (context_.settings.feedback)
                {
                    for (const Obstruction &obstruction : outcome.obstructions)
                        advisor_.learn(outcome.obstructed, obstruction);
                    if (past.failures == patience && choice.move())
                        advisor_.learn({choice.move()}, {});
                    for (const Obstruction &obstruction : outcome.obstructions)
                        offerRemedy(group, choice.option, obstruction);
                }
                if (stuck && tries >= 2 * patience && (tries & (tries - 1)) == 0)
                    if (const auto advice = advisor_.adviseOtherwise(group))
                        offer(group, *advice, DOUBT);
            }

        private:
            struct Ranked
            {
                double score;
                std::size_t serial;
                Group *group;
                std::size_t option;

                bool operator<(const Ranked &other) const
                {
                    return score != other.score ? score > other.score : serial < other.serial;
                }
            };

            /** Of one move from one symbolic state, over all arrangements. */
            struct History
            {
                unsigned groups{0}, failures{0};
            };

            History &history(const Group &group, const Option &option)
            {
                return history_[{group.factsHash, option.advice.move()}];
            }

            /** In how many other arrangements the move has been tried. */
            unsigned otherGroups(const Group &group, const Option &option)
            {
                return history(group, option).groups - (option.tries > 0 ? 1 : 0);
            }

            double score(const Group &group, const Option &option)
            {
                return static_cast<double>(option.advice.remaining()) + option.penalty +
                       TRIES_WEIGHT * std::log2(1. + option.tries) + std::log2(1. + option.successes) +
                       ELSEWHERE_WEIGHT * std::log2(1. + otherGroups(group, option));
            }

            void offer(Group &group, const Advice &advice, double penalty)
            {
                const auto same = [&](const Option &option)
                {
                    const Advice &old = option.advice;
                    return std::equal(old.plan->begin() + old.done, old.plan->end(), advice.plan->begin() + advice.done,
                                      advice.plan->end());
                };
                if (std::any_of(group.options.begin(), group.options.end(), same))
                    return;
                group.options.push_back({advice, penalty});
                queue_.push({score(group, group.options.back()), ++serial_, &group, group.options.size() - 1});
            }

            /** Returns what the new plan ranks as, in actions. */
            double offerFreshPlan(Group &group)
            {
                auto advice = advisor_.advise(group.facts, true);
                const double penalty = advice ? 0. : DOUBT;
                if (!advice)
                    advice = advisor_.advise(group.facts, false);
                if (!advice)
                    return 0.;
                if (!group.members.empty())
                    advice = advisor_.shortened(*advice, group.facts, tree_[group.members.front()].state.get());
                offer(group, *advice, penalty);
                return static_cast<double>(advice->remaining());
            }

            /** Holds an option against the bans that are new to it. */
            void revise(Group &group, std::size_t index)
            {
                const Advice advice = group.options[index].advice;
                if (!advisor_.allows(group.facts, advice, advice.heedsGuesses))
                {
                    const double rival = offerFreshPlan(group);
                    Option &option = group.options[index];
                    option.withdrawn = !advisor_.allows(group.facts, advice, false);
                    option.advice.heedsGuesses = false;
                    option.penalty += DOUBT + std::max(0., rival - static_cast<double>(advice.remaining()));
                }
                group.options[index].advice.bans = advisor_.banCount();
            }

            /** Where the facts do not say where an object lies, the solver cannot see that moving it helps. */
            void offerRemedy(Group &group, std::size_t stuck, const Obstruction &obstruction)
            {
                if (!obstruction.remedies || advisor_.advise(group.facts, true))
                    return;
                for (symbolic::Plan &plan : obstruction.remedies())
                {
                    FactSet facts = group.facts;
                    for (const ActionId action : plan)
                        facts = context_.task()->apply(action, facts);
                    if (auto advice = advisor_.advise(facts, false))
                    {
                        plan.insert(plan.end(), advice->plan->begin(), advice->plan->end());
                        advice->plan = std::make_shared<symbolic::Plan>(std::move(plan));
                        offer(group, *advice, std::max(0., group.options[stuck].penalty - 1.));
                        return;
                    }
                }
            }

            const Context &context_;
            const Tree &tree_;
            Advisor &advisor_;
            std::priority_queue<Ranked> queue_;  ///< scores only rise, so each is corrected when it comes to the top
            std::map<std::pair<std::size_t, Move>, History> history_;
            std::size_t serial_{0};
        };
    }  // namespace

    std::unique_ptr<Policy> makeFrontierPolicy(const Context &context, const Tree &tree, Advisor &advisor)
    {
        return std::make_unique<FrontierPolicy>(context, tree, advisor);
    }
}  // namespace ompl_tamp::detail::smap
