#include <ompl_tamp/uncertainty/detail/ShiftRisk.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The probability that the shift is longer than `length`. */
        double longerThan(double length, bool planar)
        {
            if (length <= 0. || length > 8.)
                return length <= 0. ? 1. : 0.;
            const double density = std::exp(-length * length / 2.);
            return planar ? density : std::erfc(length * M_SQRT1_2) + std::sqrt(M_2_PI) * length * density;
        }

        /** Evenly spread unit vectors, one to a row: on the circle, or on a Fibonacci spiral over the sphere. */
        Eigen::MatrixX3f spreadDirections(int count, bool planar)
        {
            Eigen::MatrixX3f directions(count, 3);
            for (int i = 0; i < count; ++i)
            {
                const double z = planar ? 0. : 1. - (2. * i + 1.) / count;
                const Vec2 across = std::sqrt(1. - z * z) * Vec2::unit(planar ? 2. * M_PI * (i + 0.5) / count
                                                                              : M_PI * (3. - std::sqrt(5.)) * i);
                directions.row(i) = Eigen::Vector3d(across.x, across.y, z).cast<float>();
            }
            return directions;
        }
    }  // namespace

    double shiftRisk(const Gap &gap, bool planar)
    {
        return gap.normal.isZero() ? longerThan(gap.distance, planar) : std::erfc(gap.distance * M_SQRT1_2) / 2.;
    }

    double shiftRisk(const std::vector<Gap> &gaps, bool planar)
    {
        static const Eigen::MatrixX3f circle = spreadDirections(96, true), sphere = spreadDirections(320, false);
        const Eigen::MatrixX3f &directions = planar ? circle : sphere;

        // Along each direction, shifts with a length between `least` and `most` close no gap.
        constexpr float far = 100.F, tiny = 1e-9F;
        Eigen::ArrayXf least = Eigen::ArrayXf::Zero(directions.rows()), most = least + far, along = least;
        double worst = 0.;
        for (const Gap &gap : gaps)
        {
            worst = std::max(worst, shiftRisk(gap, planar));
            const auto distance = static_cast<float>(std::max<double>(gap.distance, -far));
            if (gap.normal.isZero())
            {
                most = most.min(distance);
                continue;
            }
            along = directions.lazyProduct(gap.normal.cast<float>()).array();
            if (distance > 0.F)
                most = most.min(distance / along.max(tiny));
            else
                least = least.max((distance - tiny) / along.min(-tiny * tiny));
        }
        double sum = 0.;
        for (Eigen::Index i = 0; i < directions.rows(); ++i)
            sum += least[i] < most[i] ? 1. - longerThan(least[i], planar) + longerThan(most[i], planar) : 1.;
        return std::max(worst, sum / static_cast<double>(directions.rows()));
    }
}  // namespace ompl_tamp::detail
