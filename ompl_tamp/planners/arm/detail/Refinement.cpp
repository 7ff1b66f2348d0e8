#include <ompl_tamp/planners/arm/detail/Refinement.h>

#include <ompl_tamp/task/arm/detail/ArmActions.h>

#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/planners/arm/detail/Reaching.h>
#include <ompl_tamp/planners/arm/detail/StrokeSearch.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** A batch draws this many grasps. Inverse kinematics is tried for the best few, each with a few placements. */
        constexpr int GRASPS_IN_BATCH = 64, GRASPS_TRIED = 5, PLACEMENTS_TRIED = 4;

        /** The jaws must be closed on each grasp of a mesh to rate it, so the first batch stops at this many. */
        constexpr std::size_t PLAIN_MESH_GRASPS = 24;

        /** Batches until the samplers draw from all that the rules allow. */
        constexpr double BATCHES_TO_FULL_SPREAD = 4.;
        /** At a greater effort they start again after this many, so that the plain choices are drawn afresh too. */
        constexpr int BATCHES_PER_ROUND = 8;

        /** The room that each batch of a round leaves round the hand, in m, for servos that lag and fingers that
         * overshoot. At a greater effort, the last leaves none. */
        constexpr std::array<double, BATCHES_PER_ROUND> SPARE_ROOM{3e-3, 3e-3, 2.5e-3, 2e-3, 2e-3, 1.5e-3, 1e-3, 1e-3};

        /** A mesh has grasps to spare, and no flat sides for a finger to slide along. */
        constexpr double FIRST_MESH_SPARE_ROOM = 5e-3;
        /** A retreat keeps this share of the room, which allows for its not being quite straight. */
        constexpr double RETREAT_SPARE_SHARE = 0.8;

        /** Samples for one path at the least effort. Another grasp or placement is often easier than more of them. */
        constexpr std::size_t ARM_SAMPLES = 1200, BASE_SAMPLES = 6000;
        constexpr int MOST_FAILED_PATHS = 4;

        /** How far an object that is moved aside stays from the motion that it was in the way of. */
        constexpr double KEEP_OUT_GAP = 0.015;

        /** In radians of turning the wrist. It is more than any grasp needs. */
        constexpr double BLOCKER_COST = 4. * M_PI;
        /** The noise on a grasp's cost at full spread. It is as large, so that any grasp may come first. */
        constexpr double GRASP_COST_NOISE = BLOCKER_COST;
        /** The grasps of a mesh differ from batch to batch anyway, and far more in how well they hold. */
        constexpr double MESH_GRASP_COST_NOISE = 2.;

        /** What an object that is set down keeps from a fixture that moves later, in m. */
        constexpr double FIXTURE_GAP = 0.005;

        constexpr int GOAL_ATTEMPTS = 300;

        /** Once the robot's own posture has failed at a goal, the quickest of so many others is taken. */
        constexpr std::size_t POSTURES_COMPARED = 8;

        /** Of so many draws from an action's model, the one that is quickest to reach is tried first. */
        constexpr int SAMPLES_COMPARED = 12;

        /** A grasp that has been turned may be off centre by this, and skewed by that many radians. */
        constexpr double TURNED_OFFSET = 2e-3, TURNED_SKEW = 0.05;

        bool staysCentred(const Model &model, int object, const Eigen::Isometry3d &pose)
        {
            const std::optional<Grip> grip = model.gripOf(object, pose);
            return grip && std::abs(grip->offCenter) <= TURNED_OFFSET &&
                   (grip->skew <= TURNED_SKEW || model.solidOf(object).kind() != Solid::Kind::Box);
        }

        bool proposesPoses(const GroundBinding &binding)
        {
            return binding.toolAt != NOTHING || binding.own;
        }
    }  // namespace

    Refinement::Refinement(const Context &context, const Hand &hand, const Node &node, const Request &request)
      : context_(context)
      , model_(context.model)
      , hand_(hand)
      , node_(node)
      , request_(request)
      , others_(model_.obstaclesAt(node.situation))
      , adapts_(model_.arm.gripper && model_.kinematics().isDeficient() && !context.drives())
    {
        for (const int object : request.ignored)
            others_.leaveOut(object);
        for (const symbolic::ActionId action : request.steps)
        {
            const GroundBinding &binding = model_.bindings[index(action)];
            if (binding.grasp == NOTHING && binding.release == NOTHING)
                continue;
            (binding.grasp != NOTHING ? grasp_ : release_) = &binding;
            others_.leaveOut(object_ = std::max(binding.grasp, binding.release));
            if (binding.release != NOTHING)
                placements_.emplace(context, hand, node.situation, others_, action, request.later);
        }
    }

    std::optional<Eigen::Isometry3d> Refinement::turnToReach(const Eigen::Isometry3d &tool, double spread) const
    {
        // The pose becomes the target of a later solution, which has no joint to spare for an error.
        Aim aim{1e-8};
        const InverseKinematics &kinematics = context_.kinematics ? *context_.kinematics : model_.kinematics();
        Joints joints = node_.situation.joints;
        for (int attempt = 0; attempt < (spread > 0. ? ARM_SEEDS : 0) + 2; ++attempt)
        {
            aim.anyYaw = attempt > 0;
            if (attempt > 1)
                kinematics.randomize(joints, context_.random);
            if (kinematics.solve(tool, joints, aim))
                return kinematics.forward(joints.data());
        }
        return std::nullopt;
    }

    std::optional<Eigen::Isometry3d> Refinement::adaptGrasp(const Eigen::Isometry3d &grasp, double spread) const
    {
        if (!adapts_ || model_.hasOwnGrasps(object_))
            return grasp;
        const Eigen::Isometry3d &pose = node_.situation.poses[object_];
        const std::optional<Eigen::Isometry3d> tool = turnToReach(pose * grasp, spread);
        return tool && staysCentred(model_, object_, tool->inverse() * pose) ? std::optional(pose.inverse() * *tool)
                                                                             : std::nullopt;
    }

    std::optional<Eigen::Isometry3d> Refinement::adaptPlacement(const Eigen::Isometry3d &placement,
                                                                const Eigen::Isometry3d &grasp, double spread) const
    {
        if (!adapts_ || model_.rules.placements)
            return placement;
        const std::optional<Eigen::Isometry3d> tool = turnToReach(placement * grasp, spread);
        return tool && placements_ && placements_->isSound(*tool * grasp.inverse())
                   ? std::optional(*tool * grasp.inverse())
                   : std::nullopt;
    }

    std::vector<Eigen::Isometry3d> Refinement::sampleGrasps(double spread, bool atSource)
    {
        if (atSource && grasp_ == nullptr)
            return {node_.situation.poses[object_].inverse()};
        const Eigen::Isometry3d pose = model_.poseOf(node_.situation, object_),
                                tool = model_.kinematics().forward(node_.situation.joints.data());
        const double noise = model_.solidOf(object_).isConvex() ? GRASP_COST_NOISE : MESH_GRASP_COST_NOISE;
        std::vector<std::pair<double, Eigen::Isometry3d>> found;
        const std::size_t enough =
            spread == 0. && !model_.solidOf(object_).isConvex() ? PLAIN_MESH_GRASPS : GRASPS_IN_BATCH;
        for (int i = 0; i < GRASPS_IN_BATCH && found.size() < enough; ++i)
        {
            context_.poll();
            const std::optional<RatedGrasp> drawn =
                drawGrasp(context_, object_, pose.linear(), spread, hand_.coneFor(object_));
            if (!drawn)
                continue;
            reach(Stage::NoGrasp);
            const std::optional<Eigen::Isometry3d> grasp = atSource ? adaptGrasp(drawn->pose, spread) : drawn->pose;
            if (!grasp || std::any_of(found.begin(), found.end(),
                                      [&](const auto &other) { return isSamePose(other.second, *grasp); }))
                continue;
            // The less the wrist turns, the quicker; and from above, the load can be turned any way.
            const Eigen::Matrix3d rotation = pose.linear() * grasp->linear();
            const double turn = context_.drives() ? 0. : angleBetween(rotation, tool.linear());
            const auto meets = [&](int other)
            { return !hand_.clears(pose * *grasp, model_.objects[other].solid, node_.situation.poses[other]); };
            const auto blockers = atSource && request_.sparesIgnored
                                      ? std::count_if(request_.ignored.begin(), request_.ignored.end(), meets)
                                      : 0;
            found.emplace_back(BLOCKER_COST * static_cast<double>(blockers) + drawn->cost + turn +
                                   (rotation * model_.gripper().approach).z() +
                                   noise * spread * context_.random.uniform(),
                               *grasp);
        }
        return inOrder(std::move(found));
    }

    std::vector<Eigen::Isometry3d> Refinement::samplePlacements(double spread)
    {
        return placements_ ? placements_->sample(spread) : std::vector<Eigen::Isometry3d>();
    }

    bool Refinement::leavesRoom(const Eigen::Isometry3d &placement) const
    {
        if (!request_.laterMoves.empty())
        {
            Situation later = node_.situation;
            later.held = NOTHING;
            later.poses[object_] = placement;
            for (const auto &[joint, to] : request_.laterMoves)
            {
                const JointSweep sweep(model_, later, joint);
                if (!sweep.findStrikes(to, object_, FIXTURE_GAP).empty())
                    return false;
                later = sweep.at(to);
            }
        }
        const auto meets = [&](const auto &leg)
        { return findCollision(context_, *leg, model_.objects[object_].solid, placement, KEEP_OUT_GAP).has_value(); };
        const auto fits = [&](const Choice &next) { return hand_.fits(object_, placement, next.grasp, others_); };
        return (request_.nextGrasps.empty() ||
                std::any_of(request_.nextGrasps.begin(), request_.nextGrasps.end(), fits)) &&
               std::none_of(request_.keepOut.begin(), request_.keepOut.end(), meets);
    }

    std::optional<Keyframe> Refinement::findKeyframe(const Eigen::Isometry3d &pose, const Eigen::Isometry3d &grasp,
                                                     const Joints &seed, int region, double spread) const
    {
        const Eigen::Isometry3d tool = pose * grasp;
        std::optional<Mode> empty, loaded;
        Reaching reaching{context_, tool, seed, others_, region, spread, request_.hints.empty()};
        while (const std::optional<Joints> joints = reaching.next())
        {
            if (!empty)
            {
                Situation situation = node_.situation;
                situation.held = NOTHING;
                situation.poses[object_] = pose;
                empty.emplace(model_, situation, request_.ignored);
                situation.poses[situation.held = object_] = grasp.inverse();
                loaded.emplace(model_, situation, request_.ignored);
            }
            if (std::optional<Keyframe> keyframe =
                    loaded ? keyframeAt(context_, *joints, *empty, *loaded, RETREAT_SPARE_SHARE * spareRoundObject())
                           : std::nullopt)
                return keyframe;
        }
        return std::nullopt;
    }

    bool Refinement::nextGraspFits(const Eigen::Isometry3d &placement, const Joints &seed, double spread) const
    {
        return request_.nextGrasps.empty() ||
               std::any_of(request_.nextGrasps.begin(), request_.nextGrasps.end(),
                           [&](const Choice &next)
                           {
                               return hand_.fits(object_, placement, next.grasp, others_) &&
                                      findKeyframe(placement, next.grasp, context_.drives() ? seed : next.place,
                                                   NOTHING, spread);
                           });
    }

    std::optional<Node> Refinement::tryGrasp(const Choice &seeds, const std::vector<Eigen::Isometry3d> &placements,
                                             double spread)
    {
        std::optional<Keyframe> pick;
        const auto canPick = [&]
        {
            reach(Stage::NoPickKeyframe);
            if (grasp_ != nullptr && !pick)
                pick = findKeyframe(node_.situation.poses[object_], seeds.grasp, seeds.pick, grasp_->at, spread);
            choice = {seeds.grasp, seeds.placement, pick ? pick->joints : node_.situation.joints};
            return grasp_ == nullptr || pick;
        };
        if (release_ == nullptr)
            return canPick() ? moveThrough(pick, {}) : std::nullopt;
        int tried = 0;
        for (const Eigen::Isometry3d &drawn : placements)
        {
            reach(Stage::NoCommonGrasp);
            const std::optional<Eigen::Isometry3d> adapted = adaptPlacement(drawn, seeds.grasp, spread);
            if (!adapted)
                continue;
            const Eigen::Isometry3d &placement = *adapted;
            if (!hand_.fits(object_, placement, seeds.grasp, others_, spare_) || !leavesRoom(placement))
                continue;
            if (!canPick())
                break;
            reach(Stage::NoPlaceKeyframe);
            const std::optional<Keyframe> place = findKeyframe(
                placement, seeds.grasp, seeds.place.size() > 0 ? seeds.place : choice.pick, release_->at, spread);
            if (place && nextGraspFits(placement, place->joints, spread))
            {
                choice.placement = placement;
                choice.place = place->joints;
                return moveThrough(pick, place);
            }
            if (++tried == PLACEMENTS_TRIED)
                break;
        }
        return std::nullopt;
    }

    std::optional<Joints> Refinement::findGoal(const Node &node, int region, int attempt) const
    {
        Random &random = context_.random;
        Joints joints = node.departure.empty() ? node.situation.joints : node.departure.back();
        if (region != NOTHING)
        {
            const Block area = model_.region(region);
            const Eigen::Vector3d point =
                area.frame * area.half.cwiseProduct(Eigen::Vector3d{random.uniform(-1., 1.), random.uniform(-1., 1.),
                                                                    random.uniform(-1., 1.)});
            // Attempts go through the four combinations, the plainest first.
            const bool tucked = attempt % 2 == 0, facesItsWay = attempt / 2 % 2 == 0;
            const double heading =
                facesItsWay ? std::atan2(point.y() - joints[1], point.x() - joints[0]) : random.uniform(-M_PI, M_PI);
            joints = tucked ? context_.home : joints;
            joints.head<3>() << point.x(), point.y(), heading;
            joints = joints.cwiseMax(context_.lower).cwiseMin(context_.upper);
            return isOver(model_, joints, region, LEAST_CLEARANCE) ? std::optional(joints) : std::nullopt;
        }
        return request_.goal->draw(attempt, joints, random);
    }

    bool Refinement::conform(const Constraints &constraints, const GoalSet &goal, int attempt, Joints &joints) const
    {
        if (constraints.holdAt(joints))
            return true;
        Constraints both = constraints;
        if (const std::optional<ToolPose> &tool = goal.targets()[attempt % goal.targets().size()].tool)
            both.add(asConstraint(*tool), joints, "");
        return both.project(joints, context_.lower, context_.upper) &&
               goal.distance(joints.data(), NEGLIGIBLE_CHANGE) <= 0.;
    }

    bool Refinement::reachGoal(Node &node, int region, std::optional<symbolic::ActionId> action)
    {
        const Mode mode(model_, node.situation, request_.ignored);
        const Constraints constraints = constraintsFor(context_, node, action);
        const bool unique = region == NOTHING && request_.goal->isPoint(),
                   hasPostures = region == NOTHING && !context_.drives() && request_.goal->targets()[0].tool;
        const auto draw = [&](int attempt)
        {
            std::optional<Joints> goal = findGoal(node, region, attempt);
            const bool isSound =
                goal && (region == NOTHING
                             ? conform(constraints, *request_.goal, attempt, *goal)
                             : constraints.holdAt(*goal) || constraints.project(*goal, context_.lower, context_.upper));
            return isSound && mode.checker(NEAREST_MOTION).isFree(*goal) ? goal : std::nullopt;
        };
        const auto isQuicker = [&](const Joints &a, const Joints &b) {
            return context_.difference(node.situation.joints, a).norm() <
                   context_.difference(node.situation.joints, b).norm();
        };

        const int attempts = unique ? 1 : GOAL_ATTEMPTS;
        for (int attempt = 0; attempt < attempts && failedPaths_ < MOST_FAILED_PATHS;)
        {
            const std::size_t wanted = hasPostures && attempt > 0 ? POSTURES_COMPARED : 1;
            Path goals;
            do
                if (std::optional<Joints> goal = draw(attempt))
                    goals.push_back(std::move(*goal));
            while (++attempt < attempts && attempt > 1 && goals.size() < wanted);
            if (goals.empty())
                continue;
            reach(Stage::NoPath);
            if (moveTo(context_, node, request_.ignored, *std::min_element(goals.begin(), goals.end(), isQuicker), {},
                       action, constraints, unique ? MOST_FAILED_PATHS * samples_ : samples_))
                return true;
            ++failedPaths_;
        }
        return false;
    }

    bool Refinement::moveFixture(Node &node, symbolic::ActionId action)
    {
        StrokeSearch search(context_, hand_, action, request_.ignored, samples_);
        if (search.run(node, batches_))
            return true;
        fault_ = search.explainFailure();
        if (search.lackedOnlyAPath())
            reach(Stage::NoPath);
        return false;
    }

    bool Refinement::allowsAt(const Node &node, symbolic::ActionId action, const Joints &joints) const
    {
        if (!proposesPoses(model_.bindings[index(action)]))
            return true;
        Situation there = node.situation;
        there.joints = joints;
        return modelsAllow(model_, action, there);
    }

    std::optional<Joints> Refinement::drawSample(const Node &node, const Snapshot &scene, symbolic::ActionId action,
                                                 const Constraints &constraints, int attempt) const
    {
        const GroundBinding &binding = model_.bindings[index(action)];
        std::optional<ToolPose> pose = model_.builtIn.sample(binding, {*model_.task, action}, scene, context_.random);
        const std::optional<Joints> seed =
            binding.at == NOTHING ? node.situation.joints : findGoal(node, binding.at, attempt / 2);
        if (!pose || !seed)
            return std::nullopt;
        if (pose->link.empty())
            pose->link = model_.gripper().link;
        // Every other draw keeps the posture; the rest start the inverse kinematics afresh.
        const GoalSet goal = context_.restrict(GoalSet(model_.arm, {{std::move(pose)}}));
        std::optional<Joints> joints = goal.draw(attempt % 2 == 0 ? 0 : attempt / 2, *seed, context_.random);
        return joints && conform(constraints, goal, 0, *joints) && isOver(model_, *joints, binding.at, LEAST_CLEARANCE)
                   ? joints
                   : std::nullopt;
    }

    bool Refinement::reachSample(Node &node, symbolic::ActionId action)
    {
        const Mode mode(model_, node.situation, request_.ignored);
        const ArmSnapshot scene(model_, node.situation);
        const Constraints constraints = constraintsFor(context_, node, action);
        for (int attempt = 0; attempt < GOAL_ATTEMPTS && failedPaths_ < MOST_FAILED_PATHS;)
        {
            context_.poll();
            std::vector<std::pair<double, Joints>> found;
            for (const int last = attempt + SAMPLES_COMPARED; attempt < last; ++attempt)
                if (std::optional<Joints> joints = drawSample(node, scene, action, constraints, attempt);
                    joints && mode.checker().isFree(*joints) && allowsAt(node, action, *joints))
                    found.emplace_back(context_.duration(context_.difference(node.situation.joints, *joints)),
                                       std::move(*joints));
            const auto quickest = std::min_element(found.begin(), found.end(),
                                                   [](const auto &a, const auto &b) { return a.first < b.first; });
            if (quickest == found.end())
                continue;
            reach(Stage::NoPath);
            if (moveTo(context_, node, request_.ignored, quickest->second, {}, action, constraints, samples_))
                return true;
            ++failedPaths_;
        }
        return false;
    }

    std::optional<Node> Refinement::moveThrough(const std::optional<Keyframe> &pick,
                                                const std::optional<Keyframe> &place)
    {
        Node node = node_;
        for (const symbolic::ActionId action : request_.steps)
        {
            const GroundBinding &binding = model_.bindings[index(action)];
            const bool grasps = binding.grasp != NOTHING;
            const Constraints constraints = constraintsFor(context_, node, action);
            if (const std::string *fault = constraints.findFault(node.situation.joints))
            {
                fault_ = "where the motion begins, " + *fault;
                return std::nullopt;
            }
            if (binding.move != NOTHING &&
                std::abs(node.situation.fixtures[binding.move] - binding.to) > FIXTURE_TOLERANCE / 2.)
            {
                if (!moveFixture(node, action))
                    return std::nullopt;
            }
            else if (const std::optional<Keyframe> &keyframe = grasps ? pick : place;
                     keyframe && (grasps || binding.release != NOTHING))
            {
                if (!allowsAt(node, action, keyframe->joints))
                    return std::nullopt;
                if (const std::string *fault = constraints.findFault(keyframe->joints))
                {
                    fault_ = "where the motion ends, " + *fault;
                    return std::nullopt;
                }
                reach(Stage::NoPath);
                if (!moveTo(context_, node, request_.ignored, keyframe->joints,
                            grasps ? keyframe->retreat : keyframe->lift, action, constraints, samples_))
                {
                    ++failedPaths_;
                    return std::nullopt;
                }
                node.departure = grasps ? keyframe->lift : keyframe->retreat;
            }
            else if (isOver(model_, node.situation.joints, binding.at, LEAST_CLEARANCE) &&
                     modelsAllow(model_, action, node.situation))
                actInPlace(context_, node, action);
            else if (!(proposesPoses(binding) ? reachSample(node, action) : reachGoal(node, binding.at, action)))
                return std::nullopt;
        }
        return request_.goal == nullptr || reachGoal(node, NOTHING, std::nullopt) ? std::optional(node) : std::nullopt;
    }

    std::optional<Node> Refinement::run(int batches, int effort)
    {
        effort_ = effort;
        batches_ = batches;
        samples_ = effort * (context_.drives() ? BASE_SAMPLES : ARM_SAMPLES);
        if (object_ == NOTHING)
            return moveThrough({}, {});
        for (Choice hint : request_.hints)
        {
            hint.grasp = grasp_ != nullptr ? hint.grasp : node_.situation.poses[object_].inverse();
            hint.pick = hint.pick.size() > 0 ? hint.pick : hint.place;
            if (failedPaths_ < MOST_FAILED_PATHS / 2 && (!placements_ || placements_->isSound(hint.placement)) &&
                (grasp_ == nullptr || hand_.fits(object_, node_.situation.poses[object_], hint.grasp, others_)))
                if (std::optional<Node> node = tryGrasp(hint, {hint.placement}, 0.5))
                    return node;
        }
        std::optional<std::pair<Node, Choice>> best;
        for (int batch = 0; batch < batches && failedPaths_ < MOST_FAILED_PATHS; ++batch)
            if (std::optional<Node> node = tryBatch(batch % BATCHES_PER_ROUND))
            {
                // On a shelf, any room that is left behind an object is lost to those that follow.
                if (!placements_ || !placements_->keepBehind(choice.placement))
                    return node;
                best.emplace(std::move(*node), choice);
                batch = -1;
            }
        if (!best)
            return std::nullopt;
        choice = best->second;
        return std::move(best->first);
    }

    std::optional<Node> Refinement::tryBatch(int batch)
    {
        const double spread = std::min(1., batch / BATCHES_TO_FULL_SPREAD);
        spare_ = effort_ > 1 && batch + 1 == BATCHES_PER_ROUND ? 0. : SPARE_ROOM[batch];
        if (batch == 0 && !model_.solidOf(object_).isConvex())
            spare_ = FIRST_MESH_SPARE_ROOM;
        const std::vector<Eigen::Isometry3d> grasps = sampleGrasps(spread, true);
        // The first that fits mostly does, so the others are tested only when their turn comes.
        const auto fitsAtSource = [&](const Eigen::Isometry3d &grasp)
        {
            return grasp_ == nullptr || (hand_.fits(object_, node_.situation.poses[object_], grasp, others_, spare_) &&
                                         hand_.holds(object_, grasp, spareRoundObject()));
        };
        auto grasp = std::find_if(grasps.begin(), grasps.end(), fitsAtSource);
        if (grasp == grasps.end())
            return std::nullopt;
        reach(Stage::NoPlacement);
        const std::vector<Eigen::Isometry3d> placements = samplePlacements(spread);
        const auto fitsSome = [&](const Eigen::Isometry3d &candidate)
        {
            return std::any_of(placements.begin(), placements.end(),
                               [&](const Eigen::Isometry3d &pose)
                               { return hand_.fits(object_, pose, candidate, others_, spare_); });
        };
        for (int tried = 0; grasp != grasps.end() && tried < GRASPS_TRIED && failedPaths_ < MOST_FAILED_PATHS;
             grasp = std::find_if(grasp + 1, grasps.end(), fitsAtSource))
        {
            context_.poll();
            reach(placements.empty() ? stage : Stage::NoCommonGrasp);
            if (release_ != nullptr && !fitsSome(*grasp))
                continue;
            ++tried;
            if (std::optional<Node> node = tryGrasp({*grasp, *grasp, node_.situation.joints}, placements, spread))
                return node;
        }
        return std::nullopt;
    }

    std::vector<Choice> Refinement::findReleases(int batches)
    {
        constexpr std::size_t wanted = 8;
        std::vector<Choice> found;
        for (int batch = 0; release_ != nullptr && batch < batches && found.size() < wanted; ++batch)
        {
            const double spread = std::min(1., (batch + 1) / BATCHES_TO_FULL_SPREAD);
            const std::vector<Eigen::Isometry3d> placements = samplePlacements(spread);
            int tried = 0;
            for (const Eigen::Isometry3d &grasp : sampleGrasps(spread, false))
            {
                context_.poll();
                if (!hand_.holds(object_, grasp))
                    continue;
                const auto placement =
                    std::find_if(placements.begin(), placements.end(),
                                 [&](const Eigen::Isometry3d &pose)
                                 { return hand_.fits(object_, pose, grasp, others_) && leavesRoom(pose); });
                if (placement == placements.end())
                    continue;
                if (const auto keyframe = findKeyframe(*placement, grasp, node_.situation.joints, release_->at, spread))
                    found.push_back({grasp, *placement, {}, keyframe->joints});
                if (++tried == GRASPS_TRIED * PLACEMENTS_TRIED)
                    break;
            }
        }
        return found;
    }

    std::string Refinement::explainFailure() const
    {
        if (!fault_.empty() && failedPaths_ == 0)
            return fault_;
        if (stage == Stage::NoPath)
            return "no free path was found";
        if (object_ == NOTHING)
            return "no free configuration was found that reaches it";
        const std::string object = model_.label(object_);
        switch (stage)
        {
            case Stage::NoContacts:
                return model_.fingers() != nullptr
                           ? "no two opposite faces of " + object + " were found that the jaws can span"
                           : "no face of " + object + " was found on which the cup seals";
            case Stage::NoGrasp:
                return "the hand fits round " + object + " nowhere, open and as it closes";
            case Stage::NoPlacement:
                return "no free place was found for " + object;
            case Stage::NoCommonGrasp:
                return "no grasp of " + object + " fits both where it is and where it goes";
            case Stage::NoPickKeyframe:
                return "the arm cannot reach a grasp of " + object + " without contact";
            default:
                return "the arm cannot reach a place for " + object + " without contact";
        }
    }
}  // namespace ompl_tamp::detail::arm
