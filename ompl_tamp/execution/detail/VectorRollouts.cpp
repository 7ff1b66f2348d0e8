#include <ompl_tamp/execution/detail/VectorRollouts.h>

#include <ompl_tamp/execution/detail/ControlRules.h>
#include <ompl_tamp/execution/detail/VehicleBatch.h>

namespace ompl_tamp::detail
{
    namespace
    {
        constexpr float NEVER = 1e30F;

        float single(double value)
        {
            return static_cast<float>(value);
        }

    }  // namespace

    std::unique_ptr<VectorRollouts> VectorRollouts::create(const FeedbackModel &model, ScalarRollouts &scalar)
    {
        const auto &si = *model.controller->getSpaceInformation();
        const Hazards *hazards = Hazards::of(*model.occupancy, true);
        if (model.batch && (hazards == nullptr || si.getStateDimension() < 3 ||
                            si.getStateDimension() > 3 + RolloutBatch().further.size()))
            throw std::invalid_argument("a BatchDynamics needs a PlanarOccupancy, and states of 3 to 8 real values");
        // The kernel cannot hold a control for several steps.
        if (!canAdvanceLanes() || hazards == nullptr || hazards->fields() == nullptr || stepsPerControl(si) > 1)
            return nullptr;
        BatchDynamicsPtr dynamics = model.batch ? model.batch : makeVehicleBatch(model);
        return dynamics ? std::make_unique<VectorRollouts>(model, std::move(dynamics), *hazards, scalar) : nullptr;
    }

    VectorRollouts::VectorRollouts(const FeedbackModel &model, BatchDynamicsPtr dynamics, const Hazards &hazards,
                                   ScalarRollouts &scalar)
      : dynamics_(std::move(dynamics))
      , space_(*model.controller->getSpaceInformation()->getStateSpace())
      , hazards_(hazards)
      , field_{hazards.fields()->stride.data(), single(1. / hazards.fields()->any.cell()),
               hazards.fields()->any.columns(), hazards.fields()->any.rows()}

      , step_(model.controller->getSpaceInformation()->getPropagationStepSize())
      , scalar_(scalar)
    {
        lanes_.origin = hazards.fields()->any.origin();
        if (const ImperfectVehicle *imperfect = ImperfectVehicle::of(*model.propagator))
        {
            const LoopModel &loop = *imperfect->loop;
            motion_ =
                makeBatchPropagator(loop.robot, model.controller->getSpaceInformation(), loop.noise.position > 0.);
            lanes_.loop = &loop_.emplace(loop, *motion_, lanes_.origin);
        }
    }

    const RolloutBatch &VectorRollouts::believed() const
    {
        if (loop_)
            return loop_->predicted();
        return lanes_;
    }

    Pose2 VectorRollouts::poseIn(const ompl::base::State *state) const
    {
        const auto value = [&](unsigned i) { return *space_.getValueAddressAtIndex(state, i); };
        return {{value(0), value(1)}, value(2)};
    }

    void VectorRollouts::extract(const RolloutBatch &batch, std::size_t lane)
    {
        const std::array<double, 3> leading{lanes_.origin.x + batch.x[lane], lanes_.origin.y + batch.y[lane],
                                            batch.heading[lane]};
        for (unsigned i = 0; double *value = space_.getValueAddressAtIndex(scalar_.state(), i); ++i)
            *value = i < 3 ? leading[i] : batch.further[i - 3][lane];
        space_.enforceBounds(scalar_.state());  // single precision may round past one
    }

    void VectorRollouts::run(const Batch &batch, std::size_t first, std::size_t end, Outcome &outcome)
    {
        convertLegs(*batch.policy);
        const auto refill = [&](std::size_t lane)
        {
            while (first < end)
                if (launch(batch, first++, lane, outcome))
                    return true;
            return false;
        };
        std::uint32_t &active = lanes_.active = 0;
        for (std::size_t lane = 0; lane < LANES && refill(lane); ++lane)
            active |= 1U << lane;

        for (unsigned round = 1; active != 0; ++round)
        {
            if (round % 32 == 0)
                scalar_.checkpoint();
            const LaneEvents events = advanceLanes(*dynamics_, field_, lanes_);
            for (std::uint32_t waiting = events.near | events.ended; waiting != 0; waiting &= waiting - 1)
            {
                const std::size_t lane = __builtin_ctz(waiting);
                const std::uint32_t bit = 1U << lane;
                const bool goesOn = ((events.near & bit) == 0 || checkStep(lane, outcome)) &&
                                    ((events.ended & bit) == 0 || leaveLeg(*batch.policy, lane, outcome));
                if (!goesOn && !refill(lane))
                    active &= ~bit;
            }
        }
    }

    void VectorRollouts::convertLegs(const FeedbackPolicy &policy)
    {
        legs_.clear();
        for (const Leg &leg : policy.getLegs())
        {
            const Pose2 to = poseIn(leg.to);
            const Vec2 target = to.position - lanes_.origin, facing = Vec2::unit(to.heading);
            const Vec2 axis = Vec2::unit((to.position - poseIn(leg.from).position).angle());
            const bool toPoint = !dynamics_->switchesAtLine() || leg.last;
            const double radius = leg.last ? std::max(policy.getGoalReach(), dynamics_->handoverRadius()) : leg.radius;
            legs_.push_back({single(target.x), single(target.y), single(facing.x), single(facing.y), single(axis.x),
                             single(axis.y), leg.last ? 1.F : 0.F, toPoint ? NEVER : single(-leg.radius),
                             single(radius * radius), single(policy.getStepLimit(legs_.size()))});
        }
    }

