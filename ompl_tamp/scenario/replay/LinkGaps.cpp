#include <ompl_tamp/scenario/replay/LinkGaps.h>

#include <ompl_tamp/geometry/detail/Rigid.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Balls that are this share of their radii apart give a gap that lasts long enough. */
        constexpr double AMPLE_GAP = 0.25;

        /** Bounds that are nearer than this may touch, for all that rounding lets us know. */
        constexpr double BOUNDS_ROUNDING = 1e-6;

        /** From a ball to the box round a solid. */
        double gapFromBall(const Eigen::Vector3d &center, double radius, const Solid &solid,
                           const Eigen::Isometry3d &pose)
        {
            return solid.bounds().exteriorDistance(toLocal(pose, center)) - radius;
        }

        /** Along the axes of the first of two solids' boxes. */
        double gapAlongAxes(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b,
                            const Eigen::Isometry3d &poseB)
        {
            const Eigen::Matrix3d spread = (poseA.linear().transpose() * poseB.linear()).cwiseAbs();
            const Eigen::Vector3d offset = toLocal(poseA, toWorld(poseB, b.bounds().center())) - a.bounds().center();
            return (offset.cwiseAbs() - (a.bounds().sizes() + spread * b.bounds().sizes()) / 2.).maxCoeff();
        }

        /** By the balls and the boxes round them. It need be no more than `enough`. */
        double gapOfBounds(const Solid &a, const Eigen::Isometry3d &poseA, const Solid &b,
                           const Eigen::Isometry3d &poseB, double enough)
        {
            const Eigen::Vector3d centerA = toWorld(poseA, a.bounds().center()),
                                  centerB = toWorld(poseB, b.bounds().center());
            double gap = (centerA - centerB).norm() - a.radius() - b.radius();
            if (gap < enough && b.kind() != Solid::Kind::Sphere)
                gap = std::max(gap, gapFromBall(centerA, a.radius(), b, poseB));
            if (gap < enough && a.kind() != Solid::Kind::Sphere)
                gap = std::max({gap, gapFromBall(centerB, b.radius(), a, poseA), gapAlongAxes(a, poseA, b, poseB),
                                gapAlongAxes(b, poseB, a, poseA)});
            return gap;
        }
    }  // namespace

    std::size_t LinkGaps::addBody(std::vector<Member> members)
    {
        Eigen::AlignedBox3d box;
        for (const Member &member : members)
            box.extend(member.placed.bounds());
        double radius = 0.;
        for (const Member &member : members)
        {
            const auto &[solid, pose] = member.placed;
            radius = std::max(radius, (toWorld(pose, solid.bounds().center()) - box.center()).norm() + solid.radius());
        }
        bodies_.push_back({std::move(members), box.center(), radius});
        return bodies_.size() - 1;
    }

    void LinkGaps::watch(std::size_t first, std::size_t second, std::vector<std::pair<std::size_t, std::size_t>> pairs)
    {
        watches_.push_back({first, second, std::move(pairs)});
    }

    void LinkGaps::move(std::size_t body, const Eigen::Isometry3d &pose)
    {
        Body &own = bodies_[body];
        // The norm of the difference of two rotations is √2 times the chord of a unit lever.
        own.odometer += (toWorld(pose, own.center) - toWorld(own.pose, own.center)).norm() +
                        own.radius * (pose.linear() - own.pose.linear()).norm() * M_SQRT1_2;
        own.pose = pose;
        own.poses.clear();
    }

    const Eigen::Isometry3d &LinkGaps::poseOf(Body &body, std::size_t member)
    {
        while (body.poses.size() <= member)
            body.poses.push_back(chain(body.pose, body.members[body.poses.size()].placed.pose));
        return body.poses[member];
    }

    void LinkGaps::forEachNear(const Visit &visit)
    {
        for (Watch &watch : watches_)
            if (const double travelled = bodies_[watch.first].odometer + bodies_[watch.second].odometer;
                !(travelled < watch.due))
                watch.due = travelled + measure(watch, visit) - BOUNDS_ROUNDING;
    }

    double LinkGaps::measure(const Watch &watch, const Visit &visit)
    {
        Body &a = bodies_[watch.first], &b = bodies_[watch.second];
        const Eigen::Vector3d center = toWorld(a.pose, a.center);
        if (const double gap = (center - toWorld(b.pose, b.center)).norm() - a.radius - b.radius;
            gap > AMPLE_GAP * (a.radius + b.radius))
            return gap;
        double least = UNLIMITED;
        const auto test = [&](std::size_t i, std::size_t k)
        {
            const Eigen::Isometry3d &poseA = poseOf(a, i), &poseB = poseOf(b, k);
            const double gap = gapOfBounds(a.members[i].placed.solid, poseA, b.members[k].placed.solid, poseB, least);
            least = std::min(least, gap);
            if (!(gap > BOUNDS_ROUNDING))
                visit(a.members[i].number, poseA, b.members[k].number, poseB);
        };
        for (const auto &[i, k] : watch.pairs)
            test(i, k);
        for (std::size_t k = 0; watch.pairs.empty() && k < b.members.size(); ++k)
            if (const double gap = gapFromBall(center, a.radius, b.members[k].placed.solid, poseOf(b, k));
                gap > AMPLE_GAP * a.radius)
                least = std::min(least, gap);
            else
                for (std::size_t i = 0; i < a.members.size(); ++i)
                    test(i, k);
        return least;
    }
}  // namespace ompl_tamp::detail
