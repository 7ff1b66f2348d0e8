#include <ompl_tamp/scenario/convoy/Conflicts.h>

#include <ompl_tamp/geometry/detail/Convex.h>

namespace ompl_tamp::detail::convoy
{
    namespace
    {
        /** A step is tested this many times against a robot that stands, which is every 5 mm at 1 m/s. */
        constexpr int TESTS_IN_A_STEP = 20;

        /** In m. A plan may graze a robot, as it may an obstacle. This is a little less than the replay forgives. */
        constexpr double GRAZE = 9e-4;

        /** All that a robot may cover in one step: what is within `padding` of its bodies at the step's end. */
        struct Cover
        {
            Place place;
            std::vector<Shape> bodies;
            Vec2 center;
            double padding, radius{0.};

            bool meets(const Cover &other) const
            {
                const Vec2 apart = center - other.center;
                if (apart.dot(apart) > (radius + other.radius) * (radius + other.radius))
                    return false;
                for (const Shape &own : bodies)
                    for (const Shape &theirs : other.bodies)
                        if (own.distance(theirs) < padding + other.padding)
                            return true;
                return false;
            }
        };

        Cover coverOf(const Course &course, Place place, double tolerance)
        {
            const State &end = course.steps[place.step].end;
            Cover cover{
                place, course.bodiesAt(end), {end[0], end[1]}, course.travelIn(place.step) + course.margin + tolerance};
            for (const Shape &body : cover.bodies)
                cover.radius =
                    std::max(cover.radius, (body.centroid() - cover.center).norm() + body.radius() + cover.padding);
            return cover;
        }

        bool overlap(const Shape &a, const Shape &b)
        {
            if (a.distance(b) > 0.)
                return false;
            const std::vector<Convex> others = decompose(b);
            for (const Convex &piece : decompose(a))
                for (const Convex &other : others)
                    if (separation(piece, other) < -GRAZE)
                        return true;
            return false;
        }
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
                cellSize = std::max(cellSize,
                                    2. * covers.emplace_back(coverOf(courses[robot], {robot, step}, tolerance)).radius);
        }

        // Covers that meet are in neighbouring cells.
        std::map<std::pair<long, long>, std::vector<const Cover *>> cells;
        for (const Cover &cover : covers)
        {
            const long column = std::lround(cover.center.x / cellSize), row = std::lround(cover.center.y / cellSize);
            for (long x = column - 1; x <= column + 1; ++x)
                for (long y = row - 1; y <= row + 1; ++y)
                    for (const Cover *other : cells[{x, y}])
                        if (other->place.robot != cover.place.robot && cover.meets(*other))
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
        const std::vector<Shape> bodies = other.bodiesAt(other.steps[standing.step].end);
        const State &from = mover.steps[moving.step - 1].end, &to = mover.steps[moving.step].end;
        const int tests = mover.hasContinuousContact || other.hasContinuousContact ? TESTS_IN_A_STEP : 1;
        State state = to;
        for (int test = 1; test <= tests; ++test)
        {
            mover.model->interpolate(from.data(), to.data(), 1. * test / tests, state.data());
            for (const Shape &own : mover.bodiesAt(state))
                if (std::any_of(bodies.begin(), bodies.end(),
                                [&](const Shape &theirs) { return overlap(own, theirs); }))
                    return true;
        }
        return false;
    }
}  // namespace ompl_tamp::detail::convoy
