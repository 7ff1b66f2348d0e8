#include <ompl_tamp/planners/arm/detail/team/Sweep.h>

#include <ompl_tamp/geometry/detail/Gap.h>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        using spheres::Sphere;

        /** In m. It allows for servos that lag, and for the sag of a path between two ticks, which is a third of this
            at an acceleration of 25 m/s². */
        constexpr float MOVING_GAP = 0.015F;

        Sphere placed(const Eigen::Isometry3f &pose, const Sphere &sphere, float growth)
        {
            const Eigen::Vector3f center = pose * Eigen::Vector3f(sphere.x, sphere.y, sphere.z);
            return {center.x(), center.y(), center.z(), sphere.radius + growth};
        }

        float distanceBetween(const Sphere &a, const Sphere &b)
        {
            return Eigen::Vector3f(a.x - b.x, a.y - b.y, a.z - b.z).norm();
        }
    }  // namespace

    bool areWithin(float gap, const Sphere &a, const Sphere &b)
    {
        return distanceBetween(a, b) < a.radius + b.radius + gap;
    }

    Sweep::Sweep(const Model &model, std::shared_ptr<const spheres::SphereRobot> robot, const Joints &joints)
      : robot_(std::move(robot)), bodies_(robot_->joints.size() + 1)
    {
        const std::vector<Eigen::Isometry3d> links = model.arm.tree->linkPoses(joints.data());
        for (std::size_t link = 0; link < links.size(); ++link)
            bodies_[model.robot.bodyOf[link]] = (links[link] * model.robot.linkInBody[link].inverse()).cast<float>();
        for (const spheres::SphereRobot::Cluster &cluster : robot_->clusters)
            clusters_.push_back({placed(bodies_[cluster.body], cluster.bound, 0.F), 0.F});
    }

    std::vector<Sweep> Sweep::along(const Model &model, const spheres::SphereRobot &robot, const Path &path)
    {
        const auto shared = std::make_shared<const spheres::SphereRobot>(robot);
        std::vector<Sweep> sweeps;
        for (const Joints &joints : path)
            sweeps.push_back(Sweep(model, shared, joints));

        for (std::size_t tick = 1; tick < sweeps.size(); ++tick)
            for (std::size_t i = 0; i < robot.clusters.size(); ++i)
            {
                Sweep &before = sweeps[tick - 1], &after = sweeps[tick];
                const std::uint32_t body = robot.clusters[i].body;
                // The norm of the difference of two rotations is √2 times the chord of a unit lever.
                const float chord =
                                (after.bodies_[body].linear() - before.bodies_[body].linear()).norm() / std::sqrt(2.F),
                            travel = distanceBetween(before.clusters_[i].bound, after.clusters_[i].bound) +
                                     chord * robot.clusters[i].bound.radius;
                after.clusters_[i].growth = travel / 2.F;
                before.clusters_[i].growth = std::max(before.clusters_[i].growth, travel / 2.F);
            }
        for (Sweep &sweep : sweeps)
            for (Cluster &cluster : sweep.clusters_)
                cluster.bound.radius += cluster.growth;
        return sweeps;
    }

    template <typename Visit>
    bool Sweep::anyLeaf(std::size_t cluster, const Visit &visit) const
    {
        const spheres::SphereRobot::Cluster &own = robot_->clusters[cluster];
        const auto first = robot_->leaves.begin() + own.firstLeaf;
        return std::any_of(first, first + own.leafCount,
                           [&](const Sphere &leaf)
                           { return visit(placed(bodies_[own.body], leaf, clusters_[cluster].growth)); });
    }

    bool Sweep::meets(const Sphere &ball) const
    {
        const auto meetsBall = [&](const Sphere &own) { return areWithin(MOVING_GAP, own, ball); };
        for (std::size_t i = 0; i < clusters_.size(); ++i)
            if (moves(i) && meetsBall(clusters_[i].bound) && anyLeaf(i, meetsBall))
                return true;
        return false;
    }

    bool Sweep::meets(std::size_t own, const Sweep &other, std::size_t theirs) const
    {
        const Sphere &bound = other.clusters_[theirs].bound;
        const auto meetsTheirs = [&](const Sphere &leaf)
        {
            return areWithin(MOVING_GAP, leaf, bound) &&
                   other.anyLeaf(theirs,
                                 [&](const Sphere &theirLeaf) { return areWithin(MOVING_GAP, leaf, theirLeaf); });
        };
        if (!areWithin(MOVING_GAP, clusters_[own].bound, bound) || !anyLeaf(own, meetsTheirs))
            return false;

        // Spheres that only cover a solid are loose, so the solids have the last word.
        const spheres::SphereRobot::Cluster &a = robot_->clusters[own], &b = other.robot_->clusters[theirs];
        if (a.exact || b.exact)
            return true;
        const PlacedSolid &first = robot_->parts[a.firstLeaf]->placed,
                          &second = other.robot_->parts[b.firstLeaf]->placed;
        return !keepsGap(first.solid, bodies_[a.body].cast<double>() * first.pose, second.solid,
                         other.bodies_[b.body].cast<double>() * second.pose,
                         MOVING_GAP + clusters_[own].growth + other.clusters_[theirs].growth);
    }

    bool Sweep::meets(const Sweep &other) const
    {
        // The hands, which come last, are the likeliest to meet.
        for (std::size_t own = clusters_.size(); own-- > 0;)
            for (std::size_t theirs = other.clusters_.size(); moves(own) && theirs-- > 0;)
                if (other.moves(theirs) && meets(own, other, theirs))
                    return true;
        return false;
    }
}  // namespace ompl_tamp::detail::arm::team
