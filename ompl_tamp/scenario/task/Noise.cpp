#include <ompl_tamp/scenario/task/Noise.h>

namespace ompl_tamp::detail
{
    double noiseOf(const Scenario &scenario)
    {
        const auto noise = scenario.robot.parameters.find("noise");
        return noise != scenario.robot.parameters.end() ? noise->second : 0.;
    }

    PoseNoise poseNoiseOf(const Scenario &scenario)
    {
        const double noise = noiseOf(scenario);
        if (noise == 0.)
            return {};
        const auto &limits = scenario.robot.parameters;
        const RobotModelPtr model = scenario.robot.model();
        const std::vector<StatePart> &parts = model->description().state;
        const bool steers = limits.count("wheelbase") > 0 && limits.count("max_steer") > 0;
        if (model->positionSize() != 2 || parts.size() < 2 || parts[1].kind != StatePart::Kind::Angle ||
            limits.count("max_speed") == 0 || (!steers && limits.count("max_turn_rate") == 0))
            scenario.refuse("robot", "'noise' is for a robot with a pose in the plane, a 'max_speed', and a "
                                     "'max_turn_rate' or a 'wheelbase' and a 'max_steer'");
        const double speed = limits.at("max_speed");
        return {noise * speed, noise * (steers ? speed * std::tan(limits.at("max_steer")) / limits.at("wheelbase")
                                               : limits.at("max_turn_rate"))};
    }
}  // namespace ompl_tamp::detail
