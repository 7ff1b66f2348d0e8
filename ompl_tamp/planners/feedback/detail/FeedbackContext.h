#pragma once

#include <ompl_tamp/execution/detail/Rollouts.h>
#include <ompl_tamp/geometry/Plane.h>
#include <ompl_tamp/planners/detail/Query.h>
#include <ompl_tamp/planners/feedback/FeedbackPlanner.h>
#include <ompl_tamp/robots/Vehicle.h>

namespace ompl_tamp::detail
{
    /** Where the default departs from the papers. `paper` turns them all off. */
    struct FeedbackVariant
    {
        static FeedbackVariant published()
        {
            return {false, false, false, false, false, false};
        }

        bool lazy{true};            ///< an edge is simulated only once a route, or the best parent, would use it
        bool seeksClearance{true};  ///< nodes are moved away from hazards, and a grid's roomy route is tried first
        bool localTree{true};       ///< GRRT steers towards a sample, and takes a parent from its neighbours alone
        bool rewires{true};         ///< GRRT rewires as RRT* does, and GPRM tries shortcuts
        bool seeksSafest{true};     ///< a query that p_min would leave unanswered gets the safest route that there is
        bool adaptsSpeed{true};     ///< the built-in controller slows down where it cannot follow routes
    };

    /** What the parts of one planner's search share. */
    struct FeedbackContext
    {
        /** Read by other threads during a search. */
        struct Progress
        {
            std::atomic<std::uint64_t> rollouts{0}, nodes{0};
            std::atomic<double> success{0.}, cost{UNLIMITED};
        };

        FeedbackSettings settings;
        Progress progress;
        ompl::control::SpaceInformationPtr si;
        const Vehicle *vehicle{nullptr};  ///< null unless the propagator is one
        FeedbackModel model;              ///< with no part null
        FeedbackVariant variant;
        bool optimize{false};
        Random random;
        StopCondition stop;
        std::unique_ptr<Rollouts> rollouts;
        double spread{0.};         ///< how far noise moves the robot in a second
        double neighbourhood{0.};  ///< zero until prepare()
        unsigned round{0};         ///< of this query

        FeedbackControllerPtr usual;  ///< the controller, while another has replaced it
        bool ownController{false};    ///< whether the user gave it
        std::string spaceSettings;    ///< describeSpace(), when `si` was taken

        /** Keeps only the settings. */
        void clear();

        /** Readies the occupancy model and the rollouts, and measures the noise at `state`. */
        void prepare(const ompl::base::State *state);

        /** Halves the speed of the built-in controller for unicycles, which then follows its route more closely.
            False if that would not help: the controller is another, or noise is the greater trouble. */
        bool slowDown();

        /** Lets a built-in controller reverse as far as it likes, as a narrow dead end needs. False if it already may.
         */
        bool allowReversing();

        /** Undoes every slowDown() and allowReversing(). */
        void restoreController();

        /** Text that changes with any setting of `si` that a search relies on. */
        std::string describeSpace() const;

        /** Throws Stopped once the search should end. */
        void poll() const
        {
            if (stop())
                throw Stopped("the search was stopped");
        }

        /** A random stream that has never been used. */
        Random freshStream()
        {
            return Random(random.next());
        }

        std::vector<Outcome> run(const std::vector<Batch> &batches);

        double distance(const ompl::base::State *a, const ompl::base::State *b) const
        {
            return model.controller->distance(a, b);
        }

        bool isFree(const ompl::base::State *state) const
        {
            return si->satisfiesBounds(state) && si->isValid(state) && model.occupancy->survivalAt(state) > 0.;
        }

        /** What the occupancy model is sure that a state touches. */
        Diagnosis contacts() const;

        /** The scale against which a risk is large or small. */
        double allowedRisk() const
        {
            return std::clamp(1. - settings.minSuccess, 1e-5, 0.1);
        }

        /** Equation 5 of the paper. */
        double expectedCost(double success, double seconds) const
        {
            return success * seconds + (1. - success) * settings.failureCost;
        }

    private:
        void steerWith(FeedbackControllerPtr controller);
    };
}  // namespace ompl_tamp::detail
