#include <ompl_tamp/robots/arm/detail/Constraints.h>

#include <Eigen/Cholesky>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A bound that is passed by less than this still holds. */
        constexpr double BOUND_ROUNDING = 1e-7;

        /** An edge keeps this share of the slack that its ends have, up to the bound's inset. */
        constexpr double EDGE_RESERVE = 0.3;

        /** A projection is done once it lacks no more than this share of each inset. */
        constexpr double PROJECTION_TOLERANCE = 0.1;
        constexpr int MOST_PROJECTION_STEPS = 30;

        /** Shows that one bound holds along one motion. */
        class BoundProof
        {
        public:
            BoundProof(const PathBound &bound, const spheres::Motion &motion, Eigen::Index count)
              : bound_(bound), motion_(motion), joints_(count)
            {
                for (const InverseKinematics::Lever &lever : bound.levers)
                {
                    const double rate = lever.multiplier * motion.fastest(lever.variable);
                    // A joint turns its own share of the velocity, and twice over that of the joints below it.
                    acceleration_ += lever.length * lever.multiplier * motion.sharpest(lever.variable) +
                                     (lever.turns ? rate * (lever.length * rate + 2. * speed_) : 0.);
                    speed_ += lever.length * rate;
                }
            }

            bool holds(double reserve)
            {
                const double first = slackAt(0.), last = slackAt(1.);
                least_ = reserve * std::clamp(std::min(first, last), 0., bound_.inset) - BOUND_ROUNDING;
                return holdsBetween(0., first, 1., last);
            }

        private:
            double slackAt(double time)
            {
                for (Eigen::Index i = 0; i < joints_.size(); ++i)
                    joints_[i] = motion_.at(i, time);
                return bound_.slack(joints_);
            }

            bool holdsBetween(double from, double first, double to, double last)
            {
                if (!(std::min(first, last) >= least_))
                    return false;
                // The slack can fall no faster than the point moves, and a curve strays from its chord by no more than
                // an eighth of its acceleration.
                const double span = to - from, travel = speed_ * span,
                             sag = (acceleration_ * span * span + bound_.concavity * travel * travel) / 8.;
                if ((first + last - travel) / 2. >= least_ || std::min(first, last) - sag >= least_)
                    return true;
                if (travel < BOUND_ROUNDING)
                    return false;
                const double middle = (from + to) / 2., slack = slackAt(middle);
                return holdsBetween(from, first, middle, slack) && holdsBetween(middle, slack, to, last);
            }

            const PathBound &bound_;
            const spheres::Motion &motion_;
            Joints joints_;
            double speed_{0.}, acceleration_{0.}, least_{0.};
        };
    }  // namespace

    void Constraints::add(const PathConstraint &constraint, const Joints &start, const std::string &name)
    {
        for (PathBoundPtr &bound : boundsOf(*arm_, anchoredAt(constraint, *arm_, start.data()), name))
            bounds_.push_back(std::move(bound));
        if (constraint.maxSpeed < UNLIMITED)
            speedLimits_.push_back(std::make_shared<SpeedLimit>(
                SpeedLimit{kinematicsOf(*arm_, constraint), constraint.offset, constraint.maxSpeed}));
    }

    void Constraints::limitEfforts(const Payload &payload)
    {
        payload_ = payload;
        bounds_.push_back(gravityBound(*arm_, payload));
    }

    const std::string *Constraints::findFault(const Joints &joints) const
    {
        for (const PathBoundPtr &bound : bounds_)
            if (!(bound->slack(joints) >= -BOUND_ROUNDING))
                return &bound->fault;
        return nullptr;
    }

    bool Constraints::holdAlong(const spheres::Motion &motion, double reserve) const
    {
        const auto count = static_cast<Eigen::Index>(arm_->tree->variables().size());
        return std::all_of(bounds_.begin(), bounds_.end(),
                           [&](const PathBoundPtr &bound) { return BoundProof(*bound, motion, count).holds(reserve); });
    }

    bool Constraints::holdAlong(const spheres::Motion &motion) const
    {
        return holdAlong(motion, 0.);
    }

    bool Constraints::allowEdge(const Joints &from, const Joints &change) const
    {
        return holdAlong({from.data(), change.data()}, EDGE_RESERVE);
    }

    bool Constraints::project(Joints &joints, const Joints &lower, const Joints &upper) const
    {
        const auto rows = static_cast<Eigen::Index>(3 * bounds_.size());
        Eigen::MatrixXd slopes(rows, joints.size()), normal(rows, rows);
        Eigen::VectorXd errors(rows), forces(rows);
        for (int step = 0; step < MOST_PROJECTION_STEPS; ++step)
        {
            bool isInside = true;
            slopes.setZero();
            for (Eigen::Index row = 0; row < rows; row += 3)
            {
                const PathBound &bound = *bounds_[row / 3];
                errors.segment<3>(row) = bound.excess(joints, slopes.middleRows<3>(row));
                isInside = isInside && errors.segment<3>(row).norm() <= PROJECTION_TOLERANCE * bound.inset;
            }
            if (isInside)
                break;

            // A joint that the error presses against its limit is left out of the step.
            for (Eigen::Index i = 0; i < joints.size(); ++i)
                if (const double pull = -slopes.col(i).dot(errors); (i < 3 && arm_->base != Arm::Base::Fixed) ||
                                                                    (pull < 0. && joints[i] <= lower[i]) ||
                                                                    (pull > 0. && joints[i] >= upper[i]))
                    slopes.col(i).setZero();
            normal = slopes.lazyProduct(slopes.transpose());
            normal.diagonal().array() += errors.squaredNorm() / 4. + 1e-9;
            forces = Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(normal).solve(errors);
            joints = (joints - slopes.transpose().lazyProduct(forces)).cwiseMax(lower).cwiseMin(upper);
        }
        return holdAt(joints);
    }

    const InverseKinematics *Constraints::guide() const
    {
        for (const PathBoundPtr &bound : bounds_)
            if (bound->kinematics() != nullptr)
                return bound->kinematics();
        return nullptr;
    }

    Eigen::Vector3d Constraints::nearestPlace(Eigen::Vector3d point) const
    {
        for (const PathBoundPtr &bound : bounds_)
            point -= bound->outside(point);
        return point;
    }

    double Constraints::speedShare(const Joints &position, const Joints &velocity) const
    {
        double share = 0.;
        for (const std::shared_ptr<const SpeedLimit> &limit : speedLimits_)
        {
            InverseKinematics::Jacobian jacobian = InverseKinematics::Jacobian::Zero(6, position.size());
            const Eigen::Vector3d arm = limit->kinematics.forward(position.data(), &jacobian).linear() * limit->offset;
            const Eigen::Matrix<double, 6, 1> twist = jacobian.lazyProduct(velocity);
            share = std::max(share, (twist.head<3>() + twist.tail<3>().cross(arm)).norm() / limit->speed);
        }
        return share;
    }

    double Constraints::effortShare(const Joints &position, const Joints &velocity, const Joints &acceleration) const
    {
        if (!payload_)
            return 0.;
        const Joints still = Joints::Zero(position.size());
        const Joints holding = inverseDynamics(*arm_->tree, *payload_, position, still, still),
                     moving = inverseDynamics(*arm_->tree, *payload_, position, velocity, acceleration) - holding;
        double share = 0.;
        for (Eigen::Index i = 0; i < position.size(); ++i)
        {
            const double left = arm_->maxEffort[i] - std::copysign(1., moving[i]) * holding[i];
            share = std::max(share, left > 0. ? std::abs(moving[i]) / left : UNLIMITED);
        }
        return share;
    }
}  // namespace ompl_tamp::detail::arm
