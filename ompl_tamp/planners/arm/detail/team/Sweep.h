#pragma once

#include <ompl_tamp/planners/arm/detail/Ramps.h>

/** Several arms that share one task and one table. docs/several-arms.md describes the search. */
namespace ompl_tamp::detail::arm::team
{
    /** Spheres round all that an arm and its load pass through during one tick of the common clock. */
    class Sweep
    {
    public:
        /** One for each of the configurations, which are a tick apart. `robot` is the model's, perhaps with a load. */
        static std::vector<Sweep> along(const Model &model, const spheres::SphereRobot &robot, const Path &path);

        /** Whether they come nearer than the gap that arms in motion keep. */
        bool meets(const Sweep &other) const;
        bool meets(const spheres::Sphere &ball) const;

    private:
        struct Cluster
        {
            spheres::Sphere bound;  ///< in the world, and grown
            float growth;           ///< how far its points get from there within the tick
        };

        Sweep(const Model &model, std::shared_ptr<const spheres::SphereRobot> robot, const Joints &joints);

        /** What stands still is an obstacle that every leg has been planned round. */
        bool moves(std::size_t cluster) const
        {
            return robot_->clusters[cluster].body > 0;
        }

        bool meets(std::size_t own, const Sweep &other, std::size_t theirs) const;

        /** Whether `visit` is true of some sphere of a cluster, in the world and grown. */
        template <typename Visit>
        bool anyLeaf(std::size_t cluster, const Visit &visit) const;

        std::shared_ptr<const spheres::SphereRobot> robot_;
        std::vector<Eigen::Isometry3f> bodies_;
        std::vector<Cluster> clusters_;
    };

    bool areWithin(float gap, const spheres::Sphere &a, const spheres::Sphere &b);
}  // namespace ompl_tamp::detail::arm::team
