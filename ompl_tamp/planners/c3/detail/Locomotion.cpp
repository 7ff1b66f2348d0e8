// The contracts of a robot with empty hands: move and jump.

#include <ompl_tamp/planners/c3/detail/Contracts.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        class MoveContract : public Contract
        {
        public:
            explicit MoveContract(Workshop &workshop) : shop_(workshop)
            {
            }

            std::string name() const override
            {
                return "move";
            }

            /** Other contracts name their own entries. So only the goal is left, and the waypoints that straight
                lines need. */
            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                if (from.held != NOTHING)
                    return;
                const Vec2 here = from.robot.position, focus = shop_.advice->focus;
                const auto add = [&](Vec2 to, std::optional<double> heading, double bias) {
                    proposals.push_back({{name(), -1, {to, heading.value_or((to - here).angle())}}, {}, bias});
                };
                const auto &goal = sampling.goal.robot;
                if (goal && Constraints{{}, sampling.goal.objects}.violation(from) == 0.)
                    add(aimFor(from, *goal, sampling), goal->heading, -20.);
                if (shop_.contract == C3Settings::Motion::Local)
                    for (const Vec2 point : shop_.waypoints(from, sampling.round))
                        add(point, {}, PRICE_OF_A_METRE * ((focus - point).norm() - (focus - here).norm()));
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return from.held == NOTHING && findWalk(shop_.atlas, shop_.contract, from, step.target);
            }

            Configuration effect(const Configuration &from, const Step &step) const override
            {
                return from.movedTo(step.target);
            }

        private:
            Vec2 aimFor(const Configuration &from, const Constraints::Value &goal, const Sampling &sampling) const
            {
                if (sampling.round > 0)
                    return goal.position + sampling.random.uniform(0., goal.tolerance) *
                                               Vec2::unit(sampling.random.uniform(-M_PI, M_PI));
                const AreaPtr area =
                    shop_.contract != C3Settings::Motion::Local ? shop_.atlas.componentOf(from) : nullptr;
                return area ? area->nearestInside(goal.position, slackOf(goal)).value_or(goal.position) : goal.position;
            }

            Workshop &shop_;
        };

        class JumpContract : public Contract
        {
        public:
            explicit JumpContract(Workshop &workshop) : shop_(workshop)
            {
            }

            std::string name() const override
            {
                return "jump";
            }

            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                const Advice &advice = *shop_.advice;
                const bool any = advice.lost || sampling.round > 0;
                for (const int surface : shop_.atlas.terrain.landings())
                {
                    const auto there = [&](const Spot &spot) { return spot.surface == surface; };
                    if (from.held != NOTHING || (surface == from.surface && surface == Configuration::GROUND) ||
                        !(any || std::any_of(advice.landings.begin(), advice.landings.end(), there)))
                        continue;
                    const AreaPtr own = shop_.atlas.componentOf(from);
                    for (const AreaPtr &area : shop_.atlas.space(from, surface, shop_.atlas.width()))
                    {
                        const bool helpful =
                            std::any_of(advice.landings.begin(), advice.landings.end(),
                                        [&](const Spot &spot) { return there(spot) && area->contains(spot.position); });
                        if (own && area != own && (helpful || any))
                            proposeLeaps(from, {from.surface, own}, {surface, area}, helpful ? -1. : 1., sampling,
                                         proposals);
                    }
                }
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return shop_.atlas.terrain.canJump(from, from.surface, from.robot.position, step.subject,
                                                   step.target.position, shop_.atlas.margin);
            }

            Configuration effect(const Configuration &from, const Step &step) const override
            {
                Configuration landed = from.movedTo(step.target);
                landed.surface = step.subject;
                return landed;
            }

        private:
            void proposeLeaps(const Configuration &at, const Place &from, const Place &to, double bias,
                              const Sampling &sampling, std::vector<Proposal> &proposals) const
            {
                // Within a component the global contract makes one jump as good as another.
                const std::size_t count = shop_.contract == C3Settings::Motion::Local ? 4 : 1;
                const double spacing = sampling.round == 0 ? 0.25 : sampling.random.uniform(0.04, 0.25);
                for (const Leap &leap : shop_.atlas.leaps(at, from, to, at.robot.position, count, spacing))
                    proposals.push_back(
                        {{name(), to.surface, {leap.to, (leap.to - leap.from).angle()}}, leap.from, bias});
            }

            Workshop &shop_;
        };
    }  // namespace

    ContractPtr makeMove(Workshop &workshop)
    {
        return std::make_shared<MoveContract>(workshop);
    }

    ContractPtr makeJump(Workshop &workshop)
    {
        return std::make_shared<JumpContract>(workshop);
    }
}  // namespace ompl_tamp::detail::c3
