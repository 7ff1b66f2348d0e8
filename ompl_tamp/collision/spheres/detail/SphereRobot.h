#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>

namespace ompl_tamp::detail::spheres
{
    struct Sphere
    {
        float x, y, z, radius;
    };

    /** A KinematicTree as flat data for the collision kernel, with three levels of spheres: groups, clusters and
       leaves.

        Links that are fixed to each other make one body, whose frame is turned so that its joint acts along z. Body 0
        stands still, with the world's axes and its origin at `root`, and joint i carries body i + 1. */
    struct SphereRobot
    {
        struct Joint
        {
            std::uint32_t parent;
            std::array<float, 12> origin;  ///< in the parent's frame: three axes and the shift
            bool turns;
            std::size_t variable;
            double multiplier, offset;
        };

        /** No point of a group moves farther than `length` for a unit of the joint's position. Of a sphere, only the
            centre counts. */
        struct Lever
        {
            std::uint32_t joint;
            float length;
            bool turns;
        };

        /** Neighbouring spheres of one link, which are `exact`, or else spheres that cover one other solid. */
        struct Cluster
        {
            Sphere bound;
            std::uint32_t body, link, group;
            std::uint32_t firstLeaf, leafCount;
            bool exact;
        };

        /** The clusters of one body, or a load. */
        struct Group
        {
            Sphere bound;
            std::uint32_t body;
            std::uint32_t firstCluster, clusterCount;
            std::uint32_t firstLever, leverCount;  ///< from the root down
        };

        /** Two clusters that must not touch. */
        struct Pair
        {
            std::uint32_t first, second;
            std::uint32_t groupPair;
        };

        /** Two groups, and the pairs between them. */
        struct GroupPair
        {
            std::uint32_t first, second;
            std::uint32_t shared;  ///< how many levers carry both
            std::uint32_t firstPair, pairCount;
        };

        /** The solid behind a leaf, in its body's frame. */
        struct Part
        {
            PlacedSolid placed;
            std::vector<Sphere> witnesses;  ///< some of its points, the quickest proof of an overlap
        };

        /** What the cluster of a load has in place of a link's index. */
        static constexpr std::uint32_t LOAD = UINT32_MAX;

        explicit SphereRobot(const KinematicTree &tree);

        /** That of `tree`, which keeps it. Covering meshes takes milliseconds, and one robot meets many scenes. */
        static const SphereRobot &of(const KinematicTree &tree);

        /** A copy that carries `load`, placed in the frame of `link`. It may touch what is rigid with that link. */
        SphereRobot withLoad(std::size_t link, const PlacedSolid &load) const;

        /** A link, and a motion of it in the frame of its body. */
        using LinkShift = std::pair<std::size_t, Eigen::Isometry3d>;

        /** A copy with some links moved within their bodies, as fingers are when they close. */
        SphereRobot withShifts(const std::vector<LinkShift> &shifts) const;

        std::vector<Joint> joints;
        std::vector<Group> groups;
        std::vector<Cluster> clusters;
        std::vector<Sphere> leaves;
        std::vector<std::shared_ptr<const Part>> parts;  ///< of each leaf
        std::vector<Lever> levers;
        std::vector<Pair> pairs;
        std::vector<GroupPair> groupPairs;

        std::vector<std::uint32_t> bodyOf;          ///< each link's
        std::vector<Eigen::Isometry3d> linkInBody;  ///< each link's pose in its body's frame

        /** Places are measured from an anchor near the robot, so that single precision serves anywhere in the world.
            The anchor is at `root`, moved along with a base. The base is the first joints, if they slide and carry
            the whole robot, and these are their axes. */
        Eigen::Vector3d root{Eigen::Vector3d::Zero()};
        std::vector<Eigen::Vector3d> baseAxes;
        double extent{0.};  ///< no point gets farther than this from the anchor

    private:
        void findBase(const KinematicTree &tree);
        void addLink(const KinematicTree &tree, std::size_t link);
        void addSolid(std::size_t link, const PlacedSolid &placed);
        void addCluster(std::size_t link, std::size_t firstLeaf, bool exact);

        /** Of the clusters that have none yet. */
        void addGroup();

        /** Sets the bounds of a group and of its clusters, and the lengths of its levers. */
        void measure(Group &group);

        /** Adds those pairs of clusters between two groups that `mustNotTouch(first, second)`. */
        template <typename Test>
        void addPairs(std::uint32_t first, std::uint32_t second, const Test &mustNotTouch);

        std::vector<std::pair<double, double>> slides_;  ///< the middle and half the range of each joint's position
    };
}  // namespace ompl_tamp::detail::spheres
