#include <ompl_tamp/planners/smap/detail/SampledWorkspace.h>

#include <ompl_tamp/core/detail/Interval.h>
#include <ompl_tamp/robots/PoseGoal.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Room is probed at these multiples of the margin, since a validity checker need not know its clearance. */
        constexpr std::array<double, 4> ROOM_PROBES{0.25, 1., 2., 4.};

        /** A moving target is aimed at from this far back, in the length v^2 / a, so that there is room to gain its
         * speed. */
        constexpr Interval RUN_UP{0.1, 0.7};

        /** A target that accepts these turns of a sample is taken to accept any heading. */
        constexpr std::array<double, 3> TRIAL_TURNS{1.6, 3.1, -1.6};

        /** A target of unknown size is taken to reach this many cells, which holds the centre of one. */
        constexpr double UNKNOWN_TARGET_CELLS = 0.75;

        /** A varied aim is shrunk up to this many times to fit the target, and has a heading at least that often. */
        constexpr int AIM_SHRINKS = 4;
        constexpr double AIM_HEADING_CHANCE = 0.3;

        /** The robot's size is unknown, so the first grid has this many cells a side. Its lever and its margin are
            taken to be these many cells. */
        constexpr double CELLS_A_SIDE = 64., LEVER_CELLS = 1.5, MARGIN_CELLS = 0.2;
        /** A varied aim is turned by this spread in radians, drawn in by this factor until it fits, and must still fit
            this much further out, for the sake of tracking errors. */
        constexpr double AIM_TURN = 0.2, AIM_SHRINK = 0.6, AIM_OVERSHOOT = 1.25;
    }  // namespace

    SampledWorkspace::SampledWorkspace(const Context &context, const State *base, const Box2 &area, double refinement,
                                       std::optional<std::pair<FactSet, FactSet>> beforeAndAfter)
      : context_(context)
      , probe_(makeState(context.si, base))
      , allowed_(std::move(beforeAndAfter))
      , measured_(allowed_ ? allowed_->first : FactSet())
    {
        bounds = area;
        cell = refinement * std::sqrt(area.size().x * area.size().y) / CELLS_A_SIDE;
        lever = LEVER_CELLS * cell;
        margin = MARGIN_CELLS * cell;
        resolution_ = std::min(0.5 * cell, context.si.getStateSpace()->getLongestValidSegmentLength());
    }

    bool SampledWorkspace::isFree(const Pose2 &pose) const
    {
        context_.vehicle->setPose(probe_.get(), pose);
        if (!context_.isValid(probe_.get()))
            return false;
        if (allowed_)
            context_.abstraction->measure(probe_.get(), measured_);
        return !allowed_ || isWithin(*context_.task(), measured_, allowed_->first, allowed_->second);
    }

    double SampledWorkspace::freeTravel(const Pose2 &pose, double margin) const
    {
        // Tracking errors are mostly sideways, and the robot must be free to both sides.
        const Vec2 aside = margin * Vec2::unit(pose.heading).left();
        return isFree({pose.position + aside, pose.heading}) && isFree({pose.position - aside, pose.heading})
                   ? resolution_
                   : -1.;
    }

    double SampledWorkspace::room(const Pose2 &pose) const
    {
        double found = 0.;
        for (const double factor : ROOM_PROBES)
        {
            const Vec2 ahead = factor * margin * Vec2::unit(pose.heading);
            if (freeTravel(pose, factor * margin) < 0. || !isFree({pose.position + ahead, pose.heading}) ||
                !isFree({pose.position - ahead, pose.heading}))
                break;
            found = factor * margin;
        }
        return found;
    }

    double SampledWorkspace::weight(Vec2 center) const
    {
        const bool along = isFree({center, 0.}), across = isFree({center, M_PI_2});
        if (along && across)
            return 1.;
        return along || across || isFree({center, M_PI_4}) || isFree({center, -M_PI_4}) ? 2. : UNLIMITED;
    }

    SampledTarget::SampledTarget(const Context &context, TargetSampler &sampler, const State *base, double cell)
      : context_(context), sampler_(sampler), probe_(makeState(context.si, base)), cell_(cell)
    {
        std::vector<Pose2> poses;
        for (const OwnedState &state : sampler.targets())
            if (const Pose2 pose = context.vehicle->pose(state.get()); accepts(pose))
                poses.push_back(pose);
        if (poses.empty())
        {
            const State *moving = sampler.targets()[context.random.index(sampler.targets().size())].get();
            arrival = context.vehicle->twist(moving);
            const double length = RUN_UP.draw(context.random) * arrival.speed * std::abs(arrival.speed) /
                                  context.vehicle->limits().acceleration;
            runUp = {length, length != 0. ? length * arrival.turnRate / arrival.speed : 0.};
            poses.push_back(runUp.part(-1.).from(context.vehicle->pose(moving)));
            atRest_ = false;
        }

        // A sample near the edge of a region would be missed by a tracking error, and the mean is seldom near one.
        Vec2 mean;
        for (const Pose2 &pose : poses)
            mean = mean + 1. / static_cast<double>(poses.size()) * pose.position;
        std::stable_sort(poses.begin(), poses.end(),
                         [&](const Pose2 &a, const Pose2 &b)
                         { return (a.position - mean).norm() < (b.position - mean).norm(); });
        if (poses.size() > 2 && accepts({mean, poses[0].heading}) && context.isValid(probe_.get()))
            poses.insert(poses.begin(), {mean, poses[0].heading});
        for (const Pose2 &pose : poses)
        {
            const bool anyHeading = atRest_ && std::all_of(TRIAL_TURNS.begin(), TRIAL_TURNS.end(),
                                                           [&](double turn) {
                                                               return accepts({pose.position, pose.heading + turn});
                                                           });
            aims_.push_back({pose.position, anyHeading ? std::nullopt : std::optional(pose.heading)});
        }

        const auto *goal = sampler.move() ? nullptr : dynamic_cast<const PoseGoal *>(context.finalGoal.get());
        complete = goal != nullptr && atRest_;
        if (complete)
        {
            // Where the middle of the goal is blocked, the samples are off centre.
            goal->sampleGoal(probe_.get());
            radius_ = goal->getThreshold() + (context.vehicle->pose(probe_.get()).position - aims_[0].point).norm();
        }
        else
            radius_ = UNKNOWN_TARGET_CELLS * cell;
    }

    bool SampledTarget::accepts(const Pose2 &pose) const
    {
        context_.vehicle->setPose(probe_.get(), pose);
        return sampler_.accepts(probe_.get());
    }

    Aim SampledTarget::aim(Random &random, bool vary) const
    {
        if (!vary)
            return aims_.front();
        const Aim &sample = aims_[random.index(aims_.size())];
        const double heading = sample.heading.value_or(random.uniform(-M_PI, M_PI));
        Vec2 shift = std::max(radius_, cell_) * Vec2{random.gaussian(), random.gaussian()};
        double turn = AIM_TURN * random.gaussian();
        for (int i = 0; i < AIM_SHRINKS && atRest_; ++i, shift = AIM_SHRINK * shift, turn *= AIM_SHRINK)
            if (accepts({sample.point + AIM_OVERSHOOT * shift, heading + AIM_OVERSHOOT * turn}) &&
                accepts({sample.point + shift, heading + turn}))
                return {sample.point + shift, sample.heading || random.chance(AIM_HEADING_CHANCE)
                                                  ? std::optional(heading + turn)
                                                  : std::nullopt};
        return sample;
    }

    double SampledTarget::shortfall(const Pose2 &) const
    {
        return UNLIMITED;
    }

    double SampledTarget::distance(Vec2 position) const
    {
        double least = UNLIMITED;
        for (const Aim &aim : aims_)
            least = std::min(least, (aim.point - position).squaredNorm());
        return std::max(0., std::sqrt(least) - radius_);
    }

    Box2 SampledTarget::bounds() const
    {
        Box2 box;
        for (const Aim &aim : aims_)
            box.include(aim.point);
        return box.grown(radius_);
    }
}  // namespace ompl_tamp::detail::smap
