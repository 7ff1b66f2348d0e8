#include <ompl_tamp/geometry/detail/Pallet.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The thickness of a closed side, and the least of a corner block, in m. */
        constexpr double PALLET_BOARD = 0.02;

        /** Forks that are further askew than this many radians have not come in by that side. */
        constexpr double MOST_FORK_SKEW = 0.3;

        Vec2 edgeOf(const Shape &polygon, std::size_t side)
        {
            const std::vector<Vec2> &corners = polygon.vertices();
            return corners[(side + 1) % corners.size()] - corners[side % corners.size()];
        }
    }  // namespace

    bool isRectangle(const Shape &shape)
    {
        constexpr double MOST_COSINE = 1e-3;
        if (shape.vertices().size() != 4)
            return false;
        for (std::size_t side = 0; side < 4; ++side)
        {
            const Vec2 edge = edgeOf(shape, side), next = edgeOf(shape, side + 1);
            if (std::abs(edge.dot(next)) > MOST_COSINE * edge.norm() * next.norm())
                return false;
        }
        return true;
    }

    Pose2 entryOf(const Shape &pallet, std::size_t side)
    {
        const Vec2 edge = edgeOf(pallet, side);
        return {pallet.vertices()[side] + 0.5 * edge, edge.left().angle()};
    }

    std::vector<Shape> solidPartsOf(const Shape &object, const std::vector<std::size_t> &openSides, const Shape &forks)
    {
        if (openSides.empty())
            return {object};
        const double opening = forks.bounds().size().y + 2. * FORK_PLAY;
        std::vector<Shape> parts;
        for (std::size_t side = 0; side < 4; ++side)
        {
            const Pose2 entry = entryOf(object, side);
            const double width = edgeOf(object, side).norm(), depth = edgeOf(object, side + 1).norm();
            const Vec2 block{std::max(0.5 * (depth - opening), PALLET_BOARD),
                             std::max(0.5 * (width - opening), PALLET_BOARD)};
            parts.push_back(Shape::box(0.5 * Vec2{block.x, width - block.y}, block).placed(entry));
            if (std::find(openSides.begin(), openSides.end(), side) == openSides.end())
                parts.push_back(Shape::box({0.5 * PALLET_BOARD, 0.}, {PALLET_BOARD, width}).placed(entry));
        }
        return parts;
    }

    bool areForksIn(const Shape &pallet, const std::vector<std::size_t> &openSides, const Shape &forks,
                    const Pose2 &pose)
    {
        const auto isFaced = [&](std::size_t side)
        { return std::abs(wrapAngle(entryOf(pallet, side).heading - pose.heading)) <= MOST_FORK_SKEW; };
        return std::any_of(openSides.begin(), openSides.end(), isFaced) &&
               pallet.contains(Frame2::of(pose).toWorld(forks.centroid()));
    }
}  // namespace ompl_tamp::detail
