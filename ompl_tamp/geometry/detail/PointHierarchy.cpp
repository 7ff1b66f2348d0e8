#include <ompl_tamp/geometry/detail/PointHierarchy.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace ompl_tamp::detail
{
    namespace
    {
        /** Testing this many points costs about as much as another level of nodes. */
        constexpr std::uint32_t POINTS_IN_LEAF = 16;

        /** A Morton code has this many bits for each axis, and is sorted by as many at a time. */
        constexpr int AXIS_BITS = 10;
        constexpr std::uint32_t AXIS_CELLS = 1U << AXIS_BITS;

        /** Puts two zeros between each two bits. */
        std::uint32_t spreadBits(std::uint32_t cell)
        {
            cell = (cell | cell << 16) & 0x030000FF;
            cell = (cell | cell << 8) & 0x0300F00F;
            cell = (cell | cell << 4) & 0x030C30C3;
            return (cell | cell << 2) & 0x09249249;
        }

        class MortonBuilder
        {
        public:
            explicit MortonBuilder(std::vector<Eigen::Vector3d> &points) : points_(points), codes_(points.size())
            {
                nodes.reserve(4 * points.size() / POINTS_IN_LEAF);
                split(0, static_cast<std::uint32_t>(points.size()));
            }

            std::vector<BoxNode> nodes;

        private:
            struct Coded
            {
                std::uint32_t code, point;
            };

            Eigen::AlignedBox3d boundsOf(std::uint32_t first, std::uint32_t last) const
            {
                Eigen::AlignedBox3d box;
                for (std::uint32_t i = first; i < last; ++i)
                    box.extend(points_[i]);
                return box;
            }

            /** By a radix sort, in the cube round just these points. Equal points keep equal codes. */
            void sort(std::uint32_t first, std::uint32_t last)
            {
                const Eigen::AlignedBox3d box = boundsOf(first, last);
                const double scale = (AXIS_CELLS - 0.5) / box.sizes().maxCoeff();
                if (!std::isnormal(scale))
                    return;
                const auto begin = codes_.begin() + first, end = codes_.begin() + last;
                for (std::uint32_t i = first; i < last; ++i)
                {
                    const Eigen::Vector3i cell = (scale * (points_[i] - box.min())).cast<int>();
                    codes_[i] = {spreadBits(cell.x()) | spreadBits(cell.y()) << 1 | spreadBits(cell.z()) << 2, i};
                }
                std::vector<Coded> unsorted;
                for (int shift = 0; shift < 3 * AXIS_BITS; shift += AXIS_BITS)
                {
                    unsorted.assign(begin, end);
                    std::array<std::uint32_t, AXIS_CELLS> starts{};
                    for (const Coded &entry : unsorted)
                        ++starts[(entry.code >> shift) % AXIS_CELLS];
                    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), first);
                    for (const Coded &entry : unsorted)
                        codes_[starts[(entry.code >> shift) % AXIS_CELLS]++] = entry;
                }
                const std::vector<Eigen::Vector3d> before(points_.begin() + first, points_.begin() + last);
                for (std::uint32_t i = first; i < last; ++i)
                    points_[i] = before[codes_[i].point - first];
            }

            /** Where the highest bit in which their codes differ changes. Points of one code are coded afresh. */
            std::uint32_t findMiddle(std::uint32_t first, std::uint32_t last)
            {
                if (codes_[first].code == codes_[last - 1].code)
                    sort(first, last);
                const std::uint32_t differing = codes_[first].code ^ codes_[last - 1].code;
                if (differing == 0)
                    return first + (last - first) / 2;
                const std::uint32_t bit = 1U << (31 - __builtin_clz(differing));
                return static_cast<std::uint32_t>(std::partition_point(codes_.begin() + first, codes_.begin() + last,
                                                                       [bit](const Coded &entry)
                                                                       { return (entry.code & bit) == 0; }) -
                                                  codes_.begin());
            }

            Eigen::AlignedBox3d split(std::uint32_t first, std::uint32_t last)
            {
                const std::size_t index = nodes.size();
                nodes.emplace_back();
                Eigen::AlignedBox3d box;
                if (last - first <= POINTS_IN_LEAF)
                    box = boundsOf(first, last);
                else
                {
                    const std::uint32_t middle = findMiddle(first, last);
                    box = split(first, middle);
                    box.extend(split(middle, last));
                }
                nodes[index] = {box, first, last, static_cast<std::uint32_t>(nodes.size())};
                return box;
            }

            std::vector<Eigen::Vector3d> &points_;
            std::vector<Coded> codes_;
        };
    }  // namespace

    std::vector<BoxNode> sortIntoHierarchy(std::vector<Eigen::Vector3d> &points)
    {
        return std::move(MortonBuilder(points).nodes);
    }
}  // namespace ompl_tamp::detail
