#include <ompl_tamp/scene/detail/Handles.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Seat.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An object that is this near to resting on a link rides with it, in m. */
        constexpr double RIDING_GAP = 1.5e-3;

        /** The metres that a radian between the hand and the handle counts for: about a finger's length. */
        constexpr double HANDLE_ANGLE_WEIGHT = 0.05;

        /** The most Gauss-Newton steps in following the hand. */
        constexpr int MOST_FOLLOWING_STEPS = 30;
        /** Following ends once a step is shorter than this. */
        constexpr double SHORTEST_FOLLOWING_STEP = 1e-7;
    }  // namespace

    bool isOnTopOf(const PlacedSolid &upper, const PlacedSolid &lower, double tolerance)
    {
        const auto seat = Seat::between(upper.solid, upper.pose, lower.solid, lower.pose, tolerance);
        return seat && seat->inset(upper.pose * Mass::of(upper.solid).center) >= -tolerance;
    }

    std::optional<std::size_t> findHandle(const SolidWorld &world, const std::string &name)
    {
        for (std::size_t i = 0; i < world.things.size(); ++i)
            if (const SolidWorld::Thing &thing = world.things[i];
                thing.link && lowerCase(thing.name) == lowerCase(name) && !world.variablesMoving(thing).empty())
                return i;
        return std::nullopt;
    }

    bool movesWithHandle(const SolidWorld &world, const HandleHold &hold, const SolidWorld::Thing &thing)
    {
        const SolidWorld::Thing &handle = world.things[hold.thing];
        if (!thing.link || !handle.link || thing.link->fixture != handle.link->fixture)
            return false;
        const std::set<std::size_t> own = world.variablesMoving(thing), followed = world.variablesMoving(handle);
        return std::any_of(own.begin(), own.end(), [&](std::size_t variable) { return followed.count(variable) > 0; });
    }

    void takeHold(const SceneModel &scene, std::size_t thing, SceneState &state)
    {
        const std::shared_ptr<const SolidWorld> world = scene.solidsIn(state);
        const HandleHold hold{thing, scene.frameOf(state, scene.linkOf(world->things[thing])).inverse() *
                                         scene.frameOf(state, scene.handOf(0))};
        state.handle = hold;

        std::vector<std::pair<PlacedSolid, LinkId>> carriers;
        for (const SolidWorld::Thing &other : world->things)
            if (movesWithHandle(*world, hold, other))
                for (const PlacedSolid &piece : other.obstacle.pieces)
                    carriers.emplace_back(piece, scene.linkOf(other));
        for (std::size_t k = 0; k < carriers.size(); ++k)
            for (std::size_t i = 0; i < state.objects.size(); ++i)
                if (const std::optional<Solid> &solid = scene.objects[i].solid;
                    solid && !state.objects[i].parent &&
                    isOnTopOf({*solid, state.objects[i].pose}, carriers[k].first, RIDING_GAP))
                {
                    const LinkId link = carriers[k].second;
                    carriers.emplace_back(PlacedSolid{*solid, state.objects[i].pose}, link);
                    scene.attach(state, i, link);
                }
    }

    HandleError followHand(const SceneModel &scene, SceneState &state)
    {
        if (!state.handle)
            return {};
        const SolidWorld::Thing &handle = scene.solids->things[state.handle->thing];
        const LinkId link = scene.linkOf(handle);
        const std::size_t fixture = link.robot - scene.robots.size();
        const Eigen::Isometry3d hand = scene.frameOf(state, scene.handOf(0)), grip = state.handle->hand,
                                tool = scene.robots[0]->endEffectors[0].tool;
        const auto errorNow = [&]
        {
            const Eigen::Isometry3d wanted = scene.frameOf(state, link) * grip;
            const Eigen::AngleAxisd turn(hand.linear() * wanted.linear().transpose());
            Eigen::Matrix<double, 6, 1> error;
            error << (hand * tool).translation() - (wanted * tool).translation(),
                HANDLE_ANGLE_WEIGHT * turn.angle() * turn.axis();
            return error;
        };

        // One variable at a time, since nearly every handle has just one.
        const std::set<std::size_t> variables = scene.solids->variablesMoving(handle);
        double change = UNLIMITED;
        for (int step = 0; step < MOST_FOLLOWING_STEPS && std::exchange(change, 0.) > SHORTEST_FOLLOWING_STEP; ++step)
            for (const std::size_t variable : variables)
            {
                constexpr double nudge = 1e-6;
                const KinematicTree::Variable &range = scene.solids->fixtures[fixture].tree->variables()[variable];
                double &value = state.fixtures[fixture][variable];
                const double before = value;
                const Eigen::Matrix<double, 6, 1> error = errorNow();
                value += nudge;
                const Eigen::Matrix<double, 6, 1> slope = (errorNow() - error) / nudge;
                value = before - slope.dot(error) / (slope.squaredNorm() + 1e-12);
                if (!range.wraps)
                    value = std::clamp(value, range.lower, range.upper);
                change += std::abs(value - before);
            }
        const Eigen::Matrix<double, 6, 1> error = errorNow();
        return {error.head<3>().norm(), error.tail<3>().norm() / HANDLE_ANGLE_WEIGHT};
    }

    void letGo(const SceneModel &scene, SceneState &state)
    {
        followHand(scene, state);
        state.handle.reset();
        for (std::size_t i = 0; i < state.objects.size(); ++i)
            if (state.objects[i].parent && !scene.isOnRobot(state.objects[i]))
                scene.attach(state, i, std::nullopt);
    }
}  // namespace ompl_tamp::detail
