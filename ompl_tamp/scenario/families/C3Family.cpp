#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/c3/C3.h>
#include <ompl_tamp/planners/c3/detail/FreeSpaces.h>
#include <ompl_tamp/scenario/c3/LeggedFollower.h>
#include <ompl_tamp/scenario/c3/LeggedScene.h>
#include <ompl_tamp/scenario/c3/LeggedSimulation.h>
#include <ompl_tamp/scenario/execution/Follower.h>
#include <ompl_tamp/scenario/replay/Replay.h>
#include <ompl_tamp/scenario/task/Unlocalized.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        class C3Problem : public Problem
        {
        public:
            C3Problem(const Scenario &scenario, const ProblemOptions &options) : scenario_(scenario), scene_(scenario)
            {
                const ob::SpaceInformationPtr si = makeMinitaur(scene_.terrain.world(), scene_.terrain.robot());
                space_ = si->getStateSpace()->as<MinitaurStateSpace>();
                planner_ = std::make_shared<C3>(si);
                planner_->setSettings(scene_.executorSettings().planning);
                geometricSetup_ = std::make_shared<ompl::geometric::SimpleSetup>(si);
                ob::ScopedState<> start(si);
                space_->setConfiguration(start.get(), scene_.start);
                geometricSetup_->setStartState(start);
                geometricSetup_->setGoal(std::make_shared<ArrangementGoal>(si, std::vector{scene_.goal}));
                geometricSetup_->setPlanner(planner_);
                // Its threshold of zero is never met, so the search goes on.
                if (options.optimize)
                    geometricSetup_->setOptimizationObjective(
                        std::make_shared<ob::PathLengthOptimizationObjective>(si));
            }

            void record(Result &result) const override
            {
                result.figures["expansions"] = static_cast<double>(planner_->getExpansionCount());
                result.figures["contract_checks"] = static_cast<double>(planner_->getCheckCount());
                const auto path = solution();
                if (!path)
                    return;
                result.states = {rowOf(stateAt(*path, 0).robot)};
                double length = 0.;
                for (std::size_t i = 0; i < path->getSteps().size(); ++i)
                {
                    const Step &step = path->getSteps()[i];
                    const std::size_t at = result.states.size() - (step.action == "grasp" ? 0 : 1);
                    result.actions.push_back(scene_.actionOf(step.action, step.subject, at));
                    for (std::size_t k = path->getFirstStates()[i]; k < endOf(*path, i); ++k)
                    {
                        const Configuration from = stateAt(*path, k), to = stateAt(*path, k + 1);
                        length += (to.robot.position - from.robot.position).norm();
                        if (from.held == to.held)
                            result.states.push_back(rowOf(to.robot));
                    }
                }
                result.figures["length"] = length;
                requireSight(scenario_, result);
            }

            void illustrate(Result &result) const override
            {
                const auto path = solution();
                c3::FreeSpaces freeSpaces(scene_.terrain, planner_->getSettings().margin);
                Layer component{"Robot's component", Layer::Kind::Areas},
                    targets{"Targets of steps", Layer::Kind::Points};
                double time = 0.;
                for (std::size_t i = 0; path && i < path->getSteps().size(); ++i)
                {
                    const Configuration from = stateAt(*path, path->getFirstStates()[i]);
                    const AreaPtr area =
                        componentNear(freeSpaces.space(from, from.surface, freeSpaces.width(), from.held),
                                      from.robot.position, freeSpaces.width());
                    showRings(component, area ? area->rings() : std::vector<Ring>(), time);
                    targets.items.push_back({{path->getSteps()[i].target.position}});
                    // The page plays waypoints at a metre a second, and gives each at least a tenth of a second.
                    for (std::size_t k = path->getFirstStates()[i]; k < endOf(*path, i); ++k)
                        if (const Configuration a = stateAt(*path, k), b = stateAt(*path, k + 1); a.held == b.held)
                            time += std::max(0.1, (b.robot.position - a.robot.position).norm());
                }
                result.layers.push_back(std::move(component));
                result.layers.push_back(std::move(targets));
            }

        private:
            std::shared_ptr<const ContractPath> solution() const
            {
                return std::static_pointer_cast<const ContractPath>(definition()->getSolutionPath());
            }

            Configuration stateAt(const ContractPath &path, std::size_t index) const
            {
                return space_->getConfiguration(path.getState(index));
            }

            static std::size_t endOf(const ContractPath &path, std::size_t step)
            {
                return step + 1 < path.getSteps().size() ? path.getFirstStates()[step + 1] : path.getStateCount() - 1;
            }

            Scenario scenario_;
            LeggedScene scene_;
            const MinitaurStateSpace *space_;
            std::shared_ptr<C3> planner_;
        };

        /** The margins that are tried under noise, as multiples of the least that the executor needs. */
        constexpr std::array<double, 4> LEGGED_MARGIN_FACTORS{2., 3., 1.4, 1.};

        /** A rollout of the reactive layer takes tens of milliseconds, so the test is no larger than it must be. */
        constexpr std::size_t LEGGED_ROLLOUTS = 96;

        std::vector<Certification::Tightening> tightenLegged(const Scenario &scenario)
        {
            std::vector<Certification::Tightening> ladder;
            const double least = LeggedScene(scenario).executorSettings().planning.margin;
            const std::vector<Shape> closed = findDetour(scenario, LEGGED_MARGIN_FACTORS.front() * least).closed;
            const auto add = [&](const Scenario &world, double factor, bool afterFailure)
            {
                ladder.push_back({world, {{"margin", formatNumber(factor * least, 3)}}, afterFailure});
                ladder.back().scenario.margin = factor * least;
            };
            for (const double factor : LEGGED_MARGIN_FACTORS)
            {
                if (factor == 1. || departsFromPlans(scenario))
                    add(scenario, factor, factor > LEGGED_MARGIN_FACTORS.front());
                if (closed.empty() || factor == 1.)
                    continue;
                // The reactive layer finds its own way, so it must know of the boxes too.
                add(withClosed(scenario, closed), factor, true);
                for (const Shape &box : closed)
                    ladder.back().tables[CLOSED_BOXES].push_back(
                        {box.bounds().min.x, box.bounds().min.y, box.bounds().max.x, box.bounds().max.y});
            }
            return ladder;
        }

        std::unique_ptr<Problem> makeLeggedProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            if (needsCertificate(scenario))
                return makeCertifiedProblem(scenario, options,
                                            {&tightenLegged, &rolloutsOfSteps, LEGGED_ROLLOUTS, &standInFor<C3>});
            return std::make_unique<C3Problem>(scenario, options);
        }
    }  // namespace

    Family c3Family()
    {
        return {{"C3"},        PlannerKind::C3, &makeLeggedProblem, &findFaultInLeggedPlan, &findFaultInRun<LEGGED_RUN>,
                &prepareSteps, &simulateLegged};
    }
}  // namespace ompl_tamp::detail
