#pragma once

#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>

namespace ompl_tamp::detail::arm
{
    /** Turns a step in joint space so that it slides along the obstacles that have blocked it. Each contact allows a
        half-space of steps, and the step is projected onto those in turn (Agmon, "The Relaxation Method for Linear
        Inequalities"). */
    class Deflection
    {
    public:
        /** A variable with a large `stiffness` gives way little. */
        explicit Deflection(Joints stiffness)
          : stiffness_(std::move(stiffness)), normals_(stiffness_.size(), MOST_CONTACTS)
        {
        }

        void clear()
        {
            count_ = 0;
        }

        bool isEmpty() const
        {
            return count_ == 0;
        }

        /** Adds the contact that blocked `step`, by the gradient of its gap. False if that cannot help, since the step
            does not lead into it. */
        bool add(const Joints &gradient, const Joints &step)
        {
            if (count_ == MOST_CONTACTS || !(gradient.dot(step) < 0.))
                return false;
            normals_.col(count_++) = gradient / gradient.cwiseQuotient(stiffness_).norm();
            return true;
        }

        void apply(Joints &step) const
        {
            const double lift = LIFT * lengthOf(step);
            for (int sweep = 0; sweep < std::min(count_, SWEEPS); ++sweep)
                for (int k = count_; k-- > 0;)
                    if (const double lack = lift - normals_.col(k).dot(step); lack > 0.)
                        step.array() += lack * normals_.col(k).array() / stiffness_.array().square();
        }

        double lengthOf(const Joints &step) const
        {
            return step.cwiseProduct(stiffness_).norm();
        }

    private:
        static constexpr int MOST_CONTACTS = 8, SWEEPS = 3;

        /** Obstacles are curved in joint space, so a step leads away from each by this share of its length. */
        static constexpr double LIFT = 0.1;

        Joints stiffness_;
        Eigen::MatrixXd normals_;
        int count_{0};
    };
}  // namespace ompl_tamp::detail::arm
