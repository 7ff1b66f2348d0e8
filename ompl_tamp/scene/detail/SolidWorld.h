#pragma once

#include <ompl_tamp/collision/CollisionScene.h>
#include <ompl_tamp/collision/VoxelGrid.h>
#include <ompl_tamp/collision/detail/CollisionWorld.h>
#include <ompl_tamp/geometry/PlanarWorld.h>
#include <ompl_tamp/task/arm/ArmScene.h>

#include <set>

namespace ompl_tamp::detail
{
    /** The occupied cells of an OctoMap. What it does not know is free, unless it `blocksUnknown`. */
    struct Octomap
    {
        /** Its cells as labels, with a rim of free ones. Throws std::invalid_argument if there are too many. */
        VoxelGrid grid() const;

        Solid solid;
        double resolution;
        std::vector<Eigen::AlignedBox3d> cubes;  ///< those that were seen to be occupied
        std::shared_ptr<const octomap::OcTree> tree{};
        bool blocksUnknown{false};  ///< the solid and the tree have the unknown cells too
    };

    /** The solids of a scene, for an arm or a robot that flies. It is the counterpart in space of a PlanarWorld. */
    struct SolidWorld
    {
        struct FixtureLink
        {
            std::size_t fixture, link;
        };

        struct Thing
        {
            SolidObstacle obstacle;
            double probability{1.};
            std::optional<double> sigma{};  ///< if it differs from the sensor's
            std::string name{};
            bool known{true};
            std::optional<FixtureLink> link{};  ///< if it is one

            bool isHidden() const
            {
                return !known && probability > 0.;
            }
        };

        /** What is known of an object beside its shape and its pose. Grasps are poses of the tool point in its frame.
         */
        struct ObjectNotes
        {
            double sigma{0.};
            std::vector<Eigen::Isometry3d> grasps{}, failedGrasps{};
            std::optional<TiltLimit> maxTilt{};
            double mass{0.};
        };

        const ObjectNotes &notesOn(const std::string &object) const;

        /** Whether some object or known obstacle has a `sigma`. */
        bool hasSigmas() const;

        /** Each solid that the robot knows of, with the room round it in which measurements are taken to be of it. */
        std::vector<std::pair<PlacedSolid, double>> listedSolids() const;

        /** The obstacles that may be there, and then the OctoMap. */
        std::vector<SolidObstacle> presentObstacles() const;

        bool hidesAnything() const;

        /** Its bounds, and those of its regions, as seen from above. */
        PlanarWorld floorPlan() const;

        /** Also adds a thing for each of its links that has a shape. Its `start` must be given. */
        void addFixture(Fixture fixture);

        /** Sets a fixture's `start`, and moves its things there. */
        void moveFixture(std::size_t fixture, std::vector<double> values);

        /** The variables of its fixture that move a thing; none for any other thing. */
        std::set<std::size_t> variablesMoving(const Thing &thing) const;

        /** The view of a ball, which may leave the bounds if they are only for its centre. */
        CollisionWorldPtr collisionsOfBall(double radius, bool boundsAreForCenter) const;

        Eigen::AlignedBox3d bounds{Eigen::Vector3d::Constant(-UNLIMITED), Eigen::Vector3d::Constant(UNLIMITED)};
        std::vector<Thing> things;
        std::shared_ptr<const Octomap> octomap;  ///< may be null
        std::vector<NamedSolid> objects,
            regions;  ///< the objects are where they are at the start, and the regions are boxes
        std::map<std::string, ObjectNotes> notes;  ///< by the name of an object
        std::vector<Fixture> fixtures;
        std::string heldHandle;  ///< the thing that a robot which is under way has in hand, if any
    };
}  // namespace ompl_tamp::detail
