#pragma once

#include <ompl_tamp/scenario/detail/Family.h>

namespace ompl_tamp::detail
{
    /** For several robots that drive or fly. */
    Family fleetFamily();
}  // namespace ompl_tamp::detail
