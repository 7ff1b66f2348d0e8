#pragma once

#include <ompl_tamp/robots/RobotType.h>

namespace ompl_tamp::detail
{
    /** A type whose one robot is `model`, with the keys `noise` and `sensor_range`. If the model has a pose in the
        plane, it also has `max_speed` and `max_turn_rate`, whose defaults are measured at `place`. Less of either
        narrows the range of every control in proportion, which is how a certified plan leaves room for feedback. */
    RobotType ownTypeOf(const RobotModelPtr &model, Vec2 place);

    /** `type` with robots whose controls keep within `ranges`. */
    RobotType withControlsWithin(RobotType type, const std::vector<RobotModel::ControlRange> &ranges);
}  // namespace ompl_tamp::detail
