#include <ompl_tamp/uncertainty/WorkspaceSensorModel.h>

#include <ompl_tamp/geometry/detail/Sweep.h>
#include <ompl_tamp/robots/JointStateSpace.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    WorkspaceSensorModel::WorkspaceSensorModel(KinematicTreePtr robot) : robot_(std::move(robot))
    {
        if (!robot_)
            throw std::invalid_argument("the sensor model needs a robot");
    }

    Eigen::AlignedBox3d WorkspaceSensorModel::sweptBounds(const ob::State *from, const ob::State *to) const
    {
        // A motion is split until no part strays farther than this from a straight line, in m.
        constexpr double MOST_BULGE = 0.05;
        using detail::Sweep;
        Sweep sweep(*robot_, JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to));
        Eigen::AlignedBox3d box;
        for (std::size_t part = 0; part < robot_->parts().size(); ++part)
            for (std::vector<Sweep::Span> open{Sweep::whole()}; !open.empty() && !robot_->parts()[part].levers.empty();)
            {
                const Sweep::Span span = open.back();
                open.pop_back();
                if (sweep.bulge(part, span) < MOST_BULGE)
                    box.extend(sweep.bounds(part, span));
                else
                    for (const Sweep::Span &half : sweep.halves(span))
                        open.push_back(half);
            }
        return box;
    }

    bool WorkspaceSensorModel::hasChanged(std::uint64_t since, const ob::State *from, const ob::State *to) const
    {
        if (since == revision())
            return false;
        const Eigen::AlignedBox3d swept =
            detail::Sweep(*robot_, JointStateSpace::valuesOf(from), JointStateSpace::valuesOf(to)).bounds();
        auto change = changes_.rbegin();
        for (std::uint64_t next = revision(); next > since; --next, ++change)
            if (change == changes_.rend() || change->first != next || change->second.intersects(swept))
                return true;
        return false;
    }

    void WorkspaceSensorModel::markChangedIn(const Eigen::AlignedBox3d &region)
    {
        constexpr std::size_t remembered = 1024;
        markChanged();
        changes_.emplace_back(revision(), region);
        if (changes_.size() > remembered)
            changes_.pop_front();
    }
}  // namespace ompl_tamp
