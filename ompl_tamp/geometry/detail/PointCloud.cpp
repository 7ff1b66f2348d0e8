#include <ompl_tamp/geometry/detail/PointCloud.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/geometry/detail/PointHierarchy.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

#include <boost/container/small_vector.hpp>

#include <optional>

namespace ompl_tamp::detail
{
    namespace
    {

        /** A node whose radius is under this share of its gap stands for its points in a lower bound. */
        constexpr double SMALL_NODE = 0.25;

        /** A gap under this is rounding. */
        constexpr double LEAST_GAP = 1e-9;

        /** More boxes than this make a report slow to open. */
        constexpr std::size_t MOST_DRAWN_POINTS = 20000;

        Eigen::Isometry3d shiftTo(const Eigen::Vector3d &point)
        {
            return Eigen::Isometry3d(Eigen::Translation3d(point));
        }

        /** For a ball that may be in a hollow of `other`: as meshGap(). */
        double hollowGap(const Solid &ball, const Eigen::Vector3d &center, const Solid &other,
                         const Eigen::Isometry3d &pose, const GapLevels &levels)
        {
            const std::optional<double> gap = meshGap(ball, shiftTo(center), other, pose, levels);
            return gap ? *gap : ball.distance(shiftTo(center), other, pose);
        }

        /** By the generalized winding number (Jacobson, Kavan and Sorkine-Hornung), which forgives small holes. */
        bool encloses(const Mesh &mesh, const Eigen::Vector3d &point)
        {
            double halfSolidAngle = 0.;
            for (const auto &[first, second, third] : mesh.triangles)
            {
                const Eigen::Vector3d a = (mesh.vertices[first] - point).normalized(),
                                      b = (mesh.vertices[second] - point).normalized(),
                                      c = (mesh.vertices[third] - point).normalized();
                halfSolidAngle += std::atan2(a.dot(b.cross(c)), 1. + a.dot(b) + b.dot(c) + c.dot(a));
            }
            return std::abs(halfSolidAngle) > M_PI;
        }
    }  // namespace

    PointCloud::PointCloud(std::vector<Eigen::Vector3d> points, double radius) : size_(points.size())
    {
        if (points.empty() || points.size() > UINT32_MAX)
            throw std::invalid_argument("a cloud needs at least one point, and fewer than 2^32");
        for (std::size_t i = 0; i < points.size(); ++i)
            if (!points[i].allFinite())
                throw std::invalid_argument("point " + std::to_string(i) + " of the cloud is not finite");
        Tree tree{Solid::sphere(requirePositive("a cloud's radius", radius)), std::move(points)};
        tree.nodes = sortIntoHierarchy(tree.points);
        emptied_ = std::make_shared<const std::vector<bool>>(tree.nodes.size());
        dropped_ = std::make_shared<const std::vector<bool>>(tree.points.size());
        tree_ = std::make_shared<const Tree>(std::move(tree));
    }

    Eigen::AlignedBox3d PointCloud::bounds() const
    {
        const Eigen::Vector3d reach = Eigen::Vector3d::Constant(tree_->ball.radius());
        return {tree_->nodes[0].box.min() - reach, tree_->nodes[0].box.max() + reach};
    }

    /** Calls `visit(point, gap)` for each ball whose gap to the hull of `other` is at most `range`, nearer ones early.
        A node is passed over unless `enter(radius, gap)`, given a lower bound on its gap. Both may lower `range`. */
    template <typename Enter, typename Visit>
    void PointCloud::search(const Solid &other, const Eigen::Isometry3d &pose, const double &range, const Enter &enter,
                            const Visit &visit) const
    {
        const Tree &tree = *tree_;
        const double ballRadius = tree.ball.radius();
        const Eigen::Vector3d middle = toWorld(pose, other.bounds().center());
        // The margin keeps a gap that was not measured to its end from passing for one within the range.
        const auto gapOfBall = [&](const Eigen::Vector3d &center, double radius)
        { return pointGap(other, toLocal(pose, center), range + radius + 1e-9) - radius; };
        const auto distanceOf = [&](std::uint32_t node)
        { return tree.nodes[node].box.squaredExteriorDistance(middle); };
        boost::container::small_vector<std::uint32_t, 64> open{0};
        while (!open.empty())
        {
            const std::uint32_t index = open.back();
            open.pop_back();
            const BoxNode &node = tree.nodes[index];
            double least = std::sqrt(distanceOf(index)) - other.radius() - ballRadius;
            if ((*emptied_)[index] || least > range)
                continue;
            const double radius = node.box.diagonal().norm() / 2.;
            least = std::max(least, gapOfBall(node.box.center(), radius + ballRadius));
            if (least > range || !enter(radius, least))
                continue;
            if (node.next != index + 1)
            {
                const std::uint32_t second = tree.nodes[index + 1].next;
                const bool firstIsNearer = distanceOf(index + 1) < distanceOf(second);
                open.push_back(firstIsNearer ? second : index + 1);
                open.push_back(firstIsNearer ? index + 1 : second);
                continue;
            }
            for (std::uint32_t i = node.first; i < node.last; ++i)
                if (!(*dropped_)[i])
                    if (const double gap = gapOfBall(tree.points[i], ballRadius); gap <= range)
                        visit(i, gap);
        }
    }

