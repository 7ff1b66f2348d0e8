#include <ompl_tamp/scenario/spatial/JointLimitsFile.h>

#include <ompl_tamp/core/detail/Text.h>

#include <set>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The value of `key`, unless its flag turns it off. A `quantity` is "velocity", for instance. */
        std::optional<Yaml> statedLimit(const Yaml &joint, const std::string &quantity, const std::string &key)
        {
            const std::optional<Yaml> flag = joint.find("has_" + quantity + "_limits");
            if (!flag)
                return joint.find(key);
            return flag->flag() ? std::optional(joint.at(key)) : std::nullopt;
        }
    }  // namespace

    JointLimitsFile::JointLimitsFile(const std::filesystem::path &file, const Xml &urdf,
                                     std::vector<std::string> &warnings)
      : joints_(Yaml::load(file))
    {
        joints_.expectKeys({"joint_limits", "default_velocity_scaling_factor", "default_acceleration_scaling_factor"},
                           warnings);
        for (const auto &[key, scale] : {std::pair{"default_velocity_scaling_factor", &speedScale},
                                         {"default_acceleration_scaling_factor", &accelerationScale}})
            if (joints_.find(key) && joints_.at(key).probability() > 0.)
                *scale = joints_.at(key).probability();
        joints_ = joints_.at("joint_limits");
        std::vector<std::string> names;
        for (const Xml &joint : urdf.children("joint"))
            names.push_back(joint.text("name"));

        for (const auto &[name, joint] : joints_.entries())
        {
            if (std::find(names.begin(), names.end(), name) == names.end())
                warnings.push_back(joint.warning("the robot has no joint " + quote(name) + suggest(name, names)));
            joint.expectKeys(
                {"has_position_limits", "min_position", "max_position", "has_velocity_limits", "max_velocity",
                 "has_acceleration_limits", "max_acceleration", "has_deceleration_limits", "max_deceleration",
                 "has_jerk_limits", "max_jerk", "has_effort_limits", "max_effort", "angle_wraparound"},
                warnings);
            if (const auto effort = statedLimit(joint, "effort", "max_effort"); effort && !effortWarning)
                effortWarning =
                    effort->warning("'max_effort' is not used unless the robot asks for it, with 'max_effort: urdf'");
        }
    }

    void JointLimitsFile::applyTo(KinematicTree::Variable &joint) const
    {
        const std::optional<Yaml> limits = joints_.find(joint.name);
        if (!limits)
            return;
        if (const auto speed = statedLimit(*limits, "velocity", "max_velocity"))
            joint.speed = speed->positive();
        if (const auto acceleration = statedLimit(*limits, "acceleration", "max_acceleration"))
            joint.acceleration = acceleration->positive();
        // Zero is how these files say that there is none.
        for (const auto &[quantity, limit] :
             {std::pair<std::string, double *>{"jerk", &joint.jerk}, {"effort", &joint.effort}})
            if (const auto stated = statedLimit(*limits, quantity, "max_" + quantity); stated && stated->number() > 0.)
                *limit = stated->number();
        // The Pilz planner's files have it negative.
        if (const auto deceleration = statedLimit(*limits, "deceleration", "max_deceleration");
            deceleration && deceleration->number() != 0.)
            joint.acceleration = std::min(joint.acceleration, std::abs(deceleration->number()));
        const std::optional<Yaml> lower = statedLimit(*limits, "position", "min_position"),
                                  upper = statedLimit(*limits, "position", "max_position");
        if (joint.wraps && lower && upper)
            std::tie(joint.lower, joint.upper, joint.wraps) = std::tuple(lower->number(), upper->number(), false);
        else if (joint.wraps && (lower || upper))
            limits->fail("the continuous joint " + quote(joint.name) + " needs both 'min_position' and 'max_position'");
        joint.lower = lower ? std::max(joint.lower, lower->number()) : joint.lower;
        joint.upper = upper ? std::min(joint.upper, upper->number()) : joint.upper;
        if (joint.lower > joint.upper)
            limits->fail("these limits and the URDF's leave joint " + quote(joint.name) + " no position");
    }
}  // namespace ompl_tamp::detail
