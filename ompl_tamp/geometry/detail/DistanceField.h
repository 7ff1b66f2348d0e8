#pragma once

#include <ompl_tamp/core/Stop.h>
#include <ompl_tamp/geometry/PlanarWorld.h>

#include <vector>

namespace ompl_tamp::detail
{
    /** For each square cell, a lower bound on the distance from any point in it to the obstacles, the occupied cells
        of the map and the bounds of a world. It is at most three cells short of the truth. */
    class DistanceField
    {
    public:
        /** Counts what exists with a probability above `ignored`. Objects count; `known` is not looked at. Cells are
            larger than `cell` if there would be over two million. Throws Stopped. */
        DistanceField(const PlanarWorld &world, double ignored, double cell, const StopCondition &stop = {});

        /** Zero outside the bounds. */
        double at(Vec2 point) const
        {
            return values_[cellAt(point)];
        }

        /** The place in values() of the nearest cell. */
        std::size_t cellAt(Vec2 point) const
        {
            return static_cast<std::size_t>(row(point.y)) * columns_ + column(point.x);
        }

        /** The corner of cell (0, 0). The outermost cells are all zero. */
        Vec2 origin() const
        {
            return origin_;
        }

        double cell() const
        {
            return cell_;
        }

        int columns() const
        {
            return columns_;
        }

        int rows() const
        {
            return rows_;
        }

        const std::vector<float> &values() const
        {
            return values_;
        }

    private:
        static int indexOf(double place, int count)
        {
            return place > 0. ? static_cast<int>(std::min(place, count - 1.)) : 0;
        }

        int column(double x) const
        {
            return indexOf((x - origin_.x) * perCell_, columns_);
        }

        int row(double y) const
        {
            return indexOf((y - origin_.y) * perCell_, rows_);
        }

        void markAround(int column0, int row0, int column1, int row1);
        void mark(const Shape &shape, const StopCondition &stop);
        void mark(const OccupancyGrid &map, double ignored, const StopCondition &stop);
        void transform(const Box2 &bounds, const StopCondition &stop);

        Vec2 origin_;
        double cell_, perCell_;
        int columns_, rows_;
        std::vector<float> values_;
    };
}  // namespace ompl_tamp::detail
