#include <ompl_tamp/geometry/detail/Seat.h>

#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Stance.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Vector3d;

        /** What is this near to the lowest point touches the floor too, and faces this near in height are one top. */
        constexpr double FOOT_THICKNESS = 5e-4;

        /** Of the half degree by which a level face may slope. */
        const double LEVEL_COSINE = std::cos(M_PI / 360.);

        /** A narrow foot has little margin, and a support may take no more than the rest of that. */
        constexpr double KEPT_FOOT_SHARE = 0.9;

        bool hasFlatEnds(const Solid &solid)
        {
            return solid.kind() == Solid::Kind::Box || solid.kind() == Solid::Kind::Cylinder;
        }

        bool mayHaveTops(const Solid &solid)
        {
            return hasFlatEnds(solid) || solid.kind() == Solid::Kind::Mesh || solid.kind() == Solid::Kind::Prism;
        }

        bool looksUp(const Triangle3 &triangle)
        {
            const Vector3d area = triangle.areaVector();
            return area.z() > LEVEL_COSINE * area.norm();
        }

        /** The part of a triangle that is no higher than `level`, seen from above. */
        Ring outlineBelow(const Triangle3 &triangle, double level)
        {
            Ring ring;
            for (std::size_t i = 0; i < 3; ++i)
            {
                const Vector3d &from = triangle.corners[i], &to = triangle.corners[(i + 1) % 3];
                if (from.z() <= level)
                    ring.push_back({from.x(), from.y()});
                if ((from.z() <= level) != (to.z() <= level))
                {
                    const Vector3d cut = from + (level - from.z()) / (to.z() - from.z()) * (to - from);
                    ring.push_back({cut.x(), cut.y()});
                }
            }
            return ring;
        }

        /** The convex pieces in which a solid touches a level floor. */
        std::vector<Ring> footOf(const Solid &solid, const Isometry3d &pose)
        {
            Eigen::AlignedBox3d slab = PlacedSolid{solid, pose}.bounds();
            slab.max().z() = slab.min().z() + FOOT_THICKNESS;
            std::vector<Ring> pieces;
            TriangleTree::of(solid).within(pose, slab,
                                           [&](const Triangle3 &triangle)
                                           { pieces.push_back(outlineBelow(triangle, slab.max().z())); });
            return pieces;
        }

        Ring hullOfAll(const std::vector<Ring> &pieces)
        {
            Ring corners;
            for (const Ring &piece : pieces)
                corners.insert(corners.end(), piece.begin(), piece.end());
            return corners.size() < 3 ? corners : convexHull(std::move(corners));
        }

        double insetIn(const Ring &convex, const Vector3d &point)
        {
            double least = convex.size() < 3 ? -UNLIMITED : UNLIMITED;
            for (std::size_t i = 0; i < convex.size(); ++i)
                least = std::min(least, direction(convex[(i + 1) % convex.size()] - convex[i])
                                            .cross(Vec2{point.x(), point.y()} - convex[i]));
            return least;
        }

        /** `cutter` is convex and anticlockwise. */
        Ring overlapOf(Ring piece, const Ring &cutter)
        {
            for (std::size_t i = 0; i < cutter.size() && !piece.empty(); ++i)
            {
                const Vec2 side = cutter[(i + 1) % cutter.size()] - cutter[i];
                piece = clipped(piece, cutter[i], {-side.y, side.x});
            }
            return piece;
        }

        LevelTop topOf(const std::vector<Triangle3> &faces)
        {
            Ring corners;
            double area = 0.;
            for (const Triangle3 &face : faces)
            {
                area += face.areaVector().z() / 2.;
                for (const Vector3d &corner : face.corners)
                    corners.push_back({corner.x(), corner.y()});
            }
            const Ring hull = convexHull(std::move(corners));
            const double height = faces.back().corners[0].z();
            const auto farthest = [&](const Vector3d &along)
            {
                const Vec2 axis{along.x(), along.y()},
                    corner = *std::max_element(hull.begin(), hull.end(),
                                               [&](Vec2 a, Vec2 b) { return axis.dot(a) < axis.dot(b); });
                return Vector3d(corner.x, corner.y, height);
            };
            return {tightestLevelBox(farthest), area};
        }
    }  // namespace

    double bottomOf(const Solid &solid, const Isometry3d &pose)
    {
        return toWorld(pose, solid.support(-pose.linear().row(2).transpose())).z();
    }

    double stabilityMargin(const Solid &solid, const Isometry3d &pose)
    {
        return insetIn(hullOfAll(footOf(solid, pose)), pose * Mass::of(solid).center);
    }

    std::vector<LevelTop> levelTops(const Solid &solid, const Isometry3d &pose)
    {
        if (const Block block = Block::of(solid, pose); hasFlatEnds(solid) && block.isUpright())
            return {{block, block.volume() / (2. * block.half[block.steepestAxis()])}};
        if (hasFlatEnds(solid) || !mayHaveTops(solid))
            return {};
        std::vector<Triangle3> faces;
        for (const Triangle3 &own : TriangleTree::of(solid).triangles())
            if (const Triangle3 placed{{pose * own.corners[0], pose * own.corners[1], pose * own.corners[2]}};
                looksUp(placed))
                faces.push_back(placed);
        const auto heightOf = [](const Triangle3 &face) { return face.corners[0].z(); };
        std::sort(faces.begin(), faces.end(),
                  [&](const Triangle3 &a, const Triangle3 &b) { return heightOf(a) < heightOf(b); });
        std::vector<LevelTop> tops;
        for (auto first = faces.begin(), last = first; first != faces.end(); first = last)
        {
            last =
                std::find_if(first, faces.end(),
                             [&](const Triangle3 &face) { return heightOf(face) > heightOf(*first) + FOOT_THICKNESS; });
            tops.push_back(topOf({first, last}));
        }
        return tops;
    }

    std::optional<Seat> Seat::between(const Solid &upper, const Isometry3d &upperPose, const Solid &lower,
                                      const Isometry3d &lowerPose, double gap)
    {
        const Block above = Block::of(upper, upperPose), below = Block::of(lower, lowerPose);
        if (!mayHaveTops(lower) ||
            (above.frame.translation() - below.frame.translation()).norm() > upper.radius() + lower.radius() + gap)
            return std::nullopt;
        Seat seat;
        const bool standsFlat = hasFlatEnds(upper) && above.isUpright();
        const double bottom = standsFlat ? above.level(-1.) : bottomOf(upper, upperPose);
        if (hasFlatEnds(lower))
        {
            if (!below.isUpright() || std::abs(bottom - below.level(1.)) > gap ||
                below.frame(2, 3) >= above.frame(2, 3) || below.inset(above.frame.translation()) < -upper.radius())
                return std::nullopt;
            if (standsFlat && below.inset(above.frame.translation()) >= 0.)
            {
                seat.blocks_.emplace(above, below);
                return seat;
            }
        }

        Eigen::AlignedBox3d slab = PlacedSolid{upper, upperPose}.bounds();
        slab.min().z() = bottom - gap;
        slab.max().z() = bottom + gap;
        std::vector<Ring> tops;
        TriangleTree::of(lower).within(lowerPose, slab,
                                       [&](const Triangle3 &triangle)
                                       {
                                           if (looksUp(triangle))
                                               tops.push_back(outlineBelow(triangle, UNLIMITED));
                                       });
        if (tops.empty())
            return std::nullopt;
        const std::vector<Ring> foot = footOf(upper, upperPose);
        std::vector<Ring> touching;
        for (const Ring &top : tops)
        {
            const Box2 area = boundsOf(top);
            for (const Ring &piece : foot)
                if (!piece.empty() && area.overlaps(boundsOf(piece)))
                    touching.push_back(overlapOf(piece, top));
        }
        seat.foot_ = hullOfAll(foot);
        seat.contact_ = hullOfAll(touching);
        return seat.contact_.size() < 3 ? std::nullopt : std::optional(std::move(seat));
    }

    double Seat::inset(const Vector3d &point) const
    {
        return blocks_ ? std::min(blocks_->first.inset(point), blocks_->second.inset(point)) : insetIn(contact_, point);
    }

    bool Seat::carries(const Vector3d &center, double margin) const
    {
        const double own = blocks_ ? blocks_->first.inset(center) : insetIn(foot_, center);
        return own > 0. && inset(center) >= std::min(margin, KEPT_FOOT_SHARE * own);
    }
}  // namespace ompl_tamp::detail
