#pragma once

#include <ompl_tamp/geometry/detail/Stance.h>
#include <ompl_tamp/planners/arm/detail/Hand.h>

namespace ompl_tamp::detail::arm
{
    /** A level top, and the solid that has it. */
    struct Support
    {
        LevelTop top;
        int solid;
    };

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
        /** As it lies, if it is stable so, and else on the nearest stable face. */
        Stance stanceOf(int object) const;
        Stance drawStance(double spread) const;

        /** Whether a fixed solid lies on the top, as the floor of a tote does on a table. */
        bool isBuried(const Block &top) const;
        bool liesWell(const Eigen::Isometry3d &pose) const;
        Eigen::Isometry3d poseAt(const Stance &stance, Eigen::Vector3d base, double yaw) const;
        Eigen::Isometry3d draw(double spread) const;
        std::vector<Eigen::Isometry3d> packed(bool afresh) const;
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
        Eigen::Isometry3d now_;
        Stance stance_;
        std::optional<Stance> steadier_;  ///< tried first
        std::vector<Support> supports_;
        std::optional<Eigen::Vector3d> inwards_;  ///< if the place is to be filled from the back
        double leastDepth_{-UNLIMITED};           ///< along that
    };

    /** The level tops that the binding allows, on which an object in its region, if any, could stand. */
    std::vector<Support> supportsFor(const Model &model, const Situation &situation, const GroundBinding &binding);
}  // namespace ompl_tamp::detail::arm
