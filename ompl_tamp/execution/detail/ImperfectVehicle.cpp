#include <ompl_tamp/execution/detail/ImperfectVehicle.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/execution/detail/RolloutKernel.h>
#include <ompl_tamp/robots/WheeledStateSpace.h>
#include <ompl_tamp/robots/detail/Values.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        /** The way that a robot has come without a fix is measured in steps of this many metres, up to that many. */
        constexpr double RECKONING_STRIDE = 0.5, LONGEST_RECKONING = 100.;
    }  // namespace

    bool ImperfectVehicle::isDeterministic() const
    {
        return noisy->isDeterministic() && loop->imperfections.positionError == 0. &&
               loop->imperfections.headingError == 0.;
    }

    std::string ImperfectVehicle::identity() const
    {
        const Imperfections &given = loop->imperfections;
        std::string text = noisy->identity() + ", imperfect";
        for (const double value : {given.delay, given.lag, given.positionError, given.headingError})
            text += " " + formatNumber(value);
        for (const Shape &region : loop->unlocalized)
            for (const double value : {region.centroid().x, region.centroid().y, region.radius()})
                text += " " + formatNumber(value);
        return text;
    }

    ImperfectRun::ImperfectRun(const ImperfectVehicle &vehicle, const ob::State *start, Random &random)
      : body(*vehicle.loop), estimator(*vehicle.loop, values(start)), vehicle_(&vehicle)
    {
        body.begin(values(start), random);
    }

    void ImperfectRun::enter(const Leg &leg, double speed, ob::State *state, Random &random) const
    {
        const LoopModel &loop = *vehicle_->loop;
        const Vec2 from{values(leg.from)[0], values(leg.from)[1]}, to{values(leg.to)[0], values(leg.to)[1]};
        if (loop.isLocalized(from) || !(speed > 0.))
            return;
        // The route so far is not known, so the robot is taken to have come straight on.
        const Vec2 ahead = Vec2::unit((to - from).angle());
        double reckoned = RECKONING_STRIDE;
        while (reckoned < LONGEST_RECKONING && !loop.isLocalized(from - reckoned * ahead))
            reckoned += RECKONING_STRIDE;
        const PoseNoise drift = loop.driftOver(reckoned, speed);
        const double miss = random.gaussian();  // a robot that has strayed to one side mostly heads that way
        auto &truth = *state->as<WheeledStateSpace::StateType>();
        truth.setPose(
            {truth.getPose().position + miss * drift.position * ahead.left(), truth.getYaw() + miss * drift.heading});
    }

    const std::vector<double> &ImperfectRun::sense(const ob::State *state, Random &random)
    {
        return estimator.update(body.measure(values(state), random).data());
    }

    FeedbackPolicy::Status ImperfectRun::step(const FeedbackPolicy &policy, FeedbackPolicy::Progress &progress,
                                              const ob::State *state, Random &random, ompl::control::Control *control)
    {
        using Status = FeedbackPolicy::Status;
        const LoopModel &loop = *vehicle_->loop;
        const double step = loop.robot->description().step;
        const std::vector<double> &predicted = sense(state, random);
        std::array<double, LaneTrack::MOST_VALUES> copy{};
        std::copy(predicted.begin(), predicted.end(), copy.begin());
        WheeledStateSpace::StateType believed;
        believed.values = copy.data();

        const std::size_t leg = progress.leg, legs = policy.getLegs().size();
        const unsigned taken = progress.steps;
        const Status status = waited_ > 0. ? Status::Reached : policy.step(progress, &believed, control);
        if (status == Status::TimedOut || (status == Status::Reached && !policy.getLegs().back().last))
            return status;
        if (status == Status::Reached)
        {
            const bool settled = waited_ + 0.5 * step >= loop.settlingTime;
            if (settled && vehicle_->goal->isSatisfied(state))
            {
                progress = {legs};
                return Status::Reached;
            }
            progress = {legs - 1, leg + 1 == legs ? taken + 1 : 1};  // the last leg is not over
            if (settled)
                return Status::TimedOut;
            waited_ += step;
            loop.brake(predicted.data(), true, values(control));
        }
        estimator.compensate(values(control), step);
        const std::vector<double> &real = body.respond(values(control), step);
        std::copy(real.begin(), real.end(), values(control));
        return Status::Running;
    }
}  // namespace ompl_tamp::detail
