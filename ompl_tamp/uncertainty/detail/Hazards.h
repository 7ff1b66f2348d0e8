#pragma once

#include <ompl_tamp/geometry/detail/DistanceField.h>
#include <ompl_tamp/uncertainty/PlanarOccupancy.h>
#include <ompl_tamp/uncertainty/detail/FootprintSweep.h>

#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <atomic>
#include <mutex>
#include <optional>

namespace ompl_tamp::detail
{
    /** The geometry behind PlanarOccupancy. Obstacles are numbered first, then the cells of the map. */
    class Hazards
    {
    public:
        struct Fields
        {
            DistanceField any;                    ///< to every hazard
            std::optional<DistanceField> likely;  ///< to those more likely than not, if there are others

            /** For each cell of `any`, how much of a straight step from there is certainly clear. A step is clear if
                the figures at its ends add up to more than its length. Hugely negative where the body may touch. */
            std::vector<float> stride;

            std::string
                identity;  ///< kept, because a search that loads a roadmap could not stop while it is worked out
        };

        Hazards(const PlanarWorld &world, const Shape &body, double margin);

        /** Null unless `occupancy` is a PlanarOccupancy for a built-in robot, or for any with `anyRobot`. */
        static const Hazards *of(const OccupancyModel &occupancy, bool anyRobot = false);

        const Footprint &footprint() const
        {
            return footprint_;
        }

        void prepare(const StopCondition &stop);

        /** Null before prepare(). */
        const Fields *fields() const
        {
            return ready_.load(std::memory_order_acquire);
        }

        const Box2 &bounds() const
        {
            return world_.bounds;
        }

        void sweep(const Pose2 &from, const Pose2 &to, Exposure &exposure) const
        {
            sweep(footprint_, from, to, exposure);
        }

        /** The same for something else that moves with the robot, such as its load. */
        void sweep(const Footprint &footprint, const Pose2 &from, const Pose2 &to, Exposure &exposure) const;

        double clearance(Vec2 position) const;
        /** Whether what is certainly there keeps the body, at each of `starts`, from coming within `reach` of `goal`.
         * It is a proof, for the largest disk inside the body. Throws Stopped. */
        bool separates(const std::vector<Vec2> &starts, Vec2 goal, double reach, const StopCondition &stop) const;

        std::string describeCollision(const Pose2 &pose) const;
        std::string identity() const;

    private:
        std::string computeIdentity(const StopCondition &stop) const;
        void sweepObstacles(const FootprintSweep &step, Exposure &exposure) const;
        void sweepMap(const FootprintSweep &step, Exposure &exposure) const;

        PlanarWorld world_;  ///< with only what counts, each obstacle named as messages refer to it
        Shape body_;
        Footprint footprint_;

        PlanarIndex index_;

        Frame2 mapFrame_;
        Convex cellPiece_;  ///< turned with the map, about the origin

        std::mutex preparing_;
        std::unique_ptr<const Fields> fields_;
        std::atomic<const Fields *> ready_{nullptr};
    };
}  // namespace ompl_tamp::detail
