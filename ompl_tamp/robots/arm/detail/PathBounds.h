#pragma once

#include <ompl_tamp/robots/arm/detail/InverseDynamics.h>

/** A PathConstraint, taken apart into bounds that each have one measure. */
namespace ompl_tamp::detail::arm
{
    /** A function of the configuration that must not be negative. Threads may share it. */
    class PathBound
    {
    public:
        using Rows = Eigen::Ref<Eigen::Matrix<double, 3, Eigen::Dynamic>>;

        virtual ~PathBound() = default;

        /** How far inside the bound a configuration is. It changes no faster than the `levers` say. */
        virtual double slack(const Joints &joints) const = 0;

        /** How far the configuration is from being `inset` inside, with the derivatives of that in `slopes`, which
            begin as zeros. A bound that gives neither is only tested. */
        virtual Eigen::Vector3d excess(const Joints & /*joints*/,
                                       Rows /*slopes*/) const  // NOLINT(performance-unnecessary-value-param)
        {
            return Eigen::Vector3d::Zero();
        }

        /** Null unless it bounds the pose of a link. */
        virtual const InverseKinematics *kinematics() const
        {
            return nullptr;
        }

        /** If it bounds a point, the way to that from the nearest place that is `inset` inside. */
        virtual Eigen::Vector3d outside(const Eigen::Vector3d & /*point*/) const
        {
            return Eigen::Vector3d::Zero();
        }

        std::string fault;  ///< what is wrong where the slack is negative
        std::vector<InverseKinematics::Lever> levers;
        /** A projection aims this far inside, which leaves the motions between its results room to sag. */
        double inset{0.};
        /** The most that the boundary curves inwards, as the inverse of a radius; 0 if the region is convex. */
        double concavity{0.};
    };

    using PathBoundPtr = std::shared_ptr<const PathBound>;

    /** The kinematics of the constraint's link. Throws std::invalid_argument if there is none. */
    InverseKinematics kinematicsOf(const Arm &arm, const PathConstraint &constraint);

    /** With all that depends on the start of the motion filled in from `start`. */
    PathConstraint anchoredAt(PathConstraint constraint, const Arm &arm, const double *start);

    /** The constraint that holds where a goal is met. */
    PathConstraint asConstraint(const ToolPose &goal);

    /** The constraint must be anchored. Messages call it `name`. Throws std::invalid_argument if it makes no sense. */
    std::vector<PathBoundPtr> boundsOf(const Arm &arm, const PathConstraint &constraint, const std::string &name);

    /** Throws std::invalid_argument unless the constraint makes sense for the arm. */
    void requireSound(const Arm &arm, const PathConstraint &constraint);

    /** The motors can hold the arm and its payload still, with some effort to spare for moving. `arm` must outlive it.
     */
    PathBoundPtr gravityBound(const Arm &arm, const Payload &payload);
}  // namespace ompl_tamp::detail::arm
