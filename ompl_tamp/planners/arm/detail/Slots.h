#pragma once

#include <ompl_tamp/task/detail/Packing.h>

#include <Eigen/Geometry>

#include <functional>
#include <optional>
#include <vector>

namespace ompl_tamp::detail::arm
{
    /** Open fingers seen from above, in metres. */
    struct Jaws
    {
        double opening;
        double reach;  ///< from the middle between them to where a neighbour may begin
    };

    struct Slot
    {
        Eigen::Vector2d center;
        double room;  ///< how much of the jaws' reach its packing leaves free, along the better axis
    };

    /** A slot for each of some rectangles, in their order. */
    struct Packing
    {
        Eigen::Vector2d gap;
        std::vector<BottomLeftPacking::Slot> slots;
    };

    /** Bottom-left packing with room for the jaws. It fills from the low end of x. */
    class Packer
    {
    public:
        /** Whether the hand gets to a point. */
        using Reach = std::function<bool(const Eigen::Vector2d &)>;

        explicit Packer(const Jaws &jaws = {}) : jaws_(jaws)
        {
        }

        /** Slots for the first of some rectangles of these `sizes`, each of which leaves room for the rest in `area`,
            beside those that are `taken`. The packings that leave the jaws most room come first, and of those the ones
            with the widest gaps. Choosing gaps for many rectangles is slow, so those keep the best packing of the last
           call for this area while all still fit, unless it is to choose `afresh`. They also keep to where `reaches`
            holds, if they fit there. Areas at different `level`s, as in a shelf, are not the same. */
        std::vector<Slot> packFirst(const Eigen::AlignedBox2d &area, const std::vector<Eigen::AlignedBox2d> &taken,
                                    const std::vector<Eigen::Vector2d> &sizes, bool afresh, const Reach &reaches = {},
                                    double level = 0.);

    private:
        /** What is known of an area. */
        struct Choice
        {
            Eigen::AlignedBox2d area;
            double level;
            std::vector<Eigen::AlignedBox2d> outOfReach;
            std::optional<Packing> packing{};
        };

        Choice &choiceFor(const Eigen::AlignedBox2d &area, double level, const Reach &reaches);

        Jaws jaws_;
        std::vector<Choice> choices_;
    };
}  // namespace ompl_tamp::detail::arm
