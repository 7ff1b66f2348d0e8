#include <ompl_tamp/planners/arm/detail/Motions.h>

#include <ompl_tamp/planners/arm/detail/Edges.h>
#include <ompl_tamp/planners/arm/detail/Hand.h>
#include <ompl_tamp/planners/arm/detail/PathSearch.h>
#include <ompl_tamp/task/arm/detail/ArmActions.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A straight approach, retreat or lift that is not free at its full length is the longest of these that is.
            Its outer half may be blended. */
        constexpr std::array SHORTER_LINES{0.07, 0.035, 0.016, 0.006};

        /** Out of a shelf or a crate, the line goes on in such steps and seeds the search. */
        constexpr double WITHDRAWAL_STEP = 0.04;
        constexpr int WITHDRAWAL_STEPS = 9;

        /** No variable changes by more in a step of a line. Near a singularity it would, and the tool would stray. */
        constexpr double MOST_LINE_CHANGE = 0.5;

        /** The search with that clearance needs ends with a little more, and gets one in so many of the samples: where
            it is hard, the passage is likely too narrow. */
        constexpr double END_CLEARANCE_FACTOR = 1.1;
        constexpr std::size_t ROOMY_SEARCH_DIVISOR = 4;
        /** Less than this part of the clearance is not worth a search of its own. */
        constexpr double LEAST_ROOM_DIVISOR = 4.;

        /** A load that is nearer than this to something beside it counts as touching it. */
        constexpr double TOUCHING_GAP = 1.4 * LEAST_CLEARANCE;

        /** In m/s, over the inner half of an approach or a retreat, so that an object is neither struck nor flung. */
        constexpr double GENTLE_SPEED = 0.12;

        /** The most that the tool accelerates while it moves a fixture, in m/s², so that what rides along stays
         * upright. */
        constexpr double STROKE_ACCELERATION = 1.;

        /** How far the tool may be from a line at each of its steps, as a share of the step. */
        constexpr double LINE_TOLERANCE = 0.005;

        /** Goes on from `from` by up to `count` equal shifts of the tool, for as long as that is free. `guesses` are
        the steps of an earlier line that may be the same. */
        Path straightLine(const Context &context, const CollisionChecker &checker, const Joints &from,
                          const Eigen::Vector3d &shift, std::size_t count, const Path &guesses = {})
        {
            Path line;
            Eigen::Isometry3d tool = context.model.kinematics().forward(from.data());
            for (Joints change = Joints::Zero(from.size()); line.size() < count;)
            {
                const Joints &last = line.empty() ? from : line.back();
                Joints next = line.size() < guesses.size()
                                  ? guesses[line.size()]
                                  : Joints((last + change).cwiseMax(context.lower).cwiseMin(context.upper));
                if (!context.solve(tool.pretranslate(shift), next, {LINE_TOLERANCE * shift.norm()}))
                    break;
                change = context.difference(last, next);
                if (change.cwiseAbs().maxCoeff() > MOST_LINE_CHANGE ||
                    (context.drives() && !change.head<3>().isZero()) || !checker.isFree(last, change))
                    break;
                line.push_back(std::move(next));
            }
            return line;
        }

        /** Its middle and its end; or nothing. There must be room beyond the end, unless it is the shortest. */
        Path shortLine(const Context &context, const CollisionChecker &checker, const Joints &from,
                       const Eigen::Vector3d &direction, const Path &guesses = {})
        {
            const double longest = context.settings.approachDistance;
            std::vector<double> lengths{longest};
            std::copy_if(SHORTER_LINES.begin(), SHORTER_LINES.end(), std::back_inserter(lengths),
                         [&](double length) { return length < longest; });
            for (const double length : lengths)
            {
                const std::size_t count = length == lengths.back() ? 2 : 3;
                if (Path line = straightLine(context, checker, from, length / 2. * direction, count,
                                             length == longest ? guesses : Path());
                    line.size() == count)
                {
                    line.resize(2);
                    return line;
                }
            }
            return {};
        }

        Eigen::Vector3d backwards(const Context &context, const Joints &joints)
        {
            return -(context.model.kinematics().forward(joints.data()).linear() * context.model.gripper().approach);
        }

        /** Straight up; or on a slant, if the load would still touch something beside it. */
        Path liftFrom(const Context &context, const Joints &joints, const Mode &loaded, const Path &guesses = {})
        {
            constexpr double slant = 0.25;
            const spheres::SphereRobot touching = loaded.besideSupport(joints);
            CollisionChecker checker{touching, loaded.obstacles};
            if (!checker.isFree(joints))  // a corner of a tilted object is deep in its support
                checker.clearance = 0.;
            const Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
            for (int corner = -1; corner < 4; ++corner)
            {
                const Eigen::Vector3d direction =
                    corner < 0 ? up : (up + slant * loaded.cornerOfLoad(joints, corner)).normalized();
                Path lift = shortLine(context, checker, joints, direction, corner < 0 ? guesses : Path());
                if (lift.empty() ? corner < 0 : loaded.checker().isFree(lift.back()))
                    return lift;
            }
            return {};
        }

        /** How many of the steps of a line from `from` keep the constraints. */
        std::size_t stepsWithin(const Context &context, const Constraints &constraints, const Joints &from,
                                const Path &line)
        {
            for (std::size_t i = 0; i < line.size() && constraints.restrictPath(); ++i)
                if (const Joints &last = i > 0 ? line[i - 1] : from;
                    !constraints.allowEdge(last, context.difference(last, line[i])))
                    return i;
            return line.size();
        }

        /** The share of the limits on acceleration that keeps the tool to the STROKE_ACCELERATION. */
        double strokeShare(const Context &context, const std::vector<Waypoint> &waypoints)
        {
            const InverseKinematics &kinematics = context.model.kinematics();
            double share = 1.;
            for (std::size_t i = 1; i < waypoints.size(); ++i)
            {
                const Joints &from = waypoints[i - 1].joints, &to = waypoints[i].joints;
                const double distance = (kinematics.forward(to.data()).translation() -
                                         kinematics.forward(from.data()).translation())
                                            .norm(),
                             squaredSeconds =
                                 context.difference(from, to).cwiseAbs().cwiseQuotient(context.acceleration).maxCoeff();
                if (distance > 0.)
                    share = std::min(share, STROKE_ACCELERATION * squaredSeconds / distance);
            }
            return share;
        }

        /** The line on which the hand withdraws from `end`, with that. */
        Path seedsAt(const Context &context, const CollisionChecker &checker, const Constraints &constraints,
                     const Joints &end)
        {
            Path seeds = context.kinematics ? straightLine(context, checker, end,
                                                           WITHDRAWAL_STEP * backwards(context, end), WITHDRAWAL_STEPS)
                                            : Path();
            seeds.resize(stepsWithin(context, constraints, end, seeds));
            seeds.insert(seeds.begin(), end);
            return seeds;
        }

        struct FoundPath
        {
            Path path;
            double clearance;

            /** How many of its steps leave the margin at its beginning, and enter it at its end. */
            std::size_t firstSteps{0}, lastSteps{0};
        };

        /** With as much clearance as its ends and the passage allow. */
        std::optional<FoundPath> searchRoomyPath(const Context &context, const Mode &mode,
                                                 const Constraints &constraints, const Joints &from, const Joints &to,
                                                 std::size_t samples)
        {
            const auto endsKeep = [&](double gap)
            { return mode.checker(gap).isFree(from) && mode.checker(gap).isFree(to); };
            std::optional<PathSearch> search;
            const auto searchWith = [&](double gap, std::size_t count)
            {
                const CollisionChecker checker = mode.checker(gap);
                std::optional<Path> path = Edges(context, checker, constraints).between(from, to);
                if (!path)
                {
                    if (!search)
                        search.emplace(context, checker, constraints, seedsAt(context, checker, constraints, from),
                                       seedsAt(context, checker, constraints, to));
                    path = search->connect(gap, count);
                }
                return path ? std::optional(FoundPath{std::move(*path), gap}) : std::nullopt;
            };
            // Uncertain positions ask for more than the usual room. Where that fails, or the ends lack it, half is
            // tried.
            const double usual = context.settings.clearance;
            bool roomy = false;
            for (double wanted = std::max(usual, context.largestSlack());
                 wanted >= usual / LEAST_ROOM_DIVISOR && !(roomy && wanted < usual); wanted /= 2.)
            {
                roomy = endsKeep(END_CLEARANCE_FACTOR * wanted);
                if (auto found = roomy ? searchWith(wanted, samples / ROOMY_SEARCH_DIVISOR) : std::nullopt)
                    return found;
            }
            return searchWith(roomy || endsKeep(LEAST_CLEARANCE + NEAREST_MOTION) ? LEAST_CLEARANCE : 0., samples);
        }

        /** An end that is inside the margin is left, or entered, by one short step, so that the rest keeps it. */
        std::optional<FoundPath> searchWithMargin(const Context &context, Mode &mode, const Constraints &constraints,
                                                  const Joints &from, const Joints &to, std::size_t samples)
        {
            const auto outerEnd = [&](const Joints &end)
            { return stepIntoMargin(context, mode.checker(0.), constraints, end, mode.load()).value_or(end); };
            if (mode.obstacles.excused.empty() || from == to)
                return searchRoomyPath(context, mode, constraints, from, to, samples);
            const Joints first = outerEnd(from), last = outerEnd(to);
            mode.tightenMargin(first, last);
            std::optional<FoundPath> found = searchRoomyPath(context, mode, constraints, first, last, samples);
            if (found && first != from)
            {
                found->path.insert(found->path.begin(), from);
                found->firstSteps = 1;
            }
            if (found && last != to)
            {
                found->path.push_back(to);
                found->lastSteps = 1;
            }
            return found;
        }
    }  // namespace

    Mode::Mode(const Model &model, const Situation &situation, const std::vector<int> &ignored)
      : obstacles(model.obstaclesAt(situation)), model_(model), held_(situation.held)
    {
        for (const int object : ignored)
            obstacles.leaveOut(object);
        if (held_ != NOTHING)
        {
            load_ = situation.poses[held_];
            loaded_ = model.carrying(held_, load_, {model.objects[held_].solid, load_});
        }
        if (situation.handle)
        {
            loaded_ = stroke.emplace(model, situation, ignored).robot();
            stroke->leaveOutMovers(obstacles);
        }
    }

    std::optional<PlacedSolid> Mode::load() const
    {
        return held_ != NOTHING ? std::optional(PlacedSolid{model_.objects[held_].solid, load_}) : std::nullopt;
    }

    void Mode::keepMargin(const Joints &from, const Joints &to)
    {
        if (model_.arm.margin == 0.)
            return;
        obstacles.margin = static_cast<float>(model_.arm.margin);
        obstacles.firstWithMargin = model_.objectCount();
        const TightPairs first = findTightPairs(model_, obstacles, from, load()),
                         last = from == to ? first : findTightPairs(model_, obstacles, to, load());
        obstacles.excused.clear();
        std::set_union(first.begin(), first.end(), last.begin(), last.end(), std::back_inserter(obstacles.excused));
    }

    void Mode::tightenMargin(const Joints &from, const Joints &to)
    {
        const TightPairs before = obstacles.excused;
        keepMargin(from, to);
        const TightPairs now = std::exchange(obstacles.excused, {});
        std::set_intersection(before.begin(), before.end(), now.begin(), now.end(),
                              std::back_inserter(obstacles.excused));
    }

    spheres::SphereRobot Mode::besideSupport(const Joints &joints) const
    {
        const Model::Object &object = model_.objects[held_];
        const Eigen::Isometry3d tool = model_.kinematics().forward(joints.data()),
                                raised = Eigen::Translation3d(0., 0., CLEAR_RISE) * tool * load_;
        const bool alone = isClear(object.solid, raised, obstacles, TOUCHING_GAP);
        return model_.carrying(held_, load_, {alone ? object.solid : object.narrowed, tool.inverse() * raised});
    }

    Eigen::Vector3d Mode::cornerOfLoad(const Joints &joints, int corner) const
    {
        const Block load = Block::of(model_.objects[held_].solid, model_.kinematics().forward(joints.data()) * load_);
        const Eigen::Vector3d first = load.frame.linear().col((load.steepestAxis() + 1) % 3);
        return Eigen::AngleAxisd(M_PI_2 * corner + M_PI_4, Eigen::Vector3d::UnitZ()) * first;
    }

    Path retreatFrom(const Context &context, const Joints &joints, Mode &empty, double spare)
    {
        empty.keepMargin(joints, joints);
        if (!empty.checker().isFree(joints))
            return {};
        return shortLine(context, empty.checker(LEAST_CLEARANCE + spare), joints, backwards(context, joints));
    }

    std::optional<Keyframe> keyframeAt(const Context &context, const Joints &joints, Mode &empty, Mode &loaded,
                                       double spare)
    {
        Keyframe keyframe{joints, retreatFrom(context, joints, empty, spare), {}};
        if (keyframe.retreat.empty())
            return std::nullopt;
        loaded.keepMargin(joints, joints);
        const Eigen::Vector3d back = backwards(context, joints);
        keyframe.lift = liftFrom(context, joints, loaded,
                                 back.isApprox(Eigen::Vector3d::UnitZ(), LINE_TOLERANCE) ? keyframe.retreat : Path());
        return keyframe.lift.empty() ? std::nullopt : std::optional(std::move(keyframe));
    }

    Path firstLift(const Context &context, const Situation &situation)
    {
        if (situation.held == NOTHING)
            return {};
        Mode mode(context.model, situation);
        mode.keepMargin(situation.joints, situation.joints);
        return mode.checker().isFree(situation.joints) ? Path() : liftFrom(context, situation.joints, mode);
    }

    Constraints constraintsFor(const Context &context, const Node &node, std::optional<symbolic::ActionId> action)
    {
        const Model &model = context.model;
        Constraints constraints = context.constraintsIn(node.situation);
        if (!action || (model.bindings[index(*action)].constraints == nullptr && !model.bindings[index(*action)].own))
            return constraints;

        // Before its first action, the robot sets out from the start and not from where it could stop.
        Situation outset = node.situation;
        if (std::none_of(node.legs.begin(), node.legs.end(), [](const auto &leg) { return leg->action.has_value(); }))
            outset.joints = context.home;
        const GroundBinding &binding = model.bindings[index(*action)];
        std::vector<PathConstraint> stated;
        if (binding.own)
            stated = binding.own->constraints({*model.task, *action}, ArmSnapshot(model, outset));
        if (binding.constraints != nullptr)
            stated.insert(stated.end(), binding.constraints->begin(), binding.constraints->end());
        for (const PathConstraint &constraint : stated)
            constraints.add(constraint, outset.joints, "a constraint of " + model.task->action(*action).toString());
        return constraints;
    }

    bool moveTo(const Context &context, Node &node, const std::vector<int> &ignored, const Joints &goal,
                const Path &approach, std::optional<symbolic::ActionId> action, const Constraints &constraints,
                std::size_t samples)
    {
        if (!constraints.holdAt(node.situation.joints) || !constraints.holdAt(goal))
            return false;
        // A straight retreat or approach gives way to a constraint that it would break.
        const Path none;
        const auto ifAllowed = [&](const Joints &end, const Path &line) -> const Path &
        { return stepsWithin(context, constraints, end, line) == line.size() ? line : none; };
        const Path &departure = ifAllowed(node.situation.joints, node.departure), &arrival = ifAllowed(goal, approach);

        Mode mode(context.model, node.situation, ignored);
        mode.keepMargin(node.situation.joints, goal);
        const Joints &from = departure.empty() ? node.situation.joints : departure.back(),
                     &to = arrival.empty() ? goal : arrival.back();
        std::optional<FoundPath> found = searchWithMargin(context, mode, constraints, from, to, samples);
        if (!found)
            return false;
        auto &[path, clearance, firstSteps, lastSteps] = *found;

        const auto leg = std::make_shared<Leg>(Leg{node.situation, {}, action, mode.obstacles.excused, constraints});
        const bool loaded = node.situation.held != NOTHING;
        const auto gentlePace = [&](const Joints &a, const Joints &b)
        {
            const InverseKinematics &kinematics = context.model.kinematics();
            return (kinematics.forward(a.data()).translation() - kinematics.forward(b.data()).translation()).norm() /
                   GENTLE_SPEED / context.difference(a, b).norm();
        };
        if (!departure.empty())
            leg->waypoints = {{node.situation.joints},
                              {departure[0], LEAST_CLEARANCE, loaded, false,
                               loaded ? 0. : gentlePace(node.situation.joints, departure[0])}};
        const double blendClearance = std::max(std::min(LEAST_CLEARANCE, clearance), clearance / 2.);
        for (std::size_t i = 0; i < path.size(); ++i)
            leg->waypoints.push_back(
                {std::move(path[i]), blendClearance, false, i > firstSteps && i + lastSteps + 1 < path.size()});
        if (!arrival.empty())
            leg->waypoints.insert(leg->waypoints.end(),
                                  {{arrival[0], LEAST_CLEARANCE, loaded},
                                   {goal, LEAST_CLEARANCE, false, false, gentlePace(arrival[0], goal)}});
        node.legs.push_back(leg);
        node.situation.joints = goal;
        node.departure.clear();
        if (action)
            apply(context.model, *action, node.situation);
        return true;
    }

    void actInPlace(const Context &context, Node &node, symbolic::ActionId action)
    {
        node.legs.push_back(
            std::make_shared<Leg>(Leg{node.situation, {}, action, {}, constraintsFor(context, node, action)}));
        apply(context.model, action, node.situation);
    }

    std::optional<std::size_t> findCollision(const Context &context, const Leg &leg, const Solid &solid,
                                             const Eigen::Isometry3d &pose, double clearance)
    {
        spheres::Obstacles alone;
        alone.add(solid, pose);
        const Model &model = context.model;
        const auto loaded = leg.from.held != NOTHING ? std::optional(model.carryingLoosely(leg.from)) : std::nullopt;
        const CollisionChecker checker{loaded ? *loaded : model.robot, alone, clearance};
        for (std::size_t i = 0; i + 1 < leg.waypoints.size(); ++i)
            if (const Joints &from = leg.waypoints[i].joints;
                !checker.isFree(from, context.difference(from, leg.waypoints[i + 1].joints)))
                return i;
        return std::nullopt;
    }

    std::optional<std::vector<Ramp>> timeLeg(const Context &context, const Leg &leg, std::optional<Entry> entry)
    {
        if (leg.waypoints.empty() || !leg.constraints)
            return entry ? std::nullopt : std::optional(std::vector<Ramp>());
        Mode mode(context.model, leg.from);
        mode.keepMargin(leg.waypoints.front().joints, leg.waypoints.back().joints);
        const TightPairs excusedAtEnds = mode.obstacles.excused;
        const auto isFree = [&](const Waypoint &point, const spheres::Motion &blend)
        {
            mode.obstacles.excused = point.midway ? leg.excusedMidway : excusedAtEnds;
            if (point.touching)
                return spheres::isFree(mode.besideSupport(point.joints), mode.obstacles, blend, point.clearance);
            return mode.isFree(blend, point.clearance);
        };
        return timePath(
            context, leg.waypoints,
            {isFree, *leg.constraints, mode.stroke ? strokeShare(context, leg.waypoints) : 1., std::move(entry)});
    }
}  // namespace ompl_tamp::detail::arm
