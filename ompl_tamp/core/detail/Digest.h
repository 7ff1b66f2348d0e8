#pragma once

#include <ompl_tamp/core/Random.h>

#include <cstring>
#include <string>
#include <string_view>

namespace ompl_tamp::detail
{
    /** A 64-bit hash that is the same on every platform. It tells inputs apart; it does not resist forgery. */
    class Digest
    {
    public:
        Digest &operator<<(double value)
        {
            value += 0.;  // -0 and 0 are one value
            std::uint64_t bits = 0;
            std::memcpy(&bits, &value, sizeof bits);
            state_ = Random::mix(state_ + 1) ^ bits;
            return *this;
        }

        Digest &operator<<(std::string_view text)
        {
            for (const unsigned char letter : text)
                *this << letter;
            return *this << -1.;
        }

        std::uint64_t value() const
        {
            return Random::mix(state_);
        }

        std::string hex() const
        {
            std::string digits;
            for (int shift = 60; shift >= 0; shift -= 4)
                digits += "0123456789abcdef"[(value() >> shift) & 15];
            return digits;
        }

    private:
        std::uint64_t state_{0};
    };
}  // namespace ompl_tamp::detail
