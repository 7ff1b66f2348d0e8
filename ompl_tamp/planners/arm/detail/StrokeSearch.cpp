#include <ompl_tamp/planners/arm/detail/StrokeSearch.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/planners/arm/detail/Edges.h>
#include <ompl_tamp/planners/arm/detail/Reaching.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Between two stations the handle moves and turns by no more than this, in m and rad. */
        constexpr double STATION_DISTANCE = 0.02, STATION_ANGLE = 0.08;

        /** No variable changes by more between two stations. Near a singularity it would. */
        constexpr double MOST_STATION_CHANGE = 0.4;

        /** One grip turns a handle by no more than this, in rad, since its angle is told within half a turn. */
        constexpr double LONGEST_TURN = 2.5;

        /** A stroke is cut into at most this many more pieces than its angle needs. */
        constexpr int MOST_REGRASPS = 2;

        /** The tool's speed with a handle in hand, in m/s: about that of a person who opens a drawer. */
        constexpr double STROKE_SPEED = 0.25;

        /** A batch draws this many grasps, and tries the best few that fit. */
        constexpr int HANDLE_GRASPS = 32;
        constexpr std::size_t HANDLE_GRASPS_TRIED = 6;

        /** Batches until the grasps are any that hold. The room round the hand shrinks as slowly, in m. */
        constexpr double BATCHES_TO_ANY_GRASP = 3., FIRST_HAND_ROOM = 4e-3, LAST_HAND_ROOM = 1.5e-3;

        constexpr int MOST_FAILED_APPROACHES = 4;

        /** The retreats keep this share of the hand's room, which allows for their not being quite straight. */
        constexpr double RETREAT_ROOM_SHARE = 0.8;
    }  // namespace

    StrokeSearch::StrokeSearch(const Context &context, const Hand &hand, symbolic::ActionId action,
                               const std::vector<int> &ignored, std::size_t samples)
      : context_(context)
      , model_(context.model)
      , hand_(hand)
      , action_(action)
      , binding_(model_.bindings[index(action)])
      , ignored_(ignored)
      , samples_(samples)
    {
    }

    bool StrokeSearch::run(Node &node, int batches)
    {
        const double from = node.situation.fixtures[binding_.move], change = binding_.to - from;
        const auto isIgnored = [&](int solid) { return std::count(ignored_.begin(), ignored_.end(), solid) > 0; };
        for (const auto &[mover, other] : JointSweep(model_, node.situation, binding_.move).findStrikes(binding_.to))
            if (!isIgnored(mover) && !isIgnored(other))
            {
                strike_ = model_.label(mover) +
                          (mover == other ? " would be tipped off" : " would strike " + model_.label(other));
                return false;
            }

        Constraints constraints = constraintsFor(context_, node, action_);
        const Fixtures::Axis axis =
            model_.fixtures.axisOf(binding_.move, *model_.partOf(binding_.by), node.situation.fixtures);
        const int fewest = 1 + (axis.turns ? static_cast<int>(std::abs(axis.multiplier * change) / LONGEST_TURN) : 0);
        for (int pieces = fewest; pieces <= fewest + MOST_REGRASPS && failedPaths_ < MOST_FAILED_APPROACHES; ++pieces)
        {
            Node trial = node;
            int done = 0;
            while (done < pieces && addStroke(trial, from + change * (done + 1) / pieces, batches, constraints))
                ++done;
            if (done < pieces || !modelsAllow(model_, action_, trial.situation))
                continue;
            trial.legs.push_back(std::make_shared<Leg>(Leg{trial.situation, {}, action_}));
            apply(model_, action_, trial.situation);
            node = std::move(trial);
            return true;
        }
        return false;
    }

    StrokeSearch::Stations StrokeSearch::stationsTo(const JointSweep &sweep, const Situation &from, double value) const
    {
        const Fixtures::Axis axis = model_.fixtures.axisOf(binding_.move, *model_.partOf(binding_.by), from.fixtures);
        const double first = from.fixtures[binding_.move], travel = std::abs(axis.multiplier * (value - first)),
                     radius = axis.direction.cross(model_.poseOf(from, binding_.by).translation() - axis.point).norm(),
                     steps = axis.turns ? std::max(travel / STATION_ANGLE, travel * radius / STATION_DISTANCE)
                                        : travel / STATION_DISTANCE;
        const int count = 1 + static_cast<int>(steps);
        Stations stations;
        for (int i = 0; i <= count; ++i)
            stations.push_back(sweep.at(first + (value - first) * i / count));
        return stations;
    }

    std::vector<HandleGrip> StrokeSearch::drawGrips(const Stations &stations, const Joints &joints, double spread,
                                                    double spare) const
    {
        const std::vector<int> solids = model_.linkWith(binding_.by);
        const Eigen::Matrix3d tool = model_.kinematics().forward(joints.data()).linear();
        const Situation &middle = stations[stations.size() / 2];
        std::vector<std::pair<double, HandleGrip>> drawn;
        for (int i = 0; i < HANDLE_GRASPS; ++i)
        {
            const int solid = solids[context_.random.index(solids.size())];
            const Eigen::Matrix3d rotation = model_.poseOf(middle, solid).linear();
            const std::optional<RatedGrasp> grasp = drawGrasp(context_, solid, rotation, spread, Cone::Inner);
            const auto isSame = [&](const auto &other)
            { return grasp && other.second.solid == solid && isSamePose(other.second.grasp, grasp->pose); };
            if (!grasp || std::any_of(drawn.begin(), drawn.end(), isSame))
                continue;
            const double turn = context_.drives() ? 0. : angleBetween(rotation * grasp->pose.linear(), tool);
            drawn.emplace_back(grasp->cost + turn + M_PI * spread * context_.random.uniform(),
                               HandleGrip{solid, binding_.move, grasp->pose});
        }
        std::stable_sort(drawn.begin(), drawn.end(), [](const auto &a, const auto &b) { return a.first < b.first; });

        const auto fitsAt = [&](const Situation &station, const HandleGrip &grip)
        {
            spheres::Obstacles others = model_.obstaclesAt(station);
            others.leaveOut(grip.solid);
            for (const int object : ignored_)
                others.leaveOut(object);
            return hand_.fits(grip.solid, model_.poseOf(station, grip.solid), grip.grasp, others, spare);
        };
        std::vector<HandleGrip> grips;
        for (const auto &[cost, grip] : drawn)
            if (grips.size() < HANDLE_GRASPS_TRIED && fitsAt(stations.front(), grip) && fitsAt(stations.back(), grip) &&
                hand_.holds(grip.solid, grip.grasp, model_.fingers() != nullptr ? spare : 0.))
                grips.push_back(grip);
        return grips;
    }

    std::optional<Path> StrokeSearch::track(const Stations &stations, const HandleGrip &grip, std::size_t known,
                                            const Joints &joints, const spheres::Obstacles &still) const
    {
        Path path(stations.size(), joints);
        const auto solveFrom = [&](std::size_t last, std::size_t i)
        {
            path[i] = path[last];
            return context_.solve(model_.poseOf(stations[i], grip.solid) * grip.grasp, path[i]) &&
                   context_.difference(path[last], path[i]).cwiseAbs().maxCoeff() <= MOST_STATION_CHANGE &&
                   CollisionChecker{model_.robot, still}.isFree(path[i]);
        };
        for (std::size_t i = known + 1; i < stations.size(); ++i)
            if (!solveFrom(i - 1, i))
                return std::nullopt;
        for (std::size_t i = known; i-- > 0;)
            if (!solveFrom(i + 1, i))
                return std::nullopt;
        return path;
    }

    bool StrokeSearch::addStroke(Node &node, double value, int batches, const Constraints &constraints)
    {
        const JointSweep sweep(model_, node.situation, binding_.move);
        const Stations stations = stationsTo(sweep, node.situation, value);
        spheres::Obstacles still = Mode(model_, node.situation, ignored_).obstacles;
        for (int solid = 0; solid < model_.solidCount(); ++solid)
            if (sweep.moves(solid))
                still.leaveOut(solid);

        // From the middle of the stroke, the joints have the most room both ways. Later batches also begin at its ends.
        const std::array<std::size_t, 4> firstSolved{stations.size() / 2, stations.size() / 2, 0, stations.size() - 1};
        for (int batch = 0; batch < std::max(batches, 1); ++batch)
        {
            const double spread = std::min(1., batch / BATCHES_TO_ANY_GRASP),
                         spare = FIRST_HAND_ROOM + spread * (LAST_HAND_ROOM - FIRST_HAND_ROOM);
            const std::size_t known = firstSolved[batch % firstSolved.size()];
            for (const HandleGrip &grip : drawGrips(stations, node.situation.joints, spread, spare))
            {
                hasGrips_ = true;
                const Eigen::Isometry3d tool = model_.poseOf(stations[known], grip.solid) * grip.grasp;
                Reaching reaching{context_, tool, node.situation.joints, still, binding_.at, spread};
                while (const std::optional<Joints> joints = reaching.next())
                {
                    context_.poll();
                    const std::optional<Path> path = track(stations, grip, known, *joints, still);
                    if (path && tryTrack(node, *path, grip, constraints, spare))
                        return true;
                    if (failedPaths_ == MOST_FAILED_APPROACHES)
                        return false;
                }
            }
        }
        return false;
    }

    bool StrokeSearch::tryTrack(Node &node, const Path &track, const HandleGrip &grip, const Constraints &constraints,
                                double spare)
    {
        Mode before(model_, node.situation, ignored_);
        const Path approach = retreatFrom(context_, track.front(), before, RETREAT_ROOM_SHARE * spare);
        Situation holding = node.situation;
        holding.joints = track.front();
        if (approach.empty() || !takeHold(model_, binding_, holding) || !holding.handle ||
            holding.handle->solid != grip.solid)
            return false;

        Mode during(model_, holding, ignored_);
        const Stroke &stroke = during.stroke.value();
        Situation end = stroke.at(track.back());
        end.handle.reset();
        Mode after(model_, end, ignored_);
        Path retreat = retreatFrom(context_, track.back(), after, RETREAT_ROOM_SHARE * spare);
        if (retreat.empty())
            return false;

        Leg leg{holding, {{track.front()}}, std::nullopt, {}, constraints, std::nullopt, true};
        PathConstraint gently;
        gently.maxSpeed = STROKE_SPEED;
        leg.constraints->add(gently, track.front(), "");
        stroke.constrain(*leg.constraints);
        during.keepMargin(track.front(), track.back());
        const Edges edges(context_, during.checker(spare), *leg.constraints);
        for (std::size_t i = 1; i < track.size(); ++i)
        {
            const std::optional<Path> edge = edges.between(track[i - 1], track[i]);
            if (!edge)
                return false;
            for (std::size_t k = 1; k < edge->size(); ++k)
            {
                const Joints change = context_.difference((*edge)[k - 1], (*edge)[k]);
                if (!stroke.clearsMovers({(*edge)[k - 1].data(), change.data()}))
                    return false;
                leg.waypoints.push_back({(*edge)[k]});
            }
        }

        if (!moveTo(context_, node, ignored_, track.front(), approach, std::nullopt, constraints, samples_))
        {
            ++failedPaths_;
            return false;
        }
        node.legs.push_back(std::make_shared<Leg>(Leg{node.situation, {}, std::nullopt, {}, std::nullopt, action_}));
        node.legs.push_back(std::make_shared<Leg>(std::move(leg)));
        node.situation = std::move(end);
        node.departure = std::move(retreat);
        return true;
    }

    std::string StrokeSearch::explainFailure() const
    {
        const std::string handle = quote(model_.named(binding_.by).name);
        if (!strike_.empty())
            return strike_;
        if (failedPaths_ > 0)
            return "no free path to " + handle + " was found";
        if (!hasGrips_)
            return "the hand fits round " + handle + " nowhere, at both ends of the stroke";
        return "no grasp of " + handle + " was found from which the arm can follow the stroke without contact";
    }

    std::vector<int> objectsInTheWayOf(const Model &model, const Situation &situation, const GroundBinding &binding)
    {
        std::vector<int> objects;
        for (const auto &[mover, other] : JointSweep(model, situation, binding.move).findStrikes(binding.to))
            if (const int object = other < model.objectCount() ? other : mover;
                object < model.objectCount() && std::count(objects.begin(), objects.end(), object) == 0)
                objects.push_back(object);
        return objects;
    }

    void letGo(const Context &context, Node &node)
    {
        node.legs.push_back(
            std::make_shared<Leg>(Leg{node.situation, {}, std::nullopt, {}, std::nullopt, std::nullopt, true}));
        node.situation.handle.reset();
        Mode empty(context.model, node.situation);
        node.departure = retreatFrom(context, node.situation.joints, empty, 0.);
    }
}  // namespace ompl_tamp::detail::arm
