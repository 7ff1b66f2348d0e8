#include <ompl_tamp/scenario/replay/ArmTrials.h>

#include <ompl_tamp/scenario/replay/HandlingRules.h>
#include <ompl_tamp/scenario/replay/Parts.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Translation3d;
        using Eigen::Vector3d;

        /** Two solids are hardly ever off by more than this many of the largest sigma against each other. */
        constexpr double RANGE_SIGMAS = 6.;

        /** A body is placed whenever it has moved by the largest sigma, within these lengths in m. */
        constexpr double FINEST_SPACING = 0.003, COARSEST_SPACING = 0.02;

        /** Worlds in which solids overlap, or the robot could not be standing at its start, are drawn again. */
        constexpr int MOST_REDRAWS = 30;

        /** An object that is let go above its support may fall by this many millimetres. */
        constexpr int LONGEST_FALL = 4;

        PlacedSolid shifted(const PlacedSolid &placed, const Vector3d &shift)
        {
            return {placed.solid, Translation3d(shift) * placed.pose};
        }

        bool meet(const PlacedSolid &a, const PlacedSolid &b)
        {
            return a.solid.collides(a.pose, b.solid, b.pose);
        }

        /** Whether the first is in the second by more than resting on it, or against it, explains. */
        bool presses(const PlacedSolid &object, const PlacedSolid &other)
        {
            const Vector3d away = (object.bounds().center() - other.bounds().center()).normalized(),
                           up = Vector3d::UnitZ();
            return meet(object, other) && meet(shifted(object, 1.3 * CONTACT_SLACK * up), other) &&
                   meet(shifted(object, 1.3 * CONTACT_SLACK * (up + away)), other);
        }
    }  // namespace

    ArmTrials::ArmTrials(const Scenario &scenario, const Trajectory &trajectory)
      : scenario_(scenario), arm_(scenario.spatial->arm), world_(*scenario.solids)
    {
        if (arm_.gripper)
            closing_.emplace(arm_);
        for (const NamedSolid &object : world_.objects)
            sigmas_.push_back(world_.notesOn(object.name).sigma);
        for (const SolidWorld::Thing &thing : world_.things)
            sigmas_.push_back(thing.known ? thing.sigma.value_or(0.) : 0.);
        range_ = RANGE_SIGMAS * *std::max_element(sigmas_.begin(), sigmas_.end());

        ArmTrace trace(scenario);
        firstHeld_ = trace.held();
        const std::vector<NamedSolid> &objects = world_.objects;
        for (std::size_t i = 0; i < objects.size(); ++i)
        {
            std::optional<std::size_t> &support = piles_.emplace_back(i, std::nullopt).second;
            const auto carries = [&](const PlacedSolid &other)
            {
                const Vector3d step = 3. * CONTACT_SLACK * Vector3d::UnitZ();
                return !trace.parentOf(i) && meet(shifted(objects[i].placed, -step), other) &&
                       !meet(shifted(objects[i].placed, step), other);
            };
            for (std::size_t k = 0; k < sigmas_.size() && !support; ++k)
                for (const PlacedSolid &piece : k < objects.size() ? std::vector{objects[k].placed}
                                                                   : world_.things[k - objects.size()].obstacle.pieces)
                    support = carries(piece) ? std::optional(k) : support;
        }
        const auto heightOf = [&](const auto &entry) { return objects[entry.first].placed.bounds().min().z(); };
        std::stable_sort(piles_.begin(), piles_.end(),
                         [&](const auto &a, const auto &b) { return heightOf(a) < heightOf(b); });

        addMisses(trace, {trajectory.states[0]}, atStart_);
        const auto steps = jointSteps(scenario, arm_.tree, trajectory, false);
        std::size_t state = 0;
        const auto addLeg = [&](std::size_t last) -> Leg &
        {
            Table path;
            for (; state < last; ++state)
                for (Row &positions : steps->follow(state))
                    path.push_back(std::move(positions));
            Leg &leg = legs_.emplace_back();
            addMisses(trace, path, leg.misses);
            leg.objects = trace.objectsAt(trajectory.states[last].data());
            leg.tool = closing_ ? trace.toolAt(trajectory.states[last].data()) : leg.tool;
            return leg;
        };
        for (const Trajectory::Action &action : trajectory.actions)
        {
            Leg &leg = addLeg(action.at);
            leg.bound = trace.apply(action);
            trace.handOver(leg.bound, trajectory.states[action.at].data());
        }
        addLeg(trajectory.states.size() - 1);
    }

    void ArmTrials::addMisses(const ArmTrace &trace, const Table &path, std::vector<NearMiss> &misses) const
    {
        if (path.empty())
            return;
        const KinematicTree &tree = *arm_.tree;
        const std::vector<NamedSolid> objects = trace.objectsAt(path[0].data());
        const auto fingers =
            closing_ ? fingerShiftsAt(trace, *closing_, path[0].data()) : std::map<std::size_t, Isometry3d>();
        std::vector<std::tuple<std::size_t, PlacedSolid, Eigen::AlignedBox3d>> others;
        for (std::size_t i = 0; i < objects.size(); ++i)
            if (!trace.parentOf(i))
                others.emplace_back(i, objects[i].placed, objects[i].placed.bounds());
        for (std::size_t i = 0; i < world_.things.size(); ++i)
            for (const PlacedSolid &piece : world_.things[i].obstacle.pieces)
                if (world_.things[i].probability > 0.)
                    others.emplace_back(objects.size() + i, piece, piece.bounds());
        if (world_.octomap)
            others.emplace_back(sigmas_.size(), PlacedSolid{world_.octomap->solid}, world_.octomap->solid.bounds());

        const double spacing = std::clamp(range_ / RANGE_SIGMAS, FINEST_SPACING, COARSEST_SPACING);
        std::map<std::size_t, Isometry3d> last;
        const auto place =
            [&](std::size_t body, const PlacedSolid &moving, const std::optional<Eigen::Matrix3d> &tool, bool isEnd)
        {
            const Vector3d own = moving.solid.bounds().center(), center = moving.pose * own;
            if (const auto before = last.find(body);
                !isEnd && before != last.end() &&
                (center - before->second * own).norm() +
                        moving.solid.radius() * (moving.pose.linear() - before->second.linear()).norm() <
                    spacing)
                return;
            last[body] = moving.pose;
            for (const auto &[solid, other, bounds] : others)
            {
                const bool mayBeOff = tool || solid < objects.size() || (solid < sigmas_.size() && sigmas_[solid] > 0.);
                if (mayBeOff && bounds.exteriorDistance(center) <= moving.solid.radius() + range_ &&
                    bounds.exteriorDistance(moving.bounds()) <= range_)
                    if (const double gap = moving.solid.distance(moving.pose, other.solid, other.pose); gap <= range_)
                        misses.push_back({gap, moving, other, solid, tool});
            }
        };
        Row positions(tree.variables().size());
        for (std::size_t i = 0; i < path.size(); ++i)
        {
            const Row &from = path[i > 0 ? i - 1 : 0];
            const int count = 1 + static_cast<int>(largestTravel(tree, from.data(), path[i].data()) / spacing);
            for (int step = 1; step <= count; ++step)
            {
                tree.interpolate(from.data(), path[i].data(), 1. * step / count, positions.data());
                const bool isEnd = step == count && i + 1 == path.size();
                const std::vector<Isometry3d> poses = tree.partPoses(positions.data());
                for (std::size_t part = 0; part < poses.size(); ++part)
                    if (!tree.parts()[part].levers.empty())
                        place(part,
                              {tree.parts()[part].placed.solid,
                               fingers.count(part) > 0 ? poses[part] * fingers.at(part) : poses[part]},
                              std::nullopt, isEnd);
                if (const std::optional<std::size_t> held = trace.held())
                    place(poses.size(), trace.objectAt(*held, positions.data()).placed,
                          trace.toolAt(positions.data()).linear(), isEnd);
            }
        }
    }

    ArmTrials::Errors ArmTrials::drawErrors(Random &random) const
    {
        const auto draw = [&](std::size_t solid) -> Vector3d {
            return sigmas_[solid] * Vector3d{random.gaussian(), random.gaussian(), random.gaussian()};
        };
        Errors errors(sigmas_.size() + 1, Vector3d::Zero());
        std::vector<PlacedSolid> standing;
        for (std::size_t i = 0, first = world_.objects.size(); i < world_.things.size(); ++i)
        {
            errors[first + i] = draw(first + i);
            for (const PlacedSolid &piece : world_.things[i].obstacle.pieces)
                standing.push_back(shifted(piece, errors[first + i]));
        }
        for (const auto &[object, support] : piles_)
        {
            PlacedSolid placed = world_.objects[object].placed;
            const auto isPressed = [&](const PlacedSolid &other) { return presses(placed, other); };
            for (int count = 0;
                 count == 0 || (count < MOST_REDRAWS && std::any_of(standing.begin(), standing.end(), isPressed));
                 ++count)
            {
                errors[object] = draw(object);
                if (object != firstHeld_)
                    errors[object].z() = support ? errors[*support].z() : 0.;
                placed = shifted(world_.objects[object].placed, errors[object]);
            }
            standing.push_back(placed);
        }
        return errors;
    }

    bool ArmTrials::touches(const std::vector<NearMiss> &misses, const Errors &errors,
                            std::optional<std::size_t> held) const
    {
        return std::any_of(misses.begin(), misses.end(),
                           [&](const NearMiss &miss)
                           {
                               const Vector3d shift =
                                   (miss.tool && held ? Vector3d(*miss.tool * errors[*held]) : Vector3d::Zero()) -
                                   errors[miss.solid];
                               if (shift.norm() <= miss.gap)
                                   return false;
                               return miss.tool ? presses(shifted(miss.moving, shift), miss.other)
                                                : meet(shifted(miss.moving, shift), miss.other);
                           });
    }

    void ArmTrials::handle(const Leg &leg, Errors &errors, std::optional<std::size_t> &held) const
    {
        const std::size_t object = ArmTrace::find(leg.objects, leg.bound.grasp + leg.bound.release);
        if (held)
            errors[object] = leg.tool.linear() * errors[object];
        std::vector<NamedSolid> objects = leg.objects;
        for (std::size_t i = 0; i < objects.size(); ++i)
            objects[i].placed = shifted(objects[i].placed, errors[i]);
        SolidWorld world = world_;
        for (std::size_t i = 0; i < world.things.size(); ++i)
            world.things[i].obstacle = world.things[i].obstacle.shifted(errors[objects.size() + i]);

        if (!held && closing_)
        {
            const double push = closeByTheRules(scenario_, world, *closing_, leg.tool, objects, object).push;
            errors[object] =
                leg.tool.linear().transpose() * errors[object] + push * arm_.gripper.value_or(Gripper()).closing;
            held = object;
            return;
        }
        held.reset();
        for (int fall = 0;; ++fall)
            try
            {
                return requireSoundRelease(world, leg.bound, objects);
            }
            catch (const Fault &)
            {
                if (fall == LONGEST_FALL)
                    throw;
                errors[object].z() -= CONTACT_SLACK;
                objects[object].placed = shifted(leg.objects[object].placed, errors[object]);
            }
    }

    Run::Outcome ArmTrials::play(Random random) const
    try
    {
        std::optional<std::size_t> held = firstHeld_;
        Errors errors = drawErrors(random);
        for (int count = 0; count < MOST_REDRAWS && touches(atStart_, errors, held); ++count)
            errors = drawErrors(random);
        for (const Leg &leg : legs_)
        {
            if (touches(leg.misses, errors, held))
                return Run::Outcome::Collided;
            if (!(leg.bound.grasp + leg.bound.release).empty())
                handle(leg, errors, held);
        }
        return Run::Outcome::Reached;
    }
    catch (const ContactFault &)
    {
        return Run::Outcome::Collided;
    }
    catch (const Fault &)
    {
        return Run::Outcome::Failed;
    }
}  // namespace ompl_tamp::detail
