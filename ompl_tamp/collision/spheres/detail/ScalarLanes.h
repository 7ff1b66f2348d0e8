#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

/** The few of Highway's operations that the collision kernel uses, on one lane, for a build without Highway. */
namespace ompl_tamp::detail::spheres::scalar::hn
{
    template <typename T, std::size_t>
    struct CappedTag
    {
    };

    using Tag = CappedTag<float, 8>;

    template <typename>
    using Vec = float;

    // clang-format off
    constexpr std::size_t Lanes(Tag) { return 1; }
    inline float Set(Tag, float value) { return value; }
    inline float LoadU(Tag, const float *from) { return *from; }
    inline void StoreU(float value, Tag, float *to) { *to = value; }
    inline float MulAdd(float a, float b, float c) { return a * b + c; }
    inline float Min(float a, float b) { return std::min(a, b); }
    inline float Max(float a, float b) { return std::max(a, b); }
    inline float NegMulAdd(float a, float b, float c) { return c - a * b; }
    inline float IfThenElse(bool mask, float yes, float no) { return mask ? yes : no; }
    inline float Abs(float a) { return std::abs(a); }
    inline float Sqrt(float a) { return std::sqrt(a); }
    inline float Round(float a) { return std::nearbyint(a); }
    inline float MinOfLanes(Tag, float a) { return a; }
    inline float MaxOfLanes(Tag, float a) { return a; }
    inline void StoreMaskBits(Tag, bool mask, std::uint8_t *bits) { *bits = mask ? 1 : 0; }
    // clang-format on
}  // namespace ompl_tamp::detail::spheres::scalar::hn
