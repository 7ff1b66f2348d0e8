#include <ompl_tamp/execution/detail/RolloutKernel.h>

#include <ompl_tamp/execution/detail/Gains.h>
#include <ompl_tamp/execution/detail/LaneLoop.h>

#include <cmath>
#include <stdexcept>

#if OMPL_TAMP_HAS_HIGHWAY
// Vectors whose size is not known at compile time cannot be members.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ompl_tamp/execution/detail/RolloutKernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ompl_tamp::detail::HWY_NAMESPACE
{
    namespace hn = hwy::HWY_NAMESPACE;
    using Tag = hn::CappedTag<float, 16>;
    using Floats = hn::Vec<Tag>;

    HWY_INLINE Floats all(double value)
    {
        return hn::Set(Tag(), static_cast<float>(value));
    }

    HWY_INLINE Floats within(Floats value, Floats limit)
    {
        return hn::Min(hn::Max(value, hn::Neg(limit)), limit);
    }

    HWY_INLINE Floats between(Floats value, float low, float high)
    {
        return hn::Min(hn::Max(value, all(low)), all(high));
    }

    HWY_INLINE Floats dot(Floats ax, Floats ay, Floats bx, Floats by)
    {
        return hn::MulAdd(ax, bx, hn::Mul(ay, by));
    }

    HWY_INLINE Floats cross(Floats ax, Floats ay, Floats bx, Floats by)
    {
        return hn::MulSub(ax, by, hn::Mul(ay, bx));
    }

    /** Uniform in (0, 1), in steps of 2^-23. */
    HWY_INLINE Floats uniform(Lanes &lanes, std::size_t at)
    {
        const hn::RebindToUnsigned<Tag> tag;
        auto &state = lanes.random;
        const auto a = hn::Load(tag, &state[0][at]), b = hn::Load(tag, &state[1][at]), d = hn::Load(tag, &state[3][at]);
        const auto c = hn::Xor(hn::Load(tag, &state[2][at]), a), e = hn::Xor(d, b);
        hn::Store(hn::Xor(a, e), tag, &state[0][at]);
        hn::Store(hn::Xor(b, c), tag, &state[1][at]);
        hn::Store(hn::Xor(c, hn::ShiftLeft<9>(b)), tag, &state[2][at]);
        hn::Store(hn::RotateRight<21>(e), tag, &state[3][at]);
        const auto oneToTwo = hn::Or(hn::ShiftRight<9>(hn::Add(a, d)), hn::Set(tag, 0x3f800000U));
        return hn::Sub(hn::BitCast(Tag(), oneToTwo), all(1. - 0x1p-24));
    }

    /** For an angle in [-pi, pi], to about 1e-6: Taylor's series at half the angle, then doubled. */
    HWY_INLINE void sinCos(Floats angle, Floats &sine, Floats &cosine)
    {
        const Floats h = hn::Mul(angle, all(0.5)), h2 = hn::Mul(h, h);
        const auto next = [&](Floats sum, double term) HWY_ATTR { return hn::MulAdd(sum, h2, all(term)); };
        const Floats s = hn::Mul(
            h, next(next(next(next(next(all(-1. / 39916800), 1. / 362880), -1. / 5040), 1. / 120), -1. / 6), 1.));
        const Floats c = next(next(next(next(next(all(-1. / 3628800), 1. / 40320), -1. / 720), 1. / 24), -1. / 2), 1.);
        sine = hn::Mul(hn::Add(s, s), c);
        cosine = hn::MulSub(c, c, hn::Mul(s, s));
    }

    /** Two independent standard normals, by Box and Muller's method. */
    HWY_INLINE void gaussians(Lanes &lanes, std::size_t at, float *first, float *second)
    {
        const Floats radius = hn::Sqrt(hn::Abs(hn::Mul(all(2.), hn::Log(Tag(), uniform(lanes, at)))));
        Floats sine, cosine;
        sinCos(hn::MulSub(uniform(lanes, at), all(2. * M_PI), all(M_PI)), sine, cosine);
        hn::Store(hn::Mul(radius, cosine), Tag(), first + at);
        hn::Store(hn::Mul(radius, sine), Tag(), second + at);
    }

    /** Calls `stage` with the first lane of each vector that has an active one. */
    template <typename Stage>
    HWY_INLINE void eachVector(std::uint32_t active, const Stage &stage)
    {
        const std::size_t width = hn::Lanes(Tag());
        for (std::size_t at = 0; at < LANES; at += width)
            if ((active >> at & ((1U << width) - 1U)) != 0)
                stage(at);
    }

    HWY_INLINE Floats wrapped(Floats angle)
    {
        return hn::NegMulAdd(hn::Round(hn::Mul(angle, all(0.5 / M_PI))), all(2. * M_PI), angle);
    }

    /** The controllers' approachRate(). */
    HWY_INLINE Floats approach(Floats gap, float braking, float step)
    {
        const Floats size = hn::Abs(gap);
        return hn::CopySign(hn::Min(hn::Mul(size, all(1.F / step)), hn::Sqrt(hn::Mul(size, all(braking)))), gap);
    }

    /** A pose in a frame at the end of its leg. */
    struct Local
    {
        Floats x, y, cosine, sine;
    };

    /** A speed, with a unicycle's turn rate or the angle of a car's wheels. */
    struct Drive
    {
        Floats speed, steer;
    };

    /** LineController::aim(). */
    HWY_INLINE void aim(const LaneVehicle &vehicle, const Local &pose, hn::Mask<Tag> last, Floats &ahead, Floats &aside)
    {
        const Floats far = all(vehicle.lookahead), dx = hn::IfThenElse(last, hn::Min(far, hn::Neg(pose.x)), far);
        ahead = dot(pose.cosine, pose.sine, dx, hn::Neg(pose.y));
        aside = cross(pose.cosine, pose.sine, dx, hn::Neg(pose.y));
    }

    /** UnicycleController::control(), away from the goal. */
    HWY_INLINE Drive followLine(const LaneVehicle &vehicle, const Local &pose, hn::Mask<Tag> last)
    {
        Floats ahead, aside;
        aim(vehicle, pose, last, ahead, aside);
        const Floats scale = hn::Div(all(1.), hn::Max(hn::Sqrt(dot(ahead, aside, ahead, aside)), all(1e-9)));
        ahead = hn::Mul(ahead, scale);
        aside = hn::Mul(aside, scale);
        const Floats left = hn::Sqrt(dot(pose.x, pose.y, pose.x, pose.y));
        const Floats gear = vehicle.onlyGear != 0.F
                                ? all(vehicle.onlyGear)
                                : hn::CopySign(all(1.), hn::MulAdd(ahead, all(vehicle.longestReverse), left));
        Floats speed = hn::Mul(all(vehicle.cruise), ahead), angle = hn::Mul(gear, aside);
        if (const auto away = hn::Lt(hn::Mul(gear, ahead), all(0.)); !hn::AllFalse(Tag(), away))
        {
            const Floats acute = hn::Atan(Tag(), hn::Div(hn::Abs(aside), hn::Max(hn::Abs(ahead), all(1e-9))));
            angle = hn::IfThenElse(away, hn::CopySign(hn::Sub(all(M_PI), acute), angle), angle);
            speed = hn::IfThenZeroElse(away, speed);
        }
        angle = hn::Mul(angle, all(gains::TURN));
        if (!vehicle.secondOrder)
            return {hn::IfThenElse(last, within(speed, hn::Mul(left, all(1.F / vehicle.step))), speed),
                    within(hn::Mul(angle, all(1.F / vehicle.step)), all(vehicle.steering))};
        const Floats square = hn::Mul(ahead, ahead);
        return {within(hn::Mul(speed, hn::Mul(square, square)), approach(left, vehicle.acceleration, vehicle.step)),
                within(approach(angle, vehicle.steeringRate, vehicle.step), all(vehicle.steering))};
    }

    /** CarController::control(), away from the goal. */
    HWY_INLINE Drive pursue(const LaneVehicle &vehicle, const Local &pose, hn::Mask<Tag> last, Floats gear,
                            Floats rolling)
    {
        Floats ahead, aside;
        aim(vehicle, pose, last, ahead, aside);
        const Floats most = all(vehicle.steering);
        const Floats curvature =
            within(hn::IfThenElse(hn::Gt(hn::Mul(gear, ahead), all(0.)),
                                  hn::Div(hn::Add(aside, aside), hn::Max(dot(ahead, aside, ahead, aside), all(1e-9))),
                                  hn::CopySign(most, aside)),
                   most);
        const Floats bent = hn::NegMulAdd(
            hn::Abs(curvature), all(gains::BEND_SLOWING * vehicle.cruise / vehicle.steering), all(vehicle.cruise));
        const Floats stopping = approach(hn::Sqrt(dot(pose.x, pose.y, pose.x, pose.y)), vehicle.acceleration,
                                         static_cast<float>(gains::STOPPING_STEPS) * vehicle.step);
        return {hn::Mul(gear, hn::IfThenElse(last, hn::Min(bent, stopping), bent)),
                hn::IfThenZeroElse(hn::Lt(hn::Mul(rolling, gear), all(0.)),
                                   hn::Atan(Tag(), hn::Mul(curvature, all(vehicle.wheelbase))))};
    }

    /** PostureController::control(). */
    HWY_INLINE Drive regulatePosture(const LaneVehicle &vehicle, const Local &pose, float *memory)
    {
        const Floats own = hn::Load(Tag(), memory);
        const Floats pushX = dot(all(-gains::ALONG_P), all(-gains::ALONG_D), pose.x, hn::Mul(own, pose.cosine));
        const Floats pushY = dot(all(-gains::ACROSS_P), all(-gains::ACROSS_D), pose.y, hn::Mul(own, pose.sine));
        const Floats divisor = hn::CopySign(hn::Max(hn::Abs(own), all(gains::LEAST_SPEED * vehicle.cruise)), own);
        const Floats turn = hn::Div(cross(pose.cosine, pose.sine, pushX, pushY), divisor);
        const Floats load = hn::Max(hn::Mul(hn::Abs(own), all(1.F / vehicle.cruise)),
                                    hn::Mul(hn::Abs(turn), all(1.F / vehicle.steering)));
        const Floats clock = hn::Div(all(1.), hn::Max(all(1.), load));
        hn::Store(hn::MulAdd(hn::Mul(clock, all(vehicle.step)), dot(pose.cosine, pose.sine, pushX, pushY), own), Tag(),
                  memory);
        return {hn::Mul(clock, own), hn::Mul(clock, turn)};
    }

    /** With the turn rate in place of a car's steering angle. */
    HWY_INLINE Drive twistOf(const LaneMotion &vehicle, const Drive &drive)
    {
        if (vehicle.wheelbase == 0.F)
            return drive;
        Floats sine, cosine;
        sinCos(drive.steer, sine, cosine);
        return {drive.speed, hn::Div(hn::Mul(drive.speed, sine), hn::Mul(cosine, all(vehicle.wheelbase)))};
    }

    /** The robots' integratePose() or eulerSteps(), while the drive changes evenly from `from` to `to`. It leaves the
        heading's sine and cosine stale. */
    HWY_INLINE void integrate(const LaneMotion &vehicle, const Drive &from, const Drive &to, Local &pose,
                              Floats &heading)
    {
        const auto driveAt = [&](double share) HWY_ATTR
        {
            return twistOf(vehicle, {hn::MulAdd(hn::Sub(to.speed, from.speed), all(share), from.speed),
                                     hn::MulAdd(hn::Sub(to.steer, from.steer), all(share), from.steer)});
        };
        const double h = 1. * vehicle.step / vehicle.substeps;
        for (int i = 0; vehicle.euler && i < vehicle.substeps; ++i)
        {
            if (i > 0)
                sinCos(wrapped(heading), pose.sine, pose.cosine);
            const Drive now = driveAt(1. * i / vehicle.substeps);
            const Floats travel = hn::Mul(now.speed, all(h));
            pose.x = hn::MulAdd(travel, pose.cosine, pose.x);
            pose.y = hn::MulAdd(travel, pose.sine, pose.y);
            heading = hn::MulAdd(now.steer, all(h), heading);
        }
        if (vehicle.euler)
            return;
        Drive begin = driveAt(0.);
        for (int i = 0; i < vehicle.substeps; ++i)
        {
            const Drive middle = driveAt((i + 0.5) / vehicle.substeps), end = driveAt((i + 1.) / vehicle.substeps);
            Floats sine, cosine;
            sinCos(wrapped(hn::MulAdd(hn::Sub(dot(begin.steer, middle.steer, all(5.), all(8.)), end.steer),
                                      all(h / 24.), heading)),
                   sine, cosine);
            const Floats weighted = hn::Mul(middle.speed, all(4.));
            const Floats partX = dot(begin.speed, weighted, pose.cosine, cosine),
                         partY = dot(begin.speed, weighted, pose.sine, sine);
            heading = wrapped(
                hn::MulAdd(hn::MulAdd(middle.steer, all(4.), hn::Add(begin.steer, end.steer)), all(h / 6.), heading));
            sinCos(heading, pose.sine, pose.cosine);
            pose.x = hn::MulAdd(hn::MulAdd(end.speed, pose.cosine, partX), all(h / 6.), pose.x);
            pose.y = hn::MulAdd(hn::MulAdd(end.speed, pose.sine, partY), all(h / 6.), pose.y);
            begin = end;
        }
    }

    /** Stores the pose, with NoisyVehicle's noise of these deviations. */
    HWY_INLINE void disturb(Floats x, Floats y, Floats heading, float position, float turn, RolloutBatch &batch,
                            std::size_t at)
    {
        const auto noise = [&](std::size_t i) HWY_ATTR { return hn::Load(Tag(), &batch.noise[i][at]); };
        hn::Store(hn::MulAdd(noise(0), all(position), x), Tag(), &batch.x[at]);
        hn::Store(hn::MulAdd(noise(1), all(position), y), Tag(), &batch.y[at]);
        hn::Store(wrapped(hn::MulAdd(noise(2), all(turn), heading)), Tag(), &batch.heading[at]);
    }

    /** The drive that the controller brings about in one step, for a robot at `world` that has the drive `from`. */
    HWY_INLINE Drive steer(const LaneVehicle &vehicle, const Local &world, const Drive &from, RolloutBatch &batch,
                           std::size_t at)
    {
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::Load(Tag(), &values[at]); };
        const bool posture = vehicle.law == LaneVehicle::Law::Posture;
        const Floats axisX = load(posture ? batch.facingX : batch.axisX),
                     axisY = load(posture ? batch.facingY : batch.axisY);
        const Floats dx = hn::Sub(world.x, load(batch.targetX)), dy = hn::Sub(world.y, load(batch.targetY));
        const Local pose{dot(axisX, axisY, dx, dy), cross(axisX, axisY, dx, dy),
                         dot(axisX, axisY, world.cosine, world.sine), cross(axisX, axisY, world.cosine, world.sine)};
        const auto last = hn::Gt(load(batch.last), all(0.));

        Drive to = posture ? regulatePosture(vehicle, pose, &batch.memory[0][at])
                   : vehicle.law == LaneVehicle::Law::Line
                       ? followLine(vehicle, pose, last)
                       : pursue(vehicle, pose, last, load(batch.memory[0]), from.speed);
        to.speed = between(to.speed, -vehicle.reverse, vehicle.forward);
        if (!vehicle.secondOrder)
            return to;
        return {hn::Add(from.speed, within(hn::Sub(to.speed, from.speed), all(vehicle.acceleration * vehicle.step))),
                hn::Add(from.steer, within(hn::Sub(to.steer, from.steer), all(vehicle.steeringRate * vehicle.step)))};
    }

    /** Control, motion and noise. */
    HWY_INLINE void move(const LaneVehicle &vehicle, RolloutBatch &batch, std::size_t at)
    {
        const Tag tag;
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::Load(tag, &values[at]); };
        Floats heading = load(batch.heading);
        Local world{load(batch.x), load(batch.y), heading, heading};
        sinCos(heading, world.sine, world.cosine);
        Drive from{load(batch.further[0]), load(batch.further[1])};
        const Drive to = steer(vehicle, world, from, batch, at);
        if (vehicle.secondOrder)
        {
            hn::Store(to.speed, tag, &batch.further[0][at]);
            hn::Store(to.steer, tag, &batch.further[1][at]);
        }
        else
            from = to;

        integrate(vehicle, from, to, world, heading);
        disturb(world.x, world.y, heading, vehicle.positionNoise, vehicle.headingNoise, batch, at);
    }

    /** Control alone. */
    HWY_INLINE void command(const LaneVehicle &vehicle, const RolloutBatch &believed, RolloutBatch &batch,
                            BatchPropagator::Controls &controls, std::size_t at)
    {
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::Load(Tag(), &values[at]); };
        Local world{load(believed.x), load(believed.y), all(0.), all(0.)};
        sinCos(load(believed.heading), world.sine, world.cosine);
        const Drive from{load(believed.further[0]), load(believed.further[1])};
        Drive control = steer(vehicle, world, from, batch, at);
        if (vehicle.secondOrder)
            control = {hn::Mul(hn::Sub(control.speed, from.speed), all(1.F / vehicle.step)),
                       hn::Mul(hn::Sub(control.steer, from.steer), all(1.F / vehicle.step))};
        hn::StoreU(control.speed, Tag(), &controls[0][at]);
        hn::StoreU(control.steer, Tag(), &controls[1][at]);
    }

    void commandAll(const LaneVehicle &given, const RolloutBatch &believed, RolloutBatch &batch,
                    BatchPropagator::Controls &controls)
    {
        const LaneVehicle vehicle = given;
        eachVector(batch.active, [&](std::size_t at) HWY_ATTR { command(vehicle, believed, batch, controls, at); });
    }

    void moveAll(const LaneVehicle &given, RolloutBatch &batch)
    {
        const LaneVehicle vehicle = given;  // a copy cannot alias the batch, so its values stay in registers
        eachVector(batch.active, [&](std::size_t at) HWY_ATTR { move(vehicle, batch, at); });
    }

    /** Turns the trailer of a car that holds `drive` from `heading` on. */
    HWY_INLINE void tow(const LaneMotion &motion, const Drive &drive, Floats heading, float *trailerHeading)
    {
        const double h = 1. * motion.step / motion.substeps;
        const Floats turn = hn::Mul(twistOf(motion, drive).steer, all(h)),
                     pull = hn::Mul(drive.speed, all(h / motion.hitch));
        Floats trailer = hn::LoadU(Tag(), trailerHeading), sine, cosine;
        for (int i = 0; i < motion.substeps; ++i, heading = hn::Add(heading, turn))
        {
            sinCos(wrapped(hn::Sub(heading, trailer)), sine, cosine);
            trailer = wrapped(hn::MulAdd(pull, sine, trailer));
        }
        hn::StoreU(trailer, Tag(), trailerHeading);
    }

    /** Motion alone. */
    HWY_INLINE void hold(const LaneMotion &motion, const BatchPropagator::Controls &controls, RolloutBatch &batch,
                         std::size_t at)
    {
        const Tag tag;
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::LoadU(tag, &values[at]); };
        Drive from{load(controls[0]), load(controls[1])}, to = from;
        if (motion.secondOrder)
        {
            from = {load(batch.further[0]), load(batch.further[1])};
            to = {hn::MulAdd(to.speed, all(motion.step), from.speed),
                  hn::MulAdd(to.steer, all(motion.step), from.steer)};
            hn::Store(to.speed, tag, &batch.further[0][at]);
            hn::Store(to.steer, tag, &batch.further[1][at]);
        }
        Floats heading = load(batch.heading);
        Local world{load(batch.x), load(batch.y), heading, heading};
        sinCos(heading, world.sine, world.cosine);
        if (motion.hitch > 0.F)
            tow(motion, from, heading, &batch.further[0][at]);
        integrate(motion, from, to, world, heading);
        hn::Store(world.x, tag, &batch.x[at]);
        hn::Store(world.y, tag, &batch.y[at]);
        hn::Store(heading, tag, &batch.heading[at]);
    }

    void holdAll(const LaneMotion &given, const BatchPropagator::Controls &controls, RolloutBatch &batch)
    {
        const LaneMotion motion = given;
        eachVector(batch.active, [&](std::size_t at) HWY_ATTR { hold(motion, controls, batch, at); });
    }

    HWY_INLINE std::uint32_t bitsOf(hn::Mask<Tag> mask, std::size_t at)
    {
        std::array<std::uint8_t, 8> bytes{};
        hn::StoreMaskBits(Tag(), mask, bytes.data());
        return (bytes[0] | static_cast<std::uint32_t>(bytes[1]) << 8) << at;
    }

    HWY_INLINE const RolloutBatch &believedIn(const Lanes &lanes)
    {
        if (lanes.loop != nullptr)
            return lanes.loop->predicted();
        return lanes;
    }

    HWY_INLINE void inspect(const LaneField &field, Lanes &lanes, std::size_t at, LaneEvents &events)
    {
        const Tag tag;
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::Load(tag, &values[at]); };
        // Clamped as integers, so that not even a NaN can lead outside the field.
        const hn::RebindToSigned<Tag> whole;
        const auto cell = [&](Floats place, std::int32_t count) HWY_ATTR
        {
            return hn::Min(hn::Max(hn::ConvertTo(whole, hn::Mul(place, all(field.perCell))), hn::Zero(whole)),
                           hn::Set(whole, count - 1));
        };
        const Floats x = load(lanes.x), y = load(lanes.y);
        const Floats stride = hn::GatherIndex(
            tag, field.stride,
            hn::Add(hn::Mul(cell(y, field.rows), hn::Set(whole, field.columns)), cell(x, field.columns)));
        const Floats movedX = hn::Sub(x, load(lanes.lastX)), movedY = hn::Sub(y, load(lanes.lastY));
        const Floats clear = hn::Max(hn::Add(stride, load(lanes.stride)), all(0.));
        events.near |= bitsOf(hn::Le(hn::Mul(clear, clear), dot(movedX, movedY, movedX, movedY)), at);
        hn::Store(stride, tag, &lanes.stride[at]);

        const RolloutBatch &believed = believedIn(lanes);
        const Floats dx = hn::Sub(load(believed.x), load(lanes.targetX)),
                     dy = hn::Sub(load(believed.y), load(lanes.targetY));
        const Floats stepsLeft = hn::Sub(load(lanes.stepsLeft), all(1.));
        const auto arrived = hn::Or(hn::Ge(dot(load(lanes.axisX), load(lanes.axisY), dx, dy), load(lanes.gate)),
                                    hn::Le(dot(dx, dy, dx, dy), load(lanes.radius2)));
        events.ended |= bitsOf(hn::Or(arrived, hn::Le(stepsLeft, all(0.))), at);
        hn::Store(stepsLeft, tag, &lanes.stepsLeft[at]);
    }

    /** Each stage runs over all the vectors before the next, so that their long chains of arithmetic overlap. */
    void drawNoise(Lanes &lanes)
    {
        auto &noise = lanes.noise;
        eachVector(lanes.active,
                   [&](std::size_t at) HWY_ATTR { gaussians(lanes, at, noise[0].data(), noise[1].data()); });
        eachVector(lanes.active,
                   [&](std::size_t at) HWY_ATTR { gaussians(lanes, at, noise[2].data(), noise[3].data()); });
    }

    /** Draws the noise, and notes where each lane is. */
    HWY_INLINE void beginStep(Lanes &lanes)
    {
        drawNoise(lanes);
        eachVector(lanes.active,
                   [&](std::size_t at) HWY_ATTR
                   {
                       hn::Store(hn::Load(Tag(), &lanes.x[at]), Tag(), &lanes.lastX[at]);
                       hn::Store(hn::Load(Tag(), &lanes.y[at]), Tag(), &lanes.lastY[at]);
                       hn::Store(hn::Load(Tag(), &lanes.heading[at]), Tag(), &lanes.lastHeading[at]);
                   });
    }

    LaneEvents advance(const BatchDynamics &dynamics, const LaneField &field, Lanes &lanes)
    {
        const std::uint32_t active = lanes.active;
        LaneEvents events;
        for (int step = 0; step < 256 && ((events.near | events.ended) & active) == 0; ++step)
        {
            beginStep(lanes);
            dynamics.step(lanes);
            eachVector(active, [&](std::size_t at) HWY_ATTR { inspect(field, lanes, at, events); });
        }
        return {events.near & active, events.ended & active};
    }

    /** Value `i` of the lanes' states, less that of `reference`. */
    HWY_INLINE Floats errorIn(const LaneTrack &track, std::size_t i, const RolloutBatch &lanes,
                              const LaneTrack::State &reference, std::size_t at)
    {
        const Floats error = hn::Sub(hn::Load(Tag(), &columnOf(lanes, i)[at]), all(reference[i]));
        return track.isAngle[i] ? wrapped(error) : error;
    }

    /** TrajectoryTracker::control(). */
    HWY_INLINE void regulate(const LaneTrack &track, const LaneTrack::Stage &stage, const RolloutBatch &lanes,
                             std::size_t at, BatchPropagator::Controls &controls)
    {
        const auto timesError = [&](const LaneTrack::State &row) HWY_ATTR
        {
            Floats sum = all(0.);
            for (std::size_t i = 0; i < track.size; ++i)
                sum = hn::MulAdd(errorIn(track, i, lanes, stage.state, at), all(row[i]), sum);
            return sum;
        };
        const auto bounded = [&](std::size_t j, Floats value) HWY_ATTR
        { return between(value, stage.low[j], stage.high[j]); };
        Floats first = bounded(0, hn::Sub(all(stage.control[0]), timesError(stage.gain[0]))),
               second = bounded(1, hn::Sub(all(stage.control[1]), timesError(stage.gain[1])));
        for (std::size_t i = 3; i < track.size; ++i)
        {
            const LaneTrack::Control &b = stage.b[i - 3];
            const float planned = stage.next[i], authority = b[0] * b[0] + b[1] * b[1];
            if (authority == 0.F || track.isAngle[i])
                continue;
            const Floats next = hn::Add(hn::Add(all(planned), timesError(stage.a[i - 3])),
                                        dot(all(b[0]), all(b[1]), hn::Sub(first, all(stage.control[0])),
                                            hn::Sub(second, all(stage.control[1]))));
            const Floats excess =
                hn::Sub(next, between(next, std::min(track.low[i], planned), std::max(track.high[i], planned)));
            first = bounded(0, hn::NegMulAdd(excess, all(b[0] / authority), first));
            second = bounded(1, hn::NegMulAdd(excess, all(b[1] / authority), second));
        }
        hn::StoreU(first, Tag(), &controls[0][at]);
        hn::StoreU(second, Tag(), &controls[1][at]);
    }

    /** How far states are from a reference. */
    struct Deviation
    {
        Floats outline;   ///< of any point of the robot
        Floats distance;  ///< the model's
    };

    HWY_INLINE Deviation deviate(const LaneTrack &track, const LaneTrack::State &reference, float lever,
                                 const RolloutBatch &lanes, std::size_t at)
    {
        const Floats dx = errorIn(track, 0, lanes, reference, at), dy = errorIn(track, 1, lanes, reference, at);
        const Floats shift = hn::Sqrt(dot(dx, dy, dx, dy));
        Floats distance = hn::Mul(shift, all(track.weight[0])), turn = all(0.);
        for (std::size_t i = 2; i < track.size; ++i)
        {
            const Floats error = hn::Abs(errorIn(track, i, lanes, reference, at));
            distance = hn::MulAdd(error, all(track.weight[i]), distance);
            turn = track.isAngle[i] ? hn::Max(turn, error) : turn;
        }
        return {hn::MulAdd(turn, all(lever), shift), distance};
    }

    /** Adds the noise, unless a loop has. A step whose ends are both within the stage's room is within it all the way.
     */
    HWY_INLINE void finishStage(const LaneTrack &track, std::size_t index, Lanes &lanes, std::size_t at,
                                LaneEvents &events)
    {
        const LaneTrack::Stage &stage = track.stages[index], &real = track.realStage(index);
        const auto load = [&](const Lanes::Floats &values) HWY_ATTR { return hn::Load(Tag(), &values[at]); };
        const float root = std::sqrt(stage.duration);
        if (lanes.loop == nullptr)
            disturb(load(lanes.x), load(lanes.y), load(lanes.heading), root * track.positionNoise,
                    root * track.headingNoise, lanes, at);
        Deviation now = deviate(track, real.next, real.lever, lanes, at);
        if (lanes.loop != nullptr)
            now.distance = deviate(track, stage.next, 0.F, believedIn(lanes), at).distance;
        events.near |= bitsOf(hn::Ge(hn::Add(hn::Max(load(lanes.stride), now.outline), load(lanes.slack)),
                                     all(index < lanes.firstClear ? 0.F : real.room)),
                              at);
        hn::Store(now.outline, Tag(), &lanes.stride[at]);
        events.ended |= bitsOf(hn::Not(hn::Le(now.distance, all(track.offCourse))), at);
    }

    LaneEvents follow(const BatchPropagator &robot, const LaneTrack &track, std::size_t &next, std::size_t end,
                      Lanes &lanes)
    {
        const std::uint32_t active = lanes.active;
        const LaneTrack::Stage &first = track.realStage(next);
        eachVector(
            active, [&](std::size_t at) HWY_ATTR
            { hn::Store(deviate(track, first.state, first.lever, lanes, at).outline, Tag(), &lanes.stride[at]); });
        alignas(64) BatchPropagator::Controls controls{};
        LaneEvents events;
        for (; next < end && ((events.near | events.ended) & active) == 0; ++next)
        {
            const LaneTrack::Stage &stage = track.stages[next];
            beginStep(lanes);
            lanes.lastFurther = {lanes.further[0], lanes.further[1]};
            eachVector(active,
                       [&](std::size_t at) HWY_ATTR { regulate(track, stage, believedIn(lanes), at, controls); });
            if (lanes.loop != nullptr)
                lanes.loop->step(lanes, controls);
            else
                robot.propagateBatch(lanes, controls, stage.duration);
            eachVector(active, [&](std::size_t at) HWY_ATTR { finishStage(track, next, lanes, at, events); });
        }
        return {events.near & active, events.ended & active};
    }
}  // namespace ompl_tamp::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ompl_tamp::detail
{
    HWY_EXPORT(advance);
    HWY_EXPORT(follow);
    HWY_EXPORT(moveAll);
    HWY_EXPORT(holdAll);
    HWY_EXPORT(commandAll);
    HWY_EXPORT(drawNoise);

    bool canAdvanceLanes()
    {
        return true;
    }

    LaneEvents advanceLanes(const BatchDynamics &dynamics, const LaneField &field, Lanes &lanes)
    {
        return HWY_DYNAMIC_DISPATCH(advance)(dynamics, field, lanes);
    }

    void drawLaneNoise(Lanes &lanes)
    {
        HWY_DYNAMIC_DISPATCH(drawNoise)(lanes);
    }

    void steerVehicles(const LaneVehicle &vehicle, const RolloutBatch &believed, RolloutBatch &batch,
                       BatchPropagator::Controls &controls)
    {
        HWY_DYNAMIC_DISPATCH(commandAll)(vehicle, believed, batch, controls);
    }

    void stepVehicles(const LaneVehicle &vehicle, RolloutBatch &batch)
    {
        HWY_DYNAMIC_DISPATCH(moveAll)(vehicle, batch);
    }

    LaneEvents trackLanes(const BatchPropagator &robot, const LaneTrack &track, std::size_t &next, std::size_t end,
                          Lanes &lanes)
    {
        return HWY_DYNAMIC_DISPATCH(follow)(robot, track, next, end, lanes);
    }

    void propagateVehicles(const LaneMotion &motion, const BatchPropagator::Controls &controls, RolloutBatch &batch)
    {
        HWY_DYNAMIC_DISPATCH(holdAll)(motion, controls, batch);
    }
}  // namespace ompl_tamp::detail
#endif
#else
namespace ompl_tamp::detail
{
    const char *const NO_LANES = "built without vector rollouts";

    bool canAdvanceLanes()
    {
        return false;
    }

    LaneEvents advanceLanes(const BatchDynamics &, const LaneField &, Lanes &)
    {
        throw std::logic_error(NO_LANES);
    }

    LaneEvents trackLanes(const BatchPropagator &, const LaneTrack &, std::size_t &, std::size_t, Lanes &)
    {
        throw std::logic_error(NO_LANES);
    }

    void drawLaneNoise(Lanes &)
    {
        throw std::logic_error(NO_LANES);
    }

    void steerVehicles(const LaneVehicle &, const RolloutBatch &, RolloutBatch &, BatchPropagator::Controls &)
    {
        throw std::logic_error(NO_LANES);
    }

    void stepVehicles(const LaneVehicle &, RolloutBatch &)
    {
        throw std::logic_error(NO_LANES);
    }

    void propagateVehicles(const LaneMotion &, const BatchPropagator::Controls &, RolloutBatch &)
    {
        throw std::logic_error(NO_LANES);
    }
}  // namespace ompl_tamp::detail
#endif
