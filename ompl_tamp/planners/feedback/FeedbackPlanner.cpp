#include <ompl_tamp/planners/feedback/FeedbackPlanner.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/execution/detail/Defaults.h>
#include <ompl_tamp/planners/feedback/detail/FeedbackSearch.h>

#include <ompl/base/objectives/PathLengthOptimizationObjective.h>
#include <ompl/control/PlannerData.h>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp
{
    FeedbackPlanner::FeedbackPlanner(const ob::SpaceInformationPtr &si, const std::string &name, FeedbackModel model)
      : PlannerBase(si, name), model_(std::move(model)), context_(std::make_unique<detail::FeedbackContext>())
    {
        specs_.recognizedGoal = ob::GOAL_SAMPLEABLE_REGION;
        specs_.approximateSolutions = true;
        specs_.optimizingPaths = true;
        specs_.canReportIntermediateSolutions = true;
        specs_.multithreaded = true;
        specs_.directed = true;
        declareSettings();

        const detail::FeedbackContext::Progress &progress = context_->progress;
        addPlannerProgressProperty("rollouts INTEGER", [&progress] { return std::to_string(progress.rollouts); });
        addPlannerProgressProperty("nodes INTEGER", [&progress] { return std::to_string(progress.nodes); });
        addPlannerProgressProperty("success probability REAL",
                                   [&progress] { return detail::formatNumber(progress.success); });
        addPlannerProgressProperty("best cost REAL", [&progress] { return detail::formatNumber(progress.cost); });
    }

    FeedbackPlanner::~FeedbackPlanner() = default;

    void FeedbackPlanner::declareSettings()
    {
        const auto setter = [this](auto member)
        {
            return [this, member](auto value)
            {
                FeedbackSettings settings = getSettings();
                settings.*member = value;
                setSettings(settings);
            };
        };
        const auto getter = [this](auto member) { return [this, member] { return getSettings().*member; }; };
        using S = FeedbackSettings;
        declareReal("p_min", setter(&S::minSuccess), getter(&S::minSuccess), "0.:.01:1.");
        declareReal("confidence", setter(&S::confidence), getter(&S::confidence), ".5:.01:.99");
        declareReal("failure_cost", setter(&S::failureCost), getter(&S::failureCost), "0.:100.:10000.");
        declareReal("neighbourhood", setter(&S::neighbourhood), getter(&S::neighbourhood), "0.:.05:2.");
        declareReal("reverse_penalty", setter(&S::reversePenalty), getter(&S::reversePenalty), "1.:.1:10.");
        declareCount("neighbours", setter(&S::neighbours), getter(&S::neighbours), "1:1:100");
        declareCount("rollouts", setter(&S::rollouts), getter(&S::rollouts), "16:16:1024");
        declareCount("threads", setter(&S::threads), getter(&S::threads), "0:1:64");
        declareFlag("vectorize", setter(&S::vectorize), getter(&S::vectorize));
    }

    void FeedbackPlanner::setModel(FeedbackModel model)
    {
        model_ = std::move(model);
        clear();
    }

    void FeedbackPlanner::setSettings(const FeedbackSettings &settings)
    {
        detail::requireInRange("p_min", settings.minSuccess, 0., 1.);
        detail::requireThat(settings.confidence >= 0.5 && settings.confidence < 1., "confidence", settings.confidence,
                            "at least 0.5 and below 1");
        detail::requireInRange("failure_cost", settings.failureCost, 0., 1e12);
        detail::requireNonNegative("neighbourhood", settings.neighbourhood);
        detail::requireInRange("reverse_penalty", settings.reversePenalty, 1., 100.);
        detail::requireInRange("neighbours", settings.neighbours, 1, 1000);
        detail::requireInRange("rollouts", settings.rollouts, 1, 1000000);
        detail::requireInRange("threads", settings.threads, 0, 1024);

        const FeedbackSettings old = std::exchange(context_->settings, settings);
        if (old.threads != settings.threads || old.vectorize != settings.vectorize)
            context_->rollouts.reset();
        if (old.neighbourhood != settings.neighbourhood || old.reversePenalty != settings.reversePenalty)
            clear();
        else if (old.confidence != settings.confidence)
            clearQuery();
    }

    const FeedbackSettings &FeedbackPlanner::getSettings() const
    {
        return context_->settings;
    }

    FeedbackPolicyPtr FeedbackPlanner::getPolicy() const
    {
        return search_ && search_->best() ? search_->best()->policy : nullptr;
    }

    double FeedbackPlanner::getSuccessProbability() const
    {
        return context_->progress.success;
    }

    std::uint64_t FeedbackPlanner::getRolloutCount() const
    {
        return context_->progress.rollouts;
    }

    void FeedbackPlanner::clear()
    {
        PlannerBase::clear();
        search_.reset();
        context_->clear();
    }

    detail::FeedbackContext &FeedbackPlanner::readyContext()
    {
        detail::FeedbackContext &context = *context_;
        if (search_)
            return context;
        const auto si = std::dynamic_pointer_cast<oc::SpaceInformation>(si_);
        if (!si)
            throw std::invalid_argument(getName() + " plans with controls, so it needs a control::SpaceInformation");
        if (!si->isSetup())
            si->setup();
        context.model = detail::withDefaults(model_, si, getPaper(), getPaper() ? 1. : getSettings().reversePenalty);
        context.variant = getPaper() ? detail::FeedbackVariant::published() : detail::FeedbackVariant();
        context.random = random().fork(0);
        context.si = si;
        context.vehicle = dynamic_cast<const Vehicle *>(si->getStatePropagator().get());
        context.ownController = model_.controller != nullptr || model_.batch != nullptr;
        context.spaceSettings = context.describeSpace();
        return context;
    }

    ob::PlannerStatus FeedbackPlanner::search(const ob::PlannerTerminationCondition &ptc)
    {
        if (search_ && context_->spaceSettings != context_->describeSpace())
            clear();
        if (const bool replaced = queryWasReplaced(); search_ && (replaced || !search_->goalStillHolds()))
            clearQuery();
        detail::FeedbackContext &context = readyContext();

        detail::requireSampleableGoal(*pdef_);
        // A copy would keep the polling thread of `ptc` alive. Nothing polls this reference outside a search.
        context.stop = [&ptc] { return ptc(); };
        context.optimize = pdef_->hasOptimizationObjective();
        if (!search_)
            search_ = makeSearch(context.stop);

        try
        {
            search_->takeQuery(*pdef_);
            while (!isFinished())
            {
                if (search_->isWalledOff())
                    return fail(STATUS_INFEASIBLE, "the goal is walled off from the start");
                const FeedbackPolicyPtr before = getPolicy();
                search_->runRound();
                if (getPolicy() != before)
                    announce();
            }
        }
        catch (const Stopped &)
        {
            // Whatever has been certified by now is the answer.
        }
        return conclude();
    }

    bool FeedbackPlanner::isFinished() const
    {
        return search_->isSolved() && (!context_->optimize || pdef_->getOptimizationObjective()->isSatisfied(
                                                                  ob::Cost(search_->best()->expectedCost)));
    }

    void FeedbackPlanner::announce()
    {
        const auto &callback = pdef_->getIntermediateSolutionCallback();
        if (!callback || !search_->isSolved())
            return;
        const std::vector<ob::State *> &states = search_->best()->nominal->getStates();
        callback(this, {states.begin(), states.end()}, ob::Cost(search_->best()->expectedCost));
    }

    ob::PlannerStatus FeedbackPlanner::conclude()
    {
        const std::optional<detail::CertifiedPlan> &best = search_->best();
        if (!best)
            return fail(ob::PlannerStatus::TIMEOUT, "no policy was found that reaches the goal");

        ob::PlannerSolution solution(std::make_shared<oc::PathControl>(*best->nominal));
        solution.setPlannerName(getName());
        // Without an objective OMPL would rank a later, safer plan by its length. This one only compares costs.
        solution.setOptimized(std::make_shared<ob::PathLengthOptimizationObjective>(si_), ob::Cost(best->expectedCost),
                              isFinished());
        const double wanted = getSettings().minSuccess;
        if (!search_->isSolved())
            solution.setApproximate(std::max(wanted - best->bound, 1e-9));

        const auto isSame = [&](const ob::PlannerSolution &stored)
        {
            return stored.plannerName_ == getName() && stored.difference_ == solution.difference_ &&
                   stored.cost_.value() == best->expectedCost && stored.length_ == solution.length_;
        };
        const std::vector<ob::PlannerSolution> stored = pdef_->getSolutions();
        if (std::none_of(stored.begin(), stored.end(), isSame))
            pdef_->addSolutionPath(solution);
        if (search_->isSolved())
            return ob::PlannerStatus::EXACT_SOLUTION;
        return fail(ob::PlannerStatus::APPROXIMATE_SOLUTION,
                    "the safest policy found succeeds with a probability of at least " +
                        detail::formatNumber(best->bound, 4) + ", short of p_min = " + detail::formatNumber(wanted) +
                        (wanted == 1. ? ", which no number of noisy rollouts can show" : ""));
    }

    void FeedbackPlanner::getPlannerData(ob::PlannerData &data) const
    {
        Planner::getPlannerData(data);
        if (!search_)
            return;
        const detail::FeedbackGraph &graph = search_->graph();
        std::vector<unsigned> vertices;
        for (detail::NodeId id = 0; id < graph.size(); ++id)
        {
            const ob::PlannerDataVertex vertex(graph[id].state.get());
            vertices.push_back(graph[id].role == detail::Role::Start  ? data.addStartVertex(vertex)
                               : graph[id].role == detail::Role::Goal ? data.addGoalVertex(vertex)
                                                                      : data.addVertex(vertex));
        }
        for (detail::NodeId id = 0; id < graph.size(); ++id)
            for (const detail::FeedbackEdge &edge : graph[id].edges)
            {
                const ob::Cost risk(1. - edge.success);
                if (edge.simulated && data.hasControls())
                    data.addEdge(vertices[id], vertices[edge.to],
                                 oc::PlannerDataEdgeControl(search_->nullControl(), edge.seconds), risk);
                else if (edge.simulated)
                    data.addEdge(vertices[id], vertices[edge.to], ob::PlannerDataEdge(), risk);
            }
    }
}  // namespace ompl_tamp