    bool VectorRollouts::hasArrived(std::size_t lane, const LaneLeg &leg) const
    {
        const float dx = believed().x[lane] - leg.targetX, dy = believed().y[lane] - leg.targetY;
        return leg.axisX * dx + leg.axisY * dy >= leg.gate || dx * dx + dy * dy <= leg.radius2;
    }

    unsigned VectorRollouts::stepsTaken(std::size_t lane) const
    {
        return static_cast<unsigned>(legs_[rollouts_[lane].progress.leg].steps - lanes_.stepsLeft[lane]);
    }

    bool VectorRollouts::launch(const Batch &batch, std::size_t index, std::size_t lane, Outcome &outcome)
    {
        Rollout &rollout = rollouts_[lane];
        scalar_.launch(batch, index, rollout);
        const Pose2 start = poseIn(scalar_.state());
        for (unsigned i = 3; const double *value = space_.getValueAddressAtIndex(scalar_.state(), i); ++i)
            lanes_.further[i - 3][lane] = single(*value);
        lanes_.launch(lane, start, rollout.random);
        if (loop_)
        {
            rollout.imperfect->sense(scalar_.state(), rollout.random);
            loop_->load(lane, rollout.imperfect->body, rollout.imperfect->estimator);
        }
        lanes_.stride[lane] = field_.stride[hazards_.fields()->any.cellAt(start.position)];
        lanes_.stepsLeft[lane] = legs_.front().steps;

        return rollout.isLost() ? lose(lane, outcome) : enterLeg(*batch.policy, lane, outcome);
    }

    bool VectorRollouts::enterLeg(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome)
    {
        Rollout &rollout = rollouts_[lane];
        std::size_t &leg = rollout.progress.leg;
        for (; leg < legs_.size() && hasArrived(lane, legs_[leg]); ++leg)
        {
            if (policy.getLegs()[leg].last)
                return handOver(policy, lane, outcome);
            rollout.endLeg(leg, 0, true, step_, outcome);
        }
        if (leg == legs_.size())
        {
            rollout.end(true, step_, outcome);
            return false;
        }

        const LaneLeg &entered = legs_[leg];
        lanes_.targetX[lane] = entered.targetX;
        lanes_.targetY[lane] = entered.targetY;
        lanes_.axisX[lane] = entered.axisX;
        lanes_.axisY[lane] = entered.axisY;
        lanes_.gate[lane] = entered.gate;
        lanes_.radius2[lane] = entered.radius2;
        lanes_.facingX[lane] = entered.facingX;
        lanes_.facingY[lane] = entered.facingY;
        lanes_.last[lane] = entered.last;
        lanes_.stepsLeft[lane] = entered.steps;
        FeedbackController::Memory memory{};
        extract(believed(), lane);
        policy.getController()->begin(policy.getLegs()[leg], scalar_.state(), memory);
        for (std::size_t i = 0; i < memory.size(); ++i)
            lanes_.memory[i][lane] = single(memory[i]);
        return true;
    }

    bool VectorRollouts::leaveLeg(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome)
    {
        Rollout &rollout = rollouts_[lane];
        std::size_t &leg = rollout.progress.leg;
        if (lanes_.stepsLeft[lane] <= 0.F && !hasArrived(lane, legs_[leg]))
            return lose(lane, outcome);
        if (policy.getLegs()[leg].last)
        {
            rollout.progress.steps = stepsTaken(lane);
            for (std::size_t i = 0; i < lanes_.memory.size(); ++i)
                rollout.progress.memory[i] = lanes_.memory[i][lane];
            return handOver(policy, lane, outcome);
        }
        rollout.endLeg(leg, stepsTaken(lane), true, step_, outcome);
        ++leg;
        return enterLeg(policy, lane, outcome);
    }

    bool VectorRollouts::checkStep(std::size_t lane, Outcome &outcome)
    {
        Rollout &rollout = rollouts_[lane];
        hazards_.sweep(lanes_.lastPose(lane), lanes_.pose(lane), rollout.exposure);
        return !rollout.isLost() || lose(lane, outcome);
    }

    bool VectorRollouts::handOver(const FeedbackPolicy &policy, std::size_t lane, Outcome &outcome)
    {
        extract(lanes_, lane);
        if (std::optional<ImperfectRun> &run = rollouts_[lane].imperfect; loop_)
            loop_->store(lane, run->body, run->estimator);
        scalar_.finish(policy, rollouts_[lane], outcome);
        return false;
    }

    bool VectorRollouts::lose(std::size_t lane, Outcome &outcome)
    {
        Rollout &rollout = rollouts_[lane];
        rollout.endLeg(rollout.progress.leg, stepsTaken(lane), false, step_, outcome);
        rollout.end(false, step_, outcome);
        return false;
    }
}  // namespace ompl_tamp::detail
