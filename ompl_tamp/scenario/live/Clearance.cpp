#include <ompl_tamp/scenario/live/Clearance.h>

#include <ompl_tamp/collision/detail/PlanarIndex.h>
#include <ompl_tamp/collision/detail/SolidIndex.h>
#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/detail/Family.h>
#include <ompl_tamp/scenario/spatial/SceneOf.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Calls `visit(object, pose)` for each object that the robot holds. */
        template <typename Visit>
        void forEachLoad(const SceneModel &scene, const std::vector<double> &configuration, const Visit &visit)
        {
            for (std::size_t i = 0; i < scene.objects.size(); ++i)
                if (const Attachment &attachment = scene.start.objects[i]; attachment.parent)
                    visit(i,
                          scene.robots[0]->linkPoses(configuration.data())[attachment.parent->link] * attachment.pose);
        }

        /** With the doors as the task's initial facts have them. */
        std::vector<PlanarPiece> piecesAtStart(const Scenario &scenario, const SceneModel &scene)
        {
            const PlanarWorld &world = scenario.world;
            std::vector<PlanarPiece> pieces = fixedPieces(world);
            symbolic::TaskPtr task;
            for (std::size_t i = 0; i < world.obstacles.size(); ++i)
                if (const Obstacle &door = world.obstacles[i]; isSolid(door) && !door.condition.empty())
                {
                    task = task ? task : loadTask(scenario, {});
                    if (task->parseCondition(door.condition).holds(task->initialState()))
                        appendPieces(door.shape, static_cast<int>(i), pieces);
                }
            for (std::size_t i = 0; i < world.objects.size(); ++i)
                if (!scene.start.objects[i].parent)
                    appendPieces(world.objects[i].shape, static_cast<int>(world.obstacles.size() + i), pieces);
            return pieces;
        }

        ClearanceFunction clearanceInPlane(const Scenario &scenario, const SceneModelPtr &scene)
        {
            return [index = PlanarIndex(piecesAtStart(scenario, *scene), worldForBodies(scenario).bounds), scene,
                    model = scenario.robot.model()](const std::vector<double> &state)
            {
                double least = UNLIMITED;
                const auto measure = [&](const Shape &shape)
                {
                    for (const Convex &piece : decompose(shape))
                        least = index.clearance(piece, least);
                };
                const std::vector<Shape> &bodies = model->description().bodies;
                for (std::size_t i = 0; i < bodies.size(); ++i)
                    measure(bodies[i].placed(model->bodyPose(state.data(), i)));
                forEachLoad(*scene, state,
                            [&](std::size_t object, const Eigen::Isometry3d &pose)
                            { measure(scene->outlineAt(object, pose)); });
                return least;
            };
        }

        ClearanceFunction clearanceInSpace(const Scenario &scenario, const SceneModelPtr &scene, const LiveRobot &robot)
        {
            const SolidWorld &world = *scenario.solids;
            std::vector<SolidObstacle> obstacles = world.presentObstacles();
            for (std::size_t i = 0; i < world.objects.size(); ++i)
                if (!scene->start.objects[i].parent)
                    obstacles.push_back({{world.objects[i].placed}});

            const double overhang = conventionsOf(scenario.robot).boundsHoldBodies
                                        ? 0.
                                        : scene->robots[0]->dynamics->description().bodies[0].radius();
            return [index = SolidIndex(obstacles), scene, overhang, &robot](const std::vector<double> &configuration)
            {
                std::vector<PlacedSolid> moving = robot.solidsAt(configuration, true);
                forEachLoad(*scene, configuration,
                            [&](std::size_t object, const Eigen::Isometry3d &pose) {
                                moving.push_back({scene->solids->objects[object].placed.solid, pose});
                            });
                double least = robot.touchesItself(configuration) ? 0. : UNLIMITED;
                const Eigen::AlignedBox3d &bounds = scene->solids->bounds;
                for (const PlacedSolid &own : moving)
                {
                    const Eigen::AlignedBox3d box = own.bounds();
                    least = std::min(
                        least, (box.min() - bounds.min()).cwiseMin(bounds.max() - box.max()).minCoeff() + overhang);
                    index.around(own.pose * own.solid.bounds().center(), own.solid.radius() + std::max(least, 0.),
                                 [&](const SolidIndex::Piece &piece)
                                 {
                                     least = std::min(least, solidGap(own.solid, own.pose, piece.placed.solid,
                                                                      piece.placed.pose, std::max(least, 1e-9)));
                                 });
                }
                return least;
            };
        }
    }  // namespace

    ClearanceFunction clearanceIn(const Scenario &scenario, const LiveRobot &robot)
    {
        const Scenario known = withoutHiddenObstacles(scenario);
        const SceneModelPtr scene = sceneOf(known);
        return scene->robots[0]->isPlanar ? clearanceInPlane(known, scene) : clearanceInSpace(known, scene, robot);
    }
}  // namespace ompl_tamp::detail
