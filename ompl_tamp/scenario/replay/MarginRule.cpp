#include <ompl_tamp/scenario/replay/MarginRule.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/replay/Fault.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** FCL's distances are no truer than this, in m. */
        constexpr double DISTANCE_ERROR = 1e-4;

        /** A planner cannot be sure of a gap that only just keeps the margin, so an end this near counts as inside. */
        double excusedWithin(double margin)
        {
            return 1.02 * margin + CONTACT_SLACK;
        }
    }  // namespace

    MarginRule::MarginRule(double margin, std::vector<SolidObstacle> obstacles)
      : margin_(margin), obstacles_(std::move(obstacles))
    {
    }

    void MarginRule::findNearer(const std::vector<Body> &bodies, double gap, std::set<Encounter> &found) const
    {
        for (const auto &[name, body] : bodies)
            for (std::size_t i = 0; i < obstacles_.size(); ++i)
                for (std::size_t k = 0; k < obstacles_[i].pieces.size(); ++k)
                {
                    const PlacedSolid &piece = obstacles_[i].pieces[k];
                    const Eigen::Vector3d center = piece.pose.inverse() * (body.pose * body.solid.bounds().center());
                    if (piece.solid.bounds().exteriorDistance(center) < body.solid.radius() + gap &&
                        found.count({name, i, k}) + excused_.count({name, i, k}) == 0 &&
                        body.solid.distance(body.pose, piece.solid, piece.pose) < gap)
                        found.emplace(name, i, k);
                }
    }

    void MarginRule::pass(const std::vector<Body> &bodies)
    {
        if (underWay_)
            findNearer(bodies, margin_ - DISTANCE_ERROR, tooNear_);
        else
            findNearer(bodies, excusedWithin(margin_), excused_);
        underWay_ = true;
    }

    void MarginRule::finish(const std::vector<Body> &bodies)
    {
        findNearer(bodies, excusedWithin(margin_), excused_);
        for (const Encounter &encounter : tooNear_)
            if (excused_.count(encounter) == 0)
                throw Fault("on the way here, " + std::get<0>(encounter) + " comes nearer to " +
                            obstacles_[std::get<1>(encounter)].label + " than the 'margin' of " +
                            formatNumber(margin_) + " m");
        underWay_ = false;
        excused_.clear();
        tooNear_.clear();
    }
}  // namespace ompl_tamp::detail
