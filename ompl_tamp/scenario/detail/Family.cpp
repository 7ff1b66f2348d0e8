#include <ompl_tamp/scenario/detail/Family.h>

namespace ompl_tamp::detail
{
    const std::vector<Family> &families()
    {
        static const std::vector<Family> all{
            appFamily(), armFamily(), taskFamily(), feedbackFamily(), roadmapFamily(), c3Family(),
        };
        return all;
    }
}  // namespace ompl_tamp::detail
