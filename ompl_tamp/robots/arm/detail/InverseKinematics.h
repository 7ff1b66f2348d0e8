#pragma once

#include <ompl_tamp/robots/arm/detail/ToolRegion.h>

namespace ompl_tamp::detail::arm
{
    /** A value for each variable of a tree. */
    using Joints = Eigen::VectorXd;

    inline Joints jointsOf(const std::vector<double> &values)
    {
        return Eigen::Map<const Joints>(values.data(), static_cast<Eigen::Index>(values.size()));
    }

    /** What counts as a solution of the inverse kinematics. */
    struct Aim
    {
        /** Of the error in position and the weighted error in angle together. It is far under the millimetre that a
         * placement is allowed. */
        double tolerance{2e-6};
        /** The metres that a radian of error counts for: about the size of a hand and wrist. */
        double angleWeight{0.3};
        bool withBase{false};  ///< else a base stays where it is
        bool anyYaw{false};    ///< the tool may be turned about the vertical
    };

    /** Forward and inverse kinematics of a tool on one link. Threads may share it.

            The inverse is damped least squares, with the damping of Sugihara, "Solvability-Unconcerned Inverse
       Kinematics by the Levenberg-Marquardt Method". A joint that presses on its limit is left out of the step. */
    class InverseKinematics
    {
    public:
        /** The tool is at the tool point if `link` is the gripper's, and else at the link's origin. Throws
            std::invalid_argument if there is no such link. */
        InverseKinematics(const Arm &arm, const std::string &link);

        std::size_t link() const
        {
            return link_;
        }

        /** In the link's frame. */
        const Eigen::Isometry3d &tool() const
        {
            return tool_;
        }

        Eigen::Isometry3d forward(const double *configuration) const;

        /** For each variable, the tool's velocity and then its angular velocity, in the world. */
        using Jacobian = Eigen::Matrix<double, 6, Eigen::Dynamic>;

        /** Also adds the Jacobian there to `jacobian`, unless that is null. */
        Eigen::Isometry3d forward(const double *configuration, Jacobian *jacobian) const;

        /** A joint that moves the tool, which gets no farther than `length` for a unit of its position. */
        struct Lever
        {
            std::size_t variable;
            double multiplier, length;
            bool turns;
        };

        /** From the tool to the root, for a point that is within `offset` of the tool. */
        std::vector<Lever> levers(double offset) const;

        /** Moves `joints` to a nearby solution within the limits. */
        bool solve(const Eigen::Isometry3d &target, Joints &joints, const Aim &aim = {}) const;

        /** The same for any pose in a region. */
        bool solve(const ToolRegion &region, Joints &joints, bool withBase) const;

        /** Adds whole turns to each joint whose range allows it, to bring it as near to `reference` as it can be. */
        void turnTowards(const Joints &reference, Joints &joints) const;

        /** Whether the straight motion keeps the arm's posture: it turns no joint that has a choice of angles the long
           way round, and an arm of six joints crosses no singularity, at which its shoulder, elbow or wrist would flip.
         */
        bool keepsPosture(const Joints &from, const Joints &to) const;

        /** The same, but only as to the angles. */
        bool turnsTheShortWay(const Joints &from, const Joints &to) const;

        /** Whether the arm, apart from a base, has too few joints to turn its tool every way. */
        bool isDeficient() const;

        /** Draws the variables that move the tool afresh, apart from a base. */
        void randomize(Joints &joints, Random &random) const;

        /** Puts the base at a random place from which `point` may be within reach, about facing it. */
        void placeBase(const Eigen::Vector3d &point, Joints &joints, Random &random) const;

        /** A lower bound on how far `point` is from anywhere that the tool can be. */
        double shortfall(const Eigen::Vector3d &point) const;

        void setLimits(const Joints &lower, const Joints &upper);

    private:
        /** `measure(pose, jacobian, error)` gives the error that is left at a pose of the tool, turns the tool's
            Jacobian into that of what the error measures, and returns whether the pose will do. */
        template <typename Measure>
        bool descend(Joints &joints, bool withBase, const Measure &measure) const;

        /** Each variable moves in proportion to its `mobility`. */
        template <typename Measure>
        bool descendWith(const Joints &mobility, Joints &joints, bool withBase, const Measure &measure) const;

        std::size_t link_{0}, baseCount_;
        Eigen::Isometry3d tool_{Eigen::Isometry3d::Identity()};
        std::vector<KinematicTree::Joint> chain_;  ///< the moving joints from the root, each from the one before
        Eigen::Isometry3d tail_;                   ///< from the last of them to the tool
        Joints lower_, upper_, mobility_;
        Joints armMobility_;  ///< the same with a lift or a rail held still; empty unless the arm can do without it
        std::vector<std::size_t> periodic_;  ///< the variables that have limits, and room for more than a full turn
        std::vector<double> ranges_;         ///< by joint of the chain, the farthest that it slides
        Eigen::Vector3d center_;             ///< of a ball that the tool stays in, in the base's frame
        double reach_{0.};
    };
}  // namespace ompl_tamp::detail::arm
