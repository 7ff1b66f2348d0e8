#include <ompl_tamp/collision/detail/PlanarIndex.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Smaller buckets list fewer pieces, but take longer to fill. */
        constexpr double BUCKETS_IN_RANGE = 3., MOST_BUCKETS = 250000.;
    }  // namespace

    void appendPieces(const Shape &shape, int owner, std::vector<PlanarPiece> &pieces)
    {
        for (const Convex &convex : decompose(shape))
            pieces.push_back({convex, owner});
    }

    std::vector<PlanarPiece> fixedPieces(const PlanarWorld &world)
    {
        std::vector<PlanarPiece> pieces;
        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
            if (const Obstacle &obstacle = world.obstacles[i]; isSolid(obstacle) && obstacle.condition.empty())
                appendPieces(obstacle.shape, static_cast<int>(i), pieces);
        if (world.map)
            for (const Shape &block : world.map->rectangles(std::numeric_limits<float>::min()))
                appendPieces(block, PlanarPiece::MAP, pieces);
        return pieces;
    }

    PlanarIndex::PlanarIndex(std::vector<PlanarPiece> pieces, const Box2 &bounds, double shortRange)
      : pieces_(std::move(pieces)), bounds_(bounds), shortRange_(shortRange)
    {
        std::vector<Box2> boxes;
        boxes.reserve(pieces_.size());
        for (const PlanarPiece &piece : pieces_)
            boxes.push_back(piece.convex.bounds());
        tree_ = BoxTree(boxes);
        if (shortRange > 0. && !pieces_.empty())
            fillBuckets(boxes);
    }

    void PlanarIndex::fillBuckets(const std::vector<Box2> &boxes)
    {
        const Vec2 size = bounds_.size();
        const double side = std::max({shortRange_ / BUCKETS_IN_RANGE, std::sqrt(size.x * size.y / MOST_BUCKETS),
                                      (size.x + size.y) / MOST_BUCKETS}),
                     halfDiagonal = 0.7072 * side;
        perMetre_ = 1. / side;
        columns_ = static_cast<int>(size.x / side) + 1;
        rows_ = static_cast<int>(size.y / side) + 1;

        // A counting sort by bucket, which spares a list for each.
        std::vector<std::pair<std::uint32_t, Entry>> found;
        first_.assign(static_cast<std::size_t>(columns_) * rows_ + 1, 0);
        for (std::uint32_t piece = 0; piece < pieces_.size(); ++piece)
        {
            const Box2 box = boxes[piece].grown(shortRange_);
            for (int j = row(box.min.y); j <= row(box.max.y); ++j)
                for (int i = column(box.min.x); i <= column(box.max.x); ++i)
                {
                    const Vec2 middle = bounds_.min + side * Vec2{i + 0.5, j + 0.5};
                    const double distance =
                        pieces_[piece].convex.distance(middle, shortRange_ + halfDiagonal) - halfDiagonal;
                    if (distance < shortRange_)
                        ++first_[found.emplace_back(j * columns_ + i, Entry{static_cast<float>(distance), piece})
                                     .first];
                }
        }
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        entries_.resize(found.size());
        for (const auto &[bucket, entry] : found)
            entries_[--first_[bucket]] = entry;
        for (std::size_t bucket = 0; bucket + 1 < first_.size(); ++bucket)
            std::sort(entries_.data() + first_[bucket], entries_.data() + first_[bucket + 1],
                      [](Entry a, Entry b) { return a.distance < b.distance; });
    }

    double PlanarIndex::clearance(const Convex &body, double cap) const
    {
        return nearest(body, cap).gap;
    }

    double PlanarIndex::clearance(Vec2 point, double cap) const
    {
        return nearest(point, std::min(cap, bounds_.depth(point)), [](const PlanarPiece &) { return true; }).gap;
    }
}  // namespace ompl_tamp::detail
