#include <ompl_tamp/geometry/detail/TriangleTree.h>

#include <ompl_tamp/geometry/detail/Gjk.h>
#include <ompl_tamp/geometry/detail/MeshDeadline.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/geometry/detail/Surfaces.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Vector3d;

        /** Testing this many triangles costs about as much as another level of boxes. */
        constexpr std::uint32_t TRIANGLES_IN_LEAF = 4;

        /** A subtree of these is built in about a millisecond. */
        constexpr std::uint32_t FEWEST_WORTH_POLLING = 4096;

        Vector3d farthestCorner(const Triangle3 &triangle, const Vector3d &direction)
        {
            return *std::max_element(triangle.corners.begin(), triangle.corners.end(),
                                     [&](const Vector3d &a, const Vector3d &b)
                                     { return direction.dot(a) < direction.dot(b); });
        }

        double squaredGap(const Vector3d &point, const Triangle3 &triangle)
        {
            const Vector3d normal = triangle.areaVector();
            double least = UNLIMITED;
            for (int i = 0; i < 3; ++i)
            {
                const Vector3d edge = triangle.corners[(i + 1) % 3] - triangle.corners[i],
                               offset = point - triangle.corners[i];
                if (const double along = offset.dot(edge); edge.cross(offset).dot(normal) <= 0.)
                    least = std::min(
                        least,
                        (offset - (along > 0. ? std::min(1., along / edge.squaredNorm()) : 0.) * edge).squaredNorm());
            }
            return least < UNLIMITED ? least
                                     : std::pow(normal.dot(point - triangle.corners[0]), 2) / normal.squaredNorm();
        }

        /** In closed form, which is several times quicker than GJK. */
        double ballGap(const TriangleTree &tree, const Vector3d &center, double radius, const GapLevels &levels)
        {
            const double touching = std::pow(radius + levels.contact, 2), enough = std::pow(radius + levels.enough, 2);
            double least = enough;
            const auto isNear = [&](const Eigen::AlignedBox3d &box)
            { return least >= touching && box.squaredExteriorDistance(center) < least; };
            tree.search(isNear,
                        [&](const Triangle3 &triangle)
                        {
                            if (isNear(triangle.bounds()))
                                least = std::min(least, squaredGap(center, triangle));
                        });
            if (least < touching)
                return 0.;
            return least < enough ? std::sqrt(least) - radius : levels.enough;
        }

        /** The gap between a tree's triangles and a convex shape, which `farthest` gives in the tree's frame. A
         * triangle that is not clear of it has the gap that `refine(triangle, gap)` gives.
         */
        template <typename Farthest, typename Refine>
        double convexGap(const TriangleTree &tree, const Farthest &farthest, const GapLevels &levels,
                         const Refine &refine)
        {
            Eigen::AlignedBox3d bounds;
            for (int axis = 0; axis < 3; ++axis)
                bounds.extend(farthest(Vector3d::Unit(axis))).extend(farthest(-Vector3d::Unit(axis)));
            // Once one triangle is nearer than is needed, only a contact can change the answer.
            double least = levels.enough, clear = levels.needed;
            const auto gapTo = [&](const Eigen::AlignedBox3d &box, const auto &support, double settled)
            {
                if (const double apart = box.exteriorDistance(bounds); apart >= clear)
                    return apart;
                return gjk::searchGap(
                           bounds.center() - box.center(), 0., clear,
                           [&](const Vector3d &direction)
                           { return Vector3d(farthest(-direction) - support(direction)); },
                           [&](double lower, double upper)
                           { return upper < clear && (lower >= settled || upper < settled); })
                    .distance;
            };
            const auto enters = [&](const Eigen::AlignedBox3d &box)
            {
                if (least < levels.contact)
                    return false;
                const auto corner = [&](const Vector3d &direction) -> Vector3d
                { return (direction.array() > 0.).select(box.max(), box.min()); };
                const double gap = gapTo(box, corner, clear);
                if (gap >= clear)
                    least = std::min(least, gap);
                return gap < clear;
            };
            tree.search(enters,
                        [&](const Triangle3 &triangle)
                        {
                            const auto corner = [&](const Vector3d &direction)
                            { return farthestCorner(triangle, direction); };
                            double gap = gapTo(triangle.bounds(), corner, levels.contact);
                            if (gap < clear && least >= levels.contact)
                                gap = refine(triangle, gap);
                            if (gap < clear)
                                clear = levels.contact;
                            least = std::min(least, gap);
                        });
            return least < levels.contact ? 0. : least;
        }
    }  // namespace

    TriangleTree::TriangleTree(const Mesh &mesh)
    {
        std::vector<Item> items;
        items.reserve(mesh.triangles.size());
        const Vector3d origin = mesh.vertices[0];
        double volume = 0.;
        for (const auto &[first, second, third] : mesh.triangles)
        {
            const Vector3d a = mesh.vertices[first] - origin, b = mesh.vertices[second] - origin,
                           c = mesh.vertices[third] - origin;
            items.push_back({(a + b + c).cast<float>(), static_cast<std::uint32_t>(items.size())});
            volume += a.dot(b.cross(c));
        }
        triangles_.reserve(items.size());
        nodes_.reserve(2 * items.size() / 3 + 1);
        split(mesh, items, 0, static_cast<std::uint32_t>(items.size()));
        if (volume < 0.)
            for (Triangle3 &triangle : triangles_)
                std::swap(triangle.corners[0], triangle.corners[1]);
    }

    Eigen::AlignedBox3d TriangleTree::split(const Mesh &mesh, std::vector<Item> &items, std::uint32_t first,
                                            std::uint32_t last)
    {
        if (last - first >= FEWEST_WORTH_POLLING)
            MeshDeadline::poll();
        const std::size_t index = nodes_.size();
        nodes_.emplace_back();
        Eigen::AlignedBox3d box;
        if (last - first <= TRIANGLES_IN_LEAF)
            for (std::uint32_t i = first; i < last; ++i)
            {
                const auto &[a, b, c] = mesh.triangles[items[i].index];
                box.extend(triangles_.emplace_back(Triangle3{{mesh.vertices[a], mesh.vertices[b], mesh.vertices[c]}})
                               .bounds());
            }
        else
        {
            Eigen::AlignedBox3f centers;
            for (std::uint32_t i = first; i < last; ++i)
                centers.extend(items[i].center);
            Eigen::Index axis = 0;
            centers.sizes().maxCoeff(&axis);
            const std::uint32_t middle = (first + last) / 2;
            std::nth_element(items.begin() + first, items.begin() + middle, items.begin() + last,
                             [axis](const Item &a, const Item &b) { return a.center[axis] < b.center[axis]; });
            box = split(mesh, items, first, middle);
            box.extend(split(mesh, items, middle, last));
        }
        nodes_[index] = {box, first, last, static_cast<std::uint32_t>(nodes_.size())};
        return box;
    }

    const TriangleTree &TriangleTree::of(const Solid &solid)
    {
        return SolidInternals::memoOf(solid).get<TriangleTree>([&] { return TriangleTree(fineSurface(solid)); });
    }

    std::vector<TriangleTree::Hit> TriangleTree::crossings(const Vector3d &from, const Vector3d &direction,
                                                           double length) const
    {
        constexpr double rounding = 1e-9;
        const Eigen::Array3d inverse =
            (direction.array().abs() < rounding).select(rounding, direction.array()).inverse();
        const auto enters = [&](const Eigen::AlignedBox3d &box)
        {
            const Eigen::Array3d low = ((box.min() - from).array() - rounding) * inverse,
                                 high = ((box.max() - from).array() + rounding) * inverse;
            return std::max(0., low.min(high).maxCoeff()) <= std::min(length, low.max(high).minCoeff());
        };
        std::vector<Hit> hits;
        // Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection".
        search(
            enters,
            [&](const Triangle3 &triangle)
            {
                const auto &[a, b, c] = triangle.corners;
                const Vector3d normal = triangle.areaVector(), turned = (a - from).cross(direction);
                const double along = normal.dot(direction), distance = normal.dot(a - from) / along,
                             u = turned.dot(c - a) / along, v = -turned.dot(b - a) / along;
                if (u >= -rounding && v >= -rounding && u + v <= 1. + rounding && distance >= 0. && distance <= length)
                    hits.push_back({distance, normal.normalized()});
            });
        std::sort(hits.begin(), hits.end(), [](const Hit &a, const Hit &b) { return a.distance < b.distance; });
        return hits;
    }

    std::optional<double> meshGap(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b,
                                  const Eigen::Isometry3d &poseB, const GapLevels &levels)
    {
        const auto isMesh = [](const Solid &solid) { return solid.kind() == Solid::Kind::Mesh; };
        if (isMesh(a) && (b.isConvex() || (isMesh(b) && a.radius() > b.radius())))
            return meshGap(b, poseB, a, poseA, levels);
        if (!isMesh(b) || !(isMesh(a) || a.isConvex()))
            return std::nullopt;

        // The larger mesh is searched with the hull of the other solid, and what that meets with the solid itself.
        const Eigen::Isometry3d pose = chain(poseB.inverse(), poseA);
        if (a.kind() == Solid::Kind::Sphere)
            return ballGap(TriangleTree::of(b), pose.translation(), a.radius(), levels);
        const auto farthest = [&](const Vector3d &direction) -> Vector3d
        { return toWorld(pose, a.support(directionToLocal(pose, direction))); };
        const auto refine = [&](Triangle3 triangle, double gap)
        {
            if (a.isConvex())
                return gap;
            for (Vector3d &corner : triangle.corners)
                corner = toLocal(pose, corner);
            return convexGap(
                TriangleTree::of(a), [&](const Vector3d &direction) { return farthestCorner(triangle, direction); },
                levels, [](const Triangle3 &, double found) { return found; });
        };
        return convexGap(TriangleTree::of(b), farthest, levels, refine);
    }
}  // namespace ompl_tamp::detail
