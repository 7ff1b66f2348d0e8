#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>
#include <ompl_tamp/geometry/detail/Gap.h>

#include <functional>

namespace ompl_tamp::detail
{
    /** The space that a robot passes through on one motion, in continuous time.

        Over a span of the motion, a part stays within the hull of its poses at the two ends, grown by a bulge that
        shrinks with the square of the span. Spans are halved only where that is too loose to decide, and the poses
        worked out for one part serve all. */
    class Sweep
    {
    public:
        struct Span
        {
            std::size_t from, to;  ///< samples
            std::size_t slot;      ///< where its middle sample is noted
            double length;         ///< as a share of the motion
        };

        /** The precision that approach() works to. */
        struct Precision
        {
            double range;      ///< gaps of this size are of no interest
            double tolerance;  ///< about what a gap may be short by, or a tenth of the gap if that is more
            bool depth;        ///< measure overlaps, instead of ending at the first
        };

        /** Throws std::invalid_argument for a value that is not finite. */
        Sweep(const KinematicTree &tree, const double *from, const double *to);

        static Span whole()
        {
            return {0, 1, 0, 1.};
        }

        std::array<Span, 2> halves(const Span &span);

        const Eigen::Isometry3d &pose(std::size_t sample, std::size_t part) const
        {
            return samples_[sample].poses[part];
        }

        const Eigen::Isometry3d &middlePose(const Span &span, std::size_t part)
        {
            return pose(middle(span), part);
        }

        /** No point of the part travels farther than this over the whole motion. */
        double travel(std::size_t part) const
        {
            return rates_[part].travel;
        }

        /** How far the part can stray from the hull of its poses at the ends of `span`. */
        double bulge(std::size_t part, const Span &span) const
        {
            return std::min(rates_[part].bend * span.length / 8., rates_[part].travel / 2.) * span.length;
        }

        /** A box that holds the part throughout `span`. */
        Eigen::AlignedBox3d bounds(std::size_t part, const Span &span) const;

        /** A box that holds every part that a joint can move, throughout. */
        Eigen::AlignedBox3d bounds() const;

        /** Calls `visit` with a lower bound on the gap for each interval on which `part` is within range of
            `obstacle`. Returns false, at once, if `visit` does or an overlap ends it. */
        bool approach(std::size_t part, const PlacedSolid &obstacle, const Precision &precision,
                      const std::function<bool(const Gap &)> &visit, const Span &span = whole());

        /** Whether two parts never touch. Gaps under `tolerance` may count as contact. */
        bool staysApart(const KinematicTree::Pair &parts, double tolerance);

    private:
        struct Sample
        {
            double share;
            std::vector<Eigen::Isometry3d> poses;
        };

        /** Bounds for one part over the whole motion: on speed, on acceleration, and on the angle it turns by. */
        struct Rates
        {
            double travel{0.}, bend{0.}, turn{0.};
        };

        std::size_t middle(const Span &span);
        double travelBy(const KinematicTree::Part::Lever &lever) const;
        bool staysApart(const KinematicTree::Pair &parts, double travel, double tolerance, const Span &span);

        const KinematicTree &tree_;
        const double *from_, *to_;
        bool still_;
        std::vector<double> jointChanges_;  ///< by link
        std::vector<Rates> rates_;
        std::vector<Sample> samples_;
        std::vector<std::size_t> middles_;  ///< by slot; 0 until it is needed
    };
}  // namespace ompl_tamp::detail
