#pragma once

#include <ompl_tamp/reactive/detail/Jet.h>
#include <ompl_tamp/reactive/detail/Pieces.h>

namespace ompl_tamp::detail::reactive
{
    struct Disk
    {
        Vec2 center;
        double radius;
    };

    /** The change of coordinates of Vasilopoulos et al., "Reactive Semantic Planning in Unexplored Semantic
       Environments Using Deep Perceptual Feedback". It takes a polygon with holes onto its convex hull less one disk
       for each hole, by sliding points along rays, one convex piece of obstacle at a time. */
    class Diffeomorphism
    {
    public:
        /** It is the identity farther than about `width` from the area's boundary. Throws Error if rings touch in a way
            that leaves an obstacle without a triangulation. */
        Diffeomorphism(const Area &area, double width);

        /** For a point of the area. */
        Image operator()(Vec2 point) const;

        const Ring &hull() const
        {
            return hull_;
        }

        const std::vector<Disk> &disks() const
        {
            return disks_;
        }

        /** Of the deepest tree of pieces. Nested maps multiply their stretch, so depth is what makes it stiff. */
        int depth() const
        {
            return depth_;
        }

    private:
        /** An edge's distance function, positive inside. */
        struct Wall
        {
            Vec2 through, inward;
        };

        /** One piece's map. */
        struct Purge
        {
            Box2 bounds;  ///< of the collar
            Vec2 center;
            Vec2 normal;   ///< of the edge that it retracts into; zero for a disk
            double reach;  ///< from the centre to that edge, or the disk's radius
            double softness;
            std::vector<Wall> core, collar;
        };

        static std::vector<Wall> wallsOf(const Ring &ring);
        static Jet conjunction(const std::vector<Wall> &walls, const Image &at);
        Image apply(const Purge &purge, const Image &at) const;

        double width_;
        Ring hull_;
        std::vector<Disk> disks_;
        std::vector<Purge> purges_;
        int depth_{0};
    };
}  // namespace ompl_tamp::detail::reactive
