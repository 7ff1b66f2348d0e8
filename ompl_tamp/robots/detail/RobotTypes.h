#pragma once

#include <ompl_tamp/robots/RobotType.h>

namespace ompl_tamp::detail
{
    /** The built-in types. Each group has a source file of its own. */
    std::vector<RobotType> wheeledTypes();
    std::vector<RobotType> swingingTypes();
    std::vector<RobotType> flyingTypes();

    /** In any letter case. Throws std::invalid_argument, with the types that there are. */
    const RobotType &findRobotType(const std::string &name);

    /** As makeRobotModel(), for a type that need not be registered. */
    RobotModelPtr makeModelOfType(const RobotType &type, const RobotParameters &parameters,
                                  const std::optional<Shape> &body);

    /** The main body of a robot that does not give its `size`. */
    Shape defaultBody(const RobotType &type, const RobotParameters &parameters);

    /** A box of this `size`. It is centred on the robot's position, unless that is a forklift's front axle. */
    Shape bodyOfSize(const RobotParameters &parameters, Vec2 size);

    /** A forklift's, in its frame. They are its second body. */
    std::optional<Shape> forksOf(const RobotParameters &parameters, const Shape &body);

    /** Whether it is one of the ten robots of Dynobench, which brings rules of its own. */
    bool isDynobenchType(const std::string &name);

    /** Marks a model that takes Euler steps with a speed and a way to turn as its controls, which the rollout kernel
        can do for it. */
    struct EulerDrive
    {
        double wheelbase{0.};  ///< 0 if the second control is the turn rate, and not a steering angle
        double hitch{0.};      ///< the length to a trailer, whose heading is the state's fourth value; 0 for none
    };

    constexpr double GRAVITY = 9.81;

    /** How far a robot sees hidden obstacles unless it says otherwise, in m. */
    constexpr double USUAL_SENSOR_RANGE = 3.;

    /** A noisy step is taken as straight, so it must be short: this many seconds. */
    constexpr double LONGEST_NOISY_STEP = 0.1;

    template <typename Model>
    RobotModelPtr newModel(const RobotParameters &parameters, const Shape &body)
    {
        return std::make_shared<Model>(parameters, body);
    }
}  // namespace ompl_tamp::detail
