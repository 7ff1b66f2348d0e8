#include <ompl_tamp/planners/c3/detail/Corridor.h>

#include <ompl_tamp/task/detail/Blockers.h>

#include <ompl_tamp/geometry/detail/BoxTree.h>
#include <ompl_tamp/geometry/detail/CostToGo.h>
#include <ompl_tamp/geometry/detail/Ring.h>
#include <ompl_tamp/planners/c3/detail/Motions.h>
#include <ompl_tamp/planners/c3/detail/RelaxedSolution.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** The longest push that clears a corridor, in its half widths. Short ones are drawn more often. */
        constexpr double LONGEST_CLEARING = 6.;

        /** Cells of the corridor's grid in its half-width. Coarser ones would miss the middles of gaps. */
        constexpr double CELLS_PER_HALF_WIDTH = 5.;
        /** A metre past an object that intrudes costs this many metres more, and up to three times that if it
            intrudes deeply, since it must then be moved further. */
        constexpr double INTRUSION_PRICE = 6.;
        /** An object that could not be moved costs this many times more in the next corridor. */
        constexpr double STUCK_FACTOR = 20.;
        /** Each corridor builds on the work done for the last, so a few are enough wherever this method suits. */
        constexpr unsigned MAX_CORRIDORS = 8;
        /** Random poses that are drawn for a held object, and how many of those that would do are tested. */
        constexpr unsigned PUSH_SAMPLES = 60, PUSH_TESTS = 24;

        class CorridorClearer
        {
        public:
            CorridorClearer(FreeSpaces &freeSpaces, const Contracts &contracts, Configuration from, int object,
                            Random random)
              : freeSpaces_(freeSpaces)
              , terrain_(freeSpaces_.terrain)
              , contracts_(contracts)
              , state_(std::move(from))
              , carried_(object)
              , halfWidth_(DILATION_EXCESS * fullWidth(freeSpaces_, object) + freeSpaces_.margin)
              , prices_(state_.objects.size(), INTRUSION_PRICE)
              , random_(random)
            {
            }

            std::vector<Step> run(const Constraints &goal, Vec2 target)
            {
                for (const auto &[object, value] : goal.objects)
                    if (value.violation(state_.objects[object]) == 0.)
                        prices_[object] = UNLIMITED;
                for (unsigned i = 0; i < MAX_CORRIDORS && reserve(target); ++i)
                {
                    const std::vector<int> left =
                        clearBlockers(intruders(), [&](int object) { return moveOut(object); });
                    if (left.empty())
                        return std::move(steps_);
                    for (const int object : left)
                        prices_[object] *= STUCK_FACTOR;
                }
                return {};
            }

        private:
            bool isBystander(int object) const
            {
                return object != carried_ && terrain_.supportOf(object) == state_.surface;
            }

            double depthOf(int object, const Pose2 &pose, Vec2 point) const
            {
                return halfWidth_ - terrain_.objectShape(object).signedDistance(Frame2::of(pose).toLocal(point));
            }

            /** Chooses the corridor that the objects intrude on least. */
            bool reserve(Vec2 target)
            {
                std::vector<Box2> boxes;
                for (std::size_t i = 0; i < state_.objects.size(); ++i)
                    boxes.push_back(Box2{state_.objects[i].position, state_.objects[i].position}.grown(
                        terrain_.objectShape(static_cast<int>(i)).radius() + halfWidth_));
                const BoxTree near(boxes);
                const double narrow = narrowWidth(freeSpaces_, carried_), side = halfWidth_ / CELLS_PER_HALF_WIDTH;
                const Vec2 start = state_.objects[carried_].position;
                const auto weight = [&](Vec2 point)
                {
                    const double room = terrain_.roomAt({}, state_.surface, point, halfWidth_);
                    const bool atAnEnd = std::min((point - start).norm(), (point - target).norm()) < halfWidth_;
                    double sum = room >= halfWidth_ || atAnEnd ? 1.
                                 : room >= narrow              ? STUCK_FACTOR * INTRUSION_PRICE
                                                               : UNLIMITED;
                    near.search([&](const Box2 &box) { return box.depth(point) > 0.; },
                                [&](std::size_t i)
                                {
                                    const int object = static_cast<int>(i);
                                    if (const double depth = depthOf(object, state_.objects[i], point);
                                        depth > 0. && isBystander(object))
                                        sum += prices_[i] * (1. + 2. * depth / halfWidth_);
                                });
                    return sum;
                };
                CostToGo grid(terrain_.outline(state_, state_.surface).bounds(), side, weight, start, freeSpaces_.stop);
                grid.addGoals(Box2{target, target}.grown(side), [](Vec2) { return true; });
                corridor_ = grid.route(start);
                return !corridor_.empty();
            }

            bool intrudesAt(int object, const Pose2 &pose, Vec2 point) const
            {
                const double reach = terrain_.objectShape(object).radius() + halfWidth_;
                return (point - pose.position).squaredNorm() < reach * reach && depthOf(object, pose, point) > 0.;
            }

            /** In the order in which the corridor meets them. */
            std::vector<int> intruders() const
            {
                std::vector<int> bystanders;
                for (int object = 0; object < static_cast<int>(state_.objects.size()); ++object)
                    if (isBystander(object))
                        bystanders.push_back(object);
                const auto firstContact = [&](int object)
                {
                    const auto point =
                        std::find_if(corridor_.begin(), corridor_.end(),
                                     [&](Vec2 at) { return intrudesAt(object, state_.objects[object], at); });
                    return point != corridor_.end() ? std::optional(point - corridor_.begin()) : std::nullopt;
                };
                return blockersAmong(bystanders, firstContact);
            }

            /** Poses of the robot that take the held object out of the corridor, the nearest first. */
            std::vector<Pose2> waysOut(const Configuration &holding)
            {
                const Pose2 robot = holding.robot, mount = relative(robot, holding.objects[holding.held]);
                std::vector<std::pair<double, Pose2>> priced;
                for (unsigned i = 0; i < PUSH_SAMPLES; ++i)
                {
                    // A third go straight on, a third turn as well, and the rest go anywhere near.
                    const double share = random_.uniform(-1., 1.),
                                 length = LONGEST_CLEARING * halfWidth_ * share * std::abs(share);
                    const double turn = i % 3 == 0 ? 0. : random_.uniform(-2., 2.),
                                 course = robot.heading + (i % 3 == 2 ? turn : 0.);
                    const Pose2 to{robot.position + length * Vec2::unit(course), wrapAngle(robot.heading + turn)};
                    const Pose2 placed = compose(to, mount);
                    if (std::none_of(corridor_.begin(), corridor_.end(),
                                     [&](Vec2 point) { return intrudesAt(holding.held, placed, point); }) &&
                        terrain_.clearance(holding, to, 2. * freeSpaces_.margin) >= freeSpaces_.margin)
                        priced.emplace_back(std::abs(length) + std::abs(turn), to);
                }
                std::stable_sort(priced.begin(), priced.end(),
                                 [](const auto &a, const auto &b) { return a.first < b.first; });
                std::vector<Pose2> poses;
                for (std::size_t i = 0; i < std::min<std::size_t>(priced.size(), PUSH_TESTS); ++i)
                    poses.push_back(priced[i].second);
                return poses;
            }

            bool moveOut(int object)
            {
                for (unsigned round = 0; round < 3; ++round)
                    for (const Contract::Proposal &grasp : proposeGrasps(freeSpaces_, state_, object, round, random_))
                    {
                        freeSpaces_.poll();
                        const Step walk{"move", -1, {*grasp.entry, grasp.step.target.heading}};
                        const auto beside = contracts_.apply(state_, walk);
                        const auto holding = beside ? contracts_.apply(*beside, grasp.step) : std::nullopt;
                        for (const Pose2 &to : holding ? waysOut(*holding) : std::vector<Pose2>())
                            if (finish(*holding, {"push", object, to}, {walk, grasp.step}))
                                return true;
                    }
                return false;
            }

            /** Pushes and lets go, and keeps the steps if the robot is not shut in by that. */
            bool finish(const Configuration &holding, const Step &push, const std::array<Step, 2> &before)
            {
                if (!findPush(freeSpaces_, C3Settings::Motion::Local, holding, push.target))
                    return false;
                const auto pushed = contracts_.apply(holding, push);
                const Step release = pushed ? releaseFrom(freeSpaces_, *pushed) : Step{};
                auto after = pushed ? contracts_.apply(*pushed, release) : std::nullopt;
                const AreaPtr area = after ? freeSpaces_.componentOf(*after) : nullptr;
                if (!area || !area->nearestInside(state_.objects[carried_].position,
                                                  terrain_.objectShape(carried_).radius() + 2. * freeSpaces_.width()))
                    return false;
                steps_.insert(steps_.end(), {before[0], before[1], push, release});
                state_ = std::move(*after);
                return true;
            }

            FreeSpaces &freeSpaces_;
            const TerrainRules &terrain_;
            const Contracts &contracts_;
            Configuration state_;
            int carried_;
            double halfWidth_;
            std::vector<double> prices_;  ///< of a metre past each object
            Random random_;
            std::vector<Vec2> corridor_;
            std::vector<Step> steps_;
        };
    }  // namespace

    std::vector<Step> clearCorridor(FreeSpaces &freeSpaces, const Contracts &contracts, Configuration from,
                                    const Constraints &goal, int object, Vec2 target, Random random)
    {
        return CorridorClearer(freeSpaces, contracts, std::move(from), object, random).run(goal, target);
    }
}  // namespace ompl_tamp::detail::c3
