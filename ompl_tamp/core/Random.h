#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

namespace ompl_tamp
{
    /** \brief A seeded random stream (SplitMix64) that costs nothing to create and does not depend on the standard
        library's vendor. Work that is spread over threads takes one fork() for each item. */
    class Random
    {
    public:
        /** \brief The same \e seed gives the same numbers. */
        explicit Random(std::uint64_t seed = 1) : state_(mix(seed))
        {
        }

        /** \brief An independent stream named by \e key. Does not advance this one. */
        Random fork(std::uint64_t key) const
        {
            return Random(state_ ^ mix(key + STEP));
        }

        /** \brief 64 random bits. */
        std::uint64_t next()
        {
            return mix(state_ += STEP);
        }

        /** \brief Uniform in [low, high). */
        double uniform(double low = 0., double high = 1.)
        {
            return low + (high - low) * static_cast<double>(next() >> 11) * 0x1p-53;
        }

        /** \brief Uniform in [0, count), for a positive \e count. */
        std::size_t index(std::size_t count)
        {
            return next() % count;
        }

        /** \brief True with the given probability. */
        bool chance(double probability)
        {
            return uniform() < probability;
        }

        /** \brief Standard normal. */
        double gaussian()
        {
            const double radius = std::sqrt(-2. * std::log(1. - uniform()));
            return radius * std::cos(uniform(0., 2. * M_PI));
        }

        /** \brief A bijective hash. */
        static std::uint64_t mix(std::uint64_t z)
        {
            z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
            z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
            return z ^ (z >> 31);
        }

    private:
        static constexpr std::uint64_t STEP = 0x9e3779b97f4a7c15ULL;
        std::uint64_t state_;
    };
}  // namespace ompl_tamp
