#pragma once

#include <ompl_tamp/geometry/Plane.h>

#include <array>
#include <memory>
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
          , side_(side)
          , columns_(static_cast<int>(bounds.size().x / side) + 1)
          , rows_(static_cast<int>(bounds.size().y / side) + 1)
          , tilesAcross_(columns_ / TILE + 1)
          , tiles_(static_cast<std::size_t>(tilesAcross_) * (rows_ / TILE + 1))
        {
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
            auto &tile = tiles_[static_cast<std::size_t>(row / TILE) * tilesAcross_ + column / TILE];
            if (!tile)
                tile = std::make_unique<Tile>();
            return (*tile)[row % TILE * TILE + column % TILE];
        }

    private:
        static constexpr int TILE = 16;
        using Tile = std::array<Cell, TILE * TILE>;

        Vec2 origin_;
        double side_;
        int columns_, rows_, tilesAcross_;
        std::vector<std::unique_ptr<Tile>> tiles_;
    };
}  // namespace ompl_tamp::detail
