#pragma once

#include <ompl_tamp/geometry/Mesh.h>
#include <ompl_tamp/geometry/Plane.h>

#include <memory>

namespace octomap
{
    class OcTree;
}

namespace ompl_tamp
{
    namespace detail
    {
        class SupportMap;
        struct SolidInternals;
    }  // namespace detail

    /** \brief A shape in space, in a frame of its own. It never changes, copies share its data, and any number of
        threads may query it. The factories throw std::invalid_argument for a size that is not positive. */
    class Solid
    {
    public:
        /** \brief Which factory made a solid. */
        enum class Kind
        {
            Box,
            Sphere,
            Cylinder,
            Prism,
            Mesh,
            Octree,
            Cloud  ///< the balls of a Scene's point cloud
        };

        /** \brief Centred on the origin, with sides of \e size. */
        static Solid box(const Eigen::Vector3d &size);

        /** \brief Centred on the origin. */
        static Solid sphere(double radius);

        /** \brief Centred on the origin, along z. */
        static Solid cylinder(double radius, double height);

        /** \brief A convex polygon, given anticlockwise, drawn out along z to both sides. */
        static Solid prism(const std::vector<Vec2> &corners, double height);

        /** \brief A surface only: what lies wholly inside it does not touch it. */
        static Solid mesh(Mesh mesh);

        /** \brief The occupied cells of \e tree, which must have some and must not change afterwards. */
        static Solid octree(const std::shared_ptr<const octomap::OcTree> &tree);

        /** \brief Which factory made it. */
        Kind kind() const
        {
            return kind_;
        }

        /** \brief False for every mesh, octree and cloud, whatever its shape. */
        bool isConvex() const
        {
            return kind_ != Kind::Mesh && kind_ != Kind::Octree && kind_ != Kind::Cloud;
        }

        /** \brief A box that holds it, in its own frame. */
        const Eigen::AlignedBox3d &bounds() const
        {
            return bounds_;
        }

        /** \brief The radius of a ball about the centre of bounds() that holds it. */
        double radius() const
        {
            return radius_;
        }

        /** \brief Its farthest point along \e direction; for an octree or a cloud, that of its bounds. */
        Eigen::Vector3d support(const Eigen::Vector3d &direction) const;

        /** \brief Triangles to draw it with. */
        Mesh surface() const;

        /** \brief Whether it touches \e other, with each at its pose. */
        bool collides(const Eigen::Isometry3d &pose, const Solid &other, const Eigen::Isometry3d &otherPose) const;

        /** \brief The gap to \e other; zero if they touch or overlap. */
        double distance(const Eigen::Isometry3d &pose, const Solid &other, const Eigen::Isometry3d &otherPose) const;

    private:
        friend struct detail::SolidInternals;
        struct Geometry;

        Solid(Kind kind, const Eigen::AlignedBox3d &bounds, double radius, std::shared_ptr<const Geometry> geometry,
              std::shared_ptr<const Mesh> mesh = {});
        Mesh octreeSurface() const;

        Kind kind_;
        Eigen::AlignedBox3d bounds_;
        double radius_;
        std::shared_ptr<const Geometry> geometry_;
        std::shared_ptr<const Mesh> mesh_;
        std::shared_ptr<const detail::SupportMap> supports_;  ///< of a mesh with many vertices
    };

    /** \brief A solid, and where it is. */
    struct PlacedSolid
    {
        Solid solid;                                            ///< in a frame of its own
        Eigen::Isometry3d pose{Eigen::Isometry3d::Identity()};  ///< of that frame

        /** \brief The smallest axis-aligned box that holds it, or for an octree or a cloud one that holds its bounds.
           Throws std::invalid_argument unless the pose is finite and rigid. */
        Eigen::AlignedBox3d bounds() const;
    };
}  // namespace ompl_tamp
