#include <ompl_tamp/planners/smap/detail/ArcSearch.h>

#include <ompl_tamp/planners/smap/detail/ZonedArcs.h>

#include <cstring>
#include <unordered_set>
#include <utility>

#include <queue>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** The longest primitive, in cells. A longer one would step over what the grid knows. */
        constexpr double LONGEST_PRIMITIVE_CELLS = 4.;

        /** A blocked primitive is cut to within this share of its free length. */
        constexpr double CUT_PRECISION = 0.05;

        /** The shots from the start. One that arrives spares the whole search. */
        constexpr unsigned FIRST_SHOTS = 6;

        /** Reversing that loses the time of a drive of this many turning radii is worth a search for a way to turn
            round, with this many expansions. */
        constexpr double LONG_REVERSE = 8.;
        constexpr unsigned TURNING_EXPANSIONS = 150;

        /** In the search for a way forwards, reversing costs this many times more than usual. That outweighs the
            heuristic, so the vehicle reverses only to manoeuvre. */
        constexpr double FORWARD_BIAS = 4.;

        /** A primitive is this share of a turning radius, within two to four cells, and a bin this share of a
            primitive, so that each primitive leaves its bin. */
        constexpr double PRIMITIVE_RADII = 0.75, BIN_SHARE = 0.7;
        /** The most that a gentle and a tight primitive turn, and a turn on the spot, in radians. More would skip
            headings that a gap needs. */
        constexpr double GENTLE_TURN = 0.35, TIGHT_TURN = 0.8, SPIN_TURN = M_PI / 8.;
        /** A vehicle that can spin loses little by turning this many times tighter than at full speed. */
        constexpr double SPINNER_TIGHTNESS = 2.5;
        /** Bins for shuffling to and fro: a share of a primitive, and radians. */
        constexpr double FINE_BIN_SHARE = 0.1, FINE_BIN_ANGLE = 0.04;
        /** An analytic shot is tried within this many turning radii of the target, if the way is at most this much
            longer than the straight line, give or take some cells. */
        constexpr double SHOT_RADII = 3., SHOT_DETOUR = 1.25, SHOT_SLACK_CELLS = 5.;
        /** After this many expansions the best aim is probably blocked, so every other shot takes a random one. */
        constexpr unsigned EXPANSIONS_BEFORE_VARYING = 40;
        /** The greedy first search: its weight, its longer stride, and the expansions that it may waste. */
        constexpr double GREEDY_WEIGHT = 3., GREEDY_STRIDE = 1.5, GREEDY_SPARE = 16.;

        /** Which of a bin's 64 bits stands for this heading and direction of travel. */
        std::uint64_t headingBit(const Pose2 &pose, const Arc &arc)
        {
            const auto sector = static_cast<std::uint64_t>(std::lrint(pose.heading * (16. / M_PI))) & 31;
            return std::uint64_t{1} << (2 * sector + (arc.length < 0. ? 1 : 0));
        }

        std::uint64_t fineBin(const Pose2 &pose, double side)
        {
            std::uint64_t key = 0;
            for (const double value :
                 {pose.position.x / side, pose.position.y / side, wrapAngle(pose.heading) / FINE_BIN_ANGLE})
                key = Random::mix(key + static_cast<std::uint64_t>(std::llrint(value)));
            return key;
        }

        /** A node's priority and number in one integer, which a heap compares without branches. Floats that are not
         * negative are in the order of their bits. */
        std::uint64_t heapKey(double priority, std::size_t node = 0)
        {
            const auto rounded = static_cast<float>(priority);
            std::uint32_t bits = 0;
            std::memcpy(&bits, &rounded, sizeof bits);
            return std::uint64_t{bits} << 32 | node;
        }

        bool stopsOnTheWay(const Word &word)
        {
            ArcPath path;
            for (const Arc &arc : word)
                append(path, arc);
            return std::adjacent_find(path.begin(), path.end(),
                                      [](const Arc &a, const Arc &b) { return a.stopsBefore(b); }) != path.end();
        }

        class ExactTarget : public Target
        {
        public:
            explicit ExactTarget(const Pose2 &pose) : pose_(pose)
            {
            }

            Aim aim(Random &, bool) const override
            {
                return {pose_.position, pose_.heading};
            }

            double shortfall(const Pose2 &) const override
            {
                return UNLIMITED;
            }

            double distance(Vec2 position) const override
            {
                return (position - pose_.position).norm();
            }

            Box2 bounds() const override
            {
                return {pose_.position, pose_.position};
            }

        private:
            Pose2 pose_;
        };
    }  // namespace

    CostToGo &ArcSearch::guide()
    {
        if (!guide_)
        {
            const Workspace &workspace = leg_.workspace;
            const Target &target = leg_.target;
            guide_.emplace(
                workspace.bounds, workspace.cell, [&](Vec2 center) { return workspace.weight(center); },
                leg_.start.position, stop_);
            if (workspace.zones != nullptr)
                guide_->toll = [this](Vec2 center, Vec2 direction) { return tollInZones(leg_, center, direction); };
            guide_->addGoals(target.bounds().grown(workspace.cell),
                             [&](Vec2 center) {
                                 return target.distance(center) <= M_SQRT1_2 * workspace.cell &&
                                        workspace.inSight(center, target.focus(center));
                             });
        }
        return *guide_;
    }

    bool ArcSearch::isCutOff()
    {
        return std::isinf(guide().from(leg_.start.position));
    }

    std::vector<Arc> ArcSearch::primitives(double length) const
    {
        const bool spins = std::isinf(leg_.limits.curvature);
        const double tight = (spins ? SPINNER_TIGHTNESS : 1.) / leg_.turnRadius,
                     gentle = std::min((spins ? 1. : 0.5) / leg_.turnRadius, GENTLE_TURN / length);
        std::vector<Arc> arcs;
        for (const double direction : {1., -1.})
        {
            for (const double curvature : {0., gentle, -gentle, tight, -tight})
            {
                const double signedLength = direction * std::min(length, TIGHT_TURN / std::abs(curvature));
                if (direction == leg_.forwards || leg_.limits.reverseSpeed > 0.)
                    arcs.push_back({signedLength, signedLength * curvature});
            }
            if (spins)
                arcs.push_back({0., direction * SPIN_TURN});
        }
        return arcs;
    }

    bool ArcSearch::reversesFar(double factor) const
    {
        double reversed = 0.;
        for (const Arc &arc : *best_)
            reversed += leg_.reversing(arc);
        return reversed > 0. && isLongReverse(reversed / factor);
    }

    bool ArcSearch::isLongReverse(double length) const
    {
        const double slowdown = leg_.reversePenalty * std::max(1., leg_.cruise / leg_.limits.reverseSpeed);
        return length * (slowdown - 1.) > LONG_REVERSE * leg_.turnRadius;
    }

    bool ArcSearch::hasTargetInView(const Node &node) const
    {
        // A shot costs as much as several expansions, and seldom gets through from afar.
        const double near = SHOT_RADII * std::max(leg_.turnRadius, LONGEST_PRIMITIVE_CELLS * leg_.workspace.cell);
        return (node.costToGo < near || leg_.random.chance(near * near / (node.costToGo * node.costToGo))) &&
               node.costToGo <=
                   SHOT_DETOUR * leg_.target.distance(node.pose.position) + SHOT_SLACK_CELLS * leg_.workspace.cell;
    }

    ArcPath ArcSearch::pathTo(std::uint32_t node, const Word &word) const
    {
        std::vector<Arc> arcs(word.rbegin(), word.rend());
        for (; node != 0; node = nodes_[node].parent)
            arcs.push_back(nodes_[node].arc);
        ArcPath path;
        std::for_each(arcs.rbegin(), arcs.rend(), [&](const Arc &arc) { append(path, arc); });
        return path;
    }

    std::optional<Word> ArcSearch::shoot(std::uint32_t id, bool vary, unsigned tries)
    {
        const Node &node = nodes_[id];
        const auto word = leg_.shoot(node.pose, node.arc, vary, tries, bestCost_ - node.cost);
        if (word)
        {
            best_ = pathTo(id, *word);
            bestCost_ = node.cost + leg_.cost(node.arc, *word) + delayInZones(leg_, node.pose, *word);
        }
        return word;
    }

    bool ArcSearch::cutShort(Node &node) const
    {
        const Pose2 &from = nodes_[node.parent].pose;
        double free = 0.;
        for (double step = 0.5; step > CUT_PRECISION; step /= 2.)
            if (leg_.isFree(node.arc.part(free).from(from), node.arc.part(step)))
                free += step;
        node.arc = node.arc.part(free);
        node.pose = node.arc.from(from);
        return free > 0.;
    }

    template <typename Heuristic>
    void ArcSearch::expand(const ArcSearchSettings &settings, double length, const Heuristic &heuristic)
    {
        std::vector<std::pair<Arc, Pose2>> moves;
        for (const Arc &arc : primitives(length))
            moves.emplace_back(arc, arc.from({}));
        TileGrid<std::uint64_t> visited(leg_.workspace.bounds, BIN_SHARE * length);
        std::unordered_set<std::uint64_t> shuffled;  // each to and fro gains too little to leave an ordinary bin
        std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>> open;
        nodes_.resize(1);
        nodes_.reserve(std::min(settings.expansions * moves.size(), std::size_t{1} << 21));  // no long copy
        open.push(heapKey(0.));

        for (unsigned left = settings.expansions, popped = 0;
             left > 0 && !open.empty() && open.top() < heapKey(bestCost_);)
        {
            if (++popped % 16 == 0 && stop_())
                throw Stopped("stopped while searching the workspace");
            const auto id = static_cast<std::uint32_t>(open.top());
            Node node = nodes_[id];
            open.pop();
            // Arcs are checked only when they come off the queue, which most never do.
            std::uint64_t &bin = visited[visited.locate(node.pose.position)];
            if ((bin & headingBit(node.pose, node.arc)) != 0)
                continue;
            if (leg_.isFree(nodes_[node.parent].pose, node.arc))
                bin |= headingBit(node.pose, node.arc);
            else if (settings.shuffle && cutShort(node) &&
                     shuffled.insert(fineBin(node.pose, FINE_BIN_SHARE * length)).second)
                nodes_[id] = node;
            else
                continue;
            --left;
            if (id != 0 && (hasTargetInView(node) || (best_ && reversesFar() && leg_.reversing(node.arc) == 0.)))
                shoot(id, settings.vary || (settings.expansions - left > EXPANSIONS_BEFORE_VARYING && left % 2 == 0),
                      2);
            if (best_)
                left = std::min(
                    left, reversesFar() || leg_.workspace.zones != nullptr ? TURNING_EXPANSIONS : settings.patience);

            const Frame2 frame = Frame2::of(node.pose);
            for (const auto &[arc, offset] : moves)
            {
                const Pose2 pose{frame.toWorld(offset.position), node.pose.heading + offset.heading};
                if ((visited[visited.locate(pose.position)] & headingBit(pose, arc)) != 0)
                    continue;
                const double costToGo = heuristic(pose),
                             cost = node.cost + leg_.cost(node.arc, arc) + delayInZones(leg_, node.pose, arc);
                if (std::isinf(costToGo))
                    continue;
                // Far from the target, a vehicle that reverses has yet to turn round.
                const double turning =
                    leg_.reversing(arc) > 0. && isLongReverse(costToGo) ? M_PI * leg_.turnRadius : 0.;
                open.push(heapKey(cost + settings.heuristicWeight * (costToGo + turning) / leg_.cruise, nodes_.size()));
                nodes_.push_back({pose, arc, cost, costToGo, id});
            }
        }
    }

    std::optional<ArcPath> ArcSearch::find(const ArcSearchSettings &settings)
    {
        if (!search(settings) || !reversesFar())
            return best_;

        // A weighted A* keeps to the gear that first brings it nearer, so the other one needs a search of its own.
        const ArcPath reversing = *std::exchange(best_, std::nullopt);
        bestCost_ = UNLIMITED;
        const double penalty = std::exchange(leg_.reversePenalty, FORWARD_BIAS * leg_.reversePenalty);
        search(settings);
        leg_.reversePenalty = penalty;
        return best_ && leg_.duration(*best_) < leg_.duration(reversing) ? *best_ : reversing;
    }

    bool ArcSearch::search(const ArcSearchSettings &settings)
    {
        nodes_.assign(1, {leg_.start, {}, 0., 0., 0});
        const bool hasZones = leg_.workspace.zones != nullptr;
        if (const auto word = shoot(0, settings.vary, FIRST_SHOTS);
            word && !stopsOnTheWay(*word) && !reversesFar() && delayInZones(leg_, leg_.start, *word) == 0.)
            return true;

        const double cell = leg_.workspace.cell,
                     length = settings.stride *
                              std::clamp(PRIMITIVE_RADII * leg_.turnRadius, 2. * cell, LONGEST_PRIMITIVE_CELLS * cell);
        if (settings.greedyFirst && !hasZones)
        {
            // Among scattered things, heading straight for the target gets there sooner than a grid could be filled.
            const Vec2 point = leg_.target.aim(leg_.random, false).point;
            const double near = (point - leg_.start.position).norm() - leg_.target.distance(leg_.start.position);
            ArcSearchSettings brief = settings;
            brief.heuristicWeight = GREEDY_WEIGHT;
            brief.patience = 2;
            brief.expansions =
                static_cast<unsigned>(GREEDY_SPARE + GREEDY_STRIDE * (point - leg_.start.position).norm() / length);
            const auto estimate = [&](const Pose2 &pose)
            {
                // Far from the target, the vehicle is to face it: turning round costs about half a circle.
                const Vec2 way = point - pose.position;
                const double apart = way.norm();
                const bool far = leg_.reversePenalty > 1. && apart > LONG_REVERSE * leg_.turnRadius;
                return std::max(0., apart - near) +
                       (far ? M_PI * leg_.turnRadius * (1. - leg_.forwards * Vec2::unit(pose.heading).dot(way) / apart)
                            : 0.);
            };
            expand(brief, GREEDY_STRIDE * length, estimate);
            if (best_ && !reversesFar(2.))
                return true;
        }
        if (!isCutOff())
            expand(settings, length, [&](const Pose2 &pose) { return guide_->from(pose.position); });
        return best_.has_value();
    }

    std::optional<ArcPath> findBackwards(const Leg &leg, const Pose2 &end, const ArcSearchSettings &settings,
                                         const StopCondition &stop)
    {
        const ExactTarget start(leg.start);
        Leg back(leg.workspace, start, leg.limits, leg.step, end, 0., leg.margin, leg.random);
        back.forwards = -1.;
        back.reversePenalty = leg.reversePenalty;
        std::optional<ArcPath> path = ArcSearch(back, stop).find(settings);
        if (path)
        {
            std::reverse(path->begin(), path->end());
            for (Arc &arc : *path)
                arc = arc.part(-1.);
        }
        return path;
    }
}  // namespace ompl_tamp::detail::smap
