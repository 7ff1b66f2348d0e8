#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/robots/RobotModel.h>
#include <ompl_tamp/robots/detail/SweptPropagator.h>
#include <ompl_tamp/steering/detail/Chords.h>
#include <ompl_tamp/steering/detail/Survey.h>

namespace ompl_tamp::detail::steering
{
    using StateTest = std::function<bool(const ompl::base::State *)>;

    /** A robot's dynamics and validity, as functions of the coordinates of a Chart in place of OMPL's states. It has
        the scratch states of one thread. Calls throw Stopped.
     */
    class ChartedSystem
    {
    public:
        ChartedSystem(const ompl::control::SpaceInformation &si, const Survey &survey);

        /** Starts a query. `base` supplies what the chart leaves out, and `allows` is a further test of validity. Both
            must outlive the query; `allows` may be null. */
        void begin(const ompl::base::State *base, const StateTest *allows, Random &random, StopCondition stop);

        void read(const ompl::base::State *state, double *point) const;

        /** The state at `point`, brought within bounds. It is valid until the next call of any method. */
        const ompl::base::State *stateAt(const double *point);

        const ompl::control::Control *controlAt(const double *control);

        /** Holds `control` for a time that need not be whole. Only whole holds are propagated, and the last is
            interpolated. `trace`, if given, gets the point before and after each of them. */
        void roll(const double *from, const double *control, double holds, double *to, Values *trace = nullptr);

        /** The derivatives of roll() by each axis and then each control, as columns of `jacobian`. `to` and `trace` are
            its results. They are exact if the robot has a model that gives them, and finite differences otherwise. */
        void differentiate(const double *from, const double *control, double holds, const double *to,
                           const Values &trace, Eigen::Ref<Eigen::MatrixXd> jacobian);

        bool isValid(const double *point);

        /** Whether the user's own MotionValidator, if there is one, allows the straight way between two points. */
        bool allowsMotion(const double *from, const double *to);

        /** Into how many parts the straight way between two points must be split to see all that a solution is checked
         * for. */
        std::size_t fineParts(const double *from, const double *to);

        bool hasClearance() const
        {
            return hasClearance_;
        }

        /** The library's own clearance costs no more than a check of validity. A user's may cost a hundred checks. */
        bool hasCheapClearance() const
        {
            return hasClearance_ && swept_ != nullptr && swept_->coversValidityChecker();
        }

        double clearance(const double *point);

        void sample(double *point);
        void sampleControl(double *control, Random &random) const;

        /** Counts a call of the user's code, and now and then looks at the stop condition. */
        void tick()
        {
            if (++work % POLL_PERIOD == 0 && stop_ && stop_())
                throw Stopped("stopped while optimizing a trajectory");
        }

        const ompl::control::SpaceInformation &si;
        const Survey &survey;
        const Chart &chart;
        const Chords chords;
        const bool ownValidator;
        std::size_t work{0};  ///< calls of the propagator and the validity checker in this query

    private:
        static constexpr std::size_t POLL_PERIOD = 64;

        void load(const double *point);
        void store(double *point) const;
        bool differentiateExactly(const double *control, double holds, const Values &trace,
                                  Eigen::Ref<Eigen::MatrixXd> jacobian);

        const SweptPropagator *const swept_;
        const RobotModel *model_{nullptr};  ///< if its values and controls are the chart's
        const ompl::base::State *base_{nullptr};
        const StateTest *allows_{nullptr};
        StopCondition stop_;
        ompl::base::StateSamplerPtr sampler_;
        OwnedState state_, other_;
        OwnedControl control_;
        std::vector<double *> values_, controls_;
        bool hasClearance_{false}, dirty_{true};
        Values point_, before_, after_, input_, stepJacobian_;
    };
}  // namespace ompl_tamp::detail::steering
