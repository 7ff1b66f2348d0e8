#pragma once

#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/Convex.h>

#include <cstdint>
#include <vector>

namespace ompl_tamp::detail
{
    /** A convex part of something. A world's obstacles are numbered first, and then its objects. */
    struct PlanarPiece
    {
        static constexpr int MAP = -1;

        Convex convex;
        int owner;
    };

    /** The least gap found so far, and the piece that has it, if any. */
    struct NearestPiece
    {
        double gap;
        const PlanarPiece *piece{nullptr};

        void offer(double other, const PlanarPiece &cause)
        {
            if (other < gap)
                *this = {other, &cause};
        }
    };

    void appendPieces(const Shape &shape, int owner, std::vector<PlanarPiece> &pieces);

    /** Doubtful obstacles are in the way, and hidden ones are not. */
    inline bool isSolid(const Obstacle &obstacle)
    {
        return obstacle.known && obstacle.probability > 0.;
    }

    /** The solid obstacles that always exist, and the cells of the map that may be occupied. */
    std::vector<PlanarPiece> fixedPieces(const PlanarWorld &world);

    /** The broad phase for what is fixed in the plane: a hierarchy of boxes, which answers at any range. Queries within
        `shortRange` go to a grid instead, whose buckets list the pieces nearest first; see `benchmark_collision`. */
    class PlanarIndex
    {
    public:
        PlanarIndex() = default;
        PlanarIndex(std::vector<PlanarPiece> pieces, const Box2 &bounds, double shortRange = 0.);

        const std::vector<PlanarPiece> &pieces() const
        {
            return pieces_;
        }

        const Box2 &bounds() const
        {
            return bounds_;
        }

        /** Visits at least the pieces that meet `box`. */
        template <typename Visit>
        void forEachIn(const Box2 &box, const Visit &visit) const
        {
            tree_.search([&](const Box2 &other) { return other.overlaps(box); },
                         [&](std::size_t i) { visit(pieces_[i]); });
        }

        /** Among the pieces that `counts`: a lower bound on the gap to `body`, up to `cap`, and negative exactly on
            overlap. */
        template <typename Counts>
        NearestPiece nearest(const Convex &body, double cap, const Counts &counts) const
        {
            NearestPiece found{cap};
            double range = body.radius + std::max(cap, 0.);
            around(body.center, range,
                   [&](const PlanarPiece &piece)
                   {
                       if (counts(piece))
                           found.offer(separation(body, piece.convex, found.gap), piece);
                       range = body.radius + std::max(found.gap, 0.);
                   });
            return found;
        }

        /** The same for a point, and exact. */
        template <typename Counts>
        NearestPiece nearest(Vec2 point, double cap, const Counts &counts) const
        {
            NearestPiece found{cap};
            around(point, found.gap,
                   [&](const PlanarPiece &piece)
                   {
                       if (counts(piece))
                           found.offer(piece.convex.distance(point, found.gap), piece);
                   });
            return found;
        }

        /** Among all the pieces, and the edge of the bounds, which is no piece. */
        NearestPiece nearest(const Convex &body, double cap) const
        {
            return nearest(body, std::min(cap, body.depthIn(bounds_)), [](const PlanarPiece &) { return true; });
        }

        double clearance(const Convex &body, double cap) const;
        double clearance(Vec2 point, double cap) const;

    private:
        struct Entry
        {
            float distance;  ///< a lower bound, from any point of the bucket
            std::uint32_t piece;
        };

        /** Visits at least the pieces within `range` of `point`, nearer ones early. `visit` may lower `range`. */
        template <typename Visit>
        void around(Vec2 point, const double &range, const Visit &visit) const
        {
            if (first_.empty() || range > shortRange_)
                return tree_.around(point, range, [&](std::size_t i) { visit(pieces_[i]); });
            const std::size_t bucket = static_cast<std::size_t>(row(point.y)) * columns_ + column(point.x);
            for (std::size_t i = first_[bucket]; i < first_[bucket + 1] && entries_[i].distance < range; ++i)
                visit(pieces_[entries_[i].piece]);
        }

        int column(double x) const
        {
            return static_cast<int>(std::clamp((x - bounds_.min.x) * perMetre_, 0., columns_ - 1.));
        }

        int row(double y) const
        {
            return static_cast<int>(std::clamp((y - bounds_.min.y) * perMetre_, 0., rows_ - 1.));
        }

        void fillBuckets(const std::vector<Box2> &boxes);

        std::vector<PlanarPiece> pieces_;
        Box2 bounds_;
        BoxTree tree_;
        double shortRange_{0.}, perMetre_{0.};
        int columns_{0}, rows_{0};
        std::vector<std::size_t> first_;  ///< each bucket's place in `entries_`
        std::vector<Entry> entries_;
    };
}  // namespace ompl_tamp::detail
