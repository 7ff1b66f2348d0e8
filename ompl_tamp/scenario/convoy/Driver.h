#pragma once

#include <ompl_tamp/scenario/PlanExecutor.h>

/** The execution of plans for several robots. docs/fleet-execution.md describes the method. */
namespace ompl_tamp::detail::convoy
{
    using State = std::vector<double>;

    /** One step of one robot. Step 0 stands for its start, and is done from the beginning. */
    struct Place
    {
        std::size_t robot, step;
    };

    /** How far each robot has got. */
    struct Progress
    {
        /** Why a robot must wait for these steps of others; empty if they are all done. */
        std::string reasonToWait(const std::vector<Place> &needs) const
        {
            for (const Place need : needs)
                if (done[need.robot] < need.step)
                    return "it waits for " + labels[need.robot];
            return {};
        }

        const std::vector<std::string> &labels;
        std::vector<std::size_t> done;
    };

    /** Takes one robot through its steps, and into none before the steps of others that it needs are done. */
    class Driver
    {
    public:
        virtual ~Driver() = default;
        virtual std::unique_ptr<Driver> clone() const = 0;
        virtual std::size_t stateSize() const = 0;

        /** The last step that the robot has done, or nothing if it has strayed from its path. */
        virtual std::optional<std::size_t> observe(const State &state, bool isBusy) = 0;

        /** Called once all the robots have been observed. */
        virtual Command command(const State &state, bool isBusy, const Progress &progress) = 0;
    };

    struct ArmCourse;
    struct Course;

    std::unique_ptr<Driver> armDriver(ArmCourse course, double tolerance);

    /** For a robot with a RobotModel, which is called once in each `tick`. */
    std::unique_ptr<Driver> legDriver(Course course, double tolerance, double tick);
}  // namespace ompl_tamp::detail::convoy
