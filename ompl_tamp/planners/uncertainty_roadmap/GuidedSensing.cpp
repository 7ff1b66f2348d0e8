#include <ompl_tamp/planners/uncertainty_roadmap/GuidedSensing.h>

#include <ompl_tamp/core/detail/Require.h>

#include <numeric>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** Unless the budget gives their length, this many segments span the space: about a sensor's range each. */
        constexpr double SEGMENTS_ACROSS = 20.;
    }  // namespace

    GuidedSensing::GuidedSensing(std::shared_ptr<UncertaintyRoadmap> planner, const Budget &budget)
      : planner_(std::move(planner)), budget_(budget)
    {
        if (!planner_ || !planner_->getSensorModel())
            throw std::invalid_argument("guided sensing needs a planner with a sensor model");
        detail::requireNonNegative("the share of places to sense", budget.share);
        detail::requireNonNegative("the length of a place", budget.length);
        detail::requirePositive("the patience", budget.patience);
        detail::requireThat(budget.threshold >= 0. && budget.threshold < 1., "the threshold", budget.threshold,
                            "from 0 to under 1");
    }

    ob::PlannerStatus GuidedSensing::plan(const ob::PlannerTerminationCondition &ptc)
    {
        const bool maySense = segments_ == 0 ? budget_.places > 0 && budget_.share > 0. : hasBudget();
        const ob::PlannerStatus status = planBriefly(maySense, ptc);
        // A path that is left unoptimized for an observation must not be the last word.
        const bool stuck = maySense && status == ob::PlannerStatus::APPROXIMATE_SOLUTION && !next() && !ptc;
        return stuck ? planBriefly(false, ptc) : status;
    }

    ob::PlannerStatus GuidedSensing::planBriefly(bool sensingFollows, const ob::PlannerTerminationCondition &ptc)
    {
        struct Restorer
        {
            UncertaintyRoadmap &planner;
            UncertaintyRoadmap::Settings own;

            ~Restorer()
            {
                planner.settings_ = own;
                planner.sensingFollows_ = false;
            }
        };
        const Restorer restorer{*planner_, planner_->settings_};
        planner_->settings_.patience = budget_.patience;
        planner_->settings_.threshold = std::max(restorer.own.threshold, budget_.threshold);
        planner_->sensingFollows_ = sensingFollows;
        ranking_.clear();
        const ob::PlannerStatus status = planner_->solve(ptc);
        if (status == ob::PlannerStatus::APPROXIMATE_SOLUTION)
            rank(*planner_->getSolution(), ptc);
        return status;
    }

    bool GuidedSensing::hasBudget() const
    {
        return sensed_.size() + 1. <= std::min<double>(budget_.places, budget_.share * segments_ + 1e-9);
    }

    void GuidedSensing::rank(const UncertaintyRoadmap::Solution &solution, const ob::PlannerTerminationCondition &ptc)
    {
        // A motion's risk is quicker to find than a path's, but a model may leave out of it what no choice can avoid.
        const SensorModel &model = *planner_->getSensorModel();
        const bool byMotion = std::accumulate(solution.edgeRisks.begin(), solution.edgeRisks.end(), 0.) >=
                              (1. - solution.successProbability) / 2.;
        const ompl::geometric::PathGeometric &path = solution.path;
        const ob::StateSpacePtr &space = planner_->getSpaceInformation()->getStateSpace();
        const double extent = space->getMaximumExtent();
        const double longest = budget_.length > 0. ? std::max(budget_.length, 1e-4 * extent) : extent / SEGMENTS_ACROSS;
        const std::size_t last = path.getStateCount() - 1;
        std::size_t segments = 0;
        for (std::size_t edge = 0; edge < std::max<std::size_t>(last, 1); ++edge)
        {
            const ob::State *from = path.getState(edge), *to = path.getState(std::min(edge + 1, last));
            const int parts = std::max(1, static_cast<int>(std::ceil(space->distance(from, to) / longest)));
            segments += parts;
            for (int part = 0; part < parts && !ptc; ++part)
            {
                Place place{ob::ScopedState<>(space), ob::ScopedState<>(space), 0.};
                space->interpolate(from, to, static_cast<double>(part) / parts, place.from.get());
                space->interpolate(from, to, (part + 1.) / parts, place.to.get());
                place.risk = byMotion ? model.motionRisk(place.from.get(), place.to.get(), 1.)
                                      : model.pathRisk({place.from.get(), place.to.get()});
                const auto isSame = [&](const Place &other)
                { return other.from == place.from && other.to == place.to; };
                if (place.risk > 0. && std::none_of(sensed_.begin(), sensed_.end(), isSame))
                    ranking_.push_back(std::move(place));
            }
        }
        std::stable_sort(ranking_.begin(), ranking_.end(),
                         [](const Place &a, const Place &b) { return a.risk > b.risk; });
        segments_ = segments_ == 0 ? segments : segments_;
    }

    std::optional<GuidedSensing::Place> GuidedSensing::next() const
    {
        if (ranking_.empty() || !hasBudget())
            return std::nullopt;
        return ranking_.front();
    }

    void GuidedSensing::markSensed(const Place &place)
    {
        sensed_.push_back(place);
        const auto isSame = [&](const Place &other)
        { return other.from == sensed_.back().from && other.to == sensed_.back().to; };
        ranking_.erase(std::remove_if(ranking_.begin(), ranking_.end(), isSame), ranking_.end());
    }

    ob::PlannerStatus GuidedSensing::run(const Sensor &sensor, const ob::PlannerTerminationCondition &ptc)
    {
        ob::PlannerStatus status = plan(ptc);
        for (std::optional<Place> place; !ptc && (place = next());)
        {
            sensor(*place);
            markSensed(*place);
            status = plan(ptc);
        }
        const bool improvable = status == ob::PlannerStatus::APPROXIMATE_SOLUTION ||
                                (status == ob::PlannerStatus::EXACT_SOLUTION &&
                                 planner_->getProblemDefinition()->hasOptimizationObjective());
        return improvable && !ptc ? planner_->solve(ptc) : status;
    }
}  // namespace ompl_tamp
