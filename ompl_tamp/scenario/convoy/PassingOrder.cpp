#include <ompl_tamp/scenario/convoy/PassingOrder.h>

#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/convoy/ActionNeeds.h>
#include <ompl_tamp/scenario/convoy/Conflicts.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** After the plan's own order, so many others are tried. They differ only in who goes first in a cycle, so more
         * seldom help. */
        constexpr int OTHER_ORDERS = 20;

        /** Plays the plan with one robot moving at a time, from rest to rest, while the others stand. If that gets
           every robot to its end, so does any execution that has their conflicting steps in the same order. */
        class Rehearsal
        {
        public:
            Rehearsal(const std::vector<Course> &courses, const Conflicts &conflicts)
              : courses_(courses), conflicts_(conflicts), turns_(courses.size(), {0})
            {
            }

            /** Leaves the plan's order only where that has a cycle. */
            bool runInOrder()
            {
                while (moveEach(Move::InOrder) || moveOne(Move::Overtake, 0))
                    ;
                return unfinished().empty();
            }

            /** Moves robots out of everyone's way whenever it can, since one that waits on the way may block a cycle.
             */
            bool runFreely(Random &random)
            {
                while (moveEach(Move::Park) || moveOne(Move::Overtake, random.index(courses_.size())))
                    ;
                return unfinished().empty();
            }

            std::vector<std::string> unfinished() const
            {
                std::vector<std::string> labels;
                for (std::size_t robot = 0; robot < courses_.size(); ++robot)
                    if (turns_[robot].size() < courses_[robot].steps.size())
                        labels.push_back(courses_[robot].label);
                return labels;
            }

            bool isBefore(Place a, Place b) const
            {
                return turns_[a.robot][a.step] < turns_[b.robot][b.step];
            }

        private:
            enum class Move
            {
                InOrder,   ///< one leg, once all have passed that the plan has there before
                Overtake,  ///< to the next rest that is in the way of no such robot
                Park       ///< to the next rest that is in the way of none at all
            };

            bool isDone(Place place) const
            {
                return place.step < turns_[place.robot].size();
            }

            /** Whether `other` is still to come, and the plan has it first. */
            bool isOwed(Place place, Place other) const
            {
                const auto timeOf = [&](Place of) { return courses_[of.robot].steps[of.step].time; };
                return !isDone(other) && timeOf(other) < timeOf(place);
            }

            template <typename Test>
            bool anyConflict(Place place, const Test &test) const
            {
                const std::vector<Place> &others = conflicts_[place.robot][place.step];
                return std::any_of(others.begin(), others.end(), test);
            }

            bool mayTake(Place place, Move move) const
            {
                const std::vector<Place> &needs = courses_[place.robot].steps[place.step].needs;
                const auto isWaitedFor = [&](Place other) { return move == Move::InOrder && isOwed(place, other); };
                const auto standsInTheWay = [&](Place other)
                { return other.step + 1 == turns_[other.robot].size() && runsInto(courses_, place, other); };
                return std::all_of(needs.begin(), needs.end(), [&](Place need) { return isDone(need); }) &&
                       !anyConflict(place, isWaitedFor) && !anyConflict(place, standsInTheWay);
            }

            bool mayStand(Place place, Move move) const
            {
                const auto isObstructed = [&](Place other) {
                    return (move == Move::Park ? !isDone(other) : isOwed(place, other)) &&
                           runsInto(courses_, other, place);
                };
                return courses_[place.robot].steps[place.step].endsAtRest && !anyConflict(place, isObstructed);
            }

            bool tryMove(std::size_t robot, Move move)
            {
                std::vector<std::size_t> &own = turns_[robot];
                for (Place place{robot, own.size()}; place.step < courses_[robot].steps.size() && mayTake(place, move);
                     ++place.step)
                    if (mayStand(place, move))
                    {
                        own.resize(place.step + 1, ++turn_);
                        return true;
                    }
                return false;
            }

            /** Each robot goes as far as such moves take it. */
            bool moveEach(Move move)
            {
                const std::size_t before = turn_;
                for (std::size_t robot = 0; robot < courses_.size(); ++robot)
                    while (tryMove(robot, move))
                        ;
                return turn_ > before;
            }

            bool moveOne(Move move, std::size_t first)
            {
                for (std::size_t i = 0; i < courses_.size(); ++i)
                    if (tryMove((first + i) % courses_.size(), move))
                        return true;
                return false;
            }

            const std::vector<Course> &courses_;
            const Conflicts &conflicts_;
            std::vector<std::vector<std::size_t>> turns_;  ///< by robot, when it has done each step so far
            std::size_t turn_{0};
        };

        Rehearsal rehearse(const std::vector<Course> &courses, const Conflicts &conflicts)
        {
            Rehearsal own(courses, conflicts);
            if (own.runInOrder())
                return own;
            Random random;
            for (int attempt = 0; attempt < OTHER_ORDERS; ++attempt)
                if (Rehearsal other(courses, conflicts); other.runFreely(random))
                    return other;
            throw Error("the plan cannot be executed safely: no order was found in which " + joinFew(own.unfinished()) +
                        " can each wait for the others; play its trajectories on one clock, or plan with another seed");
        }
    }  // namespace

    std::vector<Course> orderedCourses(const Scenario &fleet, const Trajectory &plan, double tolerance)
    {
        std::vector<Course> courses = coursesOf(fleet, plan);
        addNeedsOfActions(fleet, plan, courses);
        const Conflicts conflicts = findConflicts(courses, tolerance);
        const Rehearsal rehearsal = rehearse(courses, conflicts);
        for (std::size_t robot = 0; robot < courses.size(); ++robot)
        {
            Course &course = courses[robot];
            std::vector<std::size_t> awaited(courses.size());  // the last step of each robot that a leg so far needs
            for (std::size_t first = 1; first < course.steps.size(); first = course.endOfLeg(first) + 1)
            {
                const std::vector<std::size_t> before = awaited;
                for (std::size_t step = first, last = course.endOfLeg(first); step <= last; ++step)
                    for (const Place other : conflicts[robot][step])
                        if (rehearsal.isBefore(other, {robot, step}))
                            awaited[other.robot] = std::max(awaited[other.robot], other.step);
                for (std::size_t other = 0; other < courses.size(); ++other)
                    if (awaited[other] > before[other])
                        course.steps[first].needs.push_back({other, awaited[other]});
            }
            if (!course.steps[0].endsAtRest && !course.steps.at(1).needs.empty())
                throw Error("the plan cannot be executed safely: " + course.label +
                            " starts in motion, and another robot passes before it can stop");
        }
        return courses;
    }
}  // namespace ompl_tamp::detail::convoy
