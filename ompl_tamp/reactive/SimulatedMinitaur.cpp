#include <ompl_tamp/reactive/SimulatedMinitaur.h>

#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/reactive/detail/Law.h>
#include <ompl_tamp/reactive/detail/RangeSensor.h>
#include <ompl_tamp/robots/detail/TerrainRules.h>

#include <utility>

namespace ompl_tamp
{
    namespace
    {
        Terrain revealed(const Terrain &terrain)
        {
            PlanarWorld world = terrain.world();
            bool hidden = false;
            for (Obstacle &obstacle : world.obstacles)
                hidden |= !std::exchange(obstacle.known, true);
            return hidden ? Terrain(std::move(world), terrain.robot()) : terrain;
        }
    }  // namespace

    SimulatedMinitaur::SimulatedMinitaur(const Terrain &terrain, Configuration start, const GaitSettings &settings,
                                         Random random)
      : known_(std::make_shared<detail::TerrainRules>(terrain))
      , truth_(std::make_shared<detail::TerrainRules>(revealed(terrain)))
      , configuration_(std::move(start))
      , settings_(settings)
      , random_(random)
    {
        detail::requirePositive("the period", settings.period);
        detail::requireInRange("Push-Walk's share of the speed", settings.pushSpeedShare, 0.01, 1.);
        detail::requireInRange("Push-Walk's share of the turn rate", settings.pushTurnShare, 0.01, 1.);
        for (const double time :
             {settings.mountTime, settings.dismountTime, settings.jumpUpTime, settings.jumpAcrossTime})
            detail::requireInRange("a transition's time", time, 0., 3600.);
        detail::requireNonNegative("the noise", settings.noise);
        detail::requirePositive("the sensor's range", settings.sensorRange);
        detail::requirePositive("the number of rays", settings.rays);
        if (const auto contact = truth_->findContact(configuration_))
            throw std::invalid_argument("at its start " + *contact);
    }

    double SimulatedMinitaur::period() const
    {
        return settings_.period;
    }

    Velocity SimulatedMinitaur::limits(GaitMode mode) const
    {
        const bool pushing = mode == GaitMode::PushWalk;
        return {truth_->robot().maxSpeed * (pushing ? settings_.pushSpeedShare : 1.),
                truth_->robot().maxTurnRate * (pushing ? settings_.pushTurnShare : 1.)};
    }

    Pose2 SimulatedMinitaur::pose() const
    {
        return configuration_.robot;
    }

    RangeScan SimulatedMinitaur::scan() const
    {
        RangeScan scan = detail::reactive::emptyScan(settings_.rays, settings_.sensorRange);
        const Frame2 sensor = Frame2::of(pose());
        const double height = truth_->level(configuration_.surface) + truth_->robot().jumpHeight;
        for (const Shape *shape : known_->fixedAbove(height))
            detail::reactive::castAt(*shape, sensor, scan);
        for (const Obstacle &obstacle : known_->world().obstacles)
            if (!obstacle.known)
                detail::reactive::castAt(obstacle.shape, sensor, scan);
        for (int i = 0; i < static_cast<int>(configuration_.objects.size()); ++i)
            if (i != configuration_.held && truth_->level(Terrain::topOf(i)) > height + detail::SAME_LEVEL)
                detail::reactive::castAt(truth_->outline(configuration_, Terrain::topOf(i)), sensor, scan);
        return scan;
    }

    bool SimulatedMinitaur::step(GaitMode mode, const Velocity &velocity)
    {
        const Pose2 before = pose();
        const double dt = settings_.period;
        Pose2 after = detail::reactive::advanced(before, velocity, dt);
        if (settings_.noise > 0.)
        {
            const double spread = settings_.noise * std::sqrt(dt);
            const Vec2 drift{random_.gaussian(), random_.gaussian()};
            after = {before.position + velocity.forward * dt * Vec2::unit(before.heading) +
                         spread * truth_->robot().maxSpeed * drift,
                     after.heading + spread * truth_->robot().maxTurnRate * random_.gaussian()};
        }
        const bool clear = truth_->canSweep(configuration_, before, after, 0.);
        configuration_ = configuration_.movedTo(after);
        ticks_.push_back({mode, velocity, pose()});
        if (!clear)
            contact_ = truth_->findContact(configuration_).value_or("the robot or its load grazes something");
        return clear;
    }

    bool SimulatedMinitaur::walk(GaitMode mode, const Velocity &velocity)
    {
        if (contact_ || mode != (configuration_.held == Configuration::NOTHING ? GaitMode::Walk : GaitMode::PushWalk) ||
            !std::isfinite(velocity.forward + velocity.turn))
            return false;
        const Velocity most = limits(mode);
        return step(mode, {std::clamp(velocity.forward, -most.forward, most.forward),
                           std::clamp(velocity.turn, -most.turn, most.turn)});
    }

    bool SimulatedMinitaur::stand(GaitMode mode, double duration)
    {
        const Pose2 stance = pose();
        const Velocity most = limits(GaitMode::Walk);
        for (long left = std::lround(duration / settings_.period); left > 0; --left)
        {
            // The legs hold the stance against noise.
            const Pose2 error = relative(pose(), stance);
            if (!step(mode, {std::clamp(error.position.x / settings_.period, -most.forward, most.forward),
                             std::clamp(error.heading / settings_.period, -most.turn, most.turn)}))
                return false;
        }
        return true;
    }

    /** The flight is one tick, and the rest of the mode's time goes on recovering from it. */
    bool SimulatedMinitaur::leap(const Transition &transition)
    {
        Configuration landed = configuration_.movedTo(transition.target);
        if (transition.mode == GaitMode::Custom)
        {
            landed.surface = Configuration::GROUND;
            for (const int surface : truth_->landings())
                if (truth_->roomAt(landed, surface, landed.robot.position, 1.) > 0.)
                    landed.surface = surface;
            contact_ = truth_->findContact(landed);
        }
        else
        {
            if (transition.subject < 0 || transition.subject >= truth_->surfaceCount())
                return false;
            landed.surface = transition.subject;
            if (!truth_->canJump(configuration_, configuration_.surface, pose().position, landed.surface,
                                 landed.robot.position, 0.))
                contact_ = truth_->findContact(landed).value_or("the jump falls short or hits something");
        }
        events_.push_back({transition, ticks_.size()});
        configuration_ = std::move(landed);
        ticks_.push_back({transition.mode, {}, pose()});
        const double duration = transition.mode == GaitMode::JumpUp ? settings_.jumpUpTime : settings_.jumpAcrossTime;
        return !contact_ && stand(transition.mode, duration - settings_.period);
    }

    bool SimulatedMinitaur::perform(const Transition &transition)
    {
        Configuration &now = configuration_;
        const int object = transition.subject;
        if (contact_ || transition.mode == GaitMode::Walk || transition.mode == GaitMode::PushWalk)
            return false;
        if (transition.mode == GaitMode::Mount)
        {
            if (now.held != Configuration::NOTHING || object < 0 || object >= static_cast<int>(now.objects.size()) ||
                truth_->supportOf(object) != now.surface ||
                truth_->gapTo(now, object, now.robot.position) > truth_->robot().reach)
                return false;
            now.held = object;
            events_.push_back({transition, ticks_.size()});
            return stand(transition.mode, settings_.mountTime);
        }
        if (transition.mode != GaitMode::Dismount)
            return leap(transition);
        if (object == Configuration::NOTHING || now.held != object || !stand(transition.mode, settings_.dismountTime))
            return false;
        now.held = Configuration::NOTHING;
        events_.push_back({transition, ticks_.size()});
        return true;
    }
}  // namespace ompl_tamp
