#pragma once

#include <ompl_tamp/collision/detail/PlanarCollision.h>
#include <ompl_tamp/geometry/detail/ZoneIndex.h>
#include <ompl_tamp/scenario/traffic/Forecast.h>
#include <ompl_tamp/scene/detail/SceneModel.h>

namespace ompl_tamp::detail
{
    /** What stands about the robot beside the scenario's walls, and what it carries. */
    struct Arrangement
    {
        std::vector<Shape> shapes;               ///< in the plane: shut doors, resting objects and sightings
        std::optional<Shape> load;               ///< in the robot's frame
        std::vector<PlacedSolid> solids;         ///< in space: sightings
        std::optional<PlacedSolid> loadInSpace;  ///< in the frame of the hand's link
    };

    /** A robot's body among all that stands still, for the quick tests that are made within one step. */
    class Surroundings
    {
    public:
        /** Prepares the walls, which may take a while, and which copies share. `scenario` has no hidden obstacles. */
        Surroundings(const Scenario &scenario, SceneModelPtr scene);

        /** This is quick. */
        void rearrange(const Arrangement &arrangement);

        const ZoneIndex &zones() const
        {
            return *zones_;
        }

        /** A lower bound on the gap, up to `cap`. An arm is measured against its sightings alone, since it never
            leaves the path that its planner has tested. */
        double clearance(const double *state, double cap) const;

        /** The gap from the robot at `state` to each mover, as those are at `time`: first the seen ones, and then the
            scheduled. One that is `enough` may be more. */
        std::vector<double> gapsToMovers(const double *state, double time, const Forecast &forecast,
                                         double enough) const;

        /** How a motion through `states`, at those `times`, endangers the movers: the sum of how deep it goes into
            where they may be, times how far it moves towards them there. 0 if it is safe. A seen one is given
           `standoff` more room. */
        double threatToMovers(const Table &states, const std::vector<double> &times, const Forecast &forecast,
                              double standoff = 0.) const;

        // For a robot in the plane.

        bool isFree(const double *from, const double *to) const
        {
            return plane_.isFree(from, to);
        }

        /** The pieces of each body, in its own frame. The first has the load too. */
        const std::vector<std::vector<Convex>> &bodies() const
        {
            return bodies_;
        }

        /** No point of a body is farther than this from its origin. */
        double lever() const
        {
            return lever_;
        }

        /** The clearance that the scenario asks for. */
        double statedMargin() const
        {
            return statedMargin_;
        }

        /** The clearance that a detour keeps, where there is room for it. */
        double margin() const
        {
            return margin_;
        }

    private:
        std::vector<PlacedSolid> solidsAt(const double *state) const;
        std::vector<Convex> piecesAt(const double *state) const;

        SceneModelPtr scene_;
        const SceneRobot &robot_;
        std::shared_ptr<const ZoneIndex> zones_;
        double statedMargin_, margin_;

        std::shared_ptr<const PlanarCollision::Fixed> walls_;
        PlanarCollision plane_;
        std::optional<Box2> positionBounds_;  ///< under Dynobench's rules
        std::vector<std::vector<Convex>> bodies_;
        double lever_{0.};

        KinematicTreePtr tree_;       ///< of an arm
        CollisionWorldPtr airspace_;  ///< of a robot that flies
        std::vector<PlacedSolid> sighted_;
        std::optional<PlacedSolid> loadInSpace_;
    };
}  // namespace ompl_tamp::detail
