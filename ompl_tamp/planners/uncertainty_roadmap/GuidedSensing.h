#pragma once

#include <ompl_tamp/planners/uncertainty_roadmap/UncertaintyRoadmap.h>

#include <ompl/base/ScopedState.h>

#include <optional>

namespace ompl_tamp
{
    /** \brief Alternates planning with sensing where the best path is least certain, for one query.

        run() does it all. A robot that senses in its own time calls plan(), then takes next(), observes that place
        into the planner's SensorModel, calls markSensed(), and repeats until next() gives nothing. */
    class GuidedSensing
    {
    public:
        /** \brief A segment of a path, no longer than Budget::length. */
        struct Place
        {
            ompl::base::ScopedState<> from;  ///< where it begins
            ompl::base::ScopedState<> to;    ///< where it ends
            double risk;                     ///< the probability that it is obstructed, before it is sensed
        };

        /** \brief How much may be sensed, and in what pieces. */
        struct Budget
        {
            unsigned places{100};  ///< the most to sense
            double share{1.};      ///< the most to sense, as a share of the segments of the first path, rounded down
            double length{0.};     ///< the longest segment; 0 for a twentieth of the space's extent
            unsigned patience{2};  ///< the planner's `patience` between one sensing and the next
            double threshold{
                0.95};  ///< its `threshold` then, if higher: an observation may open what seems to be closed
        };

        /** \brief Observes the surroundings of a place, and updates the planner's model. */
        using Sensor = std::function<void(const Place &)>;

        /** \brief Throws std::invalid_argument if the planner has no model, or for a budget out of range. */
        GuidedSensing(std::shared_ptr<UncertaintyRoadmap> planner, const Budget &budget);

        /** \brief Plans with what is known now, and ranks the places on a path that is not safe enough. While
           observations make the last path safer and the budget lasts, that path is only repaired where it proved to be
           blocked. */
        ompl::base::PlannerStatus plan(const ompl::base::PlannerTerminationCondition &ptc);

        /** \brief The segments of the last path that may be obstructed and were not sensed, the riskiest first. */
        const std::vector<Place> &ranking() const
        {
            return ranking_;
        }

        /** \brief Where to sense: nothing if the path is safe enough, the budget is spent, or no place is left. */
        std::optional<Place> next() const;

        /** \brief Charges \e place to the budget. */
        void markSensed(const Place &place);

        /** \brief Plans and senses until there is no next(). If the path is then still not safe enough, the planner
            goes on with its own `patience`. An exception from \e sensor passes through. */
        ompl::base::PlannerStatus run(const Sensor &sensor, const ompl::base::PlannerTerminationCondition &ptc);

        /** \brief The places that have been sensed, in order. */
        const std::vector<Place> &sensed() const
        {
            return sensed_;
        }

        /** \brief The number of segments of the first path that was not safe enough; 0 until there is one. */
        std::size_t stretchCount() const
        {
            return segments_;
        }

    private:
        ompl::base::PlannerStatus planBriefly(bool sensingFollows, const ompl::base::PlannerTerminationCondition &ptc);
        bool hasBudget() const;
        void rank(const UncertaintyRoadmap::Solution &solution, const ompl::base::PlannerTerminationCondition &ptc);

        std::shared_ptr<UncertaintyRoadmap> planner_;
        Budget budget_;
        std::size_t segments_{0};
        std::vector<Place> ranking_, sensed_;
    };
}  // namespace ompl_tamp
