#include <ompl_tamp/planners/arm/ArmPlanner.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/arm/detail/Solve.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    ArmPlanner::ArmPlanner(const ob::SpaceInformationPtr &si)
      : PlannerBase(si, "ArmPlanner")
      , progress_(std::make_unique<detail::smap::Progress>())
      , search_(std::make_unique<detail::arm::Search>(*progress_))
    {
        if (!detail::arm::Search::suits(*si))
            throw std::invalid_argument("ArmPlanner needs the SpaceInformation of an ArmWorld");
        specs_.approximateSolutions = specs_.optimizingPaths = specs_.canReportIntermediateSolutions = specs_.directed =
            true;

        params_.remove("paper");
        detail::arm::declareSettings(
            search_->settings, [this](auto... declaration) { declareReal(declaration...); },
            [this](auto... declaration) { declareCount(declaration...); });

        const auto report = [this](const std::string &name, const auto &value) {
            addPlannerProgressProperty(name,
                                       [&value] { return detail::formatNumber(static_cast<double>(value.load())); });
        };
        report("attempts INTEGER", progress_->iterations);
        report("symbolic calls INTEGER", progress_->symbolicCalls);
        report("actions left INTEGER", progress_->actionsLeft);
        report("best cost REAL", progress_->bestCost);
    }

    ArmPlanner::~ArmPlanner() = default;

    ob::PlannerStatus ArmPlanner::search(const ob::PlannerTerminationCondition &ptc)
    {
        if (getPaper())
            throw Error("ArmPlanner follows no one paper; 'paper' is for SMAP");
        auto [status, reason] = search_->solve(*this, random(), ptc);
        return reason.empty() ? status : fail(status, std::move(reason));
    }

    void ArmPlanner::clear()
    {
        PlannerBase::clear();
        search_->clear();
    }

    void ArmPlanner::getPlannerData(ob::PlannerData &data) const
    {
        Planner::getPlannerData(data);
        search_->addTo(data);
    }

    void ArmPlanner::setSolver(symbolic::SolverPtr solver)
    {
        search_->settings.solver = std::move(solver);
    }

    std::size_t ArmPlanner::getSymbolicCallCount() const
    {
        return progress_->symbolicCalls;
    }
}  // namespace ompl_tamp
