#include <ompl_tamp/scenario/replay/ConstraintRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/Fault.h>
#include <ompl_tamp/scenario/replay/MotorRules.h>
#include <ompl_tamp/scenario/replay/OwnActions.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The seconds between tests, and between the two positions that give a speed. */
        constexpr double CONSTRAINT_PERIOD = 0.004, SPEED_DIFFERENCE = 1e-6;

        /** What a constraint may be passed by, in m or rad; and a speed, as a share of its limit. */
        constexpr double CONSTRAINT_SLACK = 5e-5, SPEED_SLACK = 2e-3;

        double distanceOutside(const PlacedSolid &region, const Eigen::Vector3d &point)
        {
            const Eigen::Vector3d local = region.pose.inverse() * point, half = region.solid.bounds().max();
            if (region.solid.kind() == Solid::Kind::Sphere)
                return local.norm() - half.x();
            const double sideways =
                region.solid.kind() == Solid::Kind::Cylinder ? std::hypot(local.x(), local.y()) - half.x() : 0.;
            return std::max(sideways, region.solid.bounds().exteriorDistance(local));
        }

        double distanceOutside(const PathConstraint::CircularArc &arc, const Eigen::Vector3d &point)
        {
            const Eigen::Vector3d local = arc.frame.inverse() * point;
            const auto distanceAt = [&](double angle) {
                return (local -
                        Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()) * Eigen::Vector3d(arc.radius, 0., 0.))
                    .norm();
            };
            const double bearing = M_PI + std::atan2(-local.y(), -local.x());
            return std::min({distanceAt(0.), distanceAt(arc.angle), distanceAt(std::min(bearing, arc.angle))}) -
                   arc.tolerance;
        }

        double angleFrom(const Eigen::Vector3d &a, const Eigen::Vector3d &b)
        {
            return std::atan2(a.cross(b).norm(), a.dot(b));
        }

        /** One constraint over one motion. */
        class ConstraintRule
        {
        public:
            ConstraintRule(const Arm &arm, PathConstraint constraint, const double *start, std::string name)
              : tree_(*arm.tree), constraint_(std::move(constraint)), name_(std::move(name)), point_(constraint_.offset)
            {
                const std::string link = constraint_.link.empty() && arm.gripper ? arm.gripper->link : constraint_.link;
                if (arm.gripper && link == arm.gripper->link)
                    point_ += arm.gripper->offset * arm.gripper->approach;
                link_ = link.empty() ? 0 : findLink(tree_, link);
                const Eigen::Isometry3d first = tree_.linkPoses(start)[link_];
                wanted_ = constraint_.orientation.value_or(first.linear());
                shift_ = constraint_.regionsFromStart ? Eigen::Vector3d(first * point_) : Eigen::Vector3d::Zero();
            }

            /** `later` is the configuration a SPEED_DIFFERENCE after `now`. */
            void check(const std::vector<double> &now, const std::vector<double> &later) const
            {
                const Eigen::Isometry3d pose = tree_.linkPoses(now.data())[link_];
                const Eigen::Vector3d point = pose * point_;
                double outside = constraint_.regions.empty() ? 0. : UNLIMITED;
                for (const PlacedSolid &region : constraint_.regions)
                    outside = std::min(outside, distanceOutside(region, point - shift_));
                require(outside, "the position", "m");
                if (constraint_.arc)
                    require(distanceOutside(*constraint_.arc, point), "the position", "m");
                require(angleOutside(pose.linear()), "the orientation", "rad");
                if (constraint_.maxSpeed < UNLIMITED)
                {
                    const double speed =
                        (tree_.linkPoses(later.data())[link_] * point_ - point).norm() / SPEED_DIFFERENCE;
                    require(speed - (1. + SPEED_SLACK) * constraint_.maxSpeed, "the speed", "m/s");
                }
                for (std::size_t k = 0; k < now.size(); ++k)
                    if (const auto range = constraint_.joints.find(tree_.variables()[k].name);
                        range != constraint_.joints.end())
                    {
                        const auto [lower, upper] = range->second;
                        require(std::abs(tree_.change(k, (lower + upper) / 2., now[k])) - (upper - lower) / 2.,
                                "joint " + quote(range->first), "rad or m");
                    }
            }

        private:
            void require(double excess, const std::string &what, const char *unit) const
            {
                if (!(excess <= CONSTRAINT_SLACK))
                    throw Fault(what + " breaks " + name_ + ", by " + formatNumber(excess, 3) + " " + unit);
            }

            double angleOutside(const Eigen::Matrix3d &orientation) const
            {
                if (constraint_.axis)
                    return angleFrom(wanted_ * *constraint_.axis, orientation * *constraint_.axis) -
                           constraint_.angleTolerance;
                const Eigen::AngleAxisd turn(orientation * wanted_.transpose());
                if (!constraint_.axisTolerances)
                    return turn.angle() - constraint_.angleTolerance;

                Eigen::Vector3d angles;
                if (constraint_.rotationVectorAxes)
                    angles = turn.angle() * constraint_.rotationVectorAxes->transpose() * turn.axis();
                else
                {
                    // The link's z axis fixes the turns about x and y, and what is left is about z.
                    const Eigen::Matrix3d error = wanted_.transpose() * orientation;
                    const Eigen::Vector3d z = error.col(2);
                    angles.head<2>() << std::atan2(-z.y(), z.z()), std::atan2(z.x(), z.tail<2>().norm());
                    const Eigen::Quaterniond tilt = Eigen::AngleAxisd(angles.x(), Eigen::Vector3d::UnitX()) *
                                                    Eigen::AngleAxisd(angles.y(), Eigen::Vector3d::UnitY());
                    angles.z() = angleFrom(tilt * Eigen::Vector3d::UnitX(), error.col(0));
                }
                return (angles.cwiseAbs() - *constraint_.axisTolerances).maxCoeff();
            }

            const KinematicTree &tree_;
            PathConstraint constraint_;
            std::string name_;
            std::size_t link_{0};
            Eigen::Vector3d point_, shift_;
            Eigen::Matrix3d wanted_;
        };

        /** Follows a plan from one action to the next. */
        class ConstraintAudit
        {
        public:
            ConstraintAudit(const Scenario &scenario, Trajectory plan)
              : scenario_(scenario)
              , arm_(scenario.spatial->arm)
              , plan_(std::move(plan))
              , trace_(scenario)
              , ahead_(scenario)
            {
                for (std::size_t i = 0; i < arm_.constraints.size(); ++i)
                    lasting_.emplace_back(arm_, arm_.constraints[i], plan_.states[0].data(),
                                          "the robot's constraint " + std::to_string(i + 1));
            }

            void run()
            {
                beginMotion(0, plan_.states[0]);
                std::size_t next = 0;
                for (std::size_t i = 0; i < plan_.controls.size(); ++i)
                    try
                    {
                        for (; next < plan_.actions.size() && plan_.actions[next].at == i; ++next)
                        {
                            const ArmTrace::Bound bound = trace_.apply(plan_.actions[next]);
                            trace_.handOver(bound, plan_.states[i].data());
                            if (bound.handle.empty())
                                beginMotion(next + 1, plan_.states[i]);
                        }
                        const bool stands = isAtRest(plan_.states[i]) && isAtRest(plan_.states[i + 1]);
                        const int tests = stands ? 1 : 1 + static_cast<int>(plan_.durations[i] / CONSTRAINT_PERIOD);
                        for (int k = 0; k <= tests; ++k)
                            check(plan_.states[i], plan_.controls[i], plan_.durations[i] * k / tests);
                    }
                    catch (const Fault &fault)
                    {
                        throw Fault("state " + std::to_string(i) + ": " + fault.what());
                    }
            }

        private:
            /** Takes up the constraints of the task's first action from number `first` on. */
            void beginMotion(std::size_t first, const std::vector<double> &state)
            {
                current_.clear();
                auto action = plan_.actions.begin() + static_cast<std::ptrdiff_t>(first);
                while (action != plan_.actions.end() && !ahead_.advance(*action).handle.empty())
                    ++action;
                if (action == plan_.actions.end() || !scenario_.task)
                    return;

                const symbolic::Atom atom{action->name, action->args};
                std::vector<PathConstraint> stated;
                const ActionModel *model = ownModelOf(scenario_, action->name);
                if (const auto id = ahead_.task().findAction(atom); id && model != nullptr)
                    stated = model->constraints({ahead_.task(), *id},
                                                SceneSnapshot(trace_.scene(), trace_.at(state.data()), state.data()));
                for (const TaskSpec::Binding &binding : scenario_.task->bindings)
                    if (const auto found = scenario_.spatial->actionConstraints.find(binding.action);
                        found != scenario_.spatial->actionConstraints.end() &&
                        lowerCase(binding.action) == lowerCase(action->name))
                        stated.insert(stated.end(), found->second.begin(), found->second.end());
                for (PathConstraint &constraint : stated)
                    current_.emplace_back(arm_, std::move(constraint), state.data(),
                                          "a constraint of " + atom.toString());
            }

            void check(const std::vector<double> &state, const std::vector<double> &control, double time) const
            {
                const std::vector<double> now = positionsAfter(state, control, time),
                                          later = positionsAfter(state, control, time + SPEED_DIFFERENCE);
                for (const std::vector<ConstraintRule> *rules : {&lasting_, &current_})
                    for (const ConstraintRule &rule : *rules)
                        rule.check(now, later);
                const std::vector<NamedSolid> &objects = scenario_.solids->objects;
                for (std::size_t i = 0; i < objects.size(); ++i)
                    if (const std::optional<TiltLimit> &limit = scenario_.solids->notesOn(objects[i].name).maxTilt;
                        limit && trace_.parentOf(i))
                    {
                        const Eigen::Vector3d up =
                            limit->up.value_or(objects[i].placed.pose.linear().transpose() * Eigen::Vector3d::UnitZ());
                        const double tilt = angleFrom(trace_.objectAt(i, now.data()).placed.pose.linear() * up,
                                                      Eigen::Vector3d::UnitZ());
                        if (tilt > limit->angle + CONSTRAINT_SLACK)
                            throw Fault(quote(objects[i].name) + " leans by " + formatNumber(tilt, 3) +
                                        " rad, past its 'max_tilt'");
                    }
                if (!arm_.maxEffort.empty())
                    requireEffortLimits(scenario_, trace_, state, control, time);
            }

            const Scenario &scenario_;
            const Arm &arm_;
            Trajectory plan_;
            ArmTrace trace_;
            TaskTrace ahead_;  ///< it is one action ahead
            std::vector<ConstraintRule> lasting_, current_;
        };
    }  // namespace

    void requireConstraintsAndEfforts(const Scenario &scenario, const Trajectory &plan)
    {
        const SpatialProblem &problem = *scenario.spatial;
        const auto &notes = scenario.solids->notes;
        const bool limitsTilt =
            std::any_of(notes.begin(), notes.end(), [](const auto &entry) { return entry.second.maxTilt.has_value(); });
        if (limitsTilt || !problem.arm.constraints.empty() || !problem.actionConstraints.empty() ||
            !problem.arm.maxEffort.empty() || !scenario.actionModels.empty())
            ConstraintAudit(scenario, withHandleSteps(scenario, plan)).run();
    }
}  // namespace ompl_tamp::detail
