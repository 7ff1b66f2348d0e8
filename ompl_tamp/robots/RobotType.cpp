#include <ompl_tamp/robots/detail/RobotTypes.h>

#include <ompl_tamp/core/detail/Require.h>

#include <mutex>
#include <set>

namespace ompl_tamp
{
    namespace
    {
        struct RobotRegistry
        {
            RobotRegistry()
            {
                for (const auto &group : {detail::wheeledTypes(), detail::swingingTypes(), detail::flyingTypes()})
                    for (const RobotType &type : group)
                        types.emplace(type.name, type);
                // The files of db-CBS have these names for Dynobench's robots.
                types.emplace("unicycle_first_order_0", types.at("unicycle1_v0"));
                types.emplace("unicycle_second_order_0", types.at("unicycle2_v0"));
                types.emplace("car_first_order_with_1_trailers_0", types.at("car1_v0"));
            }

            static RobotRegistry &instance()
            {
                static RobotRegistry registry;
                return registry;
            }

            std::mutex mutex;
            std::map<std::string, RobotType> types;  ///< entries never change or go
        };

        bool hasVersion(const std::string &name)
        {
            return name.find_first_of("0123456789") != std::string::npos;
        }
    }  // namespace

    void registerRobotType(RobotType type)
    {
        RobotRegistry &registry = RobotRegistry::instance();
        const std::lock_guard lock(registry.mutex);
        const std::string name = type.name = detail::lowerCase(type.name);
        if (name.empty() || !type.make)
            throw std::invalid_argument("a robot type needs a name and a function that makes it");
        if (name == "urdf" || !registry.types.emplace(name, std::move(type)).second)
            throw std::invalid_argument("there is already a robot type " + detail::quote(name));
    }

    const RobotType &detail::findRobotType(const std::string &name)
    {
        RobotRegistry &registry = RobotRegistry::instance();
        const std::lock_guard lock(registry.mutex);
        if (const auto found = registry.types.find(lowerCase(name)); found != registry.types.end())
            return found->second;

        // Names that differ by a digit are robots with other limits, so one is never offered for another.
        std::vector<std::string> names;
        for (const auto &entry : registry.types)
            names.push_back(entry.first);
        names.emplace_back("urdf");
        const auto near = nearMiss(name, names);
        throw std::invalid_argument("the robot type " + quote(name) + " is not supported" +
                                    (near && !hasVersion(name) && !hasVersion(*near)
                                         ? suggest(name, names)
                                         : "; the types are " + join(names)));
    }

    Shape detail::defaultBody(const RobotType &type, const RobotParameters &parameters)
    {
        if (type.size)
            return bodyOfSize(parameters, *type.size);
        const auto radius = parameters.find("radius");
        return Shape::circle({}, radius != parameters.end() ? radius->second : 0.2);
    }

    Shape detail::bodyOfSize(const RobotParameters &parameters, Vec2 size)
    {
        constexpr double AXLE_SHARE = 1. / 3.;  // of a forklift's length, from its middle to its front axle
        return Shape::box({parameters.count("fork_length") > 0 ? -AXLE_SHARE * size.x : 0., 0.}, size);
    }

    std::optional<Shape> detail::forksOf(const RobotParameters &parameters, const Shape &body)
    {
        if (parameters.count("fork_length") == 0 || parameters.count("fork_width") == 0)
            return std::nullopt;
        const Vec2 size{parameters.at("fork_length"), parameters.at("fork_width")};
        return Shape::box({body.bounds().max.x + 0.5 * size.x, 0.}, size);
    }

    bool detail::isDynobenchType(const std::string &name)
    {
        static const std::set<std::string> names{"unicycle1_v0",
                                                 "unicycle1_v1",
                                                 "unicycle1_v2",
                                                 "unicycle2_v0",
                                                 "car1_v0",
                                                 "acrobot_v0",
                                                 "quad2d_v0",
                                                 "quad2dpole_v0",
                                                 "quad3d_v0",
                                                 "quad3d_omplapp",
                                                 "unicycle_first_order_0_sphere",
                                                 "double_integrator_0"};
        return names.count(name) > 0;
    }

    RobotModelPtr makeRobotModel(const std::string &type, const RobotParameters &parameters,
                                 const std::optional<Shape> &body)
    {
        return detail::makeModelOfType(detail::findRobotType(type), parameters, body);
    }

    RobotModelPtr detail::makeModelOfType(const RobotType &type, const RobotParameters &parameters,
                                          const std::optional<Shape> &body)
    {
        using Range = RobotType::Key::Range;
        RobotParameters all = parameters;
        std::vector<std::string> names;
        for (const RobotType::Key &key : type.keys)
        {
            const double value = all.emplace(names.emplace_back(key.name), key.value).first->second;
            if (value != key.value)
                detail::requireThat(
                    key.range == Range::Any || value > 0. || (value == 0. && key.range == Range::NonNegative),
                    key.name.c_str(), value,
                    key.range == Range::Positive ? "positive"
                    : key.range == Range::Any    ? "finite"
                                                 : "zero or more");
        }
        for (const auto &entry : parameters)
            if (std::find(names.begin(), names.end(), entry.first) == names.end())
                throw std::invalid_argument("a " + type.name + " has no parameter " + detail::quote(entry.first) +
                                            detail::suggest(entry.first, names));
        return type.make(all, body ? *body : detail::defaultBody(type, all));
    }
}  // namespace ompl_tamp