    PointCloud PointCloud::without(const std::vector<PlacedSolid> &solids, double gap, bool filled) const
    {
        const double near = std::max(gap, LEAST_GAP);
        std::vector<std::uint32_t> found;
        for (const PlacedSolid &placed : solids)
        {
            std::optional<Mesh> mesh;
            const auto isInside = [&](const Eigen::Vector3d &point)
            {
                if (!mesh)
                    mesh = placed.solid.surface();
                return encloses(*mesh, toLocal(placed.pose, point));
            };
            search(
                placed.solid, placed.pose, gap, [](double, double) { return true; },
                [&](std::uint32_t i, double)
                {
                    const Eigen::Vector3d &point = tree_->points[i];
                    if (placed.solid.isConvex() ||
                        hollowGap(tree_->ball, point, placed.solid, placed.pose, {near, near, near}) < near ||
                        (filled && isInside(point)))
                        found.push_back(i);
                });
        }
        if (found.empty())
            return *this;
        PointCloud rest = *this;
        std::vector<bool> dropped = *dropped_, emptied = *emptied_;
        for (const std::uint32_t point : found)
        {
            rest.size_ -= dropped[point] ? 0 : 1;
            dropped[point] = true;
        }
        const std::vector<BoxNode> &all = nodes();
        for (std::size_t i = all.size(); i-- > 0;)
            if (const auto last = dropped.begin() + all[i].last; all[i].next == i + 1)
                emptied[i] = std::find(dropped.begin() + all[i].first, last, false) == last;
            else
                emptied[i] = emptied[i + 1] && emptied[all[i + 1].next];
        rest.dropped_ = std::make_shared<const std::vector<bool>>(std::move(dropped));
        rest.emptied_ = std::make_shared<const std::vector<bool>>(std::move(emptied));
        return rest;
    }

    bool PointCloud::collides(const Solid &other, const Eigen::Isometry3d &pose) const
    {
        double range = 0.;
        search(
            other, pose, range, [](double, double) { return true; },
            [&](std::uint32_t i, double)
            {
                if (tree_->ball.collides(shiftTo(tree_->points[i]), other, pose))
                    range = -UNLIMITED;
            });
        return range < 0.;
    }

    double PointCloud::distance(const Solid &other, const Eigen::Isometry3d &pose) const
    {
        const bool exact = other.isConvex() && other.kind() != Solid::Kind::Prism;  // as pointGap() is for these
        double least = UNLIMITED;
        search(
            other, pose, least, [&](double, double) { return least > 0.; },
            [&](std::uint32_t i, double gap)
            { least = std::min(least, exact ? gap : tree_->ball.distance(shiftTo(tree_->points[i]), other, pose)); });
        return std::max(least, 0.);
    }

    double PointCloud::gap(const Solid &other, const Eigen::Isometry3d &pose, double contact, double enough) const
    {
        double least = enough;
        search(
            other, pose, least,
            [&](double radius, double gap)
            {
                if (gap <= contact || radius > SMALL_NODE * gap)
                    return least >= std::min(contact, enough);
                least = gap;
                return false;
            },
            [&](std::uint32_t i, double gap)
            {
                const bool mayBeInHollow = gap <= contact && !other.isConvex();
                least = std::min(
                    least, mayBeInHollow ? hollowGap(tree_->ball, tree_->points[i], other, pose,
                                                     {std::min(std::max(contact, LEAST_GAP), enough), enough, enough})
                                         : gap);
            });
        return least;
    }

    Mesh PointCloud::surface() const
    {
        const Mesh box = boxSurface(tree_->ball.bounds());
        const std::size_t stride = 1 + size() / MOST_DRAWN_POINTS;
        Mesh mesh;
        for (std::size_t i = 0, seen = 0; i < tree_->points.size(); ++i)
            if (!(*dropped_)[i] && seen++ % stride == 0)
                mesh.append(box, shiftTo(tree_->points[i]));
        return mesh;
    }
}  // namespace ompl_tamp::detail
