#include <ompl_tamp/uncertainty/detail/RiskTiles.h>

#include <ompl_tamp/geometry/detail/Rigid.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The side of a tile in cells. The cells of a tile are taken to be occupied together. */
        constexpr int PLANAR_TILE_SIDE = 6, SPATIAL_TILE_SIDE = 4;

        /** A span that covers more tiles than this is halved before its tiles are listed. */
        constexpr int LONGEST_SPAN_TILES = 4;

        /** A span is tested cell by cell once its shape is known to within this share of a cell. */
        constexpr double FINE_SLACK_SHARE = 0.35;

        /** A part is upright if the cosine of its tilt is above this. */
        constexpr double UPRIGHT_COSINE = 1. - 1e-12;

        /** Keeps the squared length of a span that does not move from being zero. */
        constexpr double TINY_SQUARE = 1e-300;
    }  // namespace

    /** One part on one motion. Each half of a span is given only the tiles that were near the whole. */
    class RiskTiles::Walk
    {
    public:
        Walk(const RiskTiles &tiles, Sweep &sweep, std::size_t part, const Solid &solid, double limit, Tally &tally)
          : tiles_(tiles)
          , sweep_(sweep)
          , part_(part)
          , solid_(solid)
          , limit_(limit)
          , tally_(tally)
          , cellRadius_(tiles.grid_.resolution() * std::sqrt(tiles.grid_.isPlanar() ? 2. : 3.) / 2.)
        {
        }

        /** Returns false once the limit is exceeded. */
        bool run(const Sweep::Span &span)
        {
            const VoxelGrid &grid = tiles_.grid_;
            const Eigen::AlignedBox3i cells = grid.cellsIn(sweep_.bounds(part_, span));
            if (cells.isEmpty())
                return true;
            const Eigen::AlignedBox3i range(cells.min() / tiles_.side_, cells.max() / tiles_.side_);
            if (range.sizes().maxCoeff() >= LONGEST_SPAN_TILES &&
                sweep_.travel(part_) * span.length > LONGEST_SPAN_TILES * tiles_.side_ * grid.resolution())
            {
                const auto [first, second] = sweep_.halves(span);
                return run(first) && run(second);
            }
            near_.clear();
            VoxelGrid::forEach(range,
                               [&](const Eigen::Vector3i &tile)
                               {
                                   if (!tiles_.tiles_[tiles_.indexOf(tile)].cells.empty())
                                       near_.push_back(tiles_.indexOf(tile));
                               });
            return near_.empty() || refine(span, 0);
        }

    private:
        /** The tiles from `first` on in `near_` are those that the span may touch. */
        bool refine(const Sweep::Span &span, std::size_t first)
        {
            // A ball sweeps a capsule, so it needs no halving unless its path is curved.
            const bool ball = solid_.kind() == Solid::Kind::Sphere;
            const double slack = ball ? sweep_.bulge(part_, span) : sweep_.travel(part_) * span.length / 2.;
            const bool fine = slack <= FINE_SLACK_SHARE * tiles_.grid_.resolution();
            if (ball)
            {
                from_ = sweep_.pose(span.from, part_).translation();
                along_ = sweep_.pose(span.to, part_).translation() - from_;
                along_.z() = tiles_.grid_.isPlanar() ? 0. : along_.z();
            }
            else
            {
                toLocal_ = sweep_.middlePose(span, part_).inverse();
                from_ = sweep_.middlePose(span, part_) * solid_.bounds().center();
            }

            const std::size_t end = near_.size();
            for (std::size_t i = first; i < end; ++i)
            {
                const Tile &tile = tiles_.tiles_[near_[i]];
                if (!isWithin(tile.center, tile.radius + cellRadius_ + slack))
                    continue;
                if (!fine)
                    near_.push_back(near_[i]);
                else if (touch(near_[i], cellRadius_ + slack); 1. - tally_.survival > limit_ || tally_.survival <= 0.)
                    return false;
            }
            if (near_.size() == end)
                return true;
            const auto [left, right] = sweep_.halves(span);
            const bool passed = refine(left, end) && refine(right, end);
            near_.resize(end);
            return passed;
        }

        bool isWithin(Eigen::Vector3d point, double reach) const
        {
            // A planar cell is a column, whose nearest point is level with the centre of a part that is upright.
            const bool planar = tiles_.grid_.isPlanar();
            point.z() = planar ? from_.z() : point.z();
            if (solid_.kind() == Solid::Kind::Sphere)
            {
                const double share =
                    std::clamp((point - from_).dot(along_) / (along_.squaredNorm() + TINY_SQUARE), 0., 1.);
                return (point - from_ - share * along_).squaredNorm() < std::pow(solid_.radius() + reach, 2);
            }
            const bool upright = solid_.isConvex() && toLocal_.linear()(2, 2) > UPRIGHT_COSINE;
            const Eigen::Vector3d local = toWorld(toLocal_, point);
            return (planar && !upright ? columnGap(local, reach) : pointGap(solid_, local, reach)) < reach;
        }

        double columnGap(const Eigen::Vector3d &local, double enough) const
        {
            static const Solid dot = Solid::sphere(1e-9);
            const Eigen::Vector3d up = solid_.radius() * toLocal_.linear().col(2);
            const Eigen::Isometry3d top(Eigen::Translation3d(local + up)), bottom(Eigen::Translation3d(local - up));
            const Eigen::Isometry3d here = Eigen::Isometry3d::Identity();
            return hullGap({dot, top, &bottom}, {solid_, here}, enough).distance;
        }

        void touch(std::uint32_t tile, double reach)
        {
            auto &risks = tally_.risks;
            const auto entry = std::lower_bound(risks.begin(), risks.end(), std::pair(tile, 0.F));
            const float known = entry != risks.end() && entry->first == tile ? entry->second : 0.F;
            for (const Cell &cell : tiles_.tiles_[tile].cells)
            {
                if (cell.probability <= known)
                    return;
                if (!isWithin(tiles_.tiles_[tile].center + cell.offset.cast<double>(), reach))
                    continue;
                tally_.survival *= (1. - cell.probability) / (1. - known);
                if (known > 0.F)
                    entry->second = cell.probability;
                else
                    risks.emplace(entry, tile, cell.probability);
                return;
            }
        }

        const RiskTiles &tiles_;
        Sweep &sweep_;
        std::size_t part_;
        const Solid &solid_;
        double limit_;
        Tally &tally_;
        double cellRadius_;
        Eigen::Vector3d from_, along_;  ///< the part's centre, and for a ball its motion over the span
        Eigen::Isometry3d toLocal_;
        std::vector<std::uint32_t> near_;
    };

    RiskTiles::RiskTiles(const VoxelGrid &grid)
      : grid_(grid)
      , side_(grid.isPlanar() ? PLANAR_TILE_SIDE : SPATIAL_TILE_SIDE)
      , count_((grid.size().array() + side_ - 1) / side_)
      , tiles_(count_.cast<std::size_t>().prod())
    {
    }

    void RiskTiles::update(const Eigen::AlignedBox3i &cells)
    {
        const auto read = [&](const Eigen::Vector3i &place)
        {
            Tile &tile = tiles_[indexOf(place)];
            tile.cells.clear();
            Eigen::AlignedBox3f box;
            const Eigen::Vector3d corner = grid_.center(side_ * place);
            const Eigen::Vector3i last = (side_ * (place.array() + 1)).min(grid_.size().array()) - 1;
            VoxelGrid::forEach({side_ * place, last},
                               [&](const Eigen::Vector3i &cell)
                               {
                                   const float probability = grid_.cells()[grid_.indexOf(cell)];
                                   if (probability <= 0.F)
                                       return;
                                   const Eigen::Vector3f offset = (grid_.center(cell) - corner).cast<float>();
                                   box.extend(offset);
                                   tile.cells.push_back({offset, probability});
                               });
            if (tile.cells.empty())
                return;
            std::sort(tile.cells.begin(), tile.cells.end(),
                      [](const Cell &a, const Cell &b) { return a.probability > b.probability; });
            for (Cell &cell : tile.cells)
                cell.offset -= box.center();
            tile.center = corner + box.center().cast<double>();
            tile.radius = box.diagonal().norm() / 2.;
        };
        if (!cells.isEmpty())
            VoxelGrid::forEach({cells.min() / side_, cells.max() / side_}, read);
    }

    void RiskTiles::collect(const KinematicTree &robot, Sweep &sweep, double limit, Tally &tally) const
    {
        for (std::size_t part = robot.parts().size(); part-- > 0 && tally.survival > 0.;)
            if (!robot.parts()[part].levers.empty() &&
                !Walk(*this, sweep, part, robot.parts()[part].placed.solid, limit, tally).run(Sweep::whole()))
                return;
    }
}  // namespace ompl_tamp::detail
