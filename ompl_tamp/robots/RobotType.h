#pragma once

#include <ompl_tamp/robots/RobotModel.h>

#include <functional>
#include <optional>

namespace ompl_tamp
{
    /** \brief A robot's numbers by name, such as "max_speed". */
    using RobotParameters = std::map<std::string, double>;

    /** \brief A kind of robot that a scenario file can name as its `type`. */
    struct RobotType
    {
        /** \brief A numeric key of the robot in a scenario file. */
        struct Key
        {
            /** \brief The values that a file may give it. */
            enum class Range
            {
                Positive,
                NonNegative,
                Any
            };

            std::string name;              ///< as a file spells it
            double value;                  ///< the default
            Range range{Range::Positive};  ///< what the reader accepts
        };

        std::string name;       ///< the robot's `type` in a file
        std::vector<Key> keys;  ///< the keys that this type has beyond every robot's

        /** \brief The default for the key `size`, which makes the main body a box. Without it, a key `radius` makes it
         * a circle. */
        std::optional<Vec2> size;

        /** \brief Gets every key, and the main body. It may throw std::invalid_argument. */
        std::function<RobotModelPtr(const RobotParameters &, const Shape &body)> make;
    };

    /** \brief Makes a robot known to scenario files, and so to planning, checking, simulation, benchmarks and reports.
        Throws std::invalid_argument if the name is taken. */
    void registerRobotType(RobotType type);

    /** \brief A robot of a built-in or registered \e type, such as "quad3d_v0", with the defaults for whatever is not
       given. Throws std::invalid_argument for an unknown type or key, or a value out of range. */
    RobotModelPtr makeRobotModel(const std::string &type, const RobotParameters &parameters = {},
                                 const std::optional<Shape> &body = std::nullopt);
}  // namespace ompl_tamp
