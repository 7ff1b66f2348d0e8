#include <ompl_tamp/scenario/detail/Family.h>

#include <ompl_tamp/core/detail/OutputFile.h>
#include <ompl_tamp/planners/detail/CheckedParam.h>
#include <ompl_tamp/planners/feedback/GPRM.h>
#include <ompl_tamp/planners/feedback/GRRT.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/scenario/execution/Simulator.h>
#include <ompl_tamp/scenario/feedback/FeedbackScene.h>
#include <ompl_tamp/scenario/replay/Replay.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl_tamp/scenario/execution/CertifiedProblem.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::detail
{
    namespace
    {
        Vec2 planarPositionOf(const ob::State *state)
        {
            return state->as<WheeledStateSpace::StateType>()->getPose().position;
        }

        class FeedbackProblem : public Problem
        {
        public:
            /** `edgesTitle` is for the report. */
            FeedbackProblem(const Scenario &scenario, std::string edgesTitle)
              : scene_(scenario, false), edgesTitle_(std::move(edgesTitle))
            {
            }

            template <typename Planner>
            std::shared_ptr<Planner> planWith(const Scenario &scenario, const ProblemOptions &options)
            {
                auto planner = std::make_shared<Planner>(scene_.si, FeedbackModel{scene_.propagator, scene_.occupancy});
                planner_ = planner;
                planner_->setSettings({scenario.minSuccess});

                controlSetup_ = std::make_shared<oc::SimpleSetup>(scene_.si);
                controlSetup_->setStartState(scene_.stateOf(scene_.start));
                controlSetup_->setGoal(scene_.goal);
                controlSetup_->setPlanner(planner_);
                // Its threshold of zero is never met, so the search goes on.
                if (options.optimize)
                    controlSetup_->setOptimizationObjective(
                        std::make_shared<ob::PathLengthOptimizationObjective>(scene_.si));
                return planner;
            }

            void record(Result &result) const override
            {
                result.figures["rollouts"] = static_cast<double>(planner_->getRolloutCount());
                const FeedbackPolicyPtr policy = planner_->getPolicy();
                if (!policy)
                    return;
                scene_.store(*policy, result);
                result.successProbability = planner_->getSuccessProbability();
                if (const ob::PathPtr path = definition()->getSolutionPath())
                    result.figures["nominal_duration"] = path->length();
            }

            void illustrate(Result &result) const override
            {
                constexpr std::size_t mostDrawn = 10000;
                ob::PlannerData data(scene_.si);
                planner_->getPlannerData(data);
                Layer nodes{"Nodes", Layer::Kind::Points};
                Layer edges{edgesTitle_, Layer::Kind::Lines, "risk as a share of 20%"};
                for (unsigned from = 0; from < std::min<std::size_t>(data.numVertices(), mostDrawn); ++from)
                {
                    const Vec2 here = planarPositionOf(data.getVertex(from).getState());
                    nodes.items.push_back({{here}});
                    std::vector<unsigned> targets;
                    data.getEdges(from, targets);
                    for (const unsigned to : targets)
                        if (ob::Cost risk; edges.items.size() < mostDrawn && data.getEdgeWeight(from, to, &risk))
                            edges.items.push_back({{here, planarPositionOf(data.getVertex(to).getState())},
                                                   std::min(risk.value() / 0.2, 1.)});
                }
                result.layers.push_back(std::move(edges));
                result.layers.push_back(std::move(nodes));
                if (const FeedbackPolicyPtr policy = planner_->getPolicy())
                    result.layers.push_back(bundle(*policy, result));
            }

        private:
            /** Some runs to draw; many more give the figure that stands beside the claim. */
            Layer bundle(const FeedbackPolicy &policy, Result &result) const
            {
                constexpr int runs = 1000, drawn = 10;
                Layer layer{"Sample runs", Layer::Kind::Lines};
                double sum = 0.;
                for (int i = 0; i < runs; ++i)
                {
                    const Run run = scene_.execute(policy, Random(result.seed).fork(UINT32_MAX).fork(i), [] {});
                    sum += run.outcome == Run::Outcome::Reached ? run.survival : 0.;
                    if (i >= drawn)
                        continue;
                    Layer::Item &item = layer.items.emplace_back();
                    for (const std::vector<double> &state : run.states)
                        item.points.push_back({state[0], state[1]});
                }
                result.figures["measured_success"] = sum / runs;
                return layer;
            }

            FeedbackScene scene_;
            std::string edgesTitle_;
            std::shared_ptr<FeedbackPlanner> planner_;
        };

        /** It has the parameter `save_roadmap`. That is not one of GPRM's own, because saving would keep solve() past
           its termination condition. */
        class GprmProblem final : public FeedbackProblem
        {
        public:
            GprmProblem(const Scenario &scenario, const ProblemOptions &options)
              : FeedbackProblem(scenario, "Simulated edges"), gprm_(planWith<GPRM>(scenario, options))
            {
                const auto set = [saveTo = saveTo_](const std::string &file)
                {
                    if (!file.empty())
                        checkWritable(file);
                    *saveTo = file;
                };
                gprm_->params().add(
                    std::make_shared<CheckedParam>("save_roadmap", set, [saveTo = saveTo_] { return *saveTo; }));
            }

            void record(Result &result) const override
            {
                if (gprm_->hasRoadmap() && !saveTo_->empty() && result.status != Result::Status::Unsolvable)
                    gprm_->saveRoadmap(*saveTo_);
                FeedbackProblem::record(result);
            }

        private:
            std::shared_ptr<GPRM> gprm_;
            std::shared_ptr<std::string> saveTo_{std::make_shared<std::string>()};  ///< the planner may outlive this
        };

        std::unique_ptr<Problem> makeGprmProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            return std::make_unique<GprmProblem>(scenario, options);
        }

        std::unique_ptr<Problem> makeGrrtProblem(const Scenario &scenario, const ProblemOptions &options)
        {
            auto problem = std::make_unique<FeedbackProblem>(scenario, "Tree");
            problem->planWith<GRRT>(scenario, options);
            return problem;
        }

        /** A plan is at fault if it claims less than the scenario asks, or more than fresh runs bear out. */
        std::optional<std::string> findFaultInPolicy(const Scenario &scenario, const Result &plan)
        {
            constexpr unsigned RUNS = 1000;
            const FeedbackScene scene(scenario, false);
            FeedbackPolicyPtr policy;
            try
            {
                policy = scene.restore(plan);
            }
            catch (const Error &error)
            {
                return error.what();
            }
            if (!plan.successProbability)
                return "it states no success_probability";
            scene.occupancy->prepare({});
            return findFalseClaim(
                scenario, plan, RUNS,
                [&](Random random)
                { return replay(scenario, scene.execute(*policy, random, [] {}), FEEDBACK_PLAN).survival; });
        }
    }  // namespace

    Family gprmFamily()
    {
        return {
            {"GPRM"},       PlannerKind::Feedback, &makeGprmProblem, &findFaultInPolicy, &findFaultInRun<FEEDBACK_RUN>,
            &preparePolicy, &simulateWithExecutor};
    }

    Family grrtFamily()
    {
        Family family = gprmFamily();
        family.planners = {"GRRT"};
        family.makeProblem = &makeGrrtProblem;
        return family;
    }
}  // namespace ompl_tamp::detail
