#include <ompl_tamp/planners/arm/detail/Trials.h>

#include <ompl_tamp/task/arm/detail/Space.h>
#include <ompl_tamp/task/arm/detail/Statics.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Eigen::Vector3d;

        /** A step that keeps twice so many sigmas from everything is tested only in a world with a larger error. */
        constexpr double USUAL_SIGMAS = 4.;

        /** An error that would put one solid inside another is drawn again, this often at most. */
        constexpr int MOST_DRAWS = 30;

        /** A grip counts if this much of the object is on the pads. */
        constexpr double LEAST_GRIP_DEPTH = 2e-3;

        /** An object that is let go higher than it should be may fall by so many RESTING_GAPs. */
        constexpr int MOST_FALL = 4;

        Vector3d drawError(double sigma, Random &random)
        {
            return sigma > 0. ? Vector3d(sigma * Vector3d{random.gaussian(), random.gaussian(), random.gaussian()})
                              : Vector3d::Zero();
        }
    }  // namespace

    Trials::Trials(const Model &model, const TaskPath &path)
      : model_(model)
      , start_(readState(model, valuesOf(path.getState(0))))
      , room_(USUAL_SIGMAS * *std::max_element(model.sigmas.begin(), model.sigmas.end()))
    {
        const auto count = static_cast<Eigen::Index>(model.count());
        std::size_t state = 0;
        const auto addStage = [&](std::size_t last, std::optional<symbolic::ActionId> action)
        {
            Stage &stage = stages_.emplace_back(Stage{{}, readState(model, valuesOf(path.getState(last))), action});
            // An empty hand can only come to touch what may be elsewhere.
            spheres::Obstacles obstacles = model.obstaclesAt(stage.end);
            for (int i = model.objectCount(); stage.end.held == NOTHING && i < model.solidCount(); ++i)
                if (model.sigmas[i] == 0.)
                    obstacles.leaveOut(i);
            const spheres::SphereRobot robot =
                stage.end.held == NOTHING ? model.robot : model.carryingLoosely(stage.end);
            for (; state < last; ++state)
            {
                const double *values = valuesOf(path.getState(state)), time = path.getControlDuration(state);
                Step step{Eigen::Map<const Joints>(values, count),
                          time * Eigen::Map<const Joints>(values + count, count),
                          time * time * Eigen::Map<const Joints>(valuesOf(path.getControl(state)), count), false};
                step.isRoomy = spheres::isFree(robot, obstacles,
                                               {step.from.data(), step.velocity.data(), step.acceleration.data()},
                                               2. * room_ + 2. * CLEAR_RISE);
                if (!step.velocity.isZero() || !step.acceleration.isZero())
                    stage.steps.push_back(std::move(step));
            }
        };
        for (const TaskPath::Action &action : path.getActions())
            addStage(action.state, action.id);
        addStage(path.getStateCount() - 1, std::nullopt);

        for (int object = 0; object < model.objectCount(); ++object)
            if (object != start_.held)
                supports_.emplace_back(object, supportOf(model, start_, object));
        const auto heightOf = [&](const std::pair<int, int> &entry)
        { return bottomOf(model.solidOf(entry.first), start_.poses[entry.first]); };
        std::stable_sort(supports_.begin(), supports_.end(),
                         [&](const auto &a, const auto &b) { return heightOf(a) < heightOf(b); });
    }

    std::optional<Situation> Trials::drawWorld(Random &random) const
    {
        Situation world = start_;
        const int first = model_.objectCount();
        std::vector<int> placed;
        for (int i = first; i < model_.solidCount(); ++i)
        {
            // The pieces of one obstacle share its name.
            const auto isSame = [&](int other) { return model_.named(other).name == model_.named(i).name; };
            const auto same = std::find_if(placed.begin(), placed.end(), isSame);
            world.obstacleErrors.push_back(same != placed.end() ? world.obstacleErrors[*same - first]
                                                                : drawError(model_.sigmas[i], random));
            placed.push_back(i);
        }
        for (const auto &[object, support] : supports_)
        {
            const double rise =
                support == NOTHING ? 0. : model_.poseOf(world, support)(2, 3) - model_.poseOf(start_, support)(2, 3);
            Eigen::Isometry3d &pose = world.poses[object];
            const auto isInside = [&, object = object](int other)
            { return model_.overlaps(object, pose, model_.solidOf(other), model_.poseOf(world, other)); };
            for (int draw = 0; draw < MOST_DRAWS && (draw == 0 || std::any_of(placed.begin(), placed.end(), isInside));
                 ++draw)
            {
                const Vector3d error = drawError(model_.sigmas[object], random);
                pose = Eigen::Translation3d(error.x(), error.y(), rise) * start_.poses[object];
            }
            placed.push_back(object);
        }
        if (world.held != NOTHING)
            world.poses[world.held].pretranslate(drawError(model_.sigmas[world.held], random));
        return model_.isFree(world, {world.joints.data()}) ? std::optional(std::move(world)) : std::nullopt;
    }

    bool Trials::passes(const Stage &stage, const Situation &world) const
    {
        bool isUsual = std::all_of(world.obstacleErrors.begin(), world.obstacleErrors.end(),
                                   [&](const Vector3d &error) { return error.norm() <= room_; });
        for (int i = 0; i < model_.objectCount(); ++i)
            isUsual = isUsual && (world.poses[i].translation() - stage.end.poses[i].translation()).norm() <= room_;
        const spheres::Obstacles obstacles = model_.obstaclesAt(world);
        const auto loaded = world.held != NOTHING ? std::optional(model_.carryingLoosely(world)) : std::nullopt;
        return std::all_of(
            stage.steps.begin(), stage.steps.end(),
            [&](const Step &step)
            {
                const spheres::Motion motion{step.from.data(), step.velocity.data(), step.acceleration.data()};
                return (isUsual && step.isRoomy) ||
                       spheres::isFree(loaded ? *loaded : model_.robot, obstacles, motion) ||
                       (loaded && model_.isFree(world, motion));
            });
    }

    bool Trials::grasps(int object, const Situation &planned, Situation &world) const
    {
        const Eigen::Isometry3d tool = model_.kinematics().forward(world.joints.data());
        const std::optional<Grip> grip = model_.gripOf(object, tool.inverse() * world.poses[object]);
        // Nothing is known of a user's grasp that the gripper does not close on, but that it allows for little.
        if (!grip)
            return model_.rules.grasps &&
                   (world.poses[object].translation() - planned.poses[object].translation()).norm() <= LEAST_INSET;
        if (!model_.hasOwnGrasps(object) &&
            !(grip->isAntipodal(model_.gripper().friction) && grip->depth >= LEAST_GRIP_DEPTH))
            return false;
        const Fingers *fingers = model_.fingers();
        for (int other = 0; fingers != nullptr && other < model_.solidCount(); ++other)
            if (other != object && !fingers->sweepClears(grip->share, model_.solidOf(other),
                                                         tool.inverse() * model_.poseOf(world, other), 1e-6))
                return false;
        // The jaws push it to the middle.
        world.poses[object].pretranslate(-grip->offCenter * (tool.linear() * model_.gripper().closing));
        return true;
    }

    bool Trials::setsDown(const GroundBinding &binding, Situation &world) const
    {
        for (int fall = 0; fall <= MOST_FALL;
             ++fall, world.poses[binding.release].pretranslate(-RESTING_GAP * Vector3d::UnitZ()))
            if (liesAsAsked(model_, world, binding))
                return true;
        return false;
    }

    bool Trials::succeeds(Random random) const
    {
        std::optional<Situation> drawn;
        for (int draw = 0; draw < MOST_DRAWS && !drawn; ++draw)
            drawn = drawWorld(random);
        if (!drawn)
            return false;
        Situation &world = *drawn;
        for (const Stage &stage : stages_)
        {
            if (!passes(stage, world))
                return false;
            world.joints = stage.end.joints;
            if (!stage.action)
                continue;
            const GroundBinding &binding = model_.bindings[index(*stage.action)];
            if (!modelsAllow(model_, *stage.action, world) ||
                (binding.grasp != NOTHING && !grasps(binding.grasp, stage.end, world)))
                return false;
            apply(model_, *stage.action, world);
            if (binding.release != NOTHING && !setsDown(binding, world))
                return false;
        }
        return true;
    }
}  // namespace ompl_tamp::detail::arm
