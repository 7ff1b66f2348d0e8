#pragma once

#include <ompl_tamp/scenario/execution/WorldState.h>

namespace ompl_tamp::detail
{
    /** The true zones and moving obstacles of one simulated run, and its clock. */
    class PlantTraffic
    {
    public:
        /** It borrows both. `robot` is null for a path without controls, whose state begins with its position. */
        PlantTraffic(const Scenario &truth, const WorldState &world, const RobotModel *robot);

        /** Reports each hidden mover within `range` as the disk that holds it. Returns those that it sees for the first
         * time, as messages name them. */
        std::vector<std::string> sense(double range, Observation &observation);

        /** Lets the time of one step pass. Returns false if the robot has broken a rule or met a mover in it. */
        bool pass(const std::vector<double> &from, const std::vector<double> &to, const std::vector<double> &control,
                  double duration);

    private:
        bool meets(const Forecast::Scheduled &mover, const double *state, double time) const;

        const WorldState &world_;
        const RobotModel *robot_;
        const Shape &body_;
        ZoneIndex zones_;
        Forecast movers_;  ///< whose "now" is the start of the run
        std::vector<bool> wasSeen_;
        double time_{0.};
    };
}  // namespace ompl_tamp::detail
