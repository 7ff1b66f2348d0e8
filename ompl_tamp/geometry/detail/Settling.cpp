#include <ompl_tamp/geometry/detail/Settling.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Mass.h>
#include <ompl_tamp/geometry/detail/Seat.h>
#include <ompl_tamp/geometry/detail/Stance.h>

#include <utility>

namespace ompl_tamp::detail
{
    namespace
    {
        /** An object that has been set on a top is within this of it, and clear of it when raised by twice as much. */
        constexpr double SEATED = 5e-4;

        /** The number of directions in which an overlapping object is shifted. */
        constexpr int SHIFT_DIRECTIONS = 16;
        /** The distance of those shifts grows by this step, in m. */
        constexpr double SHIFT_STEP = 5e-4;

        bool isClearOf(const Solid &solid, const Eigen::Isometry3d &pose, const PlacedSolid &other)
        {
            constexpr double rounding = 1e-6;
            return keepsGap(solid, Eigen::Translation3d(0., 0., 2. * SEATED) * pose, other.solid, other.pose, rounding);
        }

        /** Turned about its centre of mass to its nearest rest. It stays if that is farther than `tilt`: a smooth shape
            may rest far from any face of its hull that is stable by itself. */
        Eigen::Isometry3d levelled(const PlacedSolid &object, double tilt)
        {
            const Eigen::Vector3d center = Mass::of(object.solid).center;
            Eigen::Isometry3d pose = object.pose;
            if (const Eigen::Matrix3d level = nearestRest(object.solid, pose.linear());
                angleBetween(level, pose.linear()) <= tilt)
                pose.linear() = level;
            pose.translation() = object.pose * center - pose.linear() * center;
            return pose;
        }

        /** Straight up or down from `pose`, onto the highest top in range that carries it. */
        std::optional<Eigen::Isometry3d> seated(const Solid &solid, const Eigen::Isometry3d &pose,
                                                const std::vector<PlacedSolid> &others, double range)
        {
            const Eigen::Vector3d center = pose * Mass::of(solid).center;
            const double bottom = bottomOf(solid, pose);
            std::optional<Eigen::Isometry3d> best;
            for (const PlacedSolid &other : others)
                for (const LevelTop &top : levelTops(other.solid, other.pose))
                {
                    const double height = top.bounds.level(1.);
                    const Eigen::Isometry3d there = Eigen::Translation3d(0., 0., height - bottom) * pose;
                    if (!(std::abs(height - bottom) < range) || height >= center.z() ||
                        (best && there(2, 3) <= (*best)(2, 3)))
                        continue;
                    if (const auto seat = Seat::between(solid, there, other.solid, other.pose, SEATED);
                        seat && seat->carries(center, 0.))
                        best = there;
                }
            return best;
        }

        Eigen::Isometry3d shiftedClear(const PlacedSolid &object, const std::vector<PlacedSolid> &others, double range)
        {
            for (int step = 0; step * SHIFT_STEP <= std::min(range, object.solid.radius()); ++step)
                for (int i = 0; i < (step == 0 ? 1 : SHIFT_DIRECTIONS); ++i)
                {
                    const Vec2 shift = step * SHIFT_STEP * Vec2::unit(2. * M_PI * i / SHIFT_DIRECTIONS);
                    Eigen::Isometry3d pose = Eigen::Translation3d(shift.x, shift.y, 0.) * object.pose;
                    if (std::all_of(others.begin(), others.end(),
                                    [&](const PlacedSolid &other) { return isClearOf(object.solid, pose, other); }))
                        return pose;
                }
            return object.pose;
        }
    }  // namespace

    Eigen::Isometry3d settled(const PlacedSolid &object, const std::vector<PlacedSolid> &others, SettlingRange range)
    {
        const Eigen::Isometry3d rest =
            seated(object.solid, levelled(object, range.tilt), others, range.height).value_or(object.pose);
        const auto isBetween = [&](const PlacedSolid &other)
        {
            return other.solid.kind() != Solid::Kind::Box && other.solid.kind() != Solid::Kind::Cylinder &&
                   !isClearOf(object.solid, rest, other);
        };
        return std::any_of(others.begin(), others.end(), isBetween) ? object.pose : rest;
    }

    void settleAll(std::vector<PlacedSolid *> objects, std::vector<PlacedSolid> fixed, SettlingRange range)
    {
        const auto heightOf = [](const PlacedSolid *object) { return bottomOf(object->solid, object->pose); };
        std::stable_sort(objects.begin(), objects.end(),
                         [&](const PlacedSolid *a, const PlacedSolid *b) { return heightOf(a) < heightOf(b); });
        // An object may be measured lower than the thin one under it, so those that find no seat get a second turn.
        for (int turn = 0; turn < 2; ++turn)
            for (PlacedSolid *&object : objects)
            {
                if (object == nullptr)
                    continue;
                const auto rest = seated(object->solid, levelled(*object, range.tilt), fixed, range.height);
                if (turn == 0 && !rest)
                    continue;
                PlacedSolid resting{object->solid, rest.value_or(object->pose)};
                resting.pose = shiftedClear(resting, fixed, range.height);
                *std::exchange(object, nullptr) = fixed.emplace_back(std::move(resting));
            }
    }
}  // namespace ompl_tamp::detail
