#include <ompl_tamp/robots/arm/detail/PathBounds.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/robots/arm/detail/Excess.h>

#include <stdexcept>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The most that a projection aims inside a bound, in m and in rad. A tighter bound is aimed at its middle. */
        constexpr double POSITION_INSET = 0.01, ANGLE_INSET = 0.1;

        /** A region of orientations that is not convex is taken to curve inwards by no more than this. */
        constexpr double ANGLE_CONCAVITY = 4.;

        /** Gravity may take this share of a motor's effort, so that a slow motion is always possible. */
        constexpr double STATIC_EFFORT_SHARE = 0.95;

        /** The step of a finite difference, in m or rad. */
        constexpr double NUDGE = 1e-7;

        /** A bound on where a point of a link is. */
        class PositionBound : public PathBound
        {
        public:
            PositionBound(InverseKinematics kinematics, Eigen::Vector3d offset)
              : kinematics_(std::move(kinematics)), offset_(std::move(offset))
            {
                levers = kinematics_.levers(offset_.norm());
            }

            const InverseKinematics *kinematics() const final
            {
                return &kinematics_;
            }

            double slack(const Joints &joints) const final
            {
                return depth(toWorld(kinematics_.forward(joints.data()), offset_));
            }

            Eigen::Vector3d excess(const Joints &joints, Rows slopes) const final
            {
                InverseKinematics::Jacobian jacobian = InverseKinematics::Jacobian::Zero(6, joints.size());
                const Eigen::Isometry3d pose = kinematics_.forward(joints.data(), &jacobian);
                const Eigen::Vector3d arm = pose.linear() * offset_, point = pose.translation() + arm;
                Eigen::Vector3d values = outside(point);
                Eigen::Matrix3d byPoint;
                for (int axis = 0; axis < 3; ++axis)
                    byPoint.col(axis) = (outside(point + NUDGE * Eigen::Vector3d::Unit(axis)) - values) / NUDGE;
                for (Eigen::Index i = 0; i < joints.size(); ++i)
                    slopes.col(i) = byPoint * (jacobian.col(i).head<3>() + jacobian.col(i).tail<3>().cross(arm));
                return values;
            }

        private:
            virtual double depth(const Eigen::Vector3d &point) const = 0;

            InverseKinematics kinematics_;
            Eigen::Vector3d offset_;
        };

        class RegionBound final : public PositionBound
        {
        public:
            RegionBound(InverseKinematics kinematics, const PathConstraint &constraint)
              : PositionBound(std::move(kinematics), constraint.offset), regions_(constraint.regions)
            {
                inset = POSITION_INSET;
                for (const auto &[solid, pose] : regions_)
                {
                    if (!isPrimitive(solid) || !isRigid(pose))
                        throw std::invalid_argument(
                            "a constraint's region must be a box, a sphere or a cylinder, at a rigid pose");
                    inset = std::min(inset, solid.bounds().max().minCoeff());
                }
                concavity = regions_.size() > 1 ? UNLIMITED : 0.;
            }

        private:
            double depth(const Eigen::Vector3d &point) const override
            {
                double deepest = -UNLIMITED;
                for (const auto &[solid, pose] : regions_)
                    deepest = std::max(deepest, depthInside(solid, toLocal(pose, point)));
                return deepest;
            }

            Eigen::Vector3d outside(const Eigen::Vector3d &point) const override
            {
                Eigen::Vector3d least = Eigen::Vector3d::Constant(UNLIMITED);
                for (const auto &[solid, pose] : regions_)
                {
                    const Eigen::Vector3d past =
                        outsidePrimitive(solid.kind(), solid.bounds().max().array() - inset, toLocal(pose, point));
                    if (past.squaredNorm() < least.squaredNorm())
                        least = pose.linear() * past;
                }
                return least;
            }

            std::vector<PlacedSolid> regions_;
        };

        class ArcBound final : public PositionBound
        {
        public:
            ArcBound(InverseKinematics kinematics, const Eigen::Vector3d &offset, PathConstraint::CircularArc arc)
              : PositionBound(std::move(kinematics), offset), arc_(std::move(arc))
            {
                if (!isRigid(arc_.frame) || !(arc_.tolerance > 0. && arc_.radius > arc_.tolerance && arc_.angle > 0.))
                    throw std::invalid_argument(
                        "an arc needs a rigid frame, a positive angle and tolerance, and a radius above its tolerance");
                inset = std::min(POSITION_INSET, arc_.tolerance);
                concavity = 1. / (arc_.radius - arc_.tolerance);
            }

        private:
            /** From the nearest point of the arc, in its frame. */
            Eigen::Vector3d fromArc(const Eigen::Vector3d &point) const
            {
                const Eigen::Vector3d local = toLocal(arc_.frame, point);
                const double half = arc_.angle / 2.,
                             angle = half + std::clamp(wrapAngle(std::atan2(local.y(), local.x()) - half), -half, half);
                return local - arc_.radius * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0.);
            }

            double depth(const Eigen::Vector3d &point) const override
            {
                return arc_.tolerance - fromArc(point).norm();
            }

            Eigen::Vector3d outside(const Eigen::Vector3d &point) const override
            {
                return arc_.frame.linear() * outsideBall(fromArc(point), arc_.tolerance - inset);
            }

            PathConstraint::CircularArc arc_;
        };

        class OrientationBound final : public PathBound
        {
        public:
            OrientationBound(InverseKinematics kinematics, const PathConstraint &constraint)
              : kinematics_(std::move(kinematics))
              , wanted_(constraint.orientation.value_or(Eigen::Matrix3d::Identity()))
              , tolerance_(constraint.angleTolerance)
              , axis_(constraint.axis)
              , tolerances_(constraint.axisTolerances)
              , axes_(constraint.rotationVectorAxes)
            {
                const double tightest = tolerances_ ? tolerances_->minCoeff() : tolerance_;
                if (!(tightest > 0.) || !isRigid(Eigen::Isometry3d(wanted_)) ||
                    (axis_ && (tolerances_ || !(axis_->norm() > 0.))))
                    throw std::invalid_argument("a constraint's orientation must be a rotation, with positive "
                                                "tolerances; an axis must not be zero, and takes one tolerance");
                if (axis_)
                    axis_->normalize();
                if (tolerances_)
                    *tolerances_ = (tolerances_->array() >= M_PI).select(UNLIMITED, *tolerances_);
                inset = std::min(ANGLE_INSET, tightest);
                concavity = tolerances_ || tolerance_ > M_PI_2 ? ANGLE_CONCAVITY : 0.;
                for (InverseKinematics::Lever lever : kinematics_.levers(0.))
                    if (lever.turns)
                        levers.push_back({lever.variable, lever.multiplier, 1., true});
            }

            const InverseKinematics *kinematics() const final
            {
                return &kinematics_;
            }

            double slack(const Joints &joints) const override
            {
                const Eigen::Vector3d angles = errors(kinematics_.forward(joints.data()).linear());
                if (!tolerances_)
                    return tolerance_ - angles.norm();
                // These angles can change faster than the link turns, so what is left of them counts for less.
                const double pace = axes_ ? 2. / M_PI : std::cos(angles.y());
                return pace * (*tolerances_ - angles.cwiseAbs()).minCoeff();
            }

            Eigen::Vector3d excess(const Joints &joints, Rows slopes) const override
            {
                InverseKinematics::Jacobian jacobian = InverseKinematics::Jacobian::Zero(6, joints.size());
                const Eigen::Matrix3d orientation = kinematics_.forward(joints.data(), &jacobian).linear();
                Eigen::Vector3d values = pastTolerances(orientation);
                Eigen::Matrix3d byTurn;
                for (int axis = 0; axis < 3; ++axis)
                    byTurn.col(axis) = (pastTolerances(orientation - NUDGE * orientation.colwise().cross(
                                                                                 Eigen::Vector3d::Unit(axis))) -
                                        values) /
                                       NUDGE;
                slopes = byTurn.lazyProduct(jacobian.bottomRows<3>());
                return values;
            }

        private:
            /** The three bounded angles, or else a rotation vector whose length is bounded. */
            Eigen::Vector3d errors(const Eigen::Matrix3d &orientation) const
            {
                if (tolerances_)
                    return angleErrors(wanted_, orientation, axes_);
                if (!axis_)
                    return rotationVector(wanted_.transpose() * orientation);
                const Eigen::Vector3d upright = wanted_ * *axis_, leaning = orientation * *axis_,
                                      normal = upright.cross(leaning);
                const double sine = normal.norm();
                return std::atan2(sine, upright.dot(leaning)) *
                       (sine > 0. ? Eigen::Vector3d(normal / sine) : upright.unitOrthogonal());
            }

            Eigen::Vector3d pastTolerances(const Eigen::Matrix3d &orientation) const
            {
                if (tolerances_)
                    return outsideBox(errors(orientation), tolerances_->array() - inset);
                return outsideBall(errors(orientation), tolerance_ - inset);
            }

            InverseKinematics kinematics_;
            Eigen::Matrix3d wanted_;
            double tolerance_;
            std::optional<Eigen::Vector3d> axis_, tolerances_;
            std::optional<Eigen::Matrix3d> axes_;
        };

        class JointBound final : public PathBound
        {
        public:
            JointBound(KinematicTreePtr tree, const std::string &name, double lower, double upper)
              : tree_(std::move(tree)), middle_((lower + upper) / 2.), half_((upper - lower) / 2.)
            {
                std::vector<std::string> names;
                for (const KinematicTree::Variable &variable : tree_->variables())
                    names.push_back(variable.name);
                variable_ = std::find(names.begin(), names.end(), name) - names.begin();
                if (variable_ == names.size())
                    throw std::invalid_argument("a constraint names the joint " + quote(name) +
                                                ", which is not planned for" + suggest(name, names));
                if (!std::isfinite(half_) || half_ < 0.)
                    throw std::invalid_argument("the range of " + quote(name) +
                                                " must be finite, with its lower end first");
                levers = {{variable_, 1., 1., false}};
                inset = std::min(POSITION_INSET, half_);
                // An angle that wraps can leave its range at one end and come back at the other.
                concavity = tree_->variables()[variable_].wraps ? UNLIMITED : 0.;
            }

            double slack(const Joints &joints) const override
            {
                return half_ - std::abs(tree_->change(variable_, middle_, joints[variable_]));
            }

            Eigen::Vector3d excess(const Joints &joints, Rows slopes) const override
            {
                const double error = tree_->change(variable_, middle_, joints[variable_]), room = half_ - inset;
                if (std::abs(error) >= room)
                    slopes(0, variable_) = 1.;
                return {error - std::clamp(error, -room, room), 0., 0.};
            }

        private:
            KinematicTreePtr tree_;
            std::size_t variable_{0};
            double middle_, half_;
        };

        /** Its slack is a share of a motor's limit, and is taken to change by no more than that for each radian. The
            timing tests the efforts themselves. */
        class GravityBound final : public PathBound
        {
        public:
            GravityBound(const Arm &arm, Payload payload) : arm_(arm), payload_(std::move(payload))
            {
                fault = "gravity takes all the effort that 'max_effort' allows";
                for (std::size_t i = arm.base == Arm::Base::Fixed ? 0 : 3; i < arm.maxEffort.size(); ++i)
                    levers.push_back({i, 1., 1., true});
            }

            double slack(const Joints &joints) const override
            {
                const Joints still = Joints::Zero(joints.size());
                const Joints efforts = inverseDynamics(*arm_.tree, payload_, joints, still, still);
                return STATIC_EFFORT_SHARE - efforts.cwiseAbs().cwiseQuotient(jointsOf(arm_.maxEffort)).maxCoeff();
            }

        private:
            const Arm &arm_;
            Payload payload_;
        };

        bool boundsOrientation(const PathConstraint &constraint)
        {
            return constraint.axisTolerances ? !(constraint.axisTolerances->minCoeff() >= M_PI)
                                             : !(constraint.angleTolerance >= M_PI);
        }
    }  // namespace

    InverseKinematics kinematicsOf(const Arm &arm, const PathConstraint &constraint)
    {
        if (!constraint.link.empty())
            return {arm, constraint.link};
        if (!arm.gripper)
            throw std::invalid_argument("a constraint needs a 'link', since the robot has no gripper");
        return {arm, arm.gripper->link};
    }

    PathConstraint anchoredAt(PathConstraint constraint, const Arm &arm, const double *start)
    {
        if (!constraint.regionsFromStart && (constraint.orientation || !boundsOrientation(constraint)))
            return constraint;
        const Eigen::Isometry3d pose = kinematicsOf(arm, constraint).forward(start);
        if (std::exchange(constraint.regionsFromStart, false))
            for (PlacedSolid &region : constraint.regions)
                region.pose.pretranslate(toWorld(pose, constraint.offset));
        if (!constraint.orientation)
            constraint.orientation = pose.linear();
        return constraint;
    }

    PathConstraint asConstraint(const ToolPose &goal)
    {
        PathConstraint constraint{goal.link, goal.offset};
        if (goal.region)
            constraint.regions = {*goal.region};
        else if (std::isfinite(goal.positionTolerance))
            constraint.regions = {{Solid::sphere(goal.positionTolerance), goal.pose}};
        constraint.orientation = goal.pose.linear();
        constraint.angleTolerance = goal.angleTolerance;
        constraint.axisTolerances = goal.axisTolerances;
        constraint.rotationVectorAxes = goal.rotationVectorAxes;
        return constraint;
    }

    std::vector<PathBoundPtr> boundsOf(const Arm &arm, const PathConstraint &constraint, const std::string &name)
    {
        if (!constraint.offset.allFinite() || !(constraint.maxSpeed > 0.))
            throw std::invalid_argument("a constraint's offset must be finite, and its speed positive");
        std::vector<PathBoundPtr> bounds;
        const auto add = [&](const std::shared_ptr<PathBound> &bound, const std::string &what)
        {
            bound->fault = what + " breaks " + name;
            bounds.push_back(bound);
        };
        const std::string link = constraint.link.empty() ? "the tool" : "link " + quote(constraint.link);
        if (!constraint.regions.empty())
            add(std::make_shared<RegionBound>(kinematicsOf(arm, constraint), constraint), "the position of " + link);
        if (constraint.arc)
            add(std::make_shared<ArcBound>(kinematicsOf(arm, constraint), constraint.offset, *constraint.arc),
                "the position of " + link);
        if (boundsOrientation(constraint))
            add(std::make_shared<OrientationBound>(kinematicsOf(arm, constraint), constraint),
                "the orientation of " + link);
        for (const auto &[joint, range] : constraint.joints)
            add(std::make_shared<JointBound>(arm.tree, joint, range.first, range.second), "joint " + quote(joint));
        return bounds;
    }

    void requireSound(const Arm &arm, const PathConstraint &constraint)
    {
        const std::vector<double> anywhere(arm.tree->variables().size());
        boundsOf(arm, anchoredAt(constraint, arm, anywhere.data()), "");
        if (constraint.maxSpeed < UNLIMITED)
            kinematicsOf(arm, constraint);
    }

    PathBoundPtr gravityBound(const Arm &arm, const Payload &payload)
    {
        return std::make_shared<GravityBound>(arm, payload);
    }
}  // namespace ompl_tamp::detail::arm
