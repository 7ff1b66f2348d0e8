#include <ompl_tamp/core/detail/Interval.h>
// The contract of a robot that holds an object, and the placements that it samples.

#include <ompl_tamp/planners/c3/detail/Contracts.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The most places of one delivery that a round proposes. */
        constexpr std::size_t PLACES_A_ROUND = 6;
        /** The random points that are tried in a place whose middle is blocked. */
        constexpr int POINTS_A_PLACE = 8;

        /** The lengths of straight pushes, in m. Later rounds scale them at random. */
        constexpr std::array<double, 6> PUSH_LENGTHS{0.4, 0.8, 1.2, 1.7, 2.4, 3.5};
        constexpr Interval PUSH_SCALE{0.2, 2.};

        /** Headings are tried an eighth of a turn apart. */
        constexpr int PUSH_HEADINGS = 8;

        /** A round also has this many pushes to anywhere within a range, in m, which grows by a metre with each round.
         */
        constexpr int RANDOM_PUSHES = 8;
        constexpr Interval PUSH_RANGE{0.3, 2.5};

        constexpr double DELIVERY_BIAS = -6.;

        /** A push straight ahead or back is the quickest to check and to make, and the least upset by noise. */
        constexpr double TURNING_BIAS = 0.3;
        /** Each later place of a delivery, and each heading that needs a turn at the end, is tried this much later. A
            point of the guide path is tried this much sooner than a random one. */
        constexpr double LATER_PLACE_BIAS = 0.3, LATER_HEADING_BIAS = 0.2, GUIDE_BIAS = -0.7;
        /** The penalties for setting an object down short of its goal, where only the robot alone can pass it, and
         * where nothing can. */
        constexpr double ABANDONING_BIAS = 4., NARROWING_BIAS = 0.8, BLOCKING_BIAS = 1.;
        /** A disk passes a gap of this many radii, with some room to spare. */
        constexpr double PASSAGE_RADII = 2.2;

        const Delivery *deliveryOf(const SamplingContext &context, int object)
        {
            const auto found = context.relaxed->deliveries.find(object);
            return found != context.relaxed->deliveries.end() ? &found->second : nullptr;
        }

        /** The pushes from one configuration, in one round. */
        class PushSampler
        {
        public:
            PushSampler(SamplingContext &context, const Configuration &from, const Contract::Sampling &sampling,
                        std::vector<Contract::Proposal> &proposals)
              : context_(context)
              , terrain_(context.freeSpaces.terrain)
              , from_(from)
              , sampling_(sampling)
              , proposals_(proposals)
              , mount_(relative(from.robot, from.objects[from.held]))
              , delivery_(deliveryOf(context, from.held))
              , carrying_(delivery_ != nullptr && !delivery_->blocked && context.guide != nullptr)
              , remaining_(carrying_ ? context.guide->remaining(from.robot.position) : 0.)
            {
            }

            void toTargets()
            {
                const std::size_t count = delivery_ != nullptr ? delivery_->targets.size() : 0;
                for (std::size_t i = 0; i < std::min(count, PLACES_A_ROUND); ++i)
                {
                    Constraints::Value target =
                        delivery_->targets[sampling_.round == 0 ? i : sampling_.random.index(count)];
                    const double bias =
                        DELIVERY_BIAS - PRICE_OF_A_METRE * remaining_ + LATER_PLACE_BIAS * static_cast<double>(i);
                    const std::size_t before = proposals_.size();
                    if (sampling_.round == 0)
                        toTarget(target, 0., bias);
                    // The middle of a goal may be too near a wall.
                    for (int tries = 0; tries < POINTS_A_PLACE && proposals_.size() == before; ++tries)
                    {
                        target.position = delivery_->targets[i].position +
                                          sampling_.random.uniform(0., slackOf(target)) * anyDirection();
                        toTarget(target, tries % 2 == 0 && sampling_.round > 0 ? sampling_.random.uniform(0., 1.) : 0.,
                                 bias);
                    }
                }
            }

            void straightOn()
            {
                const Vec2 ahead = Vec2::unit(from_.robot.heading);
                for (const double length : PUSH_LENGTHS)
                    for (const double sign : {1., -1.})
                    {
                        const double scale = sampling_.round == 0 ? sign : sign * PUSH_SCALE.draw(sampling_.random);
                        toPose({from_.robot.position + scale * length * ahead, from_.robot.heading});
                    }
                for (int i = 1; i < PUSH_HEADINGS && !carrying_; ++i)
                    toPose(
                        {from_.robot.position,
                         from_.robot.heading + M_PI_4 * (i + (sampling_.round > 0 ? sampling_.random.uniform() : 0.))});
            }

            void toSamples()
            {
                for (const Vec2 point : context_.waypoints(from_, sampling_.round))
                    toPoint(point);
                for (int i = 0; i < RANDOM_PUSHES; ++i)
                {
                    const double range = sampling_.random.uniform(PUSH_RANGE.low, PUSH_RANGE.high + sampling_.round);
                    toPose({from_.robot.position + range * anyDirection(), anyDirection().angle()});
                }
            }

            void alongGuide()
            {
                if (context_.guide == nullptr)
                    return;
                for (const GuidePath::Waypoint &point : context_.guide->waypoints())
                    if (sampling_.round == 0 && (point.position - from_.robot.position).norm() > 1e-6)
                        toPoint(point.position, PRICE_OF_A_METRE * (point.remaining - remaining_) + GUIDE_BIAS);
            }

        private:
            Vec2 anyDirection() const
            {
                return Vec2::unit(sampling_.random.uniform(-M_PI, M_PI));
            }

            bool fits(const Pose2 &robot) const
            {
                return terrain_.clearance(from_, robot, 2. * context_.freeSpaces.margin + 0.01) >=
                       context_.freeSpaces.margin;
            }

            void add(const Pose2 &robot, double bias)
            {
                proposals_.push_back({{"push", from_.held, {robot.position, wrapAngle(robot.heading)}}, {}, bias});
            }

            void toTarget(const Constraints::Value &target, double offset, double bias)
            {
                std::vector<double> headings;
                if (target.heading)
                    headings = {*target.heading - mount_.heading};
                else
                {
                    // First the two that need no turn at the end.
                    const Vec2 line = target.position - from_.robot.position;
                    const double aside =
                        std::asin(std::clamp(mount_.position.y / std::max(line.norm(), 1e-9), -1., 1.));
                    headings = {line.angle() - aside, line.angle() + M_PI + aside, from_.robot.heading};
                    for (int i = 0; i < PUSH_HEADINGS; ++i)
                        headings.push_back((i + offset) * M_PI_4);
                }
                for (std::size_t i = 0; i < headings.size(); ++i)
                    if (const Pose2 robot{target.position - Frame2::of({{}, headings[i]}).rotate(mount_.position),
                                          headings[i]};
                        fits(robot))
                        add(robot, bias + (i == 0 ? 0. : LATER_HEADING_BIAS));
            }

            void toPose(const Pose2 &robot, std::optional<double> progress = {})
            {
                if (!fits(robot))
                    return;
                if (carrying_)
                    add(robot, progress ? *progress
                                        : PRICE_OF_A_METRE * (context_.guide->remaining(robot.position) - remaining_));
                else
                    add(robot, placementBias(context_, from_, compose(robot, mount_)) +
                                   (robot.heading == from_.robot.heading ? 0. : TURNING_BIAS));
            }

            void toPoint(Vec2 point, std::optional<double> progress = {})
            {
                const double heading = (point - from_.robot.position).angle();
                toPose({point, heading}, progress);
                toPose({point, heading + M_PI}, progress);
            }

            SamplingContext &context_;
            const TerrainRules &terrain_;
            const Configuration &from_;
            const Contract::Sampling &sampling_;
            std::vector<Contract::Proposal> &proposals_;
            Pose2 mount_;
            const Delivery *delivery_;
            bool carrying_;
            double remaining_;
        };

        class PushContract : public Contract
        {
        public:
            explicit PushContract(SamplingContext &context) : context_(context)
            {
            }

            std::string name() const override
            {
                return "push";
            }

            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                if (from.held == NOTHING)
                    return;
                PushSampler sampler(context_, from, sampling, proposals);
                sampler.toTargets();
                sampler.straightOn();
                sampler.alongGuide();
                sampler.toSamples();
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return from.held == step.subject && from.held != NOTHING &&
                       findPush(context_.freeSpaces, context_.contract, from, step.target);
            }

            Configuration effect(const Configuration &from, const Step &step) const override
            {
                return from.movedTo(step.target);
            }

        private:
            SamplingContext &context_;
        };
    }  // namespace

    double placementBias(const SamplingContext &context, const Configuration &holding, const Pose2 &pose)
    {
        const Delivery *delivery = deliveryOf(context, holding.held);
        const auto met = [&](const Constraints::Value &target) { return target.violation(pose) == 0.; };
        if (delivery != nullptr && std::any_of(delivery->targets.begin(), delivery->targets.end(), met))
            return DELIVERY_BIAS;
        if (delivery != nullptr && !delivery->blocked && context.relaxed->blockers.count(holding.held) == 0)
            return ABANDONING_BIAS;
        // An object cuts nothing off if the robot can walk all the way round it, with whatever it has yet to carry.
        const double alone = PASSAGE_RADII * context.freeSpaces.width();
        double laden = alone;
        for (const auto &other : context.relaxed->deliveries)
            if (other.first != holding.held)
                laden = std::max(laden, PASSAGE_RADII * fullWidth(context.freeSpaces, other.first));
        const double room = context.freeSpaces.terrain.roomFor(holding, holding.held, pose, laden);
        return room >= laden ? 0. : room >= alone ? NARROWING_BIAS : BLOCKING_BIAS;
    }

    ContractPtr makePush(SamplingContext &context)
    {
        return std::make_shared<PushContract>(context);
    }
}  // namespace ompl_tamp::detail::c3
