#include <ompl_tamp/uncertainty/detail/ShiftRisk.h>

#include <optional>

namespace ompl_tamp::detail
{
    namespace
    {
        /** No shift is taken to be longer than this many deviations. */
        constexpr int LONGEST_SHIFT = 8;

        /** The search for a first contact takes this many steps at most. It gives up when the cosine between its
           direction and the gap is below the least. It ends within this share of a deviation. */
        constexpr int CONTACT_STEPS = 12;
        constexpr double LEAST_CLOSING_COSINE = 1e-3, CONTACT_TOLERANCE_SHARE = 1e-3;

        /** A contact whose unit normal has less than this in the plane cannot be opened by a shift in the plane. */
        constexpr double LEAST_PLANAR_NORMAL = 0.1;

        /** The union bound is used where it is within this factor of the greatest single risk, give or take a
           negligible risk. */
        constexpr double UNION_BOUND_SLACK = 1.03, NEGLIGIBLE_RISK = 1e-6;

        /** Otherwise the risk is integrated over this many directions. */
        constexpr int PLANAR_DIRECTIONS = 96, SPATIAL_DIRECTIONS = 320;

        /** The probability that the shift is longer than `length`. */
        double longerThan(double length, bool planar)
        {
            if (length <= 0.)
                return 1.;
            if (length > LONGEST_SHIFT)
                return 0.;
            const double density = std::exp(-length * length / 2.);
            return planar ? density : std::erfc(length * M_SQRT1_2) + std::sqrt(M_2_PI) * length * density;
        }

        /** longerThan(), interpolated: within a thousandth of itself, and much quicker. */
        class TailTable
        {
        public:
            explicit TailTable(bool planar)
            {
                for (std::size_t i = 0; i < values_.size(); ++i)
                    values_[i] = longerThan(static_cast<double>(i) / STEPS, planar);
            }

            double operator()(float length) const
            {
                const float at = std::clamp(length, 0.F, LONGEST_SHIFT + 1.F / STEPS) * STEPS;
                const auto below = static_cast<int>(at);
                return values_[below] + (at - below) * (values_[below + 1] - values_[below]);
            }

        private:
            static constexpr int STEPS = 128;
            std::array<double, LONGEST_SHIFT * STEPS + 3> values_{};
        };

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

        /** How far `obstacle` goes along `direction` before it touches `part`, by Newton's method from outside. */
        std::optional<double> firstContact(const PlacedSolid &part, const Solid &obstacle, Eigen::Isometry3d pose,
                                           const Eigen::Vector3d &direction, double tolerance)
        {
            double travelled = 0.;
            for (int step = 0; step < CONTACT_STEPS; ++step)
            {
                const Gap gap = hullGap({part.solid, part.pose}, {obstacle, pose}, UNLIMITED);
                if (gap.distance < tolerance)
                    return travelled + (step > 0 ? tolerance : 0.);
                if (gap.normal.dot(direction) < LEAST_CLOSING_COSINE)
                    break;
                const double stride = gap.distance / gap.normal.dot(direction);
                travelled += stride;
                pose.pretranslate(stride * direction);
            }
            return std::nullopt;
        }
    }  // namespace

    double contactRisk(const PlacedSolid &part, const PlacedSolid &obstacle, double sigma, bool planar)
    {
        // The centres of twelve equally likely intervals of the standard normal, on one side.
        constexpr std::array quantiles{0.1046, 0.3186, 0.5485, 0.8122, 1.1503, 1.7317};
        constexpr double far = 6.;
        Eigen::Vector3d normal = hullOverlap({part.solid, part.pose}, {obstacle.solid, obstacle.pose}).normal;
        normal.z() = planar ? 0. : normal.z();
        if (normal.norm() < LEAST_PLANAR_NORMAL)
            return 0.;
        normal.normalize();
        const Eigen::Vector3d across = planar ? normal.cross(Eigen::Vector3d::UnitZ()) : normal.unitOrthogonal(),
                              third = normal.cross(across);
        const auto quantile = [&](int i) { return i % 2 == 0 ? quantiles[i / 2] : -quantiles[i / 2]; };
        const int count = 2 * quantiles.size(), lines = planar ? count : 2 * count;
        double sum = 0.;
        for (int i = 0; i < lines; ++i)
        {
            // A lattice pairs the two sideways shifts. The shifts that touch are convex, so an interval on each line.
            const Eigen::Vector3d aside =
                quantile(i % count) * across + (planar ? 0. : quantile((5 * i + 3 * (i / count)) % count)) * third;
            const auto from = [&](double side)
            {
                return firstContact(part, obstacle.solid,
                                    Eigen::Translation3d(sigma * (aside - side * far * normal)) * obstacle.pose,
                                    side * normal, CONTACT_TOLERANCE_SHARE * sigma);
            };
            if (const auto entry = from(1.), exit = entry ? from(-1.) : std::nullopt; entry && exit)
                sum += std::max(0., std::erfc((*entry / sigma - far) * M_SQRT1_2) -
                                        std::erfc((far - *exit / sigma) * M_SQRT1_2)) /
                       2.;
        }
        return sum / lines;
    }

    double shiftRisk(const Gap &gap, bool planar)
    {
        return gap.normal.isZero() ? longerThan(gap.distance, planar) : std::erfc(gap.distance * M_SQRT1_2) / 2.;
    }

    double shiftRisk(const std::vector<Gap> &gaps, bool planar)
    {
        // The sum of the risks bounds that of their union, and will do if it is negligible or one of them dominates.
        double worst = 0., total = 0.;
        bool overlaps = false;
        for (const Gap &gap : gaps)
        {
            const double risk = shiftRisk(gap, planar);
            worst = std::max(worst, risk);
            total += risk;
            overlaps = overlaps || gap.distance <= 0.;
        }
        if (!overlaps && total < UNION_BOUND_SLACK * worst + NEGLIGIBLE_RISK)
            return std::min(total, 1.);

        static const Eigen::MatrixX3f circle = spreadDirections(PLANAR_DIRECTIONS, true),
                                      sphere = spreadDirections(SPATIAL_DIRECTIONS, false);
        static const TailTable planarTail(true), spatialTail(false);
        const Eigen::MatrixX3f &directions = planar ? circle : sphere;
        const TailTable &tail = planar ? planarTail : spatialTail;

        // Along each direction, shifts with a length between `least` and `most` close no gap.
        constexpr float far = 100.F, tiny = 1e-9F;
        Eigen::ArrayXf least = Eigen::ArrayXf::Zero(directions.rows()), most = least + far, along = least;
        for (const Gap &gap : gaps)
        {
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
            sum += least[i] < most[i] ? 1. - tail(least[i]) + tail(most[i]) : 1.;
        return std::max(worst, sum / static_cast<double>(directions.rows()));
    }
}  // namespace ompl_tamp::detail
