// The contracts that make and break contact: grasp and release. Both include a short straight walk, because at the
// moment of contact the robot may be too near the object to be in any component.

#include <ompl_tamp/planners/c3/detail/Contracts.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** How far the robot backs off beyond its margins, in m. */
        constexpr double STAND_OFF = 0.08;
        /** The same where room is short. */
        constexpr double SHORT_STAND_OFF = 0.02;
        /** The room that it then needs, in widths, because a free space's corners are rounded outwards. */
        constexpr double STAND_OFF_WIDTHS = 1.09;

        /** The grips that are tried: at random in each later round, and at first for a round object. */
        constexpr int RANDOM_GRIPS = 6, ROUND_GRIPS = 8;

        /** An approach that has not touched after this many steps of conservative advancement passes the object by. */
        constexpr int APPROACH_STEPS = 30;

        /** Grasps are tried in this order: a delivery that can be made, a blocker, a near bystander, and a blocked
            delivery. */
        constexpr double BLOCKER_BIAS = 0.2, BYSTANDER_BIAS = 0.5, BYSTANDER_BIAS_A_METRE = 0.2, BLOCKED_BIAS = 3.;
        /** A polygon with more sides is approached as if it were round. */
        constexpr std::size_t MOST_SIDES = 12;

        /** The margin cannot be more than the gap that a grasp leaves. */
        double closeMargin(const FreeSpaces &freeSpaces)
        {
            return std::min(freeSpaces.margin, 0.5 * graspGap(freeSpaces.terrain));
        }

        /** The point behind `pose`, in a straight line, where the robot is clear of its margins again. */
        Vec2 standOff(const FreeSpaces &freeSpaces, const Configuration &emptyHanded, const Pose2 &pose)
        {
            for (const double back : {STAND_OFF + 2. * freeSpaces.margin, SHORT_STAND_OFF + freeSpaces.margin})
                if (const Vec2 point = pose.position - back * Vec2::unit(pose.heading);
                    freeSpaces.terrain.roomAt(emptyHanded, emptyHanded.surface, point, 2. * freeSpaces.width()) >
                    STAND_OFF_WIDTHS * freeSpaces.width())
                    return point;
            return pose.position;
        }

        /** The direction of the nearest other thing, give or take a half turn. */
        double slopeAt(const FreeSpaces &freeSpaces, const Configuration &from, int object)
        {
            Configuration lifted = from;
            lifted.held = object;
            const auto roomAt = [&](double x, double y)
            {
                return freeSpaces.terrain.roomAt(lifted, from.surface,
                                                 from.objects[object].position + Vec2{x + 1e-3, y + 1.7e-3}, 10.);
            };
            return Vec2{roomAt(1e-6, 0.) - roomAt(0., 0.), roomAt(0., 1e-6) - roomAt(0., 0.)}.angle();
        }

        /** Lines that end in the object: square to its sides, and to the nearest wall for a round one. */
        std::vector<Pose2> approaches(const FreeSpaces &freeSpaces, const Configuration &from, int object,
                                      unsigned round, Random &random)
        {
            const Shape shape = freeSpaces.terrain.outline(from, Terrain::topOf(object));
            const std::vector<Vec2> &corners = shape.vertices();
            std::vector<Pose2> lines;
            if (round > 0)
                for (int i = 0; i < RANDOM_GRIPS; ++i)
                    lines.push_back({corners.empty() || i % 2 == 0
                                         ? shape.centroid()
                                         : 0.5 * (shape.centroid() + corners[random.index(corners.size())]),
                                     random.uniform(-M_PI, M_PI)});
            else if (corners.empty() || corners.size() > MOST_SIDES)
                for (int i = 0; i < ROUND_GRIPS; ++i)
                    lines.push_back({shape.centroid(),
                                     (i == 0 ? slopeAt(freeSpaces, from, object) : lines.back().heading + M_PI_4)});
            else
                for (std::size_t i = 0; i < corners.size(); ++i)
                    lines.push_back(
                        {shape.centroid(), (corners[(i + 1) % corners.size()] - corners[i]).left().angle()});
            return lines;
        }

        std::optional<Pose2> stanceOn(const FreeSpaces &freeSpaces, const Configuration &from, int object,
                                      const Pose2 &line)
        {
            const Vec2 ahead = Vec2::unit(line.heading);
            Vec2 position = line.position - 2. *
                                                (freeSpaces.terrain.objectShape(object).radius() + freeSpaces.width() +
                                                 graspGap(freeSpaces.terrain)) *
                                                ahead;
            for (int i = 0; i < APPROACH_STEPS; ++i)
            {
                const double excess = freeSpaces.terrain.gapTo(from, object, position) - graspGap(freeSpaces.terrain);
                if (excess < 1e-4)
                    return freeSpaces.terrain.roomAt(from, from.surface, position, freeSpaces.width()) >=
                                   freeSpaces.terrain.robot().radius + closeMargin(freeSpaces)
                               ? std::optional(Pose2{position, wrapAngle(line.heading)})
                               : std::nullopt;
                position = position + excess * ahead;
            }
            return std::nullopt;
        }

        Configuration letGo(Configuration configuration)
        {
            configuration.held = NOTHING;
            return configuration;
        }

        class GraspContract : public Contract
        {
        public:
            explicit GraspContract(SamplingContext &context) : context_(context), terrain_(context.freeSpaces.terrain)
            {
            }

            std::string name() const override
            {
                return "grasp";
            }

            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                if (from.held != NOTHING)
                    return;
                const AreaPtr area =
                    context_.contract == C3Settings::Motion::Global ? context_.freeSpaces.componentOf(from) : nullptr;
                for (int object = 0; object < static_cast<int>(from.objects.size()); ++object)
                {
                    const auto bias = interestIn(from, object, sampling.round);
                    if (!bias || terrain_.supportOf(object) != from.surface)
                        continue;
                    for (Proposal &grasp :
                         proposeGrasps(context_.freeSpaces, from, object, sampling.round, sampling.random))
                        if (!area || area->contains(*grasp.entry))
                            proposals.push_back({std::move(grasp.step), grasp.entry, *bias});
                }
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return from.held == NOTHING && terrain_.supportOf(step.subject) == from.surface &&
                       terrain_.gapTo(from, step.subject, step.target.position) <= terrain_.robot().reach &&
                       terrain_.roomFor(from, step.subject, from.objects[step.subject], 0.01) >
                           -TerrainRules::TOUCHING &&
                       terrain_.canSweep(from, from.robot, step.target, closeMargin(context_.freeSpaces));
            }

            Configuration effect(const Configuration &from, const Step &step) const override
            {
                Configuration holding = from.movedTo(step.target);
                holding.held = step.subject;
                return holding;
            }

        private:
            /** Bystanders are not sampled at all until the search comes back for more. */
            std::optional<double> interestIn(const Configuration &from, int object, unsigned round) const
            {
                const RelaxedSolution &relaxed = *context_.relaxed;
                const auto delivery = relaxed.deliveries.find(object);
                if (delivery != relaxed.deliveries.end() && !delivery->second.blocked)
                    return 0.;
                if (relaxed.blockers.count(object) != 0)
                    return BLOCKER_BIAS;
                if (delivery != relaxed.deliveries.end())
                    return BLOCKED_BIAS;
                if (!relaxed.lost && round == 0)
                    return std::nullopt;
                return BYSTANDER_BIAS +
                       BYSTANDER_BIAS_A_METRE * (from.objects[object].position - from.robot.position).norm();
            }

            SamplingContext &context_;
            const TerrainRules &terrain_;
        };

        class ReleaseContract : public Contract
        {
        public:
            explicit ReleaseContract(SamplingContext &context) : context_(context)
            {
            }

            std::string name() const override
            {
                return "release";
            }

            void propose(const Configuration &from, const Sampling &sampling,
                         std::vector<Proposal> &proposals) const override
            {
                if (from.held == NOTHING || sampling.round > 0)
                    return;
                proposals.push_back({releaseFrom(context_.freeSpaces, from),
                                     {},
                                     placementBias(context_, from, from.objects[from.held]) - 1.});
            }

            bool requirement(const Configuration &from, const Step &step) const override
            {
                return from.held == step.subject && from.held != NOTHING &&
                       context_.freeSpaces.terrain.canSweep(letGo(from), from.robot, step.target,
                                                            closeMargin(context_.freeSpaces));
            }

            Configuration effect(const Configuration &from, const Step &step) const override
            {
                return letGo(from).movedTo(step.target);
            }

        private:
            SamplingContext &context_;
        };
    }  // namespace

    std::vector<Contract::Proposal> proposeGrasps(const FreeSpaces &freeSpaces, const Configuration &from, int object,
                                                  unsigned round, Random &random)
    {
        std::vector<Contract::Proposal> grasps;
        for (const Pose2 &line : approaches(freeSpaces, from, object, round, random))
            if (const auto stance = stanceOn(freeSpaces, from, object, line))
                grasps.push_back({{"grasp", object, *stance}, standOff(freeSpaces, from, *stance)});
        return grasps;
    }

    Step releaseFrom(const FreeSpaces &freeSpaces, const Configuration &holding)
    {
        return {"release", holding.held, {standOff(freeSpaces, letGo(holding), holding.robot), holding.robot.heading}};
    }

    ContractPtr makeGrasp(SamplingContext &context)
    {
        return std::make_shared<GraspContract>(context);
    }

    ContractPtr makeRelease(SamplingContext &context)
    {
        return std::make_shared<ReleaseContract>(context);
    }
}  // namespace ompl_tamp::detail::c3
