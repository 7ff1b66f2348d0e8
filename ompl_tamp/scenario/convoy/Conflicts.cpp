#include <ompl_tamp/scenario/convoy/Conflicts.h>

#include <ompl_tamp/scenario/fleet/Footprint.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** A step is tested this many times against a robot that stands, which is every 5 mm at 1 m/s. */
        constexpr int TESTS_IN_A_STEP = 20;

        /** In m. A plan may graze a robot, as it may an obstacle. This is a little less than the replay forgives. */
        constexpr double GRAZE = 9e-4;

        /** All that a robot may cover in one step: its footprint at the step's end, with a padding for the way there.
         */
        struct Cover
        {
            Place place;
            fleet::Footprint footprint;
        };
    }  // namespace

    Conflicts findConflicts(const std::vector<Course> &courses, double tolerance)
    {
        Conflicts conflicts;
        std::vector<Cover> covers;
        double cellSize = 0.;
        for (std::size_t robot = 0; robot < courses.size(); ++robot)
        {
            conflicts.emplace_back(courses[robot].steps.size());
            for (std::size_t step = 0; step < courses[robot].steps.size(); ++step)
            {
                const Course &course = courses[robot];
                const double padding = course.travelIn(step) + course.margin + tolerance;
                covers.push_back({{robot, step}, {*course.model, course.steps[step].end, padding, course.span}});
                cellSize = std::max(cellSize, 2. * (covers.back().footprint.radius + padding));
            }
        }

        // Covers that meet are in neighbouring cells.
        std::map<std::pair<long, long>, std::vector<const Cover *>> cells;
        for (const Cover &cover : covers)
        {
            const Vec2 center = cover.footprint.center;
            const long column = std::lround(center.x / cellSize), row = std::lround(center.y / cellSize);
            for (long x = column - 1; x <= column + 1; ++x)
                for (long y = row - 1; y <= row + 1; ++y)
                    for (const Cover *other : cells[{x, y}])
                        if (other->place.robot != cover.place.robot && cover.footprint.meets(other->footprint))
                        {
                            conflicts[cover.place.robot][cover.place.step].push_back(other->place);
                            conflicts[other->place.robot][other->place.step].push_back(cover.place);
                        }
            cells[{column, row}].push_back(&cover);
        }
        return conflicts;
    }

    bool runsInto(const std::vector<Course> &courses, Place moving, Place standing)
    {
        const Course &mover = courses[moving.robot], &other = courses[standing.robot];
        const fleet::Footprint theirs(*other.model, other.steps[standing.step].end, 0., other.span);
        const int tests = mover.hasContinuousContact || other.hasContinuousContact ? TESTS_IN_A_STEP : 1;
        for (int test = 1; test <= tests; ++test)
        {
            State state = mover.steps[moving.step - 1].end;
            mover.model->propagate(state.data(), mover.steps[moving.step].control.data(), mover.period * test / tests);
            if (fleet::Footprint(*mover.model, state, 0., mover.span).overlaps(theirs, GRAZE))
                return true;
        }
        return false;
    }
}  // namespace ompl_tamp::detail::convoy
