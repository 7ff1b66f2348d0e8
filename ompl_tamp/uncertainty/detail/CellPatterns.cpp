#include <ompl_tamp/uncertainty/detail/CellPatterns.h>

#include <ompl_tamp/geometry/VoxelGrid.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Cells = std::vector<Eigen::Vector3i>;

        int oddLength(double length, int most)
        {
            return static_cast<int>(std::clamp<double>(length, 3., most)) | 1;
        }

        Cells blockCells(const Eigen::Vector3i &size)
        {
            Cells cells;
            const Eigen::Vector3i low = -size / 2;
            VoxelGrid::forEach({low, low + size - Eigen::Vector3i::Ones()},
                               [&](const Eigen::Vector3i &cell) { cells.push_back(cell); });
            return cells;
        }

        /** In the plane. Turns 0 to 3 are the axes and the diagonals, and 4 to 7 lie between those. */
        Cells wallCellsOf(int length, int thickness, int turn)
        {
            const double slope = std::array{0., 0., 1., -1., 0.45, 0.45, -0.45, -0.45}[turn];
            Cells cells = blockCells({length, thickness, 1});
            for (Eigen::Vector3i &cell : cells)
            {
                cell.y() += static_cast<int>(std::lround(slope * cell.x()));
                if (turn % 2 == 1 && turn != 3)
                    std::swap(cell.x(), cell.y());
            }
            return cells;
        }

        Cells ringCells(double inner, double outer)
        {
            Cells cells;
            for (const Eigen::Vector3i &cell : blockCells({11, 11, 1}))
                if (const double radius = std::hypot(cell.x(), cell.y()); radius >= inner && radius <= outer)
                    cells.push_back(cell);
            return cells;
        }
    }  // namespace

    CellPatterns::CellPatterns(bool planar, double information)
    {
        solids.push_back({blockCells({1, 1, 1}), 14.});
        if (planar)
        {
            const int side = oddLength(std::sqrt(20. / information) + 0.5, 11);
            solids.push_back({blockCells({3, 3, 1}), 15.});
            solids.push_back({blockCells({side, side, 1}), 12.5});
            for (int turn = 0; turn < 4; ++turn)
            {
                solids.push_back({wallCellsOf(oddLength(12. / information, 25), 1, turn), 14.5});
                // With more noise this would have to be longer than a door is wide.
                if (information > 0.7)
                    solids.push_back({wallCellsOf(oddLength(11. / information, 25), 1, turn), 4.5,
                                      wallCellsOf(oddLength(37. / information, 61), 1, turn)});
            }
            for (int turn = 0; turn < 8; ++turn)
            {
                solids.push_back({wallCellsOf(oddLength(9. / information, 25), 2, turn), 14.});
                solids.push_back({wallCellsOf(oddLength(7.4 / information, 25), 3, turn), 13.5});
            }
            wallCells = static_cast<double>(solids.back().cells.size());
            outlines = {{ringCells(2., 3.7), 0.}, {ringCells(3.2, 4.8), 0.}};
            return;
        }
        const int plate = oddLength(std::sqrt(28. / information) + 0.5, 9);
        solids.push_back(
            {blockCells(Eigen::Vector3i::Constant(oddLength(std::cbrt(22. / information) + 0.5, 5))), 15.});
        for (int axis = 0; axis < 3; ++axis)
        {
            Eigen::Vector3i flat = Eigen::Vector3i::Constant(plate), thin = Eigen::Vector3i::Constant(2);
            flat[axis] = 1;
            thin[axis] = oddLength(7. / information, 17);
            solids.push_back({blockCells(flat), 14.});
            solids.push_back({blockCells(thin), 14.});
        }
        wallCells = plate * plate;
    }
}  // namespace ompl_tamp::detail
