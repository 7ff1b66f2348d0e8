#pragma once

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/planners/uncertainty_roadmap/UncertaintyRoadmap.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/detail/MotionValidators.h>

#include <optional>

namespace ompl_tamp::detail::roadmap
{
    using State = ompl::base::State;

    /** A path, and the risk of each of its edges. */
    struct Route
    {
        std::vector<OwnedState> states;
        std::vector<double> risks;

        std::vector<const State *> view() const;
        Route copy(const ompl::base::SpaceInformation &si) const;

        /** Puts `between`, with the risks of its edges, in place of the states between `first` and `last`. */
        void splice(std::size_t first, std::size_t last, std::vector<OwnedState> between,
                    const std::vector<double> &edgeRisks);
    };

    /** How the search of the roadmap judges edges. */
    struct Variant
    {
        static Variant published()
        {
            return {false, false, 0.};
        }

        bool lazy{true};             ///< an edge is evaluated only once it comes first in the queue
        bool utilityByLength{true};  ///< an edge's utility falls with its length, and is not 1
        double leastFreeShare{
            0.5};  ///< of an edge's length that counts, so that of two that look obstructed the shorter is better
    };

    /** What every part of the planner asks about states and motions. Each question polls `stop`. */
    struct EdgeEvaluator
    {
        const ompl::base::SpaceInformation &si;
        const SensorModel &model;
        const UncertaintyRoadmap::Settings &settings;
        const UncertaintyRoadmap::EdgeFunction &utilityOf, &failureCostOf;
        std::atomic<std::uint64_t> &evaluations;
        Variant variant;
        double extent;
        StopCondition stop{};
        double failureWeight{1.};  ///< multiplies the cost of failure while the cheapest path is too risky
        bool startIsFree{false};   ///< there is one start, and the robot stands there
        bool knownValidator{hasKnownMotionValidator(si)};

        /** Null for any other space. */
        const JointStateSpace *joints{dynamic_cast<const JointStateSpace *>(si.getStateSpace().get())};

        /** Throws Stopped. */
        void poll() const;

        double stateRisk(const State *state, double limit) const;

        /** Nothing if it is above `limit`. */
        std::optional<double> motionRisk(const State *from, const State *to, double limit) const;

        /** Whether the motion and its end are valid and within the bounds. */
        bool canMove(const State *from, const State *to) const;

        /** Rounded up to a multiple of 0.0001, so that differences in the far tails do not count. */
        double pathRisk(const Route &route) const;

        double utility(const State *from, const State *to, double length) const;
        double failureCost(const State *from, const State *to) const;

        /** The paper's G(e). */
        double cost(const State *from, const State *to, double length, double risk) const;
        double cost(const Route &route) const;

        /** A*'s estimate of the cost of going this far. */
        double heuristic(double distance) const;

        /** The risk allowed on a motion to or from a start or goal with this risk: one that looks obstructed must
            still be reached. */
        static double limitAtEnd(double limit, double endRisk)
        {
            return 1. - (1. - limit) * (1. - endRisk) * std::sqrt(1. - endRisk);
        }
    };
}  // namespace ompl_tamp::detail::roadmap
