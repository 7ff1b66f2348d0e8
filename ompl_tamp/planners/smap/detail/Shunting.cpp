#include <ompl_tamp/planners/smap/detail/Shunting.h>

#include <numeric>
#include <queue>
#include <unordered_set>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** The clearances that are tried in turn, as shares of the workspace's margin, with the poses that each search
            may expand. A bin is as wide as the clearance. */
        constexpr std::array<std::pair<double, unsigned>, 3> SHUNTING_ROUNDS{{{0.25, 150}, {0.08, 600}, {0.025, 6000}}};

        /** A car is out of its bay once it has moved by this share of its lever. */
        constexpr double OUT_LEVERS = 0.5;
        /** It must also have this share of the margin all round. */
        constexpr double OUT_MARGINS = 0.6;

        /** From a bay that is square to a narrow aisle, it is out only once it has also turned by this many radians. */
        constexpr double TURN_INTO_AISLE = 1.3;

        /** A tight bay is seldom beside a wide aisle, so the way between the two ends keeps this share of the margin.
         */
        constexpr double AISLE_MARGINS = 0.25;

        /** No stroke is longer than this many levers. */
        constexpr double LONGEST_STROKE = 2.;

        /** A stroke costs as much as this share of the lever in progress. More would search broadly, and less would
            make long plans. */
        constexpr double STROKE_PRICE = 0.02;

        /** With less clearance than this many metres, a stroke would take too many tests. */
        constexpr double FINEST_STROKE_ROOM = 2e-4;

        /** Of full lock. The rest covers rounding. */
        constexpr double STROKE_LOCK = 0.999;

        /** A best-first search over whole strokes, each of which ends where it would touch something, or part of the
         * way there.
         */
        class StrokeSearch
        {
        public:
            StrokeSearch(const Leg &leg, const Pose2 &origin, double clearance, double leastTurn)
              : workspace_(leg.workspace)
              , lock_(STROKE_LOCK * leg.limits.curvature)
              , clearance_(clearance)
              , leastTurn_(leastTurn)
              , nodes_{{origin, {}, 0, 0}}
            {
            }

            std::optional<ArcPath> run(unsigned expansions, const StopCondition &stop)
            {
                for (open_.emplace(0., 0); expansions > 0 && !open_.empty(); --expansions)
                {
                    if (expansions % 16 == 0 && stop())
                        throw Stopped("stopped while searching the workspace");
                    const std::size_t parent = open_.top().second;
                    open_.pop();
                    for (const double gear : {1., -1.})
                        for (const double curvature : {0., lock_, -lock_})
                            if (tryStroke(parent, gear, curvature))
                                return pathTo(nodes_.size() - 1);
                }
                return std::nullopt;
            }

        private:
            struct Node
            {
                Pose2 pose;
                Arc stroke;  ///< from the parent
                std::size_t parent;
                unsigned strokes;
            };

            /** Returns whether it has got out, as the last node. */
            bool tryStroke(std::size_t parent, double gear, double curvature)
            {
                const Node from = nodes_[parent];
                if (from.stroke.length != 0. && std::abs(from.stroke.curvature() - curvature) < 1e-9)
                    return false;  // the stroke before has covered this arc
                const double lever = workspace_.lever, sweep = 1. + lever * std::abs(curvature);
                const auto arcOf = [&](double length) { return Arc{gear * length, gear * length * curvature}; };
                double length = 0., room = workspace_.room(from.pose);
                while (length < LONGEST_STROKE * lever)
                {
                    const double further = length + (room - 0.5 * clearance_) / sweep;
                    const Pose2 pose = arcOf(further).from(from.pose);
                    if ((room = workspace_.room(pose)) < clearance_)
                        break;
                    length = further;
                    if (room >= OUT_MARGINS * workspace_.margin &&
                        std::abs(pose.heading - nodes_[0].pose.heading) >= leastTurn_ &&
                        (pose.position - nodes_[0].pose.position).norm() >= OUT_LEVERS * lever)
                    {
                        nodes_.push_back({pose, arcOf(length), parent, from.strokes + 1});
                        return true;
                    }
                }
                for (const double share : {1., 0.8, 0.5})
                    if (share * length > clearance_)
                        offer({arcOf(share * length).from(from.pose), arcOf(share * length), parent, from.strokes + 1});
                return false;
            }

            void offer(const Node &node)
            {
                const Pose2 moved = relative(nodes_[0].pose, node.pose);
                const double turned = workspace_.lever * moved.heading;
                std::uint64_t bin = 0;
                for (const double value : {0.25 * moved.position.x, moved.position.y, 0.25 * turned})
                    bin = Random::mix(bin + static_cast<std::uint64_t>(std::llrint(value / clearance_)));
                if (!visited_.insert(bin).second)
                    return;
                // Moving along the bay is free and gains nothing. Progress is in moving aside, and in turning.
                constexpr double ASIDE_WORTH = 8.;
                const double progress =
                    (leastTurn_ > 0. ? 0. : ASIDE_WORTH * std::abs(moved.position.y)) + std::abs(turned);
                open_.emplace(STROKE_PRICE * workspace_.lever * node.strokes - progress, nodes_.size());
                nodes_.push_back(node);
            }

            ArcPath pathTo(std::size_t node) const
            {
                ArcPath path;
                for (; node != 0; node = nodes_[node].parent)
                    path.push_back(nodes_[node].stroke);
                std::reverse(path.begin(), path.end());
                return path;
            }

            using Entry = std::pair<double, std::size_t>;

            const Workspace &workspace_;
            double lock_, clearance_, leastTurn_;
            std::vector<Node> nodes_;
            std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open_;
            std::unordered_set<std::uint64_t> visited_;
        };

        /** Empty if `pose` has room already. Moves `pose` to where the path ends. */
        std::optional<ArcPath> shuntOut(const Leg &leg, Pose2 &pose, const ArcSearchSettings &settings,
                                        const StopCondition &stop)
        {
            const double room = leg.workspace.room(pose);
            if (room >= leg.workspace.margin)
                return ArcPath();
            const Pose2 ahead = Arc{leg.workspace.lever * OUT_LEVERS}.from(pose),
                        behind = Arc{-leg.workspace.lever * OUT_LEVERS}.from(pose);
            const bool isOpenEnded = std::max(leg.workspace.room(ahead), leg.workspace.room(behind)) > 0.;
            const double turn = settings.shuffle && isOpenEnded ? TURN_INTO_AISLE : 0.;
            for (const auto &[share, expansions] : SHUNTING_ROUNDS)
            {
                const double clearance = std::min(settings.stride * share * leg.workspace.margin, 0.9 * room);
                if (clearance <= FINEST_STROKE_ROOM)
                    break;
                if (auto path = StrokeSearch(leg, pose, clearance, turn).run(expansions, stop))
                {
                    for (const Arc &arc : *path)
                        pose = arc.from(pose);
                    return path;
                }
            }
            return std::nullopt;
        }
    }  // namespace

    std::optional<ArcPath> findShunting(const Leg &leg, const std::optional<Pose2> &end,
                                        const ArcSearchSettings &settings, const StopCondition &stop)
    {
        if (std::isinf(leg.limits.curvature) || leg.limits.reverseSpeed == 0.)
            return std::nullopt;
        Pose2 from = leg.start, to = end.value_or(Pose2());
        std::optional<ArcPath> path = shuntOut(leg, from, settings, stop);
        const std::optional<ArcPath> out = path && end ? shuntOut(leg, to, settings, stop) : ArcPath();
        if (!path || !out || (path->empty() && out->empty()))
            return std::nullopt;

        Leg between(leg.workspace, leg.target, leg.limits, leg.step, from, leg.startCurvature,
                    std::min(leg.margin, AISLE_MARGINS * leg.workspace.margin), leg.random);
        between.reversePenalty = leg.reversePenalty;
        between.fussy = leg.fussy;
        std::optional<ArcPath> middle =
            out->empty() ? ArcSearch(between, stop).find(settings) : findBackwards(between, to, settings, stop);
        if (!middle)
            return std::nullopt;
        for (const Arc &arc : *middle)
            append(*path, arc);
        for (auto arc = out->rbegin(); arc != out->rend(); ++arc)
            append(*path, arc->part(-1.));
        return path;
    }

    std::vector<double> strokeSpeeds(double length, double topSpeed, double acceleration, double step)
    {
        // The shortest trapezoid of whole steps that goes far enough is scaled down to the length.
        std::vector<double> speeds;
        double covered = 0.;
        for (auto steps = static_cast<std::size_t>(std::abs(length) / (topSpeed * step)) + 2;
             covered < std::abs(length); ++steps)
        {
            speeds.assign(steps, 0.);
            for (std::size_t k = 1; k < steps; ++k)
                speeds[k - 1] = std::min(topSpeed, acceleration * step * static_cast<double>(std::min(k, steps - k)));
            covered = step * std::accumulate(speeds.begin(), speeds.end(), 0.);
        }
        for (double &speed : speeds)
            speed *= length / covered;
        return speeds;
    }
}  // namespace ompl_tamp::detail::smap
