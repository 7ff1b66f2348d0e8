#include <ompl_tamp/scenario/Problem.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/Parameters.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/detail/StartFault.h>

#include <chrono>

namespace ob = ompl::base;

namespace ompl_tamp
{
    std::unique_ptr<Problem> Problem::create(const Scenario &scenario, const ProblemOptions &options)
    {
        ProblemOptions resolved = options;
        const auto known = std::make_shared<const Scenario>(detail::withoutHiddenObstacles(scenario));
        const detail::PlannerChoice choice = detail::choosePlanner(scenario, options.planner);
        const detail::Family &family = *choice.family;
        resolved.planner = choice.planner;
        detail::KeyReview review;
        if (family.column && !scenario.replanning)
            review = detail::reviewKeys(*known, resolved, *family.column);
        std::unique_ptr<Problem> problem = family.makeProblem(*known, resolved);
        problem->warnings_.insert(problem->warnings_.begin(), review.warnings.begin(), review.warnings.end());
        problem->assumed_ = std::move(review.assumed);
        problem->scenario_ = known;
        problem->plannerName_ = resolved.planner;
        problem->seed_ = options.seed;

        ob::Planner &planner = *problem->planner();
        detail::setSeed(planner, options.seed);
        if (planner.params().hasParam("threads"))
            detail::setParameter(planner, "threads", std::to_string(options.threads));
        for (const auto &[name, value] : options.parameters)
            if (family.settingPrefix.empty() || name.rfind(family.settingPrefix, 0) != 0)
                detail::setParameter(planner, name, value);
        return problem;
    }

    std::vector<std::string> Problem::plannerNames()
    {
        std::vector<std::string> names;
        for (const detail::RobotKind *kind : {&detail::modelKind(), &detail::urdfKind(), &detail::modelFleetKind()})
            for (const detail::Family &family : kind->families)
                names.insert(names.end(), family.planners.begin(), family.planners.end());
        std::sort(names.begin(), names.end());
        names.erase(std::unique(names.begin(), names.end()), names.end());
        return names;
    }

    const ob::PlannerPtr &Problem::planner() const
    {
        return controlSetup_ ? controlSetup_->getPlanner() : geometricSetup_->getPlanner();
    }

    const ob::ProblemDefinitionPtr &Problem::definition() const
    {
        return controlSetup_ ? controlSetup_->getProblemDefinition() : geometricSetup_->getProblemDefinition();
    }

    void Problem::illustrate(Result &) const
    {
    }

    ob::PlannerStatus Problem::search(const ob::PlannerTerminationCondition &ptc)
    {
        return planner()->solve(ptc);
    }

    Result Problem::solve(const ob::PlannerTerminationCondition &ptc)
    {
        const auto began = std::chrono::steady_clock::now();
        controlSetup_ ? controlSetup_->setup() : geometricSetup_->setup();
        const ob::PlannerStatus status = search(ptc);

        Result result;
        result.time = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
        result.planner = plannerName_;
        result.seed = seed_;
        planner()->params().getParams(result.parameters);
        if (status == ob::PlannerStatus::EXACT_SOLUTION)
            result.status = Result::Status::Solved;
        else
        {
            const auto *ours = dynamic_cast<const PlannerBase *>(planner().get());
            result.reason = ours != nullptr ? ours->getFailureReason() : detail::lowerCase(status.asString());
            if (status == STATUS_INFEASIBLE || status == ob::PlannerStatus::INVALID_GOAL)
                result.status = Result::Status::Unsolvable;
            else if (status == ob::PlannerStatus::INVALID_START)
                throw detail::StartError(Error(plannerName_ + ": " + result.reason), result.reason);
            else if (status != ob::PlannerStatus::TIMEOUT && status != ob::PlannerStatus::APPROXIMATE_SOLUTION)
                throw Error(plannerName_ + ": " + result.reason);
        }
        record(result);
        if (result.status == Result::Status::Unsolvable && !assumed_.empty())
        {
            result.status = Result::Status::Timeout;
            result.reason += "; that is no proof, since " + plannerName_ + " does not use " + assumed_;
        }
        return result;
    }

    std::optional<std::string> findFault(const Scenario &scenario, const Result &result)
    {
        if (result.status != Result::Status::Solved)
            return "its status is not 'solved'";
        if (!detail::hasStates(result))
            return "it has no states";
        return detail::makerOf(scenario, result, result.planner)
            .family->findFault(detail::withoutHiddenObstacles(scenario), result);
    }

    std::optional<std::string> findFault(const Scenario &scenario, const Run &run)
    {
        if (!detail::hasStates(run))
            return "it has no states";
        return detail::makerOf(scenario, run, "").family->findFaultInRun(scenario, run);
    }

    Simulation simulate(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    {
        if (plan.status != Result::Status::Solved || !detail::hasStates(plan))
            throw Error("the result holds no plan to execute: its status is not 'solved'");
        return detail::makerOf(scenario, plan, plan.planner).family->simulate(scenario, plan, options);
    }
}  // namespace ompl_tamp
