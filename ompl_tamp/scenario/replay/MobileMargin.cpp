#include <ompl_tamp/scenario/replay/MobileMargin.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/Fault.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A planner cannot work in a gap that only just keeps the margin, so a place this near counts as tight. */
        constexpr double TIGHT_WITHIN = 4e-3;

        /** Planners prove a motion free to within this many metres. */
        constexpr double MARGIN_ROUNDING = 5e-4;

        /** Where the margin is excused, the next test is no further than this, lest the excuse has ended. */
        constexpr double EXCUSED_STRIDE = 0.01;
    }  // namespace

    void MobileMargin::excuseIfTight(const Eigen::Vector3d &place, double room, double reach)
    {
        if (room < margin_ + TIGHT_WITHIN)
            excused_.emplace_back(place, reach);
    }

    double MobileMargin::spare(const Eigen::Vector3d &position, double gap,
                               const std::function<std::string()> &obstacle) const
    {
        if (gap >= margin_ - MARGIN_ROUNDING)
            return std::max(gap - margin_, 0.);
        for (const auto &[place, reach] : excused_)
            if ((position - place).norm() <= reach)
                return std::min(gap, EXCUSED_STRIDE);
        throw Fault("the robot comes within " + formatNumber(gap, 3) + " m of " + obstacle() +
                    ", and its 'margin' is " + formatNumber(margin_) + " m");
    }
}  // namespace ompl_tamp::detail
