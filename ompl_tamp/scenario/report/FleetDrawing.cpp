#include <ompl_tamp/scenario/report/FleetDrawing.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/SceneDrawing.h>
#include <ompl_tamp/scenario/fleet/Floor.h>
#include <ompl_tamp/scenario/fleet/JoinedModel.h>
#include <ompl_tamp/scenario/replay/JoinedArms.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>
#include <ompl_tamp/scenario/team/StandIns.h>
#include <ompl_tamp/scene/detail/SceneRobot.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A body that drives has its origin on the `floor`. */
        std::vector<Eigen::Isometry3d> placeBodies(const fleet::JoinedModel &all, SceneDrawing::State state,
                                                   double floor)
        {
            state.resize(all.stateSize());  // a result from elsewhere may have fewer
            all.normalize(state.data());
            std::vector<Eigen::Isometry3d> poses;
            for (const fleet::JoinedModel::Member &member : all.members)
            {
                const double *own = &state[member.firstValue];
                if (member.model->positionSize() == 3)
                {
                    poses.push_back(flyingPose(*member.model, own));
                    continue;
                }
                for (std::size_t body = 0; body < member.model->description().bodies.size(); ++body)
                {
                    const Pose2 pose = member.model->bodyPose(own, body);
                    poses.push_back(Eigen::Translation3d(pose.position.x, pose.position.y, floor) *
                                    Eigen::AngleAxisd(pose.heading, Eigen::Vector3d::UnitZ()));
                }
            }
            return poses;
        }
    }  // namespace

    std::shared_ptr<SceneDrawing> drawingOfFleet(const Scenario &fleet)
    {
        const auto all = std::make_shared<fleet::JoinedModel>(fleet);
        auto drawing = fleet.drawing->redraw(*fleet.solids);
        drawing->bodies.clear();
        drawing->traced.clear();
        double floor = 0.;
        for (std::size_t robot = 0; robot < all->members.size(); ++robot)
        {
            drawing->traced.push_back(drawing->bodies.size());
            const std::optional<HeightSpan> span = spanOf(fleet, robot);
            if (!span)
            {
                drawing->bodies.push_back({robotName(fleet, robot), memberOf(fleet, robot).drawing->bodies[0].mesh});
                continue;
            }
            floor = span->low;
            for (const Shape &body : all->members[robot].model->description().bodies)
            {
                Mesh &mesh = drawing->bodies.emplace_back(SceneDrawing::Piece{robotName(fleet, robot), {}}).mesh;
                for (const PlacedSolid &piece : fleet::upright(body, {0., span->high - floor}).pieces)
                    mesh.append(piece.solid.surface(), piece.pose);
            }
        }
        drawing->place = [all, floor](const SceneDrawing::State &state) { return placeBodies(*all, state, floor); };
        return drawing;
    }

    std::shared_ptr<SceneDrawing> drawingOfTeam(const Scenario &team)
    {
        const Scenario played = withStandIns(team);
        auto drawing = drawingOf(joinedArm(played).tree, *team.solids);
        const auto isDrawn = [](const KinematicTree::Link &link) { return !link.solids.empty(); };
        std::size_t body = 0;
        for (std::size_t robot = 0; robot < robotCount(team); ++robot)
        {
            const Scenario &member = played.fleet->members[robot];
            if (member.spatial->standsIn)
                drawing->traced.push_back(body);
            if (member.spatial->standsIn && !spanOf(team, robot))
                drawing->bodies[body].mesh = member.drawing->bodies[0].mesh;
            const std::vector<KinematicTree::Link> &links = member.spatial->arm.tree->links();
            body += std::count_if(links.begin(), links.end(), isDrawn);
        }
        return drawing;
    }
}  // namespace ompl_tamp::detail
