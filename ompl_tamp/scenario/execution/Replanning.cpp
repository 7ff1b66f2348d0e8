#include <ompl_tamp/scenario/execution/Replanning.h>

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/scenario/Problem.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

#include <chrono>

namespace ompl_tamp::detail
{
    namespace
    {
        /** About as much work as a small task takes, beyond which planning the task afresh is the better bet. */
        constexpr std::uint64_t REPAIR_POLLS = 300;

        /** The work that a way round the bystanders is worth, since waiting may do as well. */
        constexpr std::uint64_t DETOUR_POLLS = 3000;

        /** A detour leaves a bystander the room that its forecast has after each of these many seconds in turn. With
            less room, the robot has to pass more slowly. */
        constexpr std::array<double, 3> PASSING_TIMES{2.5, 1., 0.25};

        /** The share of its usual speed at which a robot draws back from what it touches. */
        constexpr double BACKING_SPEED = 0.5;

        /** The parameters that shape a plan. Others name files, or suit only the search that they were set for. */
        const std::vector<std::string> KEPT_PARAMETERS{"paper", "reverse_penalty", "p_min", "confidence"};

        /** An arm's plan from a moving start cannot be slowed afterwards, so its limits are lowered beforehand. */
        Scenario withScaledLimits(Scenario scenario, double share)
        {
            SpatialProblem slower = *scenario.spatial;
            for (std::size_t k = 0; k < scenario.startVelocity.size(); ++k)
            {
                slower.arm.maxSpeed[k] = std::max(share * slower.arm.maxSpeed[k], std::abs(scenario.startVelocity[k]));
                slower.arm.maxAcceleration[k] *= share * share;
            }
            scenario.spatial = std::make_shared<SpatialProblem>(std::move(slower));
            return scenario;
        }

        class Replanner
        {
        public:
            Replanner(const Replanning &request, const StopCondition &stop) : request_(request), stop_(stop)
            {
            }

            std::optional<Replanning::Outcome> backAway() const
            {
                const std::optional<Scenario> motion = request_.follower->wayOut(request_.state, *request_.world);
                if (!motion)
                    return std::nullopt;
                const Result way = planFor(*motion, REPAIR_POLLS, request_.number);
                if (way.status != Result::Status::Solved)
                    return std::nullopt;
                Replanning::Outcome outcome = prepared(*motion, slowed(*motion, way, BACKING_SPEED));
                outcome.backsAway = true;
                return outcome;
            }

            Replanning::Outcome planFrom(const Scenario &remainder, std::uint64_t polls) const
            {
                const auto quickly = [this](const Scenario &part) -> std::optional<Result>
                {
                    Result motion = planFor(part, REPAIR_POLLS, request_.number + 1);
                    return motion.status == Result::Status::Solved ? std::optional(std::move(motion)) : std::nullopt;
                };
                std::optional<Result> next = request_.follower->repair(remainder, *request_.world, quickly);
                if (!next)
                    next = planFor(remainder, polls, request_.number + 1);
                if (next->status != Result::Status::Solved)
                    return {nullptr, nullptr, false, next->reason};
                return prepared(remainder, *next);
            }

            Scenario withBystanders(Scenario remainder, double passingTime) const
            {
                constexpr double ROOM_TO_SET_OFF = 0.02;
                const double room = request_.world->forecast().errorAt(passingTime);
                SolidWorld solids = *remainder.solids;
                for (const auto &[center, own, gap] : request_.bystanders)
                {
                    const double radius = own + std::min(room, gap - ROOM_TO_SET_OFF);
                    if (radius <= 0.)
                        continue;
                    const PlacedSolid ball{Solid::sphere(radius), Eigen::Isometry3d(Eigen::Translation3d(center))};
                    if (request_.world->scene().robots[0]->isPlanar)
                        remainder.world.obstacles.push_back(
                            {Shape::circle({center.x(), center.y()}, radius), "a mover"});
                    else
                        solids.things.push_back({{{ball}, "a mover"}, 1., 0.});
                }
                remainder.solids = std::make_shared<SolidWorld>(std::move(solids));
                return remainder;
            }

        private:
            Replanning::Outcome prepared(const Scenario &scenario, const Result &result) const
            {
                const PreparedPlanPtr plan = prepare(scenario, result);
                return {plan, plan->follow(request_.settings), false, std::nullopt};
            }

            Result planFor(const Scenario &scenario, std::uint64_t polls, unsigned stream) const
            {
                const PlanExecutorSettings &settings = request_.settings;
                const Result &first = request_.plan->plan;
                ProblemOptions options;
                options.planner = first.planner;
                options.seed = static_cast<std::uint32_t>(Random(settings.seed).fork(stream).next());
                options.threads = 1;
                options.solver =
                    "builtin";  // a scenario's own solver is a command, which running a plan should not start
                for (const std::string &name : KEPT_PARAMETERS)
                    if (const auto kept = first.parameters.find(name); kept != first.parameters.end())
                        options.parameters.emplace_back(*kept);

                const auto deadline =
                    std::chrono::steady_clock::now() + std::chrono::duration<double>(settings.replanTime);
                std::atomic<std::uint64_t> polled{0};
                std::atomic<bool> stopped{false};
                const auto isOver = [&]
                {
                    stopped = stopped || (stop_ && stop_());
                    return stopped || ++polled > polls || std::chrono::steady_clock::now() >= deadline;
                };
                const bool moves = !scenario.startVelocity.empty();
                Result result;
                try
                {
                    result =
                        Problem::create(moves ? withScaledLimits(scenario, settings.speedScale) : scenario, options)
                            ->solve(ompl::base::PlannerTerminationCondition(isOver));
                }
                catch (const Error &error)
                {
                    result.reason = error.what();
                }
                if (stopped)
                    throw Stopped("stopped while replanning");
                return moves ? result : slowed(scenario, std::move(result), settings.speedScale);
            }

            const Replanning &request_;
            const StopCondition &stop_;
        };
    }  // namespace

    Replanning::Outcome Replanning::run(const StopCondition &stop) const
    {
        const Replanner replanner(*this, stop);
        if (std::optional<Outcome> way = mayBackAway ? replanner.backAway() : std::nullopt)
            return *way;
        if (follower->replanInPlace(number + 1, stop))
            return {};
        Scenario remainder = world->remainder(mayBackAway ? follower->estimate(state) : state);
        if (onTheMove)
            remainder.startVelocity = follower->jointVelocities(state);
        Outcome outcome{nullptr, nullptr, false, "there is no way round"};
        for (const double time : PASSING_TIMES)
            if (!bystanders.empty() && outcome.failure)
                outcome = replanner.planFrom(replanner.withBystanders(remainder, time), DETOUR_POLLS);
        outcome.passesBystanders = !outcome.failure;
        return outcome.failure && !needsDetour ? replanner.planFrom(remainder, polls) : outcome;
    }
}  // namespace ompl_tamp::detail
