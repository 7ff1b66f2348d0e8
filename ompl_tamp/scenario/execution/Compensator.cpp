#include <ompl_tamp/scenario/execution/Compensator.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Neighbouring returns whose ranges differ by more than this share are of different things. */
        constexpr double SAME_SURFACE_SHARE = 0.2;
    }  // namespace

    Compensator::Compensator(LoopModelPtr loop, const std::vector<double> &start)
      : loop_(std::move(loop)), estimator_(*loop_, start.data())
    {
    }

    void Compensator::translate(const Observation &observation)
    {
        Observation earlier = unreported_ ? std::move(ideal_) : Observation();
        ideal_ = observation;
        ideal_.obstacles.insert(ideal_.obstacles.end(), earlier.obstacles.begin(), earlier.obstacles.end());
        ideal_.obstaclesInSpace.insert(ideal_.obstaclesInSpace.end(), earlier.obstaclesInSpace.begin(),
                                       earlier.obstaclesInSpace.end());
        ideal_.objects.merge(earlier.objects);
        time_ = observation.time.value_or(time_ + command_.duration);
        ideal_.time = time_;
        ideal_.state = estimator_.update(observation.state.data());
        if (!observation.scan.ranges.empty())
            ideal_.scan = movedScan(observation.scan, loop_->robot->bodyPose(estimator_.estimate.data(), 0),
                                    loop_->robot->bodyPose(ideal_.state.data(), 0));
    }

    const Command &Compensator::step(ExecutionMonitor &monitor, const Observation &observation)
    {
        translate(observation);
        unreported_ = heldBack_.has_value();
        if (heldBack_)
            command_.replanned.clear();
        else
        {
            command_ = monitor.step(ideal_);
            if (command_.kind == Command::Kind::Control)
                noteMotion();
            else if (command_.kind != Command::Kind::Failed)
            {
                heldBack_ = std::exchange(command_, {});
                chosenAt_ = loop_->robot->bodyPose(ideal_.state.data(), 0);
            }
        }

        const double period = loop_->robot->description().step;
        if (heldBack_ && unsettled_ < 0.5 * period)
        {
            command_ = *std::exchange(heldBack_, std::nullopt);
            // The monitor believes the action done, so what was seen of the objects before it is out of date.
            ideal_.objects.clear();
            // A jump goes as far as the monitor has chosen, from wherever the robot has settled.
            if (command_.target && command_.action == "jump")
            {
                const Pose2 landing = compose(loop_->robot->bodyPose(estimator_.estimate.data(), 0),
                                              relative(chosenAt_, *command_.target));
                command_.target = landing;
                estimator_.estimate = {landing.position.x, landing.position.y, landing.heading};
            }
        }
        else if (heldBack_)
        {
            command_.control.resize(loop_->rest.size());
            loop_->brake(ideal_.state.data(), heldBack_->kind == Command::Kind::Reached, command_.control.data());
            command_.duration = period;
            unsettled_ -= period;
        }
        if (command_.kind == Command::Kind::Control)
            estimator_.compensate(command_.control.data(), command_.duration);
        return command_;
    }

    RangeScan movedScan(const RangeScan &scan, const Pose2 &from, const Pose2 &to)
    {
        const Pose2 shift = relative(to, from);
        if (scan.angleStep == 0. || (shift.position.squaredNorm() == 0. && shift.heading == 0.))
            return scan;
        const auto angleOf = [&](double ray) { return scan.firstAngle + ray * scan.angleStep; };
        const auto isReturn = [&](std::size_t ray)
        { return scan.ranges[ray] > 0. && scan.ranges[ray] < scan.maxRange; };
        const Frame2 frame = Frame2::of(shift);
        const auto pointOf = [&](std::size_t ray)
        { return frame.toWorld(scan.ranges[ray] * Vec2::unit(angleOf(static_cast<double>(ray)))); };
        const double middle = 0.5 * static_cast<double>(scan.ranges.size() - 1);
        const auto rayOf = [&](Vec2 point)
        { return middle + wrapAngle(point.angle() - angleOf(middle)) / scan.angleStep; };

        RangeScan moved = scan;
        std::fill(moved.ranges.begin(), moved.ranges.end(), UNLIMITED);
        const auto offer = [&](long ray, double range)
        {
            if (ray >= 0 && ray < static_cast<long>(moved.ranges.size()) && range > 0.)
                moved.ranges[ray] = std::min(moved.ranges[ray], range);
        };
        const auto isJoined = [&](std::size_t ray)
        {
            return ray < scan.ranges.size() - 1 && isReturn(ray) && isReturn(ray + 1) &&
                   std::abs(scan.ranges[ray + 1] - scan.ranges[ray]) < SAME_SURFACE_SHARE * scan.ranges[ray];
        };
        for (std::size_t ray = 0; ray < scan.ranges.size(); ++ray)
        {
            if (!isReturn(ray))
                continue;
            const Vec2 a = pointOf(ray);
            if (!isJoined(ray) || ray == 0 || !isJoined(ray - 1))
                offer(std::lround(rayOf(a)), a.norm());  // the end of a surface, or a thin thing
            if (!isJoined(ray))
                continue;
            const Vec2 b = pointOf(ray + 1);
            const double first = rayOf(a), last = first + wrapAngle(b.angle() - a.angle()) / scan.angleStep;
            for (long k = std::lround(std::ceil(std::min(first, last)));
                 static_cast<double>(k) <= std::max(first, last); ++k)
                offer(k, a.cross(b - a) / Vec2::unit(angleOf(static_cast<double>(k))).cross(b - a));
        }
        // A ray that has met nothing shows free space only if the scanner's own ray in that direction did.
        for (std::size_t ray = 0; ray < moved.ranges.size(); ++ray)
        {
            const long own =
                std::lround(middle + wrapAngle(angleOf(static_cast<double>(ray)) - shift.heading - angleOf(middle)) /
                                         scan.angleStep);
            const bool wasFree =
                own >= 0 && own < static_cast<long>(scan.ranges.size()) && scan.ranges[own] >= scan.maxRange;
            if (moved.ranges[ray] == UNLIMITED && !wasFree)
                moved.ranges[ray] = std::numeric_limits<double>::quiet_NaN();
        }
        return moved;
    }
}  // namespace ompl_tamp::detail
