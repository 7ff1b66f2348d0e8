#pragma once

#include <cstddef>

namespace ompl_tamp::detail
{
    /** The index of the first cell that passes `test`, or else `count`. A map has millions of cells and few of them
        pass, so they are counted in blocks, which the compiler vectorises. */
    template <typename Test>
    std::size_t findCell(const float *cells, std::size_t count, const Test &test)
    {
        constexpr std::size_t block = 64;
        if (count == 0 || test(cells[0]))
            return 0;
        std::size_t first = 0;
        for (; first + block <= count; first += block)
        {
            int passed = 0;
            for (std::size_t i = 0; i < block; ++i)
                passed += test(cells[first + i]) ? 1 : 0;
            if (passed != 0)
                break;
        }
        while (first < count && !test(cells[first]))
            ++first;
        return first;
    }
}  // namespace ompl_tamp::detail
