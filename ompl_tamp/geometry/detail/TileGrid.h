#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <array>
#include <memory>
#include <unordered_map>
#include <vector>

namespace ompl_tamp::detail
{
    /** Square cells over a box, stored in tiles that are made on first use, so that a search pays for what it visits
        and not for the size of the world. Cells never move. */
    template <typename Cell>
    class TileGrid
    {
    public:
        struct Index
        {
            int column, row;
        };

        TileGrid(const Box2 &bounds, double side)
          : origin_(bounds.min)
          , side_(std::max(side, (bounds.size().x + bounds.size().y) / MAX_CELLS_ACROSS))
          , columns_(static_cast<int>(bounds.size().x / side_) + 1)
          , rows_(static_cast<int>(bounds.size().y / side_) + 1)
          , tilesAcross_(columns_ / TILE + 1)
        {
            if (const std::size_t count = static_cast<std::size_t>(tilesAcross_) * (rows_ / TILE + 1);
                count <= MAX_LISTED_TILES)
                tiles_.resize(count);
        }

        double side() const
        {
            return side_;
        }

        /** The cell that holds `point`, or the nearest one. */
        Index locate(Vec2 point) const
        {
            const Vec2 scaled = 1. / side_ * (point - origin_);
            return {static_cast<int>(std::clamp(scaled.x, 0., columns_ - 1.)),
                    static_cast<int>(std::clamp(scaled.y, 0., rows_ - 1.))};
        }

        bool contains(Index index) const
        {
            return index.column >= 0 && index.column < columns_ && index.row >= 0 && index.row < rows_;
        }

        Vec2 center(Index index) const
        {
            return origin_ + side_ * Vec2{index.column + 0.5, index.row + 0.5};
        }

        Cell &operator[](Index index)
        {
            const unsigned column = index.column, row = index.row;
            const std::size_t place = static_cast<std::size_t>(row / TILE) * tilesAcross_ + column / TILE;
            Tile *tile = tiles_.empty() ? nullptr : tiles_[place].get();
            return (tile != nullptr ? *tile : findOrMake(place))[row % TILE * TILE + column % TILE];
        }

    private:
        static constexpr int TILE = 16;
        static constexpr double MAX_CELLS_ACROSS = 1e9;  ///< so that an index fits in an int
        static constexpr std::size_t MAX_LISTED_TILES = 1 << 16;
        using Tile = std::array<Cell, TILE * TILE>;

        /** Kept out of line, so that operator[] is small enough to be inlined. */
        [[gnu::noinline]] Tile &findOrMake(std::size_t place)
        {
            auto &tile = tiles_.empty() ? hashedTiles_[place] : tiles_[place];
            if (!tile)
                tile = std::make_unique<Tile>();
            return *tile;
        }

        Vec2 origin_;
        double side_;
        int columns_, rows_, tilesAcross_;
        std::vector<std::unique_ptr<Tile>> tiles_;
        std::unordered_map<std::size_t, std::unique_ptr<Tile>>
            hashedTiles_;  ///< in its place, if that would be too long
    };
}  // namespace ompl_tamp::detail
