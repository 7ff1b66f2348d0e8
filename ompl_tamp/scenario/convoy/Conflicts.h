#pragma once

#include <ompl_tamp/scenario/convoy/Course.h>

namespace ompl_tamp::detail::convoy
{
    /** By robot and step, the steps of other robots that must not be under way at the same time. */
    using Conflicts = std::vector<std::vector<std::vector<Place>>>;

    /** Each robot may be `tolerance` metres off its path. */
    Conflicts findConflicts(const std::vector<Course> &courses, double tolerance);

    /** Whether a robot in the step `moving` runs into one that stands exactly where the step `standing` ends. */
    bool runsInto(const std::vector<Course> &courses, Place moving, Place standing);
}  // namespace ompl_tamp::detail::convoy
