#include <ompl_tamp/planners/arm/detail/Context.h>

#include <ompl_tamp/geometry/detail/SolidInternals.h>
#include <ompl_tamp/planners/smap/detail/ControlRules.h>
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/task/arm/detail/Space.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A limit on jerk allows an acceleration the change of this many seconds at a time, however long it was held.
         */
        constexpr double JERK_PERIOD = 0.01;

        struct Weights
        {
            Joints values;
        };

        /** Making the space takes a tenth of an easy query, so the tree keeps them. */
        const Joints &weightsOf(const KinematicTreePtr &tree)
        {
            const auto make = [&] { return Weights{jointsOf(JointStateSpace(tree).weights())}; };
            return SolidInternals::memoOf(*tree).get<Weights>(make).values;
        }
    }  // namespace

    Context::Context(const Model &model, const Settings &settings, const ompl::control::SpaceInformation &si,
                     Joints start, Random &random, StopCondition stop)
      : model(model)
      , settings(settings)
      , random(random)
      , stop(std::move(stop))
      , home(std::move(start))
      , lower(home)
      , upper(home)
      , speed(home)
      , acceleration(home)
      , jerkStep(std::min(JERK_PERIOD, si.getPropagationStepSize()) * jointsOf(model.arm.maxJerk))
      , weights(weightsOf(model.arm.tree))
      , step(si.getPropagationStepSize())
      , lasting(model.arm)
    {
        const auto refuse = [](const std::string &what)
        { throw Error("in an ArmWorld, the planner times whole joint paths and cannot honour " + what); };
        if (const auto part = findReplacedPart(si))
            refuse("another " + *part);
        if (hasOwnSampler(*si.getControlSpace()) || smap::hasOwnDirectedSampler(si))
            refuse("another ControlSampler");
        if (si.getMinControlDuration() > 1)
            refuse("a least control duration above 1; set a longer propagation step instead");
        const auto &states = si.getStateSpace()->as<ompl::base::RealVectorStateSpace>()->getBounds();
        const auto &controls = si.getControlSpace()->as<ompl::control::RealVectorControlSpace>()->getBounds();
        const std::size_t count = model.count();
        for (std::size_t i = 0; i < count; ++i)
        {
            const KinematicTree::Variable &variable = model.arm.tree->variables()[i];
            lower[i] = variable.wraps ? -UNLIMITED : std::max(states.low[i], variable.lower);
            upper[i] = variable.wraps ? UNLIMITED : std::min(states.high[i], variable.upper);
            speed[i] = std::min(-states.low[count + i], states.high[count + i]);
            acceleration[i] = std::min(-controls.low[i], controls.high[i]);
            if (!(speed[i] > 0. && acceleration[i] > 0.))
                refuse("bounds that keep a velocity or an acceleration to one side of zero");
            // With a low limit on jerk, the joint is at its top speed before its acceleration has built up.
            acceleration[i] = std::min(acceleration[i], std::sqrt(speed[i] * jerkStep[i] / step));
            if (variable.wraps && (states.low[i] > -M_PI || states.high[i] < M_PI))
                refuse("bounds on an angle that has no limits");
        }
        if (model.arm.gripper)
            kinematics.emplace(model.kinematics()).setLimits(lower, upper);
        for (std::size_t i = 0; i < model.arm.constraints.size(); ++i)
            lasting.add(model.arm.constraints[i], home, "the robot's constraint " + std::to_string(i + 1));
    }

    Constraints Context::constraintsIn(const Situation &situation) const
    {
        Constraints constraints = lasting;
        Payload payload;
        if (situation.held != NOTHING)
        {
            const Model::Object &object = model.objects[situation.held];
            const Eigen::Isometry3d &inTool = situation.poses[situation.held];
            payload = {model.kinematics().link(), object.kilograms,
                       model.kinematics().tool() * inTool * object.mass.center};
            if (object.maxTilt < M_PI)
                constraints.add(PathConstraint::upright(inTool.linear() * object.up, object.maxTilt), situation.joints,
                                "the 'max_tilt' of " + model.label(situation.held));
        }
        if (!model.arm.maxEffort.empty())
            constraints.limitEfforts(payload);
        return constraints;
    }

    GoalSet Context::restrict(GoalSet goals) const
    {
        goals.setLimits(lower, upper);
        if (model.rules.inverseKinematics)
            goals.setOwnInverse([this](const Eigen::Isometry3d &tool, Joints &joints) { return solve(tool, joints); });
        return goals;
    }

    Joints Context::difference(const Joints &from, const Joints &to) const
    {
        Joints change;
        putDifference(from, to, change);
        return change;
    }

    double Context::duration(const Joints &change) const
    {
        const double cruise = (change.array().abs() / speed.array()).maxCoeff(),
                     squaredRamp = (change.array().abs() / acceleration.array()).maxCoeff();
        return cruise * cruise <= squaredRamp ? 2. * std::sqrt(squaredRamp) : cruise + squaredRamp / cruise;
    }

    bool Context::solve(const Eigen::Isometry3d &tool, Joints &joints, const Aim &aim) const
    {
        if (!model.rules.inverseKinematics)
            return kinematics && kinematics->solve(tool, joints, aim);
        std::vector<double> values(joints.data(), joints.data() + joints.size());
        if (!model.rules.inverseKinematics(tool, values))
            return false;
        constexpr double mostError = 1e-4;  // well inside what a placement allows
        if (values.size() != model.count() ||
            !((model.kinematics().forward(values.data()).affine() - tool.affine()).norm() < mostError))
            throw Error("the inverse kinematics gave a configuration that does not put the tool where it was asked to");
        joints = jointsOf(values);
        return (joints.array() >= lower.array()).all() && (joints.array() <= upper.array()).all();
    }
}  // namespace ompl_tamp::detail::arm
