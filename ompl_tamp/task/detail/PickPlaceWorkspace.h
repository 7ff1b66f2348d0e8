#pragma once

#include <ompl_tamp/task/detail/PickPlaceModel.h>
#include <ompl_tamp/task/detail/Workspace.h>

namespace ompl_tamp::detail
{
    /** One scene of a pick-and-place world, with exact geometry. It can tell which door or object is in the way. */
    class PickPlaceWorkspace : public Workspace
    {
    public:
        /** The model must outlive it. */
        PickPlaceWorkspace(const PickPlaceModel &model, ScenePtr scene);

        double freeTravel(const Pose2 &pose, double margin) const override;
        double room(const Pose2 &pose) const override;
        double weight(Vec2 center) const override;
        bool inSight(Vec2 a, Vec2 b) const override;
        std::unique_ptr<Target> target(symbolic::ActionId action, const Lookahead &lookahead) const override;
        std::vector<symbolic::ActionId> sharingTarget(symbolic::ActionId action) const override;
        std::optional<Obstruction> prevents(symbolic::ActionId action) const override;
        std::vector<Obstruction> diagnose(Vec2 position, const Target &target, double inflation,
                                          const StopCondition &stop) const override;

        /** With the robot at `position`. It needs the model, but not this workspace. */
        TravelModel travelModel(Vec2 position) const;

    private:
        /** The door or resting object, other than `exceptObject`, that is nearest to `point`, if it is within `cap`. */
        NearestPiece nearestMovable(Vec2 point, double cap, int exceptObject = -1) const;

        /** The robot's centre can be in a cell only if the cell's centre is this far from everything. */
        double leastClearance() const
        {
            return model_.innerRadius - M_SQRT1_2 * cell;
        }

        /** The way to `target` that crosses as few doors and objects as it can; empty if walls alone close it. */
        std::vector<Vec2> leastObstructedRoute(Vec2 position, const Target &target, double radius, bool bySight,
                                               const StopCondition &stop) const;
        /** Why an object can never be put in a region, if that can be proved. */
        std::optional<std::string> findMisfit(int object, int region) const;

        Obstruction blameObject(int object) const;
        Obstruction blameDoor(int obstacle) const;

        const PickPlaceModel &model_;
        ScenePtr scene_;
    };
}  // namespace ompl_tamp::detail
