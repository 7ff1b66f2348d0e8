#pragma once

#include <ompl_tamp/robots/Vehicle.h>
#include <ompl_tamp/robots/detail/ArcPath.h>

namespace ompl_tamp::detail
{
    /** How fast a vehicle can take each part of an ArcPath.

        Steering takes time, so where the curvature jumps, the vehicle blends from one value to the next over a segment
        centred on the joint. That takes it off the path, by more the longer the blend, and so the room at the joint
        limits the blend's length, which in turn limits the speed. */
    class SpeedProfile
    {
    public:
        /** A segment with its own limits. For a turn on the spot, all are angular. */
        struct Zone
        {
            double length, topSpeed, acceleration;
            double exitSpeed;
        };

        /** What lies between two stops. It owns the arcs and the zones from the end of the run before it. */
        struct Run
        {
            std::size_t arcsEnd, zonesEnd;
        };

        /** `lever` is the farthest that any point of the robot is from its centre; `step` is the control period. */
        SpeedProfile(const VehicleLimits &limits, double lever, double step);

        /** Plans the speeds and returns the duration. `room[i]` is how far the body may stray where arc i begins; zero
            asks for a stop there, and the last value serves for any further arcs. `speedLimits` has one for each
            arc, or is empty. */
        double plan(const ArcPath &path, const std::vector<double> &room, double startCurvature, double endSpeed,
                    const std::vector<double> &speedLimits = {});

        const std::vector<Zone> &zones() const
        {
            return zones_;
        }

        const std::vector<Run> &runs() const
        {
            return runs_;
        }

        /** Half the length of the blend at the start of each arc. */
        const std::vector<double> &halfBlends() const
        {
            return halfBlends_;
        }

        const VehicleLimits &limits() const
        {
            return limits_;
        }

        double step() const
        {
            return step_;
        }

        double topSpeed(double curvature) const;

    private:
        Zone drivingZone(double length, double curvature) const;
        double blendLength(double jump, double speed, double room) const;
        void addRun(const ArcPath &path, const std::vector<double> &room, const std::vector<double> &speedLimits,
                    std::size_t first, std::size_t end);
        double timeRun(std::size_t firstZone, double endSpeed);

        VehicleLimits limits_;
        double lever_, step_;
        std::vector<Zone> zones_;
        std::vector<Run> runs_;
        std::vector<double> halfBlends_;
    };
}  // namespace ompl_tamp::detail
