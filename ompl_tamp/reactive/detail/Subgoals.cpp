#include <ompl_tamp/reactive/detail/Subgoals.h>

namespace ompl_tamp::detail::reactive
{
    void Subgoals::pass(const Area &area, Vec2 position)
    {
        while (next_ + 1 < route_.size())
        {
            const Vec2 offset = position - current();
            const bool reached = offset.norm() <= std::min(0.15, 0.01 + 0.6 * area.clearance(current())) ||
                                 offset.dot(current() - route_[next_ - 1]) >= 0.;
            if (!reached || !area.sees(position, route_[next_ + 1]))
                return;
            ++next_;
            closest_ = UNLIMITED;
            idle = 0.;
        }
    }

    Vec2 Subgoals::lead(const Area &area, Vec2 position, double stride) const
    {
        const Vec2 foot = nearestOnSegment(position, route_[next_ - 1], current()), left = current() - foot;
        const double distance = std::min(left.norm(), 0.15 + std::min(stride, 2. * area.clearance(foot)));
        const Vec2 ahead = foot + distance * direction(left);
        return area.sees(position, ahead) ? ahead : current();
    }

    std::vector<Vec2> Subgoals::stretchFrom(Vec2 position, double length) const
    {
        std::vector<Vec2> prefix{position};
        for (std::size_t i = next_; i < route_.size() && length >= 0.; ++i)
        {
            const Vec2 leg = route_[i] - position;
            prefix.push_back(position + std::min(length, leg.norm()) * direction(leg));
            length -= leg.norm();
            position = route_[i];
        }
        return prefix;
    }

    void Subgoals::noteDistance(double distance, Vec2 position)
    {
        constexpr double NEARER = 0.01, MOVED_ON = 0.05;
        if (distance < closest_ - ((position - closestAt_).norm() > MOVED_ON ? 0. : NEARER))
        {
            closestAt_ = position;
            closest_ = distance;
            idle = 0.;
        }
    }
}  // namespace ompl_tamp::detail::reactive
