#pragma once

#include <ompl_tamp/scenario/traffic/Course.h>
#include <ompl_tamp/scenario/traffic/Surroundings.h>

namespace ompl_tamp::detail
{
    /** A robot in the plane at one moment, as the movers see it. */
    struct Glimpse  // NOLINT(bugprone-exception-escape): a small_vector's move
    {
        boost::container::small_vector<Frame2, 2> frames;  ///< of its bodies
        Vec2 velocity;
        double swing;     ///< how fast its outline moves by turning, in m/s
        double duration;  ///< of the step that led here
    };

    /** Prices the meetings of a robot in the plane with the movers, up to a horizon. */
    class Encounters
    {
    public:
        /** It borrows all. No point of the robot gets further from `origin` than `speed` takes it. It must keep
            `clearance` from the obstacles whose paths are known. */
        Encounters(const Forecast &forecast, const Surroundings &surroundings, const RobotModel &model, Vec2 origin,
                   double speed, double horizon, double clearance);

        /** Whether no mover can come near within the horizon. */
        bool areNone() const
        {
            return near_.empty() && forecast_.scheduled().empty();
        }

        Glimpse glimpse(const double *from, const double *to, double duration) const;

        /** Whether the step that ends at `time` comes too near to an obstacle whose path is known. */
        bool collides(const Glimpse &robot, double time) const;

        /** The seconds of delay that are worth as much as avoiding the seen movers in that step. It grows with the
            depth to which the robot goes into where they may be by then. */
        double discomfort(const Glimpse &robot, double time) const;

        /** As Surroundings::threatToMovers(), for that step and the seen movers. */
        double threat(const Glimpse &robot, double time) const;

    private:
        /** From the robot's outline, up to `enough`. */
        double distanceTo(const Glimpse &robot, Vec2 point, double enough) const;

        struct Neighbour
        {
            const Forecast::Seen *mover;
            double from;  ///< it cannot be near before this time
        };

        const Forecast &forecast_;
        const Surroundings &surroundings_;
        const RobotModel &model_;
        double clearance_;
        double overhang_;              ///< how far the outline reaches beyond the disk that turning leaves in place
        std::vector<Neighbour> near_;  ///< by that time
    };
}  // namespace ompl_tamp::detail
