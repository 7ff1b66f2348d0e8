#include <ompl_tamp/planners/arm/detail/Timing.h>

#include <ompl_tamp/planners/arm/detail/Curves.h>

#include <climits>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A blend that has been halved this often saves next to nothing over a stop. */
        constexpr int MOST_HALVINGS = 3;

        /** A run that still strains a limit after so many tries cannot be helped by going slower. */
        constexpr int MOST_SLOWINGS = 16;

        /** Each try is this much slower than the strain asks, since whole steps do not scale evenly. */
        constexpr double EXTRA_SLOWING = 1.01;

        /** Efforts are mostly due to acceleration, so only that is lowered in the first tries. */
        constexpr int GENTLER_TRIES = 2;

        /** The speed of a constrained point is taken at this spacing along a segment, in joint space. */
        constexpr double SPEED_SPACING = 0.1;

        /** Smoothing cuts a corner a little more than its blend does, and may leave this share of the clearance. */
        constexpr double SMOOTHED_CLEARANCE_SHARE = 0.5;

        /** An entry may need no more than this share of an acceleration to stop, or it could turn nowhere. */
        constexpr double MOST_ENTRY_SHARE = 0.95;

        /** The least seconds for a unit of a segment's length, if the constraints' speeds are to be kept. */
        double paceAlong(const Constraints &constraints, const Joints &from, const Joints &change)
        {
            const int samples = 1 + static_cast<int>(change.norm() / SPEED_SPACING);
            double pace = 0.;
            for (int i = 0; i <= samples; ++i)
                pace = std::max(pace, constraints.speedShare(from + change * i / samples, change.normalized()));
            return EXTRA_SLOWING * pace;
        }

        /** A knot on the straight way to `end`. */
        Knot knotOnTheWayTo(const Knot &end, const Joints &joints)
        {
            Knot knot{{joints}, false};
            knot.point.pace = end.point.pace;
            return knot;
        }

        /** Times some knots, and passes as many as it can without a stop. */
        class RunTimer
        {
        public:
            RunTimer(const Context &context, const TimingRules &rules, std::vector<Knot> knots,
                     std::optional<Entry> entry)
              : context_(context)
              , rules_(rules)
              , knots_(std::move(knots))
              , entry_(std::move(entry))
              , limits_{context.speed, rules.accelerationShare * context.acceleration}
            {
                if (entry_)
                    leaveRoomAfterEntry(*entry_);
                else if (context.limitsJerk())
                    limitPeakAcceleration();
            }

            /** False if it cannot be done. */
            bool appendTo(std::vector<Ramp> &ramps)
            {
                for (int slowings = 0; knots_.size() > 1 && slowings < MOST_SLOWINGS;)
                {
                    const bool steers = needsCurves(context_, knots_);
                    if (entry_ && (steers || !canBrake(*entry_)))
                        return false;
                    Run run = steers ? driveCurves(context_, knots_, limits_,
                                                   [this](const auto &...test) { return allows(test...); })
                                     : blendCorners();
                    if (run.blocked == 0 && context_.limitsJerk())
                        smooth(run, steers);
                    if (run.blocked == Run::ENTRY)
                        return false;
                    if (run.blocked > 0 && ++knots_[run.blocked].halvings > MOST_HALVINGS)
                        return stopAt(run.blocked, ramps);
                    if (run.blocked > 0)
                    {
                        tighten(run.schedule, run.blocked, steers);
                        continue;
                    }
                    const Strain strain =
                        strainOf(context_, rules_.constraints, firstPosition(), run.schedule.velocity(-1), run.ramps);
                    if (strain.isBearable())
                    {
                        std::move(run.ramps.begin(), run.ramps.end(), std::back_inserter(ramps));
                        return true;
                    }
                    if (std::isinf(strain.effort))
                        return false;
                    slowDown(strain, slowings++);
                }
                return knots_.size() == 1 && !entry_;
            }

        private:
            bool allows(const Waypoint &point, const spheres::Motion &motion) const
            {
                return rules_.constraints.holdAlong(motion) && rules_.isFree(point, motion);
            }

            const Joints &firstPosition() const
            {
                return entry_ ? entry_->position : knots_[0].point.joints;
            }

            Joints entryChange(const Entry &entry) const
            {
                return 2. * entry.halfSteps * context_.step * limits_.acceleration;
            }

            bool canBrake(const Entry &entry) const
            {
                return (entry.velocity.cwiseAbs().array() <= MOST_ENTRY_SHARE * entryChange(entry).array()).all();
            }

            /** The entry's blend has a fixed length. If it cannot bring the robot up to speed, another does. */
            void leaveRoomAfterEntry(const Entry &entry)
            {
                if (knots_.size() < 2)
                    return;
                const Joints change = knots_[1].point.joints - knots_[0].point.joints;
                const double seconds = change.cwiseAbs().cwiseQuotient(limits_.speed).maxCoeff(),
                             share = 2. * entry.halfSteps * context_.step / seconds;
                if (((change / seconds - entry.velocity).cwiseAbs().array() > entryChange(entry).array()).any() &&
                    share < 1.)
                    knots_.insert(knots_.begin() + 1,
                                  knotOnTheWayTo(knots_[1], knots_[0].point.joints + share / 2. * change));
            }

            /** The quickest way over a short distance, with a limit on jerk, never gets to the full acceleration. */
            void limitPeakAcceleration()
            {
                if (knots_.size() < 2)
                    return;
                const double distance = changesAlong(knots_).cwiseAbs().rowwise().sum().maxCoeff();
                for (Eigen::Index i = 0; i < limits_.acceleration.size(); ++i)
                    limits_.acceleration[i] =
                        std::min(limits_.acceleration[i],
                                 std::cbrt(distance * std::pow(context_.jerkStep[i] / context_.step, 2) / 2.));
            }

            /** Whether the robot leaves the straight segments at a knot. */
            bool bends(int knot) const
            {
                return knot == 0 ? entry_.has_value()
                                 : knot + 1 < static_cast<int>(knots_.size()) && knots_[knot].corner;
            }

            static int blame(int knot)
            {
                return knot == 0 ? Run::ENTRY : knot;
            }

            /** The blends are not tested if smoothing is going to change them. */
            Run blendCorners() const
            {
                Run run{{changesAlong(knots_), knots_, limits_.speed, limits_.acceleration, context_.step, entry_}};
                const Schedule &schedule = run.schedule;
                for (int i = 0; i <= schedule.count() && run.blocked == 0; ++i)
                {
                    const auto steps = static_cast<unsigned>(2 * schedule.halves[i]);
                    const double seconds = steps * context_.step;
                    const Joints velocity = seconds * schedule.velocity(i - 1),
                                 acceleration = seconds * schedule.velocity(i) - velocity,
                                 from = knots_[i].point.joints - velocity / 2.;
                    if (bends(i) && !context_.limitsJerk() &&
                        !allows(knots_[i].point, {from.data(), velocity.data(), acceleration.data()}))
                        run.blocked = blame(i);
                    run.ramps.push_back({acceleration / (seconds * seconds), steps});
                    if (schedule.cruise(i) > 0)
                        run.ramps.push_back({Joints::Zero(from.size()), static_cast<unsigned>(schedule.cruise(i))});
                }
                return run;
            }

            /** The corner whose smoothed blend is nearest to a step, and how many steps away that is. */
            std::pair<int, int> nearestBend(const Schedule &schedule, int window, int step) const
            {
                std::pair nearest(0, INT_MAX);
                for (int i = 0, middle = schedule.halves[0]; i < schedule.count(); middle += schedule.steps[i++])
                    if (const int away = std::abs(2 * (step - middle) - window + 1) - 2 * schedule.halves[i] - window;
                        bends(i) && away < nearest.second)
                        nearest = {i, away};
                return nearest;
            }

            /** Smoothing moves the robot along a straight segment, and off it only near a corner or on a curve. */
            void smooth(Run &run, bool steers) const
            {
                const int window = entry_ ? entry_->window : smoothingWindow(context_, run.ramps);
                run.ramps = smoothed(run.ramps, window);
                RampFollower follower(firstPosition(), run.schedule.velocity(-1), context_.step);
                int step = 0;
                for (const Ramp &ramp : run.ramps)
                {
                    const spheres::Motion motion = follower.follow(ramp);
                    const auto [knot, away] =
                        nearestBend(run.schedule, window, step + static_cast<int>(ramp.steps / 2));
                    step += static_cast<int>(ramp.steps);
                    Waypoint point = knots_[knot].point;
                    point.clearance = std::max(std::min(LEAST_CLEARANCE, point.clearance),
                                               SMOOTHED_CLEARANCE_SHARE * point.clearance);
                    if ((steers || away < 0) && !allows(point, motion))
                    {
                        run.blocked = blame(knot);
                        return;
                    }
                }
            }

            /** A blend cannot reach past the next knot. A turn next to a drive stays whole, so that it can be an arc.
             */
            void tighten(const Schedule &schedule, int knot, bool steers)
            {
                const Joints corner = knots_[knot].point.joints, before = knots_[knot - 1].point.joints - corner,
                             after = knots_[knot + 1].point.joints - corner;
                const double reach = schedule.halves[knot] / 2.;
                if (!(steers && turnsOnTheSpot(after) && travels(before)))
                    knots_.insert(knots_.begin() + knot + 1,
                                  knotOnTheWayTo(knots_[knot + 1], corner + reach / schedule.steps[knot] * after));
                if (!(steers && turnsOnTheSpot(before) && travels(after)))
                    knots_.insert(knots_.begin() + knot,
                                  knotOnTheWayTo(knots_[knot], corner + reach / schedule.steps[knot - 1] * before));
            }

            bool stopAt(int knot, std::vector<Ramp> &ramps) const
            {
                return RunTimer(context_, rules_, {knots_.begin(), knots_.begin() + knot + 1}, entry_)
                           .appendTo(ramps) &&
                       RunTimer(context_, rules_, {knots_.begin() + knot, knots_.end()}, std::nullopt).appendTo(ramps);
            }

            /** Stretching time by a factor divides speeds by it, and the efforts of moving by its square. */
            void slowDown(const Strain &strain, int tries)
            {
                const double forEffort = std::sqrt(std::max(1., strain.effort)),
                             forSpeed = std::max({1., strain.speed, std::cbrt(strain.slip)}),
                             stretch = EXTRA_SLOWING * std::max(forEffort, forSpeed);
                limits_.acceleration /= stretch * stretch;
                if (forSpeed == 1. && tries < GENTLER_TRIES)
                    return;
                limits_.speed /= stretch;
                for (Knot &knot : knots_)
                    knot.point.pace *= stretch;
            }

            const Context &context_;
            const TimingRules &rules_;
            std::vector<Knot> knots_;
            std::optional<Entry> entry_;
            RateLimits limits_;
        };
    }  // namespace

    std::optional<std::vector<Ramp>> timePath(const Context &context, const std::vector<Waypoint> &path,
                                              const TimingRules &rules)
    {
        std::vector<Knot> knots{{path.front()}};
        for (Waypoint point : path)
        {
            const Joints &last = knots.back().point.joints;
            const Joints change = context.difference(last, point.joints);
            if (change.norm() < NEGLIGIBLE_CHANGE)
                continue;
            if (rules.constraints.restrictTiming())
                point.pace = std::max(point.pace, paceAlong(rules.constraints, last, change));
            point.joints = last + change;
            knots.push_back({std::move(point)});
        }
        std::vector<Ramp> ramps;
        if (!RunTimer(context, rules, std::move(knots), rules.entry).appendTo(ramps))
            return std::nullopt;
        return ramps;
    }
}  // namespace ompl_tamp::detail::arm
