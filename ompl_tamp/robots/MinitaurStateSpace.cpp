#include <ompl_tamp/robots/MinitaurStateSpace.h>

#include <ompl_tamp/robots/detail/TerrainRules.h>
#include <ompl_tamp/robots/detail/Values.h>

#include <ompl/base/spaces/RealVectorStateProjections.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        constexpr unsigned SURFACE_VALUE = 3, HELD_VALUE = 4, FIRST_OBJECT_VALUE = 5;

        double poseDistance(const Pose2 &a, const Pose2 &b)
        {
            return (a.position - b.position).norm() + 0.5 * std::abs(wrapAngle(a.heading - b.heading));
        }

        Pose2 poseBetween(const Pose2 &a, const Pose2 &b, double t)
        {
            return {a.position + t * (b.position - a.position),
                    wrapAngle(a.heading + t * wrapAngle(b.heading - a.heading))};
        }

        Pose2 poseAt(const double *values)
        {
            return {{values[0], values[1]}, values[2]};
        }

        class MinitaurMotionValidator : public ob::MotionValidator
        {
        public:
            using MotionValidator::MotionValidator;

            bool checkMotion(const ob::State *from, const ob::State *to) const override
            {
                const auto &space = *si_->getStateSpace()->as<MinitaurStateSpace>();
                const detail::TerrainRules terrain(space.getTerrain());
                const Configuration a = space.getConfiguration(from), b = space.getConfiguration(to);
                if (terrain.findContact(a) || !si_->isValid(to))
                    return false;
                const Configuration carried = a.movedTo(b.robot);
                for (std::size_t i = 0; i < b.objects.size(); ++i)
                    if (poseDistance(carried.objects[i], b.objects[i]) > 1e-5)
                        return false;
                if (a.held != b.held)
                    return std::min(a.held, b.held) == Configuration::NOTHING && a.surface == b.surface &&
                           poseDistance(a.robot, b.robot) < 1e-5;
                return (a.surface == b.surface && terrain.canSweep(a, a.robot, b.robot, 0.)) ||
                       terrain.canJump(a, a.surface, a.robot.position, b.surface, b.robot.position, 0.);
            }

            /** A jump or a grasp cannot be done in part, so the last valid state of a bad motion is its first. */
            bool checkMotion(const ob::State *from, const ob::State *to,
                             std::pair<ob::State *, double> &lastValid) const override
            {
                if (checkMotion(from, to))
                    return true;
                if (lastValid.first != nullptr)
                    si_->copyState(lastValid.first, from);
                lastValid.second = 0.;
                return false;
            }
        };
    }  // namespace

    MinitaurStateSpace::MinitaurStateSpace(PlanarWorld world, const MinitaurParameters &robot)
      : terrain_(std::move(world), robot)
    {
        setName("Minitaur" + getName());
        type_ = 1020;
        const Box2 &area = terrain_.world().bounds;
        const auto addPose = [&](const std::string &prefix)
        {
            addDimension(prefix + "x", area.min.x, area.max.x);
            addDimension(prefix + "y", area.min.y, area.max.y);
            addDimension(prefix + "yaw", -M_PI, M_PI);
        };
        const Configuration home = terrain_.configurationAt({});
        const int objects = static_cast<int>(home.objects.size());
        addPose("");
        addDimension("surface", -0.49, terrain_.surfaceCount() - 0.51);
        addDimension("held", -1.49, objects - 0.51);
        for (int i = 0; i < objects; ++i)
        {
            if (const auto flaw = detail::TerrainRules(terrain_).findMisplacement(home, i))
                throw std::invalid_argument(*flaw);
            addPose(terrain_.world().objects[i].name + ".");
        }
    }

    Configuration MinitaurStateSpace::getConfiguration(const ob::State *state) const
    {
        const double *values = detail::values(state);
        Configuration configuration{poseAt(values), static_cast<int>(std::lround(values[SURFACE_VALUE])),
                                    static_cast<int>(std::lround(values[HELD_VALUE]))};
        configuration.objects.reserve(terrain_.world().objects.size());
        for (unsigned i = FIRST_OBJECT_VALUE; i < dimension_; i += 3)
            configuration.objects.push_back(poseAt(values + i));
        return configuration;
    }

    void MinitaurStateSpace::setConfiguration(ob::State *state, const Configuration &configuration) const
    {
        if (configuration.objects.size() != terrain_.world().objects.size())
            throw std::invalid_argument("a configuration needs one pose for each object of the world");
        double *next = detail::values(state);
        const auto put = [&](const Pose2 &pose)
        {
            for (const double value : {pose.position.x, pose.position.y, wrapAngle(pose.heading)})
                *next++ = value;
        };
        put(configuration.robot);
        *next++ = configuration.surface;
        *next++ = configuration.held;
        std::for_each(configuration.objects.begin(), configuration.objects.end(), put);
    }

    double MinitaurStateSpace::getMaximumExtent() const
    {
        const PlanarWorld &world = terrain_.world();
        return 2. + static_cast<double>(world.objects.size() + 1) * (world.bounds.size().norm() + M_PI_2);
    }

    void MinitaurStateSpace::enforceBounds(ob::State *state) const
    {
        setConfiguration(state, getConfiguration(state));
        RealVectorStateSpace::enforceBounds(state);
    }

    double MinitaurStateSpace::distance(const ob::State *a, const ob::State *b) const
    {
        const double *p = detail::values(a), *q = detail::values(b);
        double sum = poseDistance(poseAt(p), poseAt(q));
        for (const unsigned i : {SURFACE_VALUE, HELD_VALUE})
            sum += std::lround(p[i]) != std::lround(q[i]) ? 1. : 0.;
        for (unsigned i = FIRST_OBJECT_VALUE; i < dimension_; i += 3)
            sum += poseDistance(poseAt(p + i), poseAt(q + i));
        return sum;
    }

    bool MinitaurStateSpace::equalStates(const ob::State *a, const ob::State *b) const
    {
        return distance(a, b) < 1e-12;
    }

    void MinitaurStateSpace::interpolate(const ob::State *from, const ob::State *to, double t, ob::State *state) const
    {
        const Configuration a = getConfiguration(from), b = getConfiguration(to);
        Configuration between = t < 0.5 ? a : b;
        between.robot = poseBetween(a.robot, b.robot, t);
        for (int i = 0; i < static_cast<int>(a.objects.size()); ++i)
            between.objects[i] = i == a.held && i == b.held
                                     ? compose(between.robot, poseBetween(relative(a.robot, a.objects[i]),
                                                                          relative(b.robot, b.objects[i]), t))
                                     : poseBetween(a.objects[i], b.objects[i], t);
        setConfiguration(state, between);
    }

    void MinitaurStateSpace::registerProjections()
    {
        registerDefaultProjection(
            std::make_shared<ob::RealVectorOrthogonalProjectionEvaluator>(this, std::vector<unsigned>{0, 1}));
    }

    ob::SpaceInformationPtr makeMinitaur(PlanarWorld world, const MinitaurParameters &robot)
    {
        const auto space = std::make_shared<MinitaurStateSpace>(std::move(world), robot);
        auto si = std::make_shared<ob::SpaceInformation>(space);
        si->setStateValidityChecker([space](const ob::State *state)
                                    { return !space->getTerrain().findContact(space->getConfiguration(state)); });
        si->setMotionValidator(std::make_shared<MinitaurMotionValidator>(si));
        return si;
    }

    ob::ScopedState<> makeMinitaurState(const ob::SpaceInformationPtr &si, const Pose2 &pose)
    {
        const auto &space = detail::spaceAs<MinitaurStateSpace>(si->getStateSpace(), "MinitaurStateSpace");
        ob::ScopedState<> state(si);
        space.setConfiguration(state.get(), space.getTerrain().configurationAt(pose));
        return state;
    }
}  // namespace ompl_tamp
