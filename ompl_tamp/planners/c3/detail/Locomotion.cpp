// The contracts of a robot with empty hands: move and jump.

#include <ompl_tamp/planners/c3/detail/Contracts.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** Once the objects are in place, the walk to the robot's goal comes before all else. */
        constexpr double LAST_WALK_BIAS = -20.;

        /** Within a component the global contract makes one jump as good as another, but the local one needs a choice.
         * Later rounds space them down to this, in m. */
        constexpr std::size_t LOCAL_JUMPS = 4;
        constexpr double LEAST_JUMP_SPACING = 0.04;

        class MoveContract : public Contract
        {
        public:
            explicit MoveContract(SamplingContext &context) : context_(context)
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
                const Vec2 here = from.robot.position, focus = context_.relaxed->focus;
                const auto add = [&](Vec2 to, std::optional<double> heading, double bias) {
                    proposals.push_back({{name(), -1, {to, heading.value_or((to - here).angle())}}, {}, bias});
                };
                const auto &goal = sampling.goal.robot;
                if (goal && Constraints{{}, sampling.goal.objects}.violation(from) == 0.)
                    add(aimFor(from, *goal, sampling), goal->heading, LAST_WALK_BIAS);
                if (context_.contract == C3Settings::Motion::Local)
                    for (const Vec2 point : context_.waypoints(from, sampling.round))
                        add(point, {}, PRICE_OF_A_METRE * ((focus - point).norm() - (focus - here).norm()));
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return from.held == NOTHING && findWalk(context_.freeSpaces, context_.contract, from, step.target);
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
                    context_.contract != C3Settings::Motion::Local ? context_.freeSpaces.componentOf(from) : nullptr;
                return area ? area->nearestInside(goal.position, slackOf(goal)).value_or(goal.position) : goal.position;
            }

            SamplingContext &context_;
        };

        class JumpContract : public Contract
        {
        public:
            explicit JumpContract(SamplingContext &context) : context_(context)
            {
            }

            std::string name() const override
            {
                return "jump";
            }

            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                const RelaxedSolution &relaxed = *context_.relaxed;
                const bool any = relaxed.lost || sampling.round > 0;
                for (const int surface : context_.freeSpaces.terrain.landings())
                {
                    const auto there = [&](const Spot &spot) { return spot.surface == surface; };
                    if (from.held != NOTHING || (surface == from.surface && surface == Configuration::GROUND) ||
                        !(any || std::any_of(relaxed.landings.begin(), relaxed.landings.end(), there)))
                        continue;
                    const AreaPtr own = context_.freeSpaces.componentOf(from);
                    for (const AreaPtr &area : context_.freeSpaces.space(from, surface, context_.freeSpaces.width()))
                    {
                        const bool helpful =
                            std::any_of(relaxed.landings.begin(), relaxed.landings.end(),
                                        [&](const Spot &spot) { return there(spot) && area->contains(spot.position); });
                        if (own && area != own && (helpful || any))
                            proposeLeaps(from, {from.surface, own}, {surface, area}, helpful ? -1. : 1., sampling,
                                         proposals);
                    }
                }
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return context_.freeSpaces.terrain.canJump(from, from.surface, from.robot.position, step.subject,
                                                           step.target.position, context_.freeSpaces.margin);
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
                const std::size_t count = context_.contract == C3Settings::Motion::Local ? LOCAL_JUMPS : 1;
                const double spacing =
                    sampling.round == 0 ? JUMP_SPACING : sampling.random.uniform(LEAST_JUMP_SPACING, JUMP_SPACING);
                for (const Jump &jump :
                     context_.freeSpaces.jumpsBetween(at, from, to, at.robot.position, count, spacing))
                    proposals.push_back(
                        {{name(), to.surface, {jump.to, (jump.to - jump.from).angle()}}, jump.from, bias});
            }

            SamplingContext &context_;
        };
    }  // namespace

    ContractPtr makeMove(SamplingContext &context)
    {
        return std::make_shared<MoveContract>(context);
    }

    ContractPtr makeJump(SamplingContext &context)
    {
        return std::make_shared<JumpContract>(context);
    }
}  // namespace ompl_tamp::detail::c3
