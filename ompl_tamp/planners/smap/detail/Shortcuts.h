#pragma once

#include <ompl_tamp/planners/smap/detail/Leg.h>

namespace ompl_tamp::detail::smap
{
    /** Makes `path` quicker to drive, and returns its duration. Each try replaces a random part by arcs that the
       vehicle can follow, and is kept if it is free and the speed profile says that it saves time. With `nudge`, some
       tries go by way of a pose near the path, which goes on helping after plain shortcuts have run out. */
    double shorten(Leg &leg, ArcPath &path, unsigned tries, bool nudge, const StopCondition &stop);
}  // namespace ompl_tamp::detail::smap
