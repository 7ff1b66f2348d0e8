#include <ompl_tamp/planners/arm/detail/TaskSpaceGuide.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Places are drawn up to this far outside the box round the two ends, in m: about an arm's reach. */
        constexpr double WIDEST_DETOUR = 0.7;

        /** The shortest and the longest step of the link, in m. */
        constexpr double SHORTEST_GUIDED_STEP = 0.03, GUIDED_STEP = 0.1;

        /** The share of places that are drawn at the frontier. */
        constexpr double FRONTIER_SHARE = 0.8;

        /** The frontier is the least tried of so many vertices. A place there is new if no vertex is nearer than that
         * share of its step. */
        constexpr int VERTICES_COMPARED = 4, MOST_FRONTIER_DRAWS = 20;
        constexpr double LEAST_NOVELTY = 0.8;

        /** The step need not be exact, and keeps the orientation only loosely, since it is projected afterwards. */
        constexpr Aim ROUGH_AIM{0.01, 0.03};
    }  // namespace

    TaskSpaceGuide::TaskSpaceGuide(const Context &context, const Constraints &constraints, const Joints &start,
                                   const Joints &goal)
      : context_(context), constraints_(constraints)
    {
        for (const Joints *end : {&start, &goal})
            ends_.extend(constraints.guide()->forward(end->data()).translation());
    }

    void TaskSpaceGuide::add(const Joints &vertex)
    {
        vertices_.push_back(vertex);
        tries_.push_back(0);
        places_.emplace_back(constraints_.guide()->forward(vertex.data()).translation());
    }

    Eigen::Vector3d TaskSpaceGuide::drawAnywhere() const
    {
        Random &random = context_.random;
        const double detour = random.uniform(0., WIDEST_DETOUR);
        Eigen::Vector3d place;
        for (int axis = 0; axis < 3; ++axis)
            place[axis] = random.uniform(ends_.min()[axis] - detour, ends_.max()[axis] + detour);
        return constraints_.nearestPlace(place);
    }

    Eigen::Vector3d TaskSpaceGuide::drawAtFrontier()
    {
        Random &random = context_.random;
        Eigen::Vector3d place;
        for (int draws = 0; draws < MOST_FRONTIER_DRAWS; ++draws)
        {
            std::size_t vertex = size() - 1;
            for (int i = 1; i < VERTICES_COMPARED; ++i)
                if (const std::size_t other = random.index(size()); tries_[other] < tries_[vertex])
                    vertex = other;
            ++tries_[vertex];
            const Eigen::Vector3d &from = places_[vertex],
                                  direction{random.gaussian(), random.gaussian(), random.gaussian()};
            const double step = random.uniform(SHORTEST_GUIDED_STEP, GUIDED_STEP);
            place = from + step * (constraints_.nearestPlace(from + step * direction.normalized()) - from).normalized();
            if ((places_[nearestTo(place)] - place).norm() >= LEAST_NOVELTY * step)
                break;
        }
        return place;
    }

    std::size_t TaskSpaceGuide::nearestTo(const Eigen::Vector3d &place) const
    {
        std::size_t nearest = 0;
        double least = UNLIMITED;
        for (std::size_t i = 0; i < places_.size(); ++i)
            if (const double distance = (places_[i] - place).squaredNorm(); distance < least)
                std::tie(nearest, least) = std::pair(i, distance);
        return nearest;
    }

    Joints TaskSpaceGuide::draw()
    {
        const Eigen::Vector3d place = context_.random.chance(FRONTIER_SHARE) ? drawAtFrontier() : drawAnywhere();
        const std::size_t nearest = nearestTo(place);
        Joints joints = vertices_[nearest];
        const Eigen::Vector3d shift = place - places_[nearest];
        Eigen::Isometry3d pose = constraints_.guide()->forward(joints.data());
        constraints_.guide()->solve(pose.pretranslate(std::min(1., GUIDED_STEP / shift.norm()) * shift), joints,
                                    ROUGH_AIM);
        return joints.cwiseMax(context_.lower).cwiseMin(context_.upper);
    }
}  // namespace ompl_tamp::detail::arm
