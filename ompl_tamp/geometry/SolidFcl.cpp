// The part of Solid that needs FCL, whose headers are slow to compile.
#include <ompl_tamp/geometry/Solid.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/MeshDeadline.h>
#include <ompl_tamp/geometry/detail/PointCloud.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/SupportMap.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/geometry/octree/octree.h>
#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

namespace ompl_tamp
{
    struct Solid::Geometry
    {
        explicit Geometry(const std::shared_ptr<fcl::CollisionGeometryd> &made,
                          std::shared_ptr<const octomap::OcTree> source = {})
          : shape(made), tree(std::move(source))
        {
            made->computeLocalAABB();
        }

        explicit Geometry(detail::PointCloud points) : cloud(std::move(points))
        {
        }

        Geometry() = default;

        /** A mesh's is made when it is first asked for. */
        static const fcl::CollisionGeometryd *shapeOf(const Solid &solid);

        std::shared_ptr<const fcl::CollisionGeometryd> shape;  ///< null for a cloud or a mesh
        std::shared_ptr<const octomap::OcTree> tree;
        std::optional<detail::PointCloud> cloud;
        mutable detail::Memo memo;
    };

    namespace
    {
        Eigen::AlignedBox3d centredBox(const Eigen::Vector3d &size)
        {
            for (const double side : {size.x(), size.y(), size.z()})
                detail::requirePositive("a solid's size", side);
            return {-size / 2., size / 2.};
        }

        std::pair<Eigen::AlignedBox3d, double> boxAndRadius(const Mesh &mesh)
        {
            Eigen::AlignedBox3d box;
            for (const Eigen::Vector3d &vertex : mesh.vertices)
            {
                if (!vertex.allFinite())
                    throw std::invalid_argument("a vertex is not finite");
                box.extend(vertex);
            }
            double radius = 0.;
            for (const Eigen::Vector3d &vertex : mesh.vertices)
                radius = std::max(radius, (vertex - box.center()).norm());
            return {box, radius};
        }

        /** FCL calls this for each node while it builds the hierarchy of a mesh, so the time limit is polled here. */
        class StoppableFitter final : public fcl::detail::BVFitter<fcl::OBBRSSd>
        {
        public:
            fcl::OBBRSSd fit(unsigned int *triangles, int count) override
            {
                constexpr int fewestWorthPolling = 256;  // a subtree of these takes about a millisecond
                if (count >= fewestWorthPolling)
                    detail::MeshDeadline::poll();
                return BVFitter::fit(triangles, count);
            }
        };

        template <typename Leaf>
        Eigen::AlignedBox3d cubeOf(const Leaf &leaf)
        {
            const Eigen::Array3d center(leaf.getX(), leaf.getY(), leaf.getZ());
            return {(center - leaf.getSize() / 2.).matrix(), (center + leaf.getSize() / 2.).matrix()};
        }

        /** Branch and bound: lowers `square` to the squared distance from `point` to the occupied cells of `node`.
            The point is measured from the node's centre, and the node reaches `half` from there. */
        void approachCells(const octomap::OcTree &tree, const octomap::OcTreeNode *node, const Eigen::Vector3d &point,
                           double half, double &square)
        {
            const double own = (point.cwiseAbs().array() - half).max(0.).square().sum();
            if (own >= square || !tree.isNodeOccupied(node))
                return;
            if (!tree.nodeHasChildren(node))
            {
                square = own;
                return;
            }
            const unsigned nearest =
                (point.x() > 0. ? 1U : 0U) | (point.y() > 0. ? 2U : 0U) | (point.z() > 0. ? 4U : 0U);
            for (const unsigned flip : {0U, 1U, 2U, 4U, 3U, 5U, 6U, 7U})
                if (const unsigned child = nearest ^ flip; tree.nodeChildExists(node, child))
                {
                    const Eigen::Array3d side(child & 1U, child >> 1U & 1U, child >> 2U);
                    approachCells(tree, tree.getNodeChild(node, child), point - (half * (side - 0.5)).matrix(),
                                  half / 2., square);
                }
        }
    }  // namespace

