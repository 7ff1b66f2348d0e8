#include <ompl_tamp/planners/smap/detail/Leg.h>

#include <ompl_tamp/planners/smap/detail/ZonedArcs.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Costs assume the speed that is reached within this many turning radii, and this many margins of room. */
        constexpr double RUN_UP_RADII = 2., TYPICAL_MARGINS = 3.;

        /** A vehicle that can spin also tries arcs of these shares of the turning radius: alone, and in pairs. */
        constexpr double SPINNER_ARC = 0.2, SPINNER_ARCS = 0.4;

        /** The chance that a varied shot takes the usual radius. */
        constexpr double USUAL_RADIUS_CHANCE = 0.3;
        /** The chance that such a shot spins instead. */
        constexpr double SPIN_CHANCE = 0.4;
        /** Otherwise the logarithm of its radius over the usual one is drawn up to this. */
        constexpr double WIDEST_LOG_RADIUS = 1.8;

        /** Planning at less than full lock leaves the follower room to correct. */
        constexpr double LOCK_SHARE = 0.9;
        /** At an end with little room the margin is this share of it, and grows by this much for each metre from there.
         */
        constexpr double END_ROOM_SHARE = 0.6, MARGIN_SLOPE = 0.05;
        /** The least steps of a sweep, and of the search for the way into a target, as shares of the margin. Without
            them a grazing path would take for ever. */
        constexpr double SWEEP_STEP_SHARE = 0.1, ENTRY_STEP_SHARE = 0.3;
        /** Seconds for any stop, beyond braking and steering, so that even an agile vehicle avoids needless ones. */
        constexpr double STOP_TIME = 0.1;
        /** A change of curvature on the move costs these shares of the time to steer and to change the turn rate, and a
            little even where both are instant. */
        constexpr double STEERING_SHARE = 0.5, TURNING_SHARE = 0.3, KINK_SHARE = 0.02;
        /** A shot ends where it enters the target, so one that looks this much too costly may still win. */
        constexpr double SHOT_OPTIMISM = 1.3;
    }  // namespace

    double turnRadiusOf(const VehicleLimits &limits)
    {
        return std::isinf(limits.curvature) ? limits.speed / limits.turnRate : 1. / (LOCK_SHARE * limits.curvature);
    }

    Leg::Leg(const Workspace &workspace, const Target &target, const VehicleLimits &limits, double step,
             const Pose2 &start, double startCurvature, double margin, Random &random)
      : workspace(workspace)
      , target(target)
      , limits(limits)
      , start(start)
      , step(step)
      , startCurvature(startCurvature)
      , margin(std::min(margin, target.maxMargin))
      , turnRadius(turnRadiusOf(limits))
      , cruise(std::min(limits.speed, std::sqrt(2. * RUN_UP_RADII * turnRadius * limits.acceleration)))
      , random(random)
      , typicalRoom(TYPICAL_MARGINS * workspace.margin)
      , profile_(limits, workspace.lever, step)
      , startRoom_(workspace.room(start))
    {
        if (const Aim aim = target.aim(random, false); aim.heading && std::isinf(target.shortfall(start)))
        {
            end_ = aim.point;
            endRoom_ = std::max(0., workspace.room({aim.point, *aim.heading}));
        }
    }

    double Leg::marginAt(Vec2 position) const
    {
        double here = margin;
        if (END_ROOM_SHARE * startRoom_ < here)
            here = std::min(here, END_ROOM_SHARE * startRoom_ + MARGIN_SLOPE * (position - start.position).norm());
        if (END_ROOM_SHARE * endRoom_ < here)
            here = std::min(here, END_ROOM_SHARE * endRoom_ + MARGIN_SLOPE * (position - end_).norm());
        return here;
    }

    bool Leg::isFree(const Pose2 &from, const Arc &arc) const
    {
        if (arc.isEmpty())
            return true;
        if (workspace.zones != nullptr && !keepsToAisles(*this, from, arc))
            return false;
        // Backwards, because the far end is the likelier to be blocked. The near end is known to be free.
        const double travel = std::abs(arc.length) + workspace.lever * std::abs(arc.turn),
                     least = SWEEP_STEP_SHARE * workspace.margin;
        for (double left = travel; left > 0.;)
        {
            const Pose2 pose = arc.part(left / travel).from(from);
            const double free = workspace.freeTravel(pose, marginAt(pose.position));
            if (free < 0.)
                return false;
            left -= std::max(free, least);
        }
        return true;
    }

    double Leg::cost(const Arc &previous, const Arc &arc) const
    {
        if (arc.isEmpty())
            return 0.;
        const bool first = previous.isEmpty(), stops = first || previous.stopsBefore(arc);
        const double jump = std::abs(arc.curvature() - (first ? startCurvature : previous.curvature()));
        const double speed = reversing(arc) > 0. ? std::min(cruise, limits.reverseSpeed) / reversePenalty : cruise;
        const double time = std::max(std::abs(arc.length) / speed, std::abs(arc.turn) / limits.turnRate);
        if (stops)
            return time + jump / limits.curvatureRate + STOP_TIME +
                   (arc.isSpin() ? limits.turnRate / limits.turnAcceleration : cruise / limits.acceleration);
        return time + jump * (STEERING_SHARE / limits.curvatureRate + TURNING_SHARE * cruise / limits.turnAcceleration +
                              KINK_SHARE * turnRadius * turnRadius / cruise);
    }

    double Leg::cost(Arc previous, const Word &word) const
    {
        double time = 0.;
        for (const Arc &arc : word)
            if (!arc.isEmpty())
            {
                time += cost(previous, arc);
                previous = arc;
            }
        return time;
    }

    double Leg::duration(const ArcPath &path)
    {
        room_.assign(1, typicalRoom);
        double reversed = 0.;
        for (const Arc &arc : path)
            reversed += reversing(arc);
        if (reversed > 0. && limits.reverseSpeed == 0.)
            return UNLIMITED;
        return profile_.plan(path, room_, startCurvature, 0.) + (reversePenalty - 1.) * reversed / cruise +
               delayInZones(*this, start, path);
    }

    void Leg::addConnections(const Pose2 &from, const Aim &aim, bool vary, std::vector<Word> &words) const
    {
        const bool spins = std::isinf(limits.curvature);
        const double gear = limits.reverseSpeed == 0. ? forwards : 0.;
        if (!aim.heading)
            addSingleArcs(from, aim, spins ? SPINNER_ARC * turnRadius : turnRadius, words);
        if (vary)
        {
            const auto draw = [&]
            {
                if (random.chance(USUAL_RADIUS_CHANCE))
                    return spins && random.chance(SPIN_CHANCE) ? 0. : turnRadius;
                return turnRadius * std::exp(random.uniform(spins ? -2. : 0., WIDEST_LOG_RADIUS));
            };
            const double first = draw();
            addWords(from, aim, first, draw(), gear, words);
            return;
        }
        for (const double radius : {turnRadius, spins ? 0. : 2. * turnRadius})
            addWords(from, aim, radius, radius, gear, words);
        if (spins)
            addWords(from, aim, SPINNER_ARCS * turnRadius, SPINNER_ARCS * turnRadius, gear, words);
    }

    bool Leg::enterTarget(Pose2 pose, Word &word) const
    {
        const double least = ENTRY_STEP_SHARE * std::min(workspace.margin, target.maxMargin);
        double shortfall = target.shortfall(pose);
        if (std::isinf(shortfall))
            return true;
        for (std::size_t i = 0; i < word.size(); ++i)
        {
            const double travel = std::abs(word[i].length) + workspace.lever * std::abs(word[i].turn);
            for (double done = 0.; done < travel;)
            {
                done = std::min(travel, done + std::max(shortfall, least));
                const Pose2 here = word[i].part(done / travel).from(pose);
                shortfall = target.shortfall(here);
                if (shortfall > 0.)
                    continue;
                word[i] = word[i].part(done / travel);
                std::fill(word.begin() + i + 1, word.end(), Arc{});
                return !fussy || target.isConvenient(here);
            }
            pose = word[i].from(pose);
        }
        return false;
    }

    std::size_t Leg::rankWords(const Pose2 &from, const Arc &previous, bool vary, unsigned wanted)
    {
        words_.clear();
        ranking_.clear();
        const Aim aim = target.aim(random, vary);
        addConnections(from, aim, vary && random.chance(0.5), words_);
        for (std::size_t i = 0; i < words_.size(); ++i)
            ranking_.emplace_back(cost(previous, words_[i]), i);
        const std::size_t count = std::min<std::size_t>(wanted, ranking_.size());
        std::partial_sort(ranking_.begin(), ranking_.begin() + count, ranking_.end());
        return count;
    }

    std::optional<Word> Leg::propose(const Pose2 &from, const Arc &previous, bool vary)
    {
        if (rankWords(from, previous, vary, 1) == 0)
            return std::nullopt;
        Word &word = words_[ranking_[0].second];
        return !std::isinf(ranking_[0].first) && enterTarget(from, word) ? std::optional(word) : std::nullopt;
    }

    std::optional<Word> Leg::shoot(const Pose2 &from, const Arc &previous, bool vary, unsigned tries, double bound)
    {
        const std::size_t count = rankWords(from, previous, vary, tries);

        for (std::size_t rank = 0; rank < count && ranking_[rank].first < SHOT_OPTIMISM * bound; ++rank)
        {
            Word &word = words_[ranking_[rank].second];
            if (!enterTarget(from, word) || cost(previous, word) + delayInZones(*this, from, word) >= bound)
                continue;
            const Pose2 second = word[0].from(from), third = word[1].from(second);
            if (isFree(from, word[0]) && isFree(third, word[2]) && isFree(second, word[1]))
                return word;
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::smap
