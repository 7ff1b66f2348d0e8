#pragma once

#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <ompl_tamp/collision/detail/StripIndex.h>

#include <functional>

namespace ompl_tamp::detail
{
    /** Rigid bodies in the plane. By default there is one, and a configuration is its x, y and heading. */
    struct PlanarRobot
    {
        explicit PlanarRobot(const std::vector<Shape> &shapes);

        std::vector<std::vector<Convex>> bodies;
        std::size_t dimension{3};
        std::function<Pose2(const double *configuration, std::size_t body)> poseOf;
        std::function<void(const double *from, const double *to, double share, double *between)> interpolate;
    };

    /** No point of these pieces is farther than this from their origin. */
    double leverOf(const std::vector<Convex> &pieces);

    /** The planar back end. The walls are shared among all the arrangements of one world, so another is cheap to make.
     */
    class PlanarCollision final : public CollisionWorld
    {
    public:
        /** What no action can change. */
        struct Fixed
        {
            /** Clearances are measured up to `horizon`, beyond a `margin` that may be kept from the walls. The objects
                are walls too, unless they can be moved. */
            Fixed(PlanarRobot robot, const PlanarWorld &world, double horizon, double margin, bool objectsMove);

            PlanarRobot robot;
            std::vector<double> levers;  ///< of each body
            double horizon, margin;
            PlanarIndex walls;
            int firstObject;
            std::vector<std::string> labels;  ///< by owner
        };

        using PiecePtr = std::shared_ptr<const PlanarPiece>;

        PlanarCollision() = default;

        /** `movable` are the doors and the objects at rest. The `load` is attached to the first body, and may overlap
            things by `loadOverlap`. */
        explicit PlanarCollision(std::shared_ptr<const Fixed> fixed, std::vector<PiecePtr> movable = {},
                                 std::vector<Convex> load = {}, double loadOverlap = 0.);

        double clearance(const double *configuration, double cap) const override;
        Proximity nearest(const double *configuration, double cap) const override;
        bool isFree(const double *from, const double *to) const override;

        /** The same as clearance(), for one body. */
        double clearance(const Frame2 &frame, double cap) const;

        /** For any `pieces` in `frame`. `wallMargin` is taken off the gap to all but the objects. */
        double clearance(const std::vector<Convex> &pieces, const Frame2 &frame, double cap,
                         double wallMargin = 0.) const;

        /** Among the movable pieces, other than those of `except`. */
        NearestPiece nearestMovable(Vec2 point, double cap, int except = PlanarPiece::MAP) const;

        const std::vector<PiecePtr> &movable() const
        {
            return movable_;
        }

        const std::vector<Convex> &load() const
        {
            return load_;
        }

        double loadOverlap() const
        {
            return loadOverlap_;
        }

        /** Of the first body with its load. */
        double lever() const
        {
            return lever_;
        }

    private:
        NearestPiece nearestTo(const Convex &placed, double cap, double wallMargin) const;

        /** Calls `visit(pieces, frame, overlap)` for each body and the load. False if a pose is not finite. */
        template <typename Visit>
        bool forEachBody(const double *configuration, const Visit &visit) const;

        std::shared_ptr<const Fixed> fixed_;
        std::vector<PiecePtr> movable_;
        StripIndex nearby_;  ///< where the centre of a moving piece may be within the horizon of each movable one
        std::vector<Convex> load_;
        double loadOverlap_{0.}, lever_{0.};
    };
}  // namespace ompl_tamp::detail
