#include <ompl_tamp/scenario/Problem.h>

#include <ompl_tamp/core/OmplVersion.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/PlannerBase.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/detail/Parameters.h>
#include <ompl_tamp/task/SymbolicGoal.h>

#include <chrono>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** The family of the planner `name`, which is respelt as the family spells it; or null. */
        const detail::Family *findFamily(const Scenario &scenario, std::string &name)
        {
            for (const detail::Family &family : detail::families())
                for (const std::string &planner : family.planners)
                    if (detail::lowerCase(planner) == detail::lowerCase(name) &&
                        (family.claims == nullptr || family.claims(scenario)))
                    {
                        name = planner;
                        return &family;
                    }
            return nullptr;
        }

        const detail::Family &requireFamily(const Scenario &scenario, std::string &name)
        {
            const bool fromFile = name.empty();
            if (fromFile)
                name = scenario.planner;
            if (const detail::Family *family = findFamily(scenario, name))
            {
                if (scenario.spatial && family->makeProblem != detail::roadmapFamily().makeProblem && name != "SMAP")
                    scenario.refuse("robot", name + " cannot plan for a URDF robot; SMAP, UncertaintyRoadmap and "
                                                    "OMPL's geometric planners can");
                return *family;
            }
            const std::vector<std::string> names = Problem::plannerNames();
            const std::string hint = detail::nearMiss(name, names)
                                         ? detail::suggest(name, names)
                                         : "; ours are SMAP, GPRM, GRRT, UncertaintyRoadmap and C3, and OMPL's are "
                                           "named like control.RRT or geometric.PRM";
            if (fromFile)
                scenario.refuse("planner", "unknown planner " + detail::quote(name) + hint);
            throw Error("unknown planner " + detail::quote(name) + hint);
        }

        /** A result from another program may name any planner, or none: the scenario then says how to judge it. */
        const detail::Family &familyOf(const Scenario &scenario, std::string planner)
        {
            if (findFamily(scenario, planner) == nullptr)
                planner.clear();
            return requireFamily(scenario, planner);
        }

    }  // namespace

    std::unique_ptr<Problem> Problem::create(const Scenario &scenario, const ProblemOptions &options)
    {
        ProblemOptions resolved = options;
        const auto known = std::make_shared<const Scenario>(detail::withoutHiddenObstacles(scenario));
        const detail::Family &family = requireFamily(scenario, resolved.planner);
        detail::KeyReview review;
        if (family.kindOf != nullptr && !scenario.replanning)
            review = detail::reviewKeys(*known, resolved, family.kindOf(resolved.planner));
        std::unique_ptr<Problem> problem = family.makeProblem(*known, resolved);
        problem->warnings_ = std::move(review.warnings);
        if (const auto *goal = dynamic_cast<const SymbolicGoal *>(problem->definition()->getGoal().get()))
            for (const std::string &warning : goal->getAbstraction()->getTask()->warnings())
                problem->warnings_.push_back(warning);
        problem->assumed_ = std::move(review.assumed);
        problem->scenario_ = known;
        problem->plannerName_ = resolved.planner;
        problem->seed_ = options.seed;

        ob::Planner &planner = *problem->planner();
        if (auto *ours = dynamic_cast<PlannerBase *>(&planner))
            ours->setSeed(options.seed != 0 ? options.seed : UINT32_MAX);  // to a planner, 0 means "any"
        if (planner.params().hasParam("threads"))
            detail::setParameter(planner, "threads", std::to_string(options.threads));
        for (const auto &[name, value] : options.parameters)
            if (!scenario.app || name.rfind("problem.", 0) != 0)  // those were taken when the problem was set up
                detail::setParameter(planner, name, value);
        return problem;
    }

    std::vector<std::string> Problem::plannerNames()
    {
        std::vector<std::string> names;
        for (const detail::Family &family : detail::families())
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
        if (result.states.empty())
            return "it has no states";
        return familyOf(scenario, scenario.spatial && !result.controls.empty() ? "SMAP" : result.planner)
            .findFault(detail::withoutHiddenObstacles(scenario), result);
    }

    std::optional<std::string> findFault(const Scenario &scenario, const Run &run)
    {
        if (run.states.empty())
            return "it has no states";
        const auto check = familyOf(scenario, scenario.spatial && !run.controls.empty() ? "SMAP" : "").findFaultInRun;
        return (check != nullptr ? check : detail::taskFamily().findFaultInRun)(scenario, run);
    }

    Simulation simulate(const Scenario &scenario, const Result &plan, const SimulationOptions &options)
    {
        if (plan.status != Result::Status::Solved || plan.states.empty())
            throw Error("the result holds no plan to execute: its status is not 'solved'");
        return familyOf(scenario, plan.planner).simulate(scenario, plan, options);
    }
}  // namespace ompl_tamp
