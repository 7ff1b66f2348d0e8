#include <ompl_tamp/planners/arm/detail/PathSearch.h>

#include <ompl_tamp/planners/arm/detail/TaskSpaceGuide.h>
#include <ompl_tamp/robots/detail/JointScan.h>
#include <ompl_tamp/robots/detail/TreeGrowth.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The range of a tree's steps, as about how far they move the robot in metres. */
        constexpr double LONGEST_BASE_STEP = 3., SHORTEST_STEP = 0.15;

        /** Uniform targets give shorter paths, so they are all that the trees get at first. */
        constexpr std::size_t UNIFORM_TARGETS = 250;

        /** The share of targets that move idle joints too, in case they must. */
        constexpr double ALL_JOINTS_SHARE = 0.1;

        /** Asking whether to stop costs as much as a short step. */
        constexpr std::size_t SAMPLES_PER_POLL = 16;

        /** A corner is pulled at least this share of the way to its chord, or the test is not worth its time. */
        constexpr double LEAST_PULL = 0.2;

        /** A differential base reverses only this far, if that saves turning. */
        constexpr double LONGEST_REVERSE = 1.;

        /** A base is mostly aimed within this many metres of the box round its start and its goal, and by that many
           more for each vertex of the tree. In a large hall, hardly any uniform target would be near a door on its way.
         */
        constexpr double BASE_WINDOW = 5., BASE_WINDOW_GROWTH = 0.05;

        /** Each is a pass over the waypoints. More gain little. */
        constexpr int SHORTENING_PASSES = 6, CONSTRAINED_SHORTENING_PASSES = 2;

        /** An edge is cut into at most two to this power of pieces to keep the constraints. */
        constexpr int MOST_EDGE_HALVINGS = 9;

        /** A projected middle that is farther than this share of the edge from an end has jumped to another sheet. */
        constexpr double LONGEST_HALF = 0.85;

        /** A projected step that comes nearer to its target by less than this share of its length is stuck. */
        constexpr double LEAST_PROGRESS = 0.1;

        /** Under constraints, this share of the targets is drawn for the tool and not for the joints. */
        constexpr double GUIDED_SHARE = 0.9;

        /** This share of the steps is given up if the straight motion is blocked, which is far quicker than projecting
           it. The others keep open a way that only the projection is free on. */
        constexpr double QUICK_REFUSAL_SHARE = 0.9;

        /** A joint that goes farther than this beyond both of its ends, in rad, may be doing so by chance. */
        constexpr double NEEDLESS_SWING = 0.7;
    }  // namespace

    /** Joint space, for a ConnectTree. */
    class PathSearch::Space
    {
    public:
        using Point = Joints;

        /** If `inward`, the robot moves towards the root. */
        Space(const PathSearch &search, bool inward)
          : search_(search)
          , context_(search.context_)
          , inward_(inward)
          , scan_(*context_.model.arm.tree, context_.weights.data())
        {
        }

        void index(const Joints &joints)
        {
            scan_.add(joints.data());
        }

        std::size_t nearest(const Joints &target)
        {
            return scan_.nearest(target.data());
        }

        Growth step(const Joints &from, const Joints &target, double length, Joints &next) const
        {
            Joints change = context_.difference(from, target);
            // A differential base that stops short faces along its way, whatever the target's heading.
            const bool steers = context_.model.arm.base == Arm::Base::Differential && travels(change);
            if (steers)
                change[2] = 0.;
            const double share = length / change.cwiseProduct(context_.weights).norm();
            next = share < 1. ? Joints(from + share * change) : target;
            if (share < 1. && steers)
                next[2] = (inward_ ? search_.cornersTo(target, from) : search_.cornersTo(from, target))[0][2];
            if (search_.constraints_.restrictPath() && !steers && context_.random.chance(QUICK_REFUSAL_SHARE) &&
                !search_.checker_.isFree(from, std::min(1., share) * change))
                return Growth::Blocked;
            const bool arrives = share >= 1. && search_.constraints_.holdAt(next);
            if (!arrives && search_.constraints_.restrictPath())
            {
                const auto distanceFrom = [&](const Joints &joints)
                { return context_.difference(joints, target).cwiseProduct(context_.weights).norm(); };
                if (!search_.project(next) ||
                    distanceFrom(next) > (1. - LEAST_PROGRESS * std::min(1., share)) * distanceFrom(from))
                    return Growth::Refused;
                if (!search_.checker_.isFree(next))
                    return Growth::Blocked;
            }
            if (!(inward_ ? search_.canMove(next, from) : search_.canMove(from, next)))
                return Growth::Blocked;
            return arrives ? Growth::Reached : Growth::Advanced;
        }

    private:
        const PathSearch &search_;
        const Context &context_;
        bool inward_;
        JointScan scan_;
    };

    PathSearch::Tree PathSearch::plant(const Path &seeds, bool inward) const
    {
        const double range = context_.settings.range;
        Tree tree(Space(*this, inward), {SHORTEST_STEP, context_.drives() ? LONGEST_BASE_STEP : range});
        for (const Joints &seed : seeds)
            tree.add(seed, std::max<std::size_t>(tree.size(), 1) - 1, range);
        return tree;
    }

    Path PathSearch::cornersTo(const Joints &from, const Joints &to) const
    {
        const Joints change = context_.difference(from, to);
        if (context_.model.arm.base != Arm::Base::Differential || !travels(change))
            return {to};
        const double distance = change.head<2>().norm();
        const auto turns = [&](double heading)
        { return std::pair(std::abs(wrapAngle(heading - from[2])), std::abs(wrapAngle(to[2] - heading))); };
        double heading = std::atan2(change[1], change[0]);
        if (distance < LONGEST_REVERSE && turns(heading).first + turns(heading).second > M_PI)
            heading += M_PI;
        // The arm moves throughout, in proportion to the base.
        const auto [before, after] = turns(heading);
        const double total = before + distance + after;
        Path corners{from + before / total * change, from + (before + distance) / total * change, to};
        corners[0].head<3>() << from[0], from[1], heading;
        corners[1].head<3>() << to[0], to[1], heading;
        project(corners[0]);
        project(corners[1]);
        return corners;
    }

    bool PathSearch::project(Joints &joints) const
    {
        return !constraints_.restrictPath() || constraints_.project(joints, context_.lower, context_.upper);
    }

    bool PathSearch::addProjectedEdge(const Joints &from, const Joints &to, int halvings, Path &way) const
    {
        const Joints change = context_.difference(from, to);
        if (constraints_.allowEdge(from, change))
        {
            way.push_back(to);
            return checker_.isFree(from, change);
        }
        Joints middle = from + change / 2.;
        return halvings > 0 && project(middle) &&
               std::max((middle - from).norm(), (from + change - middle).norm()) <= LONGEST_HALF * change.norm() &&
               checker_.isFree(middle) && addProjectedEdge(from, middle, halvings - 1, way) &&
               addProjectedEdge(middle, to, halvings - 1, way);
    }

    std::optional<Path> PathSearch::projected(Path path) const
    {
        if (!constraints_.restrictPath())
            return path;
        Path way{path[0]};
        for (std::size_t i = 1; i < path.size(); ++i)
            if (!constraints_.holdAt(path[i]) || !addProjectedEdge(path[i - 1], path[i], MOST_EDGE_HALVINGS, way))
                return std::nullopt;
        return way;
    }

    bool PathSearch::canMove(const Joints &from, const Joints &to) const
    {
        if (constraints_.restrictPath())
            return direct(from, to).has_value();
        if (context_.model.arm.base != Arm::Base::Differential)
            return checker_.isFree(from, context_.difference(from, to));
        const Path corners = cornersTo(from, to);
        for (std::size_t i = corners.size(); i-- > 0;)
            if (const Joints &before = i > 0 ? corners[i - 1] : from;
                !checker_.isFree(before, context_.difference(before, corners[i])))
                return false;
        return true;
    }

    double PathSearch::duration(const Joints &from, const Joints &to) const
    {
        // A joint that is not the slowest costs no time, but should not wander either.
        constexpr double secondsPerMetre = 0.2;
        const Joints change = context_.difference(from, to);
        double sum = secondsPerMetre * change.cwiseProduct(context_.weights).norm();
        if (context_.model.arm.base != Arm::Base::Differential)
            return sum + context_.duration(change);
        const Path corners = cornersTo(from, to);
        for (std::size_t i = 0; i < corners.size(); ++i)
            sum += context_.duration(context_.difference(i > 0 ? corners[i - 1] : from, corners[i]));
        return sum;
    }

    std::optional<Path> PathSearch::direct(const Joints &from, const Joints &to) const
    {
        if (!constraints_.restrictPath() && !canMove(from, to))
            return std::nullopt;
        Path path = cornersTo(from, to);
        path.insert(path.begin(), from);
        return projected(std::move(path));
    }

    void PathSearch::sample(const Tree &tree, const Joints &start, const Joints &goal,
                            const std::vector<std::size_t> &idle, Joints &target) const
    {
        Random &random = context_.random;
        const bool everything = random.chance(ALL_JOINTS_SHARE);
        for (Eigen::Index i = 0; i < target.size(); ++i)
            if (!everything && std::binary_search(idle.begin(), idle.end(), static_cast<std::size_t>(i)))
                target[i] = start[i];
            else if (std::isinf(context_.lower[i]))
                target[i] = random.uniform(-M_PI, M_PI);
            else
            {
                // One turn round the ends has every angle, and more would only wind the joint up.
                const bool isNarrowed =
                    !everything && (i >= 3 || !context_.drives()) && context_.upper[i] - context_.lower[i] > 2. * M_PI;
                const double middle = (start[i] + goal[i]) / 2.,
                             reach = isNarrowed ? std::max(M_PI, std::abs(goal[i] - start[i])) : UNLIMITED;
                target[i] = random.uniform(std::max(context_.lower[i], middle - reach),
                                           std::min(context_.upper[i], middle + reach));
            }
        if (!context_.drives() || everything)
            return;

        const double window = BASE_WINDOW + BASE_WINDOW_GROWTH * static_cast<double>(tree.size());
        for (Eigen::Index i = 0; i < 2; ++i)
            if (const double low = std::min(start[i], goal[i]) - window, high = std::max(start[i], goal[i]) + window;
                target[i] < low || target[i] > high)
                target[i] = random.uniform(std::max(low, context_.lower[i]), std::min(high, context_.upper[i]));

        // A mobile manipulator mostly drives with its arm as at the start, or moves its arm while it stands.
        const Eigen::Index arm = target.size() - 3;
        const Joints &vertex = tree[random.index(tree.size())];
        enum class Move
        {
            ArmAlone,
            BaseAlone,
            Straight,
            Tucked
        };
        constexpr std::array standing{Move::ArmAlone, Move::Straight};
        constexpr std::array travelling{Move::ArmAlone, Move::BaseAlone, Move::Straight,
                                        Move::Tucked,   Move::Tucked,    Move::Tucked};
        switch (start.head<3>() == goal.head<3>() ? standing[random.index(standing.size())]
                                                  : travelling[random.index(travelling.size())])
        {
            case Move::ArmAlone:
                target.head<3>() = (random.chance(0.5) ? start : goal).head<3>();
                break;
            case Move::BaseAlone:
                target.tail(arm) = vertex.tail(arm);
                break;
            case Move::Straight:
                target = vertex;
                target.head<2>() += random.uniform(-LONGEST_REVERSE, LONGEST_REVERSE) *
                                    Eigen::Vector2d(std::cos(vertex[2]), std::sin(vertex[2]));
                target = target.cwiseMax(context_.lower).cwiseMin(context_.upper);
                break;
            case Move::Tucked:
                target.tail(arm) = context_.home.tail(arm);
        }
    }

    std::optional<Path> PathSearch::connect(const Path &starts, const Path &goals, std::size_t samples) const
    {
        Tree forward = plant(starts, false), backward = plant(goals, true);
        const std::vector<std::size_t> idle =
            idleJoints(*context_.model.arm.tree, context_.weights.data(), starts[0].data(), goals[0].data());
        Joints target = goals.back();
        std::optional<TaskSpaceGuide> forwardGuide, backwardGuide;
        if (constraints_.guide() != nullptr && !context_.drives())
        {
            forwardGuide.emplace(context_, constraints_, starts[0], goals[0]);
            backwardGuide.emplace(*forwardGuide);
        }
        const auto draw = [&](std::size_t turn, const Tree &growing) -> const Joints *
        {
            if (turn == samples)
                return nullptr;
            if (turn % SAMPLES_PER_POLL == 0)
                context_.poll();
            if (std::optional<TaskSpaceGuide> &guide = &growing == &forward ? forwardGuide : backwardGuide;
                guide && context_.random.chance(GUIDED_SHARE))
            {
                while (guide->size() < growing.size())
                    guide->add(growing[guide->size()]);
                target = guide->draw();
                return &target;
            }
            sample(growing, starts[0], goals[0], idle, target);
            if (turn >= UNIFORM_TARGETS && context_.random.chance(STRETCHED_SHARE))
            {
                const auto vertex = [&](std::size_t k) { return growing[k].data(); };
                stretch(*context_.model.arm.tree, growing.size(), vertex, context_.random, target.data());
                target = target.cwiseMax(context_.lower).cwiseMin(context_.upper);
            }
            return &target;
        };
        if (!(forward.connect(target) && backward.connect(target)) && !growTogether(forward, backward, draw))
            return std::nullopt;

        Path waypoints = joinedPath(forward, backward);
        shorten(waypoints);
        restrainJoints(waypoints);
        Path path{waypoints[0]};
        for (std::size_t i = 1; i < waypoints.size(); ++i)
            for (Joints &corner : cornersTo(waypoints[i - 1], waypoints[i]))
            {
                // A differential base turns from one drive to the next directly, whatever the waypoint's heading.
                if (const std::size_t size = path.size(); context_.model.arm.base == Arm::Base::Differential &&
                                                          size > 1 && !travels(corner - path[size - 2]) &&
                                                          !travels(corner - path.back()) &&
                                                          canMove(path[size - 2], corner))
                    path.pop_back();
                path.push_back(std::move(corner));
            }
        return projected(std::move(path));
    }

    void PathSearch::restrainJoints(Path &path) const
    {
        Path tried = path;
        for (Eigen::Index k = context_.drives() ? 3 : 0; k < path[0].size(); ++k)
        {
            std::vector<double> values{path[0][k]};
            for (std::size_t i = 1; i < path.size(); ++i)
                values.push_back(values.back() + context_.model.arm.tree->change(k, path[i - 1][k], path[i][k]));
            const auto [low, high] = std::minmax(values.front(), values.back());
            const auto [least, most] = std::minmax_element(values.begin(), values.end());
            const double swing = std::max(low - *least, *most - high);
            if (swing <= (high - low < NEGLIGIBLE_CHANGE ? 0. : NEEDLESS_SWING))
                continue;

            bool isFree = true;
            for (std::size_t i = 1; i < path.size() && isFree; ++i)
            {
                if (const double kept = std::clamp(values[i], low, high); kept != values[i])
                    tried[i][k] = kept;
                isFree = (tried[i - 1] == path[i - 1] && tried[i] == path[i]) || canMove(tried[i - 1], tried[i]);
            }
            if (isFree)
                path = tried;
            else
                tried = path;
        }
    }

    void PathSearch::prune(Path &path) const
    {
        for (std::size_t first = 0; first + 2 < path.size(); ++first)
            for (std::size_t skip = path.size() - 1 - first; skip > 1; skip = skip * 3 / 4)
                if (canMove(path[first], path[first + skip]))
                {
                    path.erase(path.begin() + first + 1, path.begin() + first + skip);
                    break;
                }
    }

    void PathSearch::shorten(Path &path) const
    {
        // Each waypoint slows the robot, so corners are pulled in rather than cut. Blends round them later.
        constexpr int pulls = 6;
        Random &random = context_.random;
        const int passes = constraints_.restrictPath() ? CONSTRAINED_SHORTENING_PASSES : SHORTENING_PASSES;
        for (int pass = 0; pass < passes && path.size() > 2; ++pass)
        {
            context_.poll();
            prune(path);
            for (std::size_t i = 1; i + 1 < path.size(); ++i)
            {
                double cost = duration(path[i - 1], path[i]) + duration(path[i], path[i + 1]);
                for (int pull = 0; pull < pulls; ++pull)
                {
                    const Joints chord = path[i - 1] + random.uniform() * context_.difference(path[i - 1], path[i + 1]);
                    Joints change = random.uniform(LEAST_PULL, 1.) * context_.difference(path[i], chord);
                    for (Eigen::Index k = 0; k < change.size() && pull % 2 == 1; ++k)
                        change[k] *= random.chance(0.5) ? 1. : 0.;
                    Joints pulled = path[i] + change;
                    if (!project(pulled))
                        continue;
                    if (const double next = duration(path[i - 1], pulled) + duration(pulled, path[i + 1]);
                        next < cost && canMove(path[i - 1], pulled) && canMove(pulled, path[i + 1]))
                        std::tie(path[i], cost) = std::pair(pulled, next);
                }
            }
        }
        prune(path);
    }
}  // namespace ompl_tamp::detail::arm
