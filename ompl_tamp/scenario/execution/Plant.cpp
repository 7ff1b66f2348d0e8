#include <ompl_tamp/scenario/execution/Plant.h>

#include <ompl_tamp/geometry/detail/Pallet.h>
#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/detail/Conventions.h>
#include <ompl_tamp/scenario/execution/Reference.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The overlap that the replay forgives a plan, which may slide a load along a wall. */
        constexpr double SIMULATED_OVERLAP = 1e-3;

        /** Among the hazards, doors are numbered up from here and objects down, clear of the obstacles and the cells.
         */
        constexpr std::uint32_t FIRST_DOOR = 0xf0000000U;

        /** Wind or lag may carry a rate past its limit, beyond which the model says nothing of the robot. */
        bool isPastALimit(const RobotModel &robot, const std::vector<double> &state)
        {
            constexpr double SINGLE_PRECISION = 1e-5;  // a run may have come from the vector kernel
            std::size_t i = 0;
            for (const StatePart &part : robot.description().state)
                for (const std::size_t end = i + part.size; i < end; ++i)
                    if (part.kind == StatePart::Kind::Real &&
                        std::max(part.low - state[i], state[i] - part.high) > SINGLE_PRECISION)
                        return true;
            return false;
        }
    }  // namespace

    PlantModel::PlantModel(const Scenario &scenario, const PreparedPlan &plan, const StopCondition &stop)
      : truth(scenario), continuousContact(conventionsOf(scenario.robot).continuousContact)
    {
        if (!plan.givesControls())
            return;
        robot = plan.scene->robots[0]->dynamics;
        noise = poseNoiseOf(truth);
        loop = plan.loop;
        if (departsFromPlans(truth))
            vehicle = robot->makeVehicle(truth.world.bounds);
        if (noise.position > 0. && vehicle)
        {
            noisy.emplace(vehicle, noiseOf(truth));
            noise = {noisy->getPositionNoise(), noisy->getHeadingNoise()};
        }
        if (robot->positionSize() == 3)
            solids = truth.solids->collisionsOfBall(robot->description().bodies[0].radius(),
                                                    !conventionsOf(truth.robot).boundsHoldBodies);
        if (!plan.scene->robots[0]->isPlanar)
            return;

        for (const Shape &body : robot->description().bodies)
            bodies.emplace_back(body, plan.plan.controls.empty() ? 0. : -SIMULATED_OVERLAP);
        forks = forksOf(truth.robot.parameters, truth.robot.body);
        PlanarWorld world = worldForBodies(truth);
        world.objects.clear();
        for (std::size_t i = 0; i < world.obstacles.size(); ++i)
        {
            Obstacle &obstacle = world.obstacles[i];
            obstacle.known = obstacle.condition.empty();
            if (!obstacle.known)
                conditions.emplace_back(i, plan.scenario->grounded->parseCondition(obstacle.condition));
        }
        fixed.emplace(world, truth.robot.body, 0.);
        // Without noise there is one run, which is not worth a distance field.
        if (world.map && runsDiffer(truth))
            fixed->prepare(stop);
    }

    Plant::Plant(const PlantModel &model, const WorldState &world, Random random)
      : model_(model)
      , truth_(model.truth)
      , world_(world)
      , random_(random)
      , range_(truth_.robot.parameters.count("sensor_range") > 0 ? truth_.robot.parameters.at("sensor_range")
                                                                 : USUAL_SENSOR_RANGE)
    {
        if (model.loop)
        {
            imperfect.emplace(*model.loop);
            imperfect->begin(truth_.robot.start.data(), random_);
        }
        else if (model.noisy)
        {
            from_ = makeState(*model.vehicle);
            to_ = makeState(*model.vehicle);
            control_ = makeControl(*model.vehicle);
        }
        for (std::size_t i = 0; i < truth_.world.obstacles.size(); ++i)
            if (!truth_.world.obstacles[i].known && truth_.world.obstacles[i].probability > 0.)
                unseen_.push_back(i);
        for (const SolidWorld::Thing &thing : truth_.solids->things)
            if (thing.isHidden())
                unseenInSpace_.push_back(&thing.obstacle);
        for (int i = 0; model.fixed && i < static_cast<int>(truth_.world.objects.size()); ++i)
            setDown(i);
        if (!truth_.world.zones.empty() || !truth_.world.movers.empty())
            traffic_.emplace(truth_, world, model.robot.get());
        rearrange();
    }

    void Plant::setDown(int object)
    {
        const auto add = [&](const Shape &shape, Piece::Stops stops)
        {
            for (const Convex &piece : decompose(shape))
                movable_.push_back({piece, FIRST_DOOR - 1 - object, 1., stops});
        };
        const Shape &shape = world_.shapeOf(object);
        add(shape, Piece::Stops::AllButForks);
        if (model_.forks)
            for (const Shape &part : solidPartsOf(shape, truth_.world.objects[object].openSides, *model_.forks))
                add(part, Piece::Stops::Forks);
    }

    void Plant::rearrange()
    {
        if (!model_.fixed)
            return;
        const int held = world_.held();
        const auto isGone = [&](const Piece &piece)
        { return piece.hazard >= FIRST_DOOR || piece.hazard == FIRST_DOOR - 1 - held; };
        movable_.erase(std::remove_if(movable_.begin(), movable_.end(), isGone), movable_.end());
        if (const int before = std::exchange(held_, held); before >= 0 && before != held)
            setDown(before);
        load_.reset();
        if (held >= 0)
            load_.emplace(world_.shapeOf(held), -SIMULATED_OVERLAP);
        for (const auto &[obstacle, condition] : model_.conditions)
            if (const Obstacle &door = truth_.world.obstacles[obstacle]; condition.holds(world_.facts()))
                for (const Convex &piece : decompose(door.shape))
                    movable_.push_back({piece, FIRST_DOOR + static_cast<std::uint32_t>(obstacle), door.probability});
    }

    bool Plant::isInSight(const SolidObstacle &obstacle, const double *state) const
    {
        const std::vector<Eigen::Isometry3d> eyes = world_.scene().robots[0]->linkPoses(state);
        const Solid sight = Solid::sphere(range_);
        for (const Eigen::Isometry3d &eye : eyes)
            for (const PlacedSolid &piece : obstacle.pieces)
                if (sight.collides(eye, piece.solid, piece.pose))
                    return true;
        return false;
    }

    std::vector<std::string> Plant::sense(Observation &observation)
    {
        observation.obstacles.clear();
        observation.obstaclesInSpace.clear();
        std::vector<std::string> news;
        if (traffic_)
            news = traffic_->sense(range_, observation);
        for (auto hidden = unseenInSpace_.begin(); hidden != unseenInSpace_.end();)
            if (isInSight(**hidden, observation.state.data()))
            {
                for (const PlacedSolid &piece : (*hidden)->pieces)
                    observation.obstaclesInSpace.push_back(piece);
                news.push_back((*hidden)->label);
                hidden = unseenInSpace_.erase(hidden);
            }
            else
                ++hidden;
        if (unseen_.empty())
            return news;

        const Vec2 position = model_.robot ? model_.robot->bodyPose(observation.state.data(), 0).position
                                           : Vec2{observation.state[0], observation.state[1]};
        const auto isSeen = [&](std::size_t i)
        {
            const auto isAbsent = [&](const auto &door)
            { return door.first == i && !door.second.holds(world_.facts()); };
            const Shape &shape = truth_.world.obstacles[i].shape;
            if (shape.signedDistance(position) > range_ ||
                std::any_of(model_.conditions.begin(), model_.conditions.end(), isAbsent))
                return false;
            observation.obstacles.push_back(shape);
            news.push_back(truth_.world.obstacleLabel(i));
            return true;
        };
        unseen_.erase(std::remove_if(unseen_.begin(), unseen_.end(), isSeen), unseen_.end());
        return news;
    }

    const std::vector<double> &Plant::measure(const std::vector<double> &state)
    {
        return imperfect ? imperfect->measure(state.data(), random_) : state;
    }

    template <typename Step>
    void Plant::moveInParts(std::vector<double> &state, double duration, const Step &step)
    {
        const double longest = model_.noise.position > 0. ? 0. : model_.robot->description().integrationStep;
        const int parts = longest > 0. ? std::max(1, static_cast<int>(std::ceil(duration / longest - 1e-6))) : 1;
        for (int part = 0; part < parts; ++part)
        {
            before_ = state;
            step(duration / parts);
            sweep((model_.continuousContact ? before_ : state).data(), state.data());
        }
    }

    const std::vector<double> &Plant::move(std::vector<double> &state, const Command &command)
    {
        if (!traffic_)
            return moveBody(state, command);
        const std::vector<double> from = state;
        const std::vector<double> &real = moveBody(state, command);
        if (!traffic_->pass(from, state, real, command.duration))
            exposure_.collide();
        return real;
    }

    const std::vector<double> &Plant::moveBody(std::vector<double> &state, const Command &command)
    {
        if (!imperfect)
        {
            obey(state, command);
            return command.control;
        }
        const std::vector<double> &real = imperfect->respond(command.control.data(), command.duration);
        moveInParts(state, command.duration,
                    [&](double duration) { imperfect->move(state.data(), real.data(), duration, random_); });
        if (isPastALimit(*model_.robot, state))
            exposure_.collide();
        return real;
    }

    void Plant::obey(std::vector<double> &state, const Command &command)
    {
        const RobotModel *robot = model_.robot.get();
        if (robot == nullptr)
        {
            for (std::size_t k = 0; k < state.size(); ++k)
                state[k] += command.duration * command.control[k];
            return;
        }
        if (model_.noisy)
        {
            std::copy(state.begin(), state.end(), values(from_.get()));
            std::copy(command.control.begin(), command.control.end(), values(control_.get()));
            model_.noisy->propagate(from_.get(), control_.get(), command.duration, random_, to_.get());
            std::copy_n(values(to_.get()), state.size(), state.begin());
            return sweep(values(from_.get()), state.data());
        }
        if (model_.noise.position > 0.)
        {
            before_ = state;
            robot->propagate(state.data(), command.control.data(), command.duration);
            for (std::size_t i = 0; i < 3; ++i)
                state[i] += (i < 2 ? model_.noise.position : model_.noise.heading) * std::sqrt(command.duration) *
                            random_.gaussian();
            robot->normalize(state.data());
            return sweep(before_.data(), state.data());
        }
        moveInParts(state, command.duration,
                    [&](double duration) { robot->propagate(state.data(), command.control.data(), duration); });
    }

    template <typename Visit>
    void Plant::eachFootprint(const double *from, const double *to, const Visit &visit) const
    {
        for (std::size_t i = 0; i < model_.bodies.size(); ++i)
            visit(model_.bodies[i], model_.forks && i == 1, model_.robot->bodyPose(from, i),
                  model_.robot->bodyPose(to, i));
        if (load_)
            visit(*load_, false, model_.robot->bodyPose(from, 0), model_.robot->bodyPose(to, 0));
    }

    void Plant::sweep(const double *from, const double *to)
    {
        if ((model_.solids && model_.solids->clearance(to, SIMULATED_OVERLAP) < -SIMULATED_OVERLAP) ||
            (model_.robot && model_.robot->slack(to) < -SIMULATED_OVERLAP))
            exposure_.collide();
        eachFootprint(from, to,
                      [&](const Footprint &footprint, bool isForks, const Pose2 &a, const Pose2 &b)
                      { sweep(footprint, isForks, a, b, exposure_); });
    }

    void Plant::sweep(const Footprint &footprint, bool isForks, const Pose2 &from, const Pose2 &to,
                      Exposure &exposure) const
    {
        model_.fixed->sweep(footprint, from, to, exposure);
        const FootprintSweep step(footprint, from, to);
        const Piece::Stops passed = isForks ? Piece::Stops::AllButForks : Piece::Stops::Forks;
        for (const Piece &piece : movable_)
            if (piece.stops != passed && step.isNear(piece.convex) && step.touches(piece.convex))
                exposure.touch(piece.hazard, piece.probability);
    }

    double Plant::lever() const
    {
        double lever = load_ ? load_->lever : 0.;
        for (const Footprint &body : model_.bodies)
            lever = std::max(lever, body.lever);
        return lever;
    }

    bool Plant::hasRoom(const double *from, const double *to, double room) const
    {
        Exposure exposure;
        eachFootprint(from, to,
                      [&](Footprint grown, bool isForks, const Pose2 &a, const Pose2 &b)
                      {
                          grown.outer += room - grown.margin;
                          grown.inner += room - grown.margin;
                          grown.margin = room;
                          sweep(grown, isForks, a, b, exposure);
                      });
        // A joint between two bodies may take up the deviations of both.
        return exposure.survival() == 1. && model_.robot->slack(to) > 2. * room;
    }
}  // namespace ompl_tamp::detail
