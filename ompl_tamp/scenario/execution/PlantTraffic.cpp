#include <ompl_tamp/scenario/execution/PlantTraffic.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** As in the replay: a rule may be broken by this many m/s. */
        constexpr double SIMULATED_ZONE_SLACK = 1e-3;

        /** Contact with a mover is tested at this spacing, in s. */
        constexpr double MOVER_TEST_SPACING = 0.02;

        /** A mover's velocity is its mean over this many seconds. */
        constexpr double VELOCITY_BASE = 0.1;
    }  // namespace

    PlantTraffic::PlantTraffic(const Scenario &truth, const WorldState &world, const RobotModel *robot)
      : world_(world)
      , robot_(robot)
      , body_(truth.robot.body)
      , zones_(truth.world.zones)
      , movers_(truth.world.movers, {}, 0.)
      , wasSeen_(movers_.scheduled().size())
    {
    }

    std::vector<std::string> PlantTraffic::sense(double range, Observation &observation)
    {
        std::vector<std::string> news;
        observation.movers.clear();
        const Vec2 eye{observation.state[0], observation.state[1]};
        std::int64_t id = 0;
        for (const Forecast::Scheduled &mover : movers_.scheduled())
        {
            const Vec2 center = movers_.placeOf(mover, time_).position;
            const Vec2 velocity =
                1. / VELOCITY_BASE * (center - movers_.placeOf(mover, time_ - VELOCITY_BASE).position);
            const double radius = mover.obstacle.shape.radius();
            if (++id; mover.obstacle.known || (center - eye).norm() - radius > range)
                continue;
            observation.movers.push_back(
                {id, {center.x, center.y, 0.}, Eigen::Vector3d(velocity.x, velocity.y, 0.), radius});
            if (const std::string &name = mover.obstacle.name; !wasSeen_[id - 1])
                news.push_back("moving obstacle " + (name.empty() ? std::to_string(id) : quote(name)));
            wasSeen_[id - 1] = true;
        }
        return news;
    }

    bool PlantTraffic::meets(const Forecast::Scheduled &mover, const double *state, double time) const
    {
        const Vec2 center = movers_.placeOf(mover, time).position;
        const Shape &shape = mover.obstacle.shape;
        const auto touches = [&](const Shape &body, const Pose2 &pose)
        {
            return (pose.position - center).norm() <= body.centroid().norm() + body.radius() + shape.radius() &&
                   body.placed(pose).distance(shape.placed({center - shape.centroid()})) == 0.;
        };
        if (robot_ == nullptr)
            return touches(body_, {{state[0], state[1]}});
        const std::vector<Shape> &bodies = robot_->description().bodies;
        for (std::size_t i = 0; i < bodies.size(); ++i)
            if (touches(bodies[i], robot_->bodyPose(state, i)))
                return true;
        return world_.held() >= 0 && touches(world_.shapeOf(world_.held()), robot_->bodyPose(state, 0));
    }

    bool PlantTraffic::pass(const std::vector<double> &from, const std::vector<double> &to,
                            const std::vector<double> &control, double duration)
    {
        const double began = std::exchange(time_, time_ + duration);
        std::vector<double> values = to;
        for (const std::vector<double> *state : {&from, &to})
        {
            if (robot_ == nullptr || zones_.empty() || robot_->positionSize() != 2)
                break;
            robot_->rate(state->data(), control.data(), values.data());
            if (!zones_.allows({{(*state)[0], (*state)[1]}, {values[0], values[1]}}, SIMULATED_ZONE_SLACK))
                return false;
        }
        const int parts = movers_.empty() ? 0 : static_cast<int>(std::ceil(duration / MOVER_TEST_SPACING));
        for (int part = 1; part <= parts; ++part)
        {
            if (robot_ != nullptr)
                robot_->interpolate(from.data(), to.data(), 1. * part / parts, values.data());
            for (const Forecast::Scheduled &mover : movers_.scheduled())
                if (meets(mover, values.data(), began + duration * part / parts))
                    return false;
        }
        return true;
    }
}  // namespace ompl_tamp::detail
