#pragma once

#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <ompl_tamp/robots/Terrain.h>

namespace ompl_tamp::detail
{
    /** Heights that differ by less than this are one level. */
    constexpr double SAME_LEVEL = 1e-9;

    /** The data behind a Terrain: the surfaces' levels, and their shapes indexed for finding what is nearest. */
    struct TerrainIndex
    {
        /** Stands for the map where a surface names an obstacle. */
        static constexpr int MAP = PlanarPiece::MAP;

        /** An object about its centroid. */
        struct Movable
        {
            Shape shape;
            std::vector<Convex> pieces;
            int support;
        };

        /** The least gap found so far, and the surface that names its cause. */
        struct Nearest
        {
            double gap;
            int surface{MAP};

            void offer(double other, int cause)
            {
                if (other < gap)
                    *this = {other, cause};
            }
        };

        TerrainIndex(PlanarWorld planarWorld, const MinitaurParameters &parameters);

        /** The surface that is the top of obstacle 0. */
        int firstObstacle() const
        {
            return Terrain::topOf(static_cast<int>(world.objects.size()));
        }

        int highestObstacleAt(Vec2 point) const;

        /** Among what rises above `level`, but for the held object. */
        Nearest nearestTo(const Configuration &at, double level, Vec2 point, double cap) const;

        /** Among what is in the way of `object`, were it at `pose`. */
        Nearest nearestTo(const Configuration &at, int object, const Pose2 &pose, double cap) const;

        /** How far inside both the surface and the world a point is. */
        double depthOn(const Configuration &at, int surface, Vec2 point) const;
        double depthInWorld(int object, const Pose2 &pose) const;

        /** How messages refer to a surface's owner. */
        std::string label(int surface) const;

        PlanarWorld world;
        MinitaurParameters robot;
        std::vector<Shape> cells;  ///< the map's, merged into rectangles
        PlanarIndex fixed;         ///< whose owners are surfaces
        std::vector<Movable> movables;
        std::vector<double> levels;  ///< by surface
        std::vector<int> landings;

    private:
        template <typename Probe>
        Nearest nearestFixed(const Probe &probe, double level, double cap) const;
    };
}  // namespace ompl_tamp::detail
