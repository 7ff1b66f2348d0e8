#pragma once

#include <ompl_tamp/planners/arm/detail/Hand.h>

namespace ompl_tamp::detail::arm
{
    /** Poses at which an action may set its object down. */
    class Placements
    {
    public:
        /** `obstacles` are those of `situation` without the object. `later` are the objects that the plan will bring to
            the same place, for which room is left. */
        Placements(const Context &context, const Hand &hand, const Situation &situation,
                   const spheres::Obstacles &obstacles, symbolic::ActionId action, std::vector<int> later);

        /** A batch of sound ones, the best first. With a `spread` of 0 they are near, well supported, and on the
            same face as now; at 1 they are any that the rules allow. */
        std::vector<Eigen::Isometry3d> sample(double spread) const;

        bool isSound(const Eigen::Isometry3d &pose) const;

        /** In a place that is filled from the back, draws only behind `pose` from now on. Elsewhere it returns false.
         */
        bool keepBehind(const Eigen::Isometry3d &pose);

    private:
        Eigen::Matrix3d standing(double spread) const;
        Eigen::Isometry3d draw(double spread) const;
        std::vector<Eigen::Isometry3d> packed() const;
        /** Whether the region is under a roof, as in a shelf, so that it must be filled from the back. */
        bool isCovered() const;
        /** The region's axis that leads away from the robot. */
        Eigen::Vector3d inwards() const;

        double cost(const Eigen::Isometry3d &pose) const;

        const Context &context_;
        const Model &model_;
        const Hand &hand_;
        mutable Situation situation_;  ///< the object's pose is scratch
        const spheres::Obstacles &obstacles_;
        symbolic::ActionId action_;
        const GroundBinding &binding_;
        std::vector<int> later_;
        Block now_;
        std::vector<Block> supports_;
        std::optional<Eigen::Vector3d> inwards_;  ///< if the place is to be filled from the back
        double leastDepth_{-UNLIMITED};           ///< along that
    };

    /** The solids that the binding allows, with a level top that an object in its region, if any, could stand on. */
    std::vector<Block> supportsFor(const Model &model, const Situation &situation, const GroundBinding &binding);
}  // namespace ompl_tamp::detail::arm
