#include <ompl_tamp/planners/arm/detail/team/TeamPlan.h>

#include <ompl_tamp/symbolic/detail/PartialOrder.h>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        /** The way home is mostly straight, and a robot that finds none may stay. */
        constexpr std::size_t PARKING_SAMPLES = 600;

        /** Adds a leg to the robot's start; or, failing that, one that only leaves what it has set down. */
        bool goHome(const Context &context, Node &node)
        {
            const Constraints constraints = context.constraintsIn(node.situation);
            if (node.situation.joints == context.home)
                return false;
            return moveTo(context, node, {}, context.home, {}, std::nullopt, constraints, PARKING_SAMPLES) ||
                   (!node.departure.empty() &&
                    moveTo(context, node, {}, Joints(node.departure.back()), {}, std::nullopt, constraints, 0));
        }
    }  // namespace

    void addPartsAt(const KinematicTree &tree, const double *configuration, std::vector<PlacedSolid> &solids)
    {
        const std::vector<Eigen::Isometry3d> poses = tree.partPoses(configuration);
        for (std::size_t part = 0; part < poses.size(); ++part)
            solids.push_back({tree.parts()[part].placed.solid, poses[part]});
    }

    TeamPlan::TeamPlan(std::vector<const Context *> arms, Joints vehicles)
      : arms_(std::move(arms)), vehicles_(std::move(vehicles)), timetable_(arms_.size())
    {
        for (const Context *context : arms_)
            stands_.push_back({context->home});
        Situation start = arm(0).model.initial(arm(0).home);
        facts_ = std::move(start.facts);
        poses_ = std::move(start.poses);
    }

    std::vector<Joints> TeamPlan::ends() const
    {
        std::vector<Joints> ends;
        for (std::size_t robot = 0; robot < arms_.size(); ++robot)
            ends.push_back(stands_[robot].isParked ? timetable_.bookings(robot).back().trip->to
                                                   : stands_[robot].joints);
        return ends;
    }

    Node TeamPlan::nodeOf(std::size_t robot) const
    {
        return nodeAmong(robot, ends());
    }

    Node TeamPlan::nodeOf(std::size_t robot, const std::pair<std::size_t, Joints> &other) const
    {
        std::vector<Joints> all = ends();
        all[other.first] = other.second;
        return nodeAmong(robot, all);
    }

    Node TeamPlan::nodeAmong(std::size_t robot, const std::vector<Joints> &all) const
    {
        const Model &model = arm(robot).model;
        const Stand &stand = stands_[robot];
        Situation situation{all[robot], facts_, poses_, stand.held};
        if (stand.held != NOTHING)
            situation.poses[stand.held] =
                model.kinematics().forward(stand.joints.data()).inverse() * poses_[stand.held];
        situation.fixtures = model.fixtures.start;
        situation.fixtures.tail(vehicles_.size()) = vehicles_;
        Eigen::Index next = situation.fixtures.size() - vehicles_.size();
        for (std::size_t other = all.size(); other-- > 0;)
            if (other != robot)
            {
                next -= all[other].size();
                situation.fixtures.segment(next, all[other].size()) = all[other];
            }
        model.placeParts(situation);
        return {std::move(situation), stand.isParked ? Path() : stand.departure};
    }

    int TeamPlan::firstTickFor(symbolic::ActionId action) const
    {
        symbolic::Plan actions = actions_;
        actions.push_back(action);
        const auto predecessors = symbolic::detail::predecessorsIn(*arm(0).model.task, actions);
        int tick = 0;
        for (const std::size_t before : predecessors.back())
            tick = std::max(tick, actionTicks_[before] + 1);
        return tick;
    }

    void TeamPlan::noteAction(symbolic::ActionId action, int tick)
    {
        actions_.push_back(action);
        actionTicks_.push_back(tick);
        facts_ = arm(0).model.task->apply(action, facts_);
    }

    void TeamPlan::noteVehicles(const std::vector<std::pair<spheres::Sphere, int>> &passed, Joints ends)
    {
        for (const auto &[ball, tick] : passed)
            timetable_.keepClear(ball, tick);
        vehicles_ = std::move(ends);
    }

    std::vector<PlacedSolid> TeamPlan::solids() const
    {
        std::vector<PlacedSolid> solids;
        const std::vector<Joints> all = ends();
        for (std::size_t robot = 0; robot < all.size(); ++robot)
            addPartsAt(*arm(robot).model.arm.tree, all[robot].data(), solids);
        for (int object = 0; object < arm(0).model.objectCount(); ++object)
            solids.push_back({arm(0).model.solidOf(object), poses_[object]});
        return solids;
    }

    bool TeamPlan::cancelParking(std::size_t robot)
    {
        Stand &stand = stands_[robot];
        if (!stand.isParked)
            return false;
        stand.isParked = false;
        stand.hasCancelled = true;
        timetable_.cancelLast(robot);

        const Mode mode(arm(robot).model, nodeOf(robot).situation);
        const Joints *last = &stand.joints;
        for (const Joints &next : stand.departure)
            if (const Joints &from = *std::exchange(last, &next);
                !mode.checker().isFree(from, arm(robot).difference(from, next)))
                return false;
        return true;
    }

    spheres::Sphere TeamPlan::ballOf(int object, const Eigen::Isometry3d &pose) const
    {
        const Eigen::Vector3f center = pose.translation().cast<float>();
        return {center.x(), center.y(), center.z(), static_cast<float>(arm(0).model.solidOf(object).radius())};
    }

    std::optional<TeamPlan::Errand> TeamPlan::errandOf(std::size_t robot, const std::shared_ptr<const Leg> &leg) const
    {
        if (!leg->action)
            return Errand{leg};
        const Model &model = arm(robot).model;
        Situation there = leg->from;
        if (!leg->waypoints.empty())
            there.joints = leg->waypoints.back().joints;
        const std::optional<Situation> next = after(model, *leg->action, there);
        if (!next)
            return std::nullopt;
        if (next->held == there.held)
            return Errand{leg};

        const GripperCommand command{next->held != NOTHING, std::max(next->held, there.held)};
        const spheres::Sphere ball = ballOf(command.object, model.poseOf(there, command.object));
        // It waits for the object itself, for what that is to rest on, and for what lay on it.
        int earliest = command.closes ? 0 : timetable_.whenClear(robot, ball);
        for (const Change &change : changes_)
            if (areWithin(static_cast<float>(RESTING_GAP), change.ball, ball))
                earliest = std::max(earliest, change.tick);
        return Errand{leg, command, ball, earliest};
    }

    std::optional<std::vector<Timetable::Wish>> TeamPlan::wishesFor(std::size_t robot,
                                                                    const std::vector<Errand> &errands) const
    {
        symbolic::Plan actions = actions_;
        for (const Errand &errand : errands)
            if (errand.leg->action)
                actions.push_back(*errand.leg->action);
        const auto predecessors = symbolic::detail::predecessorsIn(*arm(robot).model.task, actions);

        std::vector<Timetable::Wish> wishes;
        std::size_t step = actions_.size();
        for (const Errand &errand : errands)
        {
            const TripPtr trip = Trip::of(arm(robot), *errand.leg, errand.command, ends());
            if (!trip)
                return std::nullopt;
            wishes.push_back({{trip}, errand.earliestArrival});
            if (errand.leg->action)
                for (const std::size_t before : predecessors[step++])
                    if (before < actionTicks_.size())
                        wishes.back().earliestEnd = std::max(wishes.back().earliestEnd, actionTicks_[before] + 1);
        }
        return wishes;
    }

    bool TeamPlan::schedule(std::size_t robot, const std::vector<Errand> &errands)
    {
        std::optional<std::vector<Timetable::Wish>> wishes = wishesFor(robot, errands);
        if (!wishes)
            return false;
        int soonest = timetable_.end(robot);
        for (const Timetable::Wish &wish : *wishes)
            soonest += wish.ways[0]->ticks;
        const bool hasCancelled = std::exchange(stands_[robot].hasCancelled, false);
        auto bookings = timetable_.find(robot, *wishes, hasCancelled);
        if (!bookings || (!bookings->empty() && bookings->back().end() > soonest))
        {
            for (std::size_t i = 0; i < errands.size(); ++i)
                for (const Leg &detour : detoursOf(arm(robot), *errands[i].leg))
                    if (TripPtr trip = Trip::of(arm(robot), detour, errands[i].command, ends()))
                        (*wishes)[i].ways.push_back(std::move(trip));
            bookings = timetable_.find(robot, *wishes, hasCancelled);
        }
        if (!bookings)
            return false;

        for (std::size_t i = 0; i < errands.size(); ++i)
        {
            const Timetable::Booking &booking = (*bookings)[i];
            timetable_.add(robot, booking);
            if (const std::optional<symbolic::ActionId> action = booking.trip->action)
            {
                actions_.push_back(*action);
                actionTicks_.push_back(booking.end());
            }
            if (const std::optional<spheres::Sphere> &ball = errands[i].ball)
            {
                changes_.push_back({*ball, booking.end()});
                if (!booking.trip->isLoaded)
                    timetable_.keepClear(*ball, booking.end());
            }
        }
        return true;
    }

    void TeamPlan::adopt(std::size_t robot, const Node &node)
    {
        const Situation &situation = node.situation;
        stands_[robot] = {situation.joints, node.departure, situation.held};
        facts_ = situation.facts;
        for (int object = 0; object < arm(robot).model.objectCount(); ++object)
            poses_[object] = arm(robot).model.poseOf(situation, object);
    }

    bool TeamPlan::book(std::size_t robot, Node node, bool parks)
    {
        const Node done{node.situation, node.departure};
        const bool isParked = parks && node.situation.held == NOTHING && goHome(arm(robot), node);
        if (node.legs.empty())
            return !stands_[robot].hasCancelled;
        std::vector<Errand> errands;
        for (const std::shared_ptr<const Leg> &leg : node.legs)
        {
            std::optional<Errand> errand = errandOf(robot, leg);
            if (!errand)
                return false;
            errands.push_back(std::move(*errand));
        }
        if (!schedule(robot, errands))
            return false;
        adopt(robot, done);
        stands_[robot].isParked = isParked;
        return true;
    }

    bool TeamPlan::bookHandover(std::size_t giver, std::size_t receiver, const Node &arrival, Path giversRetreat,
                                symbolic::ActionId action)
    {
        const int object = stands_[giver].held;
        if (!schedule(receiver,
                      {{arrival.legs.back(), GripperCommand{true, object}, std::nullopt, timetable_.end(giver)}}))
            return false;
        adopt(receiver, arrival);

        const auto opening = std::make_shared<Leg>(Leg{nodeOf(giver).situation, {}, action});
        if (!schedule(giver, {{opening, GripperCommand{false, object}, std::nullopt, timetable_.end(receiver)}}))
            return false;
        facts_ = arm(giver).model.task->apply(action, facts_);
        stands_[giver].held = NOTHING;
        stands_[giver].departure = std::move(giversRetreat);
        stands_[receiver].held = object;
        if (!book(giver, nodeOf(giver), true) || !stands_[giver].isParked)
            return false;

        // The receiver stands still until the giver has let go.
        const auto waiting = std::make_shared<Leg>(Leg{nodeOf(receiver).situation, {}, std::nullopt});
        timetable_.add(receiver, {Trip::of(arm(receiver), *waiting, std::nullopt, ends()), actionTicks_.back()});
        return true;
    }
}  // namespace ompl_tamp::detail::arm::team