    Solid Solid::box(const Eigen::Vector3d &size)
    {
        return {Kind::Box, centredBox(size), size.norm() / 2.,
                std::make_shared<Geometry>(std::make_shared<fcl::Boxd>(size))};
    }

    Solid Solid::sphere(double radius)
    {
        return {Kind::Sphere, centredBox(Eigen::Vector3d::Constant(2. * radius)), radius,
                std::make_shared<Geometry>(std::make_shared<fcl::Sphered>(radius))};
    }

    Solid Solid::cylinder(double radius, double height)
    {
        return {Kind::Cylinder, centredBox({2. * radius, 2. * radius, height}), std::hypot(radius, height / 2.),
                std::make_shared<Geometry>(std::make_shared<fcl::Cylinderd>(radius, height))};
    }

    Solid Solid::prism(const std::vector<Vec2> &corners, double height)
    {
        const std::size_t count = corners.size();
        bool convex = count >= 3;
        for (std::size_t i = 0; i < count; ++i)
            for (const Vec2 corner : corners)
                convex = convex && (corners[(i + 1) % count] - corners[i]).cross(corner - corners[i]) > -1e-9;
        if (!convex)
            throw std::invalid_argument("a prism needs the corners of a convex polygon, anticlockwise");
        detail::requirePositive("a solid's size", height);
        const auto mesh = std::make_shared<const Mesh>(detail::prismSurface(corners, -height / 2., height / 2.));
        const auto [box, radius] = boxAndRadius(*mesh);
        auto faces = std::make_shared<std::vector<int>>();
        for (const auto &triangle : mesh->triangles)
        {
            faces->push_back(3);
            faces->insert(faces->end(), triangle.begin(), triangle.end());
        }
        const std::shared_ptr<const std::vector<Eigen::Vector3d>> vertices(mesh, &mesh->vertices);
        return {Kind::Prism, box, radius,
                std::make_shared<Geometry>(std::make_shared<fcl::Convexd>(vertices, mesh->triangles.size(), faces)),
                mesh};
    }

    const fcl::CollisionGeometryd *Solid::Geometry::shapeOf(const Solid &solid)
    {
        if (solid.kind_ != Kind::Mesh)
            return solid.geometry_->shape.get();
        using Hierarchy = std::shared_ptr<fcl::BVHModel<fcl::OBBRSSd>>;
        const auto build = [&mesh = *solid.mesh_]
        {
            std::vector<fcl::Triangle> triangles;
            triangles.reserve(mesh.triangles.size());
            for (const auto &[a, b, c] : mesh.triangles)
                triangles.emplace_back(a, b, c);
            auto model = std::make_shared<Hierarchy::element_type>();
            model->bv_fitter = std::make_shared<StoppableFitter>();
            model->beginModel(triangles.size(), mesh.vertices.size());
            model->addSubModel(mesh.vertices, triangles);
            model->endModel();
            model->computeLocalAABB();
            return model;
        };
        return solid.geometry_->memo.get<Hierarchy>(build).get();
    }

    Solid detail::SolidInternals::objectMesh(Mesh mesh)
    {
        if (mesh.triangles.empty())
            throw std::invalid_argument("a mesh needs at least one triangle");
        const auto [box, radius] = boxAndRadius(mesh);
        for (const auto &[a, b, c] : mesh.triangles)
            if (std::max({a, b, c}) >= mesh.vertices.size())
                throw std::invalid_argument("a triangle refers to a vertex that the mesh does not have");
        return {Solid::Kind::Mesh, box, radius, std::make_shared<Solid::Geometry>(),
                std::make_shared<Mesh>(std::move(mesh))};
    }

    Solid detail::SolidInternals::centredCopy(const Solid &solid, const Eigen::Vector3d &scale)
    {
        const Eigen::Vector3d center = solid.bounds().center();
        const auto mesh = std::make_shared<Mesh>(*solid.mesh_);
        for (Eigen::Vector3d &vertex : mesh->vertices)
            vertex = (vertex - center).cwiseProduct(scale);
        const auto [box, radius] = boxAndRadius(*mesh);
        Solid copy(Solid::Kind::Mesh, box, radius, std::make_shared<Solid::Geometry>());
        copy.mesh_ = mesh;
        if (solid.supports_)
            copy.supports_ = std::make_shared<SupportMap>(solid.supports_, center, scale);
        return copy;
    }

