#include <ompl_tamp/uncertainty/detail/WallLine.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The share of a band's cells that its wall occupies, for it may be ragged or bent. */
        constexpr double WALL_FILL = 0.92;

        /** The chances from one row to the next: a wall runs for some 40 cells, and a door is some 20 wide. */
        constexpr double WALL_TO_DOOR = 0.01, WALL_TO_FLOOR = 0.015, DOOR_TO_WALL = 0.05;
        constexpr double WALL_TO_WALL = 1. - WALL_TO_DOOR - WALL_TO_FLOOR, DOOR_TO_DOOR = 1. - DOOR_TO_WALL;

        /** A line is followed until its evidence has fallen this far below the best. */
        constexpr double GREATEST_FALL = 8.;

        /** Refinement moves a line's edges by half a cell, and then by a quarter. */
        constexpr double FIRST_STRIDE = 0.5, LEAST_STRIDE = 0.2;

        /** A shorter wall is turned as if it had this many rows, so that its slope changes gently. */
        constexpr int LEAST_TURNING_ROWS = 8;

        /** A wider wall, in cells, is found by the patterns of SolidCells. */
        constexpr double WIDEST_LINE = 5.;
    }  // namespace

    WallChain::WallChain(const LabelField &field, const LabelField::Labels &labels)
      : field_(field)
      , labels_(labels)
      , evidence_{static_cast<float>(field.evidenceOf(-1, WALL_FILL)), 0.F,
                  static_cast<float>(field.evidenceOf(1, WALL_FILL))}
    {
    }

    bool WallChain::reaches(const WallLine &line, int row) const
    {
        const auto [first, end] = line.columnsAt(row);
        return row >= 0 && row < field_.size[line.axis] && end > 0 && first < field_.size[1 - line.axis];
    }

    float WallChain::evidenceOf(const WallLine &line, int row) const
    {
        float sum = 0.F;
        for (auto [column, end] = line.columnsAt(row); column < end; ++column)
            sum += evidenceAt(indexOf(line.axis, row, column));
        return sum;
    }

    void WallChain::center(WallLine &line) const
    {
        constexpr float enough = 6.F;
        int row = line.row;
        for (float sum = evidenceOf(line, row); sum < enough && reaches(line, row - 1); sum += evidenceOf(line, row))
            --row;
        line.left += line.slope * (row - line.row);
        line.row = row;
    }

    WallChain::Fit WallChain::fit(const WallLine &line, bool throughDoors) const
    {
        Fit fit{0., line.row, line.row};
        if (!reaches(line, line.row))
            return fit;
        fit.evidence = evidenceOf(line, line.row);
        for (const int step : {-1, 1})
        {
            double wall = 0., door = -UNLIMITED, best = 0.;
            for (int row = line.row + step; reaches(line, row) && std::max(wall, door) > best - GREATEST_FALL;
                 row += step)
            {
                const double entered = std::max(wall + std::log(WALL_TO_WALL), door + std::log(DOOR_TO_WALL));
                if (throughDoors)
                    door = std::max(door + std::log(DOOR_TO_DOOR), wall + std::log(WALL_TO_DOOR));
                wall = entered + evidenceOf(line, row);
                if (wall > best)
                    std::tie(best, step < 0 ? fit.first : fit.last) = std::pair(wall, row);
            }
            fit.evidence += best;
        }
        return fit;
    }

    WallChain::Fit WallChain::refine(WallLine &line) const
    {
        // What each move does to the left edge at the first row, to that at the last row, and to the width.
        static constexpr std::array<std::array<double, 3>, 5> moves{
            {{1., 0., 0.}, {0., 1., 0.}, {1., 1., 0.}, {0., 0., 1.}, {-1., -1., 1.}}};
        Fit best = fit(line, true);
        for (double stride = FIRST_STRIDE; stride > LEAST_STRIDE;)
        {
            const double before = best.evidence;
            for (const auto &[atFirst, atLast, wider] : moves)
                for (const double amount : {-stride, stride})
                {
                    const double turn =
                        amount * (atLast - atFirst) / std::max(best.last - best.first, LEAST_TURNING_ROWS);
                    const WallLine other{line.axis, line.row,
                                         line.left + amount * atFirst + turn * (line.row - best.first),
                                         line.slope + turn, line.width + amount * wider};
                    if (other.width < 1. || other.width > WIDEST_LINE)
                        continue;
                    if (const Fit tried = fit(other, true); tried.evidence > best.evidence)
                        std::tie(line, best) = std::pair(other, tried);
                }
            stride /= best.evidence > before ? 1. : 2.;
        }
        return best;
    }

    std::vector<double> WallChain::posterior(const WallLine &line, int first, int last) const
    {
        // The states are a wall's first rows, which give it a least length, then wall, door and floor.
        constexpr int wall = 8, door = wall + 1, floor = door + 1;
        using States = Eigen::Matrix<double, floor + 1, 1>;
        Eigen::Matrix<double, floor + 1, floor + 1> transition = decltype(transition)::Zero();
        transition.diagonal<1>().head<wall>().setOnes();
        transition.row(wall).tail<3>() << WALL_TO_WALL, WALL_TO_DOOR, WALL_TO_FLOOR;
        transition(door, 0) = DOOR_TO_WALL;
        transition(door, door) = DOOR_TO_DOOR;
        transition(floor, floor) = 1.;

        // The chain runs outwards from the line's own row, which is taken to be wall.
        std::vector<double> walls(last - first + 1, 1.);
        for (const int step : {-1, 1})
        {
            const int count = step < 0 ? line.row - first : last - line.row;
            std::vector<States> likelihoods(count + 1, States::Ones()), beyond = likelihoods;
            for (int i = count; i > 0; --i)
            {
                likelihoods[i].head<door>().setConstant(std::exp(double{evidenceOf(line, line.row + step * i)}));
                beyond[i - 1] = (transition * likelihoods[i].cwiseProduct(beyond[i])).normalized();
            }
            States state = States::Unit(wall);
            for (int i = 1; i <= count; ++i)
            {
                state = (transition.transpose() * state).cwiseProduct(likelihoods[i]).normalized().eval();
                const States both = state.cwiseProduct(beyond[i]);
                walls[line.row + step * i - first] = both.head<door>().sum() / both.sum();
            }
        }
        return walls;
    }
}  // namespace ompl_tamp::detail
