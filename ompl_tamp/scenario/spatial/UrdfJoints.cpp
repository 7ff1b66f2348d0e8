#include <ompl_tamp/scenario/spatial/UrdfJoints.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/UrdfShapes.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A limit past the first stands for "none". Samples must come from somewhere, so it becomes the second. */
        constexpr double HUGE_ANGLE = 1000., WIDEST_ANGLE = 8. * M_PI, WIDEST_SLIDE = 100.;

        /** Also reads `inf`, and `nan` as `otherwise`. */
        double limitOf(const Xml &element, const char *attribute, double otherwise)
        {
            const std::string word = element.has(attribute) ? lowerCase(trim(element.text(attribute))) : "";
            for (const char *infinity : {"inf", "+inf", "-inf", "infinity", "+infinity", "-infinity"})
                if (word == infinity)
                    return word[0] == '-' ? -UNLIMITED : UNLIMITED;
            return word.empty() || word == "nan" ? otherwise : element.number(attribute);
        }

        Eigen::Vector3d rawAxisOf(const Xml &joint)
        {
            return UrdfShapes::vectorOf(joint.find("axis").value_or(joint), "xyz", Eigen::Vector3d::UnitX());
        }

        void readRateLimits(const Xml &joint, KinematicTree::Variable &variable)
        {
            const std::optional<Xml> limit = joint.find("limit");
            // Zero is how exporters say that they do not know.
            const auto rate = [&](const char *name)
            { return limit && limitOf(*limit, name, 0.) > 0. ? limitOf(*limit, name, 0.) : UNLIMITED; };
            variable.speed = rate("velocity");
            variable.acceleration = std::min(rate("acceleration"), rate("deceleration"));
            variable.jerk = rate("jerk");
            const std::optional<double> effort =
                limit && limit->has("effort") ? parseNumber(trim(limit->text("effort"))) : std::nullopt;
            if (effort && *effort > 0.)
                variable.effort = *effort;
        }

        void applySoftLimits(const Xml &safety, KinematicTree::Variable &variable)
        {
            const double lower = std::max(variable.lower, limitOf(safety, "soft_lower_limit", -UNLIMITED)),
                         upper = std::min(variable.upper, limitOf(safety, "soft_upper_limit", UNLIMITED));
            if (lower < upper)
                std::tie(variable.lower, variable.upper) = std::pair(lower, upper);
            else if (variable.lower < variable.upper)
                safety.warn("the soft limits leave joint " + quote(variable.name) + " no room, so they are not used");
        }

        void repairLimits(const Xml &limit, bool turns, KinematicTree::Variable &variable)
        {
            const std::string name = "joint " + quote(variable.name);
            if (variable.lower == 0. && variable.upper == -1.)  // Bullet's way to say that there are none
                std::tie(variable.lower, variable.upper) = std::pair(-UNLIMITED, UNLIMITED);
            if (variable.lower > variable.upper)
            {
                limit.warn("'lower' is above 'upper', so the limits of " + name + " are swapped");
                std::swap(variable.lower, variable.upper);
            }
            const double huge = turns ? HUGE_ANGLE : LONGEST_LENGTH, widest = turns ? WIDEST_ANGLE : WIDEST_SLIDE;
            if (std::max(-variable.lower, variable.upper) <= huge)
                return;
            const auto base = [&](double other) { return std::abs(other) > huge ? 0. : other; };
            const auto [lower, upper] = std::pair(variable.lower, variable.upper);
            variable.lower = std::abs(lower) > huge ? std::min(0., base(upper)) - widest : lower;
            variable.upper = std::abs(upper) > huge ? std::max(0., base(lower)) + widest : upper;
            limit.warn(name + " has no real limits, so it is kept from " + formatNumber(variable.lower, 4) + " to " +
                       formatNumber(variable.upper, 4));
        }
    }  // namespace

    bool moves(const Xml &joint)
    {
        const std::string type = joint.text("type");
        const std::vector<std::string> types{"revolute", "continuous", "prismatic", "fixed", "floating", "planar"};
        const auto index = std::find(types.begin(), types.end(), type) - types.begin();
        if (index == static_cast<std::ptrdiff_t>(types.size()))
            joint.fail("unknown joint type " + quote(type) + suggest(type, types));
        if (type == "floating" || type == "planar")
            joint.warn("a " + type + " joint is held at its origin; to drive the robot, give it a planar base");
        return index < 3;
    }

    Eigen::Vector3d axisOf(const Xml &joint)
    {
        const Eigen::Vector3d axis = rawAxisOf(joint);
        if (axis.norm() < 1e-6)
            joint.at("axis").fail("the axis of a joint that moves must not be zero");
        return axis.normalized();
    }

    KinematicTree::Variable variableOf(const Xml &joint, bool soft)
    {
        KinematicTree::Variable variable{joint.text("name"), -M_PI, M_PI, joint.text("type") == "continuous"};
        readRateLimits(joint, variable);
        if (variable.wraps)
            return variable;
        const Xml limit = joint.at("limit");
        variable.lower = limitOf(limit, "lower", 0.);
        variable.upper = limitOf(limit, "upper", 0.);
        if (variable.lower == variable.upper)
            limit.warn("the limits of joint " + quote(variable.name) + " are equal, so it cannot move");
        repairLimits(limit, joint.text("type") == "revolute", variable);
        if (const std::optional<Xml> safety = joint.find("safety_controller"); safety && soft)
            applySoftLimits(*safety, variable);
        return variable;
    }

    KinematicTree::Variable limitsOfMimic(const Xml &joint)
    {
        const std::optional<Xml> limit = joint.find("limit");
        if (limit && joint.text("type") != "continuous" && limitOf(*limit, "lower", 0.) != limitOf(*limit, "upper", 0.))
            return variableOf(joint);
        KinematicTree::Variable limits{joint.text("name"), -UNLIMITED, UNLIMITED};
        readRateLimits(joint, limits);
        return limits;
    }

    void narrowByMimic(const Xml &mimic, const KinematicTree::Variable &limits, double multiplier, double offset,
                       KinematicTree::Variable &source)
    {
        if (multiplier == 0.)
            return;
        source.speed = std::min(source.speed, limits.speed / std::abs(multiplier));
        source.acceleration = std::min(source.acceleration, limits.acceleration / std::abs(multiplier));
        source.jerk = std::min(source.jerk, limits.jerk / std::abs(multiplier));
        auto [lower, upper] = std::minmax({(limits.lower - offset) / multiplier, (limits.upper - offset) / multiplier});
        if (!source.wraps)
            std::tie(lower, upper) = std::pair(std::max(lower, source.lower), std::min(upper, source.upper));
        if (std::isinf(upper - lower))
            return;
        // Many grippers' files give a joint that mimics with a negative multiplier the limits of its source.
        if (lower >= upper && source.lower < source.upper)
            mimic.warn("the limits of joint " + quote(limits.name) + " leave " + quote(source.name) +
                       ", which it mimics, no room, so they are not used");
        else if (lower < upper)
            std::tie(source.lower, source.upper, source.wraps) = std::tuple(lower, upper, false);
    }
}  // namespace ompl_tamp::detail
