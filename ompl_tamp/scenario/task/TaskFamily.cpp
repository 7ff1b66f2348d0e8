#include <ompl_tamp/scenario/detail/Family.h>

namespace ompl_tamp::detail
{
    Family taskFamily()
    {
        return {{}, nullptr, nullptr, nullptr};
    }
}  // namespace ompl_tamp::detail
