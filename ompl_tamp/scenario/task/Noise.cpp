#include <ompl_tamp/scenario/task/Noise.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A robot must believe itself this many deviations inside a set. */
        constexpr double GUARD_DEVIATIONS = 3.;
        /** It need not be deeper than this share of the set's depth, which is all that a plan leaves. */
        constexpr double MOST_GUARD_SHARE = 0.5;

        /** The rates of a robot with lag only ever come near those that its controller sees, so those must be this
            share of their tolerance further in. A robot with driven rates brakes while it settles, which does as much.
         */
        constexpr double TRAILING_GUARD_SHARE = 0.3;

        /** The estimator moves its state over the whole delay at every step. */
        constexpr double MOST_DELAYED_STEPS = 200.;

        std::vector<Shape> unlocalizedOf(const Scenario &scenario)
        {
            std::vector<Shape> shapes;
            for (const Region &region : scenario.world.regions)
                if (!region.localized)
                    shapes.push_back(region.shape);
            return shapes;
        }

        bool hasMeasurementNoise(const Scenario &scenario)
        {
            return scenario.robot.imperfections.positionError > 0. || scenario.robot.imperfections.headingError > 0.;
        }

        void requireSoundImperfections(const Scenario &scenario, const RobotModel &model)
        {
            const Imperfections &given = scenario.robot.imperfections;
            const RobotModel::Description &robot = model.description();
            for (const double value :
                 {given.delay, given.lag, given.positionError, given.headingError, given.disturbance})
                if (!(value >= 0. && std::isfinite(value)))
                    scenario.refuse("robot", "an imperfection of the robot is negative, or not finite");
            if (given.delay > MOST_DELAYED_STEPS * robot.step)
                scenario.refuse("robot.delay", "'delay' is in seconds, and for this robot at most " +
                                                   formatNumber(MOST_DELAYED_STEPS * robot.step));
            if (given.lag > MOST_DELAYED_STEPS * robot.step)
                scenario.refuse("robot.lag", "'lag' is in seconds, and for this robot at most " +
                                                 formatNumber(MOST_DELAYED_STEPS * robot.step));
            if (hasMeasurementNoise(scenario) && model.positionSize() == 0)
                scenario.refuse("robot.measurement_noise", "'measurement_noise' is for a robot with a position");
            if (given.headingError > 0. && !robot.controls.empty() &&
                (robot.state.size() < 2 || robot.state[1].kind == StatePart::Kind::Real))
                scenario.refuse("robot.measurement_noise", "the robot has no heading for 'measurement_noise' to be of");
            if (!unlocalizedOf(scenario).empty() && model.positionSize() != 2)
                scenario.refuse("region.localized", "'localized' is for a robot that moves in the plane");
            if (given.disturbance > 0. && velocityValuesOf(model).empty())
                scenario.refuse("robot.disturbance",
                                "'disturbance' is for a flying robot; one on the ground has 'noise'");
        }
    }  // namespace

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

    bool runsDiffer(const Scenario &scenario)
    {
        return noiseOf(scenario) > 0. || hasMeasurementNoise(scenario) || scenario.robot.imperfections.disturbance > 0.;
    }

    bool isImperfect(const Scenario &scenario)
    {
        const Imperfections &given = scenario.robot.imperfections;
        const std::vector<Region> &regions = scenario.world.regions;
        const bool losesFix = std::any_of(regions.begin(), regions.end(), [](const Region &r) { return !r.localized; });
        return given.delay != 0. || given.lag != 0. || given.positionError != 0. || given.headingError != 0. ||
               given.disturbance != 0. || (losesFix && noiseOf(scenario) > 0.);
    }

    Scenario withIdealRobot(Scenario scenario)
    {
        if (noiseOf(scenario) > 0.)
            scenario.robot.parameters["noise"] = 0.;
        scenario.robot.imperfections = {};
        return scenario;
    }

    LoopModelPtr loopModelOf(const Scenario &scenario)
    {
        if (!isImperfect(scenario))
            return nullptr;
        const RobotModelPtr model = scenario.kind->model(scenario);
        if (!model)
            scenario.refuse("robot", "only a robot that drives or flies can have imperfections");
        requireSoundImperfections(scenario, *model);
        if (model->description().controls.empty())
            return nullptr;
        return std::make_shared<LoopModel>(model, scenario.robot.imperfections, poseNoiseOf(scenario),
                                           unlocalizedOf(scenario));
    }

    double guardFor(double deviation, double depth)
    {
        return std::min(GUARD_DEVIATIONS * deviation, MOST_GUARD_SHARE * std::max(depth, 0.));
    }

    RobotSpec withGuardedGoal(RobotSpec robot, const LoopModel *loop)
    {
        if (loop == nullptr || robot.goal.size() < 2)
            return robot;
        const PoseNoise deviation =
            loop->isLocalized({robot.goal[0], robot.goal[1]}) ? loop->uncertainty() : PoseNoise{UNLIMITED, UNLIMITED};
        // The controller does not see the tilt that holds the robot against the wind.
        const double tilt = loop->imperfections.disturbance / GRAVITY;
        robot.positionTolerance -= guardFor(deviation.position, robot.positionTolerance);
        robot.headingTolerance -= guardFor(deviation.heading + tilt / GUARD_DEVIATIONS, robot.headingTolerance);
        if (loop->trail > 0. && !loop->hasDrivenRates)
            robot.otherTolerance *= 1. - TRAILING_GUARD_SHARE;
        return robot;
    }
}  // namespace ompl_tamp::detail
