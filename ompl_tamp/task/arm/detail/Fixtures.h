#pragma once

#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/task/arm/ArmScene.h>

namespace ompl_tamp::detail::arm
{
    /** A scene's fixtures. Their variables are numbered through all of them, and are called joints here. */
    class Fixtures
    {
    public:
        struct Joint
        {
            std::string name;  ///< as a task has it
            std::size_t fixture;
            KinematicTree::Variable range;
        };

        /** One solid of a link. */
        struct Part
        {
            std::string name;  ///< the link's, as a task has it
            std::size_t fixture, link;
            PlacedSolid placed;       ///< in the link's frame
            std::vector<int> joints;  ///< that move it, from the link towards the root
        };

        /** How a joint moves a part: along or about a line in the world. */
        struct Axis
        {
            Eigen::Vector3d point, direction;
            double multiplier;  ///< the metres or radians for a unit of the joint
            bool turns;
        };

        /** Throws std::invalid_argument. */
        explicit Fixtures(std::vector<Fixture> fixtures);

        /** Those of one fixture, among the `values` of all the joints. */
        std::vector<double> valuesOf(std::size_t fixture, const Joints &values) const;

        /** Puts the pose of each part of a fixture in `poses`, which is by part. */
        void place(std::size_t fixture, const Joints &values, std::vector<Eigen::Isometry3d> &poses) const;

        /** The joint must move the part. */
        Axis axisOf(int joint, const Part &part, const Joints &values) const;

        /** The links of a joint's fixture, with only that joint free, as variable number `variable`. Links that it does
            not move have no solids. */
        std::vector<KinematicTree::Link> linksAlong(int joint, const Joints &values, std::size_t variable) const;

        std::vector<Joint> joints;
        std::vector<Part> parts;
        Joints start;

    private:
        std::vector<Fixture> fixtures_;
        std::vector<int> firstJoints_;  ///< by fixture
    };

    inline bool moves(int joint, const Fixtures::Part &part)
    {
        return std::find(part.joints.begin(), part.joints.end(), joint) != part.joints.end();
    }
}  // namespace ompl_tamp::detail::arm