    Solid Solid::mesh(Mesh mesh)
    {
        Solid solid = detail::SolidInternals::objectMesh(std::move(mesh));
        Geometry::shapeOf(solid);
        detail::TriangleTree::of(solid);
        return solid;
    }

    Solid Solid::octree(const std::shared_ptr<const octomap::OcTree> &tree)
    {
        Eigen::AlignedBox3d box;
        if (tree && tree->size() > 0)
            for (auto leaf = tree->begin_leafs(); leaf != tree->end_leafs(); ++leaf)
                if (tree->isNodeOccupied(*leaf))
                    box.extend(cubeOf(leaf));
        if (box.isEmpty())
            throw std::invalid_argument("an octree needs at least one occupied cell");
        return {Kind::Octree, box, box.diagonal().norm() / 2.,
                std::make_shared<Geometry>(std::make_shared<fcl::OcTreed>(tree), tree)};
    }

    Solid detail::SolidInternals::solidOf(PointCloud cloud)
    {
        const Eigen::AlignedBox3d box = cloud.bounds();
        return {Solid::Kind::Cloud, box, box.diagonal().norm() / 2.,
                std::make_shared<Solid::Geometry>(std::move(cloud))};
    }

    const detail::PointCloud *detail::SolidInternals::cloudOf(const Solid &solid)
    {
        const std::optional<PointCloud> &cloud = solid.geometry_->cloud;
        return cloud ? &*cloud : nullptr;
    }

    double detail::SolidInternals::distanceToCells(const Solid &octree, const Eigen::Vector3d &point, double cap)
    {
        const octomap::OcTree &tree = *octree.geometry_->tree;
        double square = cap * cap;
        approachCells(tree, tree.getRoot(), point, tree.getNodeSize(0) / 2., square);
        return std::min(cap, std::sqrt(square));
    }

    detail::Memo &detail::SolidInternals::memoOf(const Solid &solid)
    {
        return solid.geometry_->memo;
    }

    Mesh Solid::octreeSurface() const
    {
        Mesh mesh;
        const octomap::OcTree &tree = *geometry_->tree;
        for (auto leaf = tree.begin_leafs(); leaf != tree.end_leafs(); ++leaf)
            if (tree.isNodeOccupied(*leaf))
                mesh.append(detail::boxSurface(cubeOf(leaf)), Eigen::Isometry3d::Identity());
        return mesh;
    }

    bool Solid::collides(const Eigen::Isometry3d &pose, const Solid &other, const Eigen::Isometry3d &otherPose) const
    {
        if ((pose * bounds_.center() - otherPose * other.bounds_.center()).norm() > radius_ + other.radius_)
            return false;
        if (const auto &cloud = geometry_->cloud)
            return cloud->collides(other, pose.inverse() * otherPose);
        if (const auto &cloud = other.geometry_->cloud)
            return cloud->collides(*this, otherPose.inverse() * pose);
        fcl::CollisionResultd result;
        return fcl::collide(Geometry::shapeOf(*this), pose, Geometry::shapeOf(other), otherPose,
                            fcl::CollisionRequestd(), result) > 0;
    }

    double Solid::distance(const Eigen::Isometry3d &pose, const Solid &other, const Eigen::Isometry3d &otherPose) const
    {
        if (const auto &cloud = geometry_->cloud)
            return cloud->distance(other, pose.inverse() * otherPose);
        if (const auto &cloud = other.geometry_->cloud)
            return cloud->distance(*this, otherPose.inverse() * pose);
        // FCL's distance between a primitive and what it overlaps is not reliable, and its default solver can
        // overestimate the gap between boxes.
        if ((kind_ != Kind::Mesh || other.kind_ != Kind::Mesh) && collides(pose, other, otherPose))
            return 0.;
        fcl::DistanceRequestd request;
        request.gjk_solver_type = fcl::GST_INDEP;
        fcl::DistanceResultd result;
        fcl::distance(Geometry::shapeOf(*this), pose, Geometry::shapeOf(other), otherPose, request, result);
        return std::max(0., result.min_distance);
    }
}  // namespace ompl_tamp
