#include <ompl_tamp/task/arm/detail/Fingers.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/geometry/detail/TriangleTree.h>

#include <boost/container/static_vector.hpp>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        using Eigen::AlignedBox3d;
        using Eigen::Isometry3d;
        using Eigen::Vector3d;

        /** Fingers that swing are followed in this many straight steps, which stray by hundredths of a millimetre. */
        constexpr std::size_t SWINGING_STEPS = 16;

        /** A pad is the innermost layer, this thick, of the last so much of a finger. A round tip gives a little, so no
            pad is taken to be less than the least size across. */
        constexpr double PAD_LAYER = 6e-4, TIP_LENGTH = 0.03, LEAST_PAD_SIZE = 8e-3;

        /** Without joints, the jaws are the parts to one side that come this near to the tool point along the approach.
         */
        constexpr double PLAIN_JAW_REACH = 0.02;

        /** A pad presses this far into an object, and so touches a patch of it. */
        constexpr double PAD_GIVE = 2.5e-4;

        /** What is this near to the first point of contact is met at the same time. */
        constexpr double FIRST_TOUCH = 3e-5;

        /** The rest of a finger may be this much ahead of its pad. */
        constexpr double PAD_LEAD = 4e-4;

        constexpr double FIXED_JAW_GAP = 1e-3;

        /** A sweep is halved until its pieces are this short. */
        constexpr double FINEST_SWEEP = 2e-4;

        double signOf(int side)
        {
            return side == 0 ? -1. : 1.;
        }

        /** The step that a share lies in, and how far into it. */
        std::pair<std::size_t, double> locate(double share, std::size_t steps)
        {
            const double place = share * static_cast<double>(steps);
            const std::size_t step = std::min(static_cast<std::size_t>(place), steps - 1);
            return {step, place - static_cast<double>(step)};
        }

        Isometry3d poseAlong(const std::vector<Isometry3d> &track, double share)
        {
            const auto [step, rest] = locate(share, track.size() - 1);
            const Isometry3d &from = track[step], &to = track[step + 1];
            Isometry3d pose = from;
            pose.translation() += rest * (to.translation() - from.translation());
            if (from.linear() != to.linear())
                pose.linear() =
                    Eigen::Quaterniond(from.linear()).slerp(rest, Eigen::Quaterniond(to.linear())).toRotationMatrix();
            return pose;
        }

        /** The bounds of the part of a triangle that is inside a box, by Sutherland and Hodgman's clipping. */
        AlignedBox3d clippedBounds(const Triangle3 &triangle, const AlignedBox3d &box)
        {
            using Polygon = boost::container::static_vector<Vector3d, 16>;
            Polygon polygon(triangle.corners.begin(), triangle.corners.end());
            const AlignedBox3d whole = triangle.bounds();
            for (int face = 0; face < 6; ++face)
            {
                const int axis = face / 2;
                const auto inside = [&](const Vector3d &point)
                { return face % 2 == 0 ? point[axis] - box.min()[axis] : box.max()[axis] - point[axis]; };
                if (std::min(inside(whole.min()), inside(whole.max())) >= 0.)
                    continue;
                Polygon kept;
                for (std::size_t i = 0; i < polygon.size(); ++i)
                {
                    const Vector3d &from = polygon[i], &to = polygon[(i + 1) % polygon.size()];
                    if (inside(from) >= 0.)
                        kept.push_back(from);
                    if ((inside(from) >= 0.) != (inside(to) >= 0.))
                        kept.push_back(from + inside(from) / (inside(from) - inside(to)) * (to - from));
                }
                polygon = kept;
            }
            AlignedBox3d bounds;
            for (const Vector3d &corner : polygon)
                bounds.extend(corner);
            return bounds;
        }

        struct Patch
        {
            AlignedBox3d bounds;
            /** The cosines between the y axis and the normals that are nearest to it and farthest from it. */
            double squarest{0.}, steepest{1.};
        };

        /** What of a solid's surface is inside a box. */
        Patch patchWithin(const Solid &solid, const Isometry3d &pose, const AlignedBox3d &box)
        {
            Patch patch;
            TriangleTree::of(solid).within(
                pose, box,
                [&](const Triangle3 &triangle)
                {
                    if (const AlignedBox3d part = clippedBounds(triangle, box); !part.isEmpty())
                    {
                        patch.bounds.extend(part);
                        const double cosine = std::min(1., std::abs(triangle.areaVector().normalized().y()));
                        patch.squarest = std::max(patch.squarest, cosine);
                        patch.steepest = std::min(patch.steepest, cosine);
                    }
                });
            return patch;
        }

        /** The same box, but reaching between two values of y. */
        AlignedBox3d layerOf(AlignedBox3d box, double from, double to)
        {
            box.min().y() = std::min(from, to);
            box.max().y() = std::max(from, to);
            return box;
        }

        double outerFace(const AlignedBox3d &box, int side)
        {
            return (side == 0 ? box.min() : box.max()).y();
        }

        /** The y that the surface inside a box reaches towards one side, if any of it is inside. */
        std::optional<double> reachWithin(const Solid &solid, const Isometry3d &pose, AlignedBox3d box, int side)
        {
            // The box shrinks to what could still reach farther.
            std::optional<double> reach;
            TriangleTree::of(solid).within(
                pose, box,
                [&](const Triangle3 &triangle)
                {
                    if (const AlignedBox3d part = clippedBounds(triangle, box); !part.isEmpty())
                        reach = (side == 0 ? box.max() : box.min()).y() = outerFace(part, side);
                });
            return reach;
        }
    }  // namespace

    Fingers::Fingers(const KinematicTree &tree, const Gripper &gripper, std::size_t link) : opening_(gripper.opening)
    {
        toJaws_.linear() << gripper.approach.transpose(), gripper.closing.transpose(),
            gripper.approach.cross(gripper.closing).transpose();
        const spheres::SphereRobot &robot = spheres::SphereRobot::of(tree);
        toBody_ = robot.linkInBody[link] * Eigen::Translation3d(gripper.offset * gripper.approach);
        followJoints(tree, gripper, link);

        std::vector<PlacedSolid> hand;
        for (const KinematicTree::Part &part : tree.parts())
            if (robot.bodyOf[part.link] == robot.bodyOf[link])
                hand.push_back({part.placed.solid, toBody_.inverse() * robot.linkInBody[part.link] * part.placed.pose});
        if (!gripper.fingers.empty() && parts_.empty())
            throw std::invalid_argument("the links that the gripper's joints move have no collision shapes");
        for (const int side : {0, 1})
            if (std::none_of(parts_.begin(), parts_.end(), [&](const Part &part) { return part.side == side; }))
            {
                addPlainJaw(hand, side, gripper.fingers.empty());
                bestOffset_ = gripper.fingers.empty() ? 0. : -signOf(side) * FIXED_JAW_GAP;
            }
        for (std::size_t step = 0; step <= steps_; ++step)
        {
            for (const int side : {0, 1})
                pads_[side].push_back(findPad(side, step));
            for (const Part &part : parts_)
                swept_.extend(PlacedSolid{part.solid, part.track[step]}.bounds());
        }
        if (!(pads_[1].back().min().y() - pads_[0].back().min().y() < openWidth()))
            throw std::invalid_argument(
                "the gripper's joints do not bring its fingers together along the 'closing' axis; hold them open");
    }

    void Fingers::followJoints(const KinematicTree &tree, const Gripper &gripper, std::size_t link)
    {
        const spheres::SphereRobot &robot = spheres::SphereRobot::of(tree);
        const std::vector<KinematicTree::Link> &links = tree.links();
        std::vector<const FingerJoint *> joints(links.size());
        for (const FingerJoint &joint : gripper.fingers)
        {
            const std::size_t i =
                std::find_if(links.begin(), links.end(), [&](const auto &other) { return other.name == joint.link; }) -
                links.begin();
            if (i == links.size() || i == link || robot.bodyOf[i] != robot.bodyOf[link] ||
                !std::isfinite(joint.travel + 1. / joint.axis.norm()))
                throw std::invalid_argument("the finger " + quote(joint.link) +
                                            " must be another link of the hand that has " + quote(gripper.link) +
                                            ", with an axis and a finite travel");
            joints[i] = &joint;
            steps_ = joint.turns ? SWINGING_STEPS : steps_;
        }

        // A link's shift takes it from open to a step of the closing, in the frame of the hand's body.
        std::vector<Track> shifts(links.size());
        for (std::size_t i = 0; i < links.size(); ++i)
        {
            if (robot.bodyOf[i] == robot.bodyOf[link] && links[i].parent)
                shifts[i] = shifts[links[i].parent.value_or(0)];
            if (const FingerJoint *joint = joints[i])
            {
                shifts[i].resize(steps_ + 1, Isometry3d::Identity());
                for (std::size_t step = 0; step <= steps_; ++step)
                {
                    const double travel = joint->travel * static_cast<double>(step) / static_cast<double>(steps_);
                    const Vector3d axis = joint->axis.normalized();
                    const Isometry3d motion = joint->turns ? Isometry3d(Eigen::AngleAxisd(travel, axis))
                                                           : Isometry3d(Eigen::Translation3d(travel * axis));
                    shifts[i][step] = shifts[i][step] * robot.linkInBody[i] * motion * robot.linkInBody[i].inverse();
                }
            }
            if (shifts[i].empty())
                continue;
            if (i == link)
                throw std::invalid_argument("the gripper's link " + quote(gripper.link) +
                                            " must not move with its fingers");
            Track track = shifts[i];
            for (Isometry3d &pose : track)
                pose = pose * robot.linkInBody[i];
            for (const auto &[solid, pose] : links[i].solids)
            {
                Part &part = parts_.emplace_back(Part{solid, track, 0});
                for (Isometry3d &at : part.track)
                    at = toBody_.inverse() * at * pose;
                part.side = (toJaws_ * part.track[0] * solid.bounds().center()).y() > 0. ? 1 : 0;
            }
            links_.emplace_back(i, std::move(track));
        }
    }

    void Fingers::addPlainJaw(const std::vector<PlacedSolid> &hand, int side, bool moves)
    {
        const double sign = signOf(side);
        std::vector<PlacedSolid> jaw;
        double inner = UNLIMITED;
        for (const PlacedSolid &part : hand)
            if (const AlignedBox3d bounds = PlacedSolid{part.solid, toJaws_ * part.pose}.bounds();
                sign * outerFace(bounds, 1 - side) > (moves ? opening_ / 4. : 0.) &&
                bounds.max().x() > -PLAIN_JAW_REACH)
            {
                jaw.push_back(part);
                inner = std::min(inner, sign * outerFace(bounds, 1 - side));
            }
        if (jaw.empty() && !moves)
            throw std::invalid_argument(
                "the gripper's fingers are all on one side of its tool point, and nothing opposes them");
        if (jaw.empty())  // the model leaves the fingers out
        {
            jaw.push_back({Solid::box(Vector3d::Constant(LEAST_PAD_SIZE)), toJaws_.inverse()});
            inner = -LEAST_PAD_SIZE / 2.;
        }
        const Vector3d outwards = sign * toJaws_.linear().row(1).transpose();
        for (const auto &[solid, pose] : jaw)
        {
            Part &part = parts_.emplace_back(Part{solid, Track(steps_ + 1, pose), side});
            if (moves)
            {
                part.track.front().pretranslate((opening_ / 2. - inner) * outwards);
                part.track.back().pretranslate(-inner * outwards);
            }
        }
    }

    Fingers::Pad Fingers::findPad(int side, std::size_t step) const
    {
        std::vector<PlacedSolid> jaw;
        AlignedBox3d tip;
        for (const Part &part : parts_)
            if (part.side == side)
                tip.extend(jaw.emplace_back(PlacedSolid{part.solid, toJaws_ * part.track[step]}).bounds());
        tip.min().x() = std::max(tip.min().x(), std::min(tip.max().x() - TIP_LENGTH, -LEAST_PAD_SIZE / 2.));
        const auto within = [&](const AlignedBox3d &box)
        {
            constexpr double rounding = 1e-9;
            const AlignedBox3d grown(box.min() - Vector3d::Constant(rounding),
                                     box.max() + Vector3d::Constant(rounding));
            AlignedBox3d found;
            for (const auto &[solid, pose] : jaw)
                if (solid.kind() != Solid::Kind::Sphere)
                    found.extend(patchWithin(solid, pose, grown).bounds);
                else if (const Vector3d nearest =
                             pose.translation() - signOf(side) * solid.radius() * Vector3d::UnitY();
                         grown.contains(nearest))
                    found.extend(nearest);
            return found.isEmpty() ? box : found;
        };
        const double face = outerFace(within(tip), 1 - side);
        Pad pad = within(layerOf(tip, face, face + signOf(side) * PAD_LAYER));
        const Vector3d center = pad.center(), half = Vector3d::Constant(LEAST_PAD_SIZE / 2.);
        return layerOf(pad.extend(center - half).extend(center + half), face, face);
    }

    Fingers::Pad Fingers::padAt(int side, double share) const
    {
        const auto [step, rest] = locate(share, steps_);
        const Pad &from = pads_[side][step], &to = pads_[side][step + 1];
        return {from.min() + rest * (to.min() - from.min()), from.max() + rest * (to.max() - from.max())};
    }

    double Fingers::shareFor(double width) const
    {
        const auto widthAt = [&](std::size_t step) { return pads_[1][step].min().y() - pads_[0][step].min().y(); };
        for (std::size_t step = 0; step < steps_; ++step)
            if (widthAt(step + 1) <= width)
                return (static_cast<double>(step) +
                        std::max(0., (widthAt(step) - width) / (widthAt(step) - widthAt(step + 1)))) /
                       static_cast<double>(steps_);
        return 1.;
    }

    std::pair<double, double> Fingers::padSpan(double width) const
    {
        const Pad pad = padAt(1, shareFor(width));
        return {pad.min().x(), pad.max().x()};
    }

    std::optional<Grip> Fingers::closeOn(const Solid &object, const Isometry3d &pose) const
    {
        const Isometry3d placed = chain(toJaws_, pose);
        const std::array<double, 2> open{pads_[0][0].min().y(), pads_[1][0].min().y()};
        Grip grip;
        std::array<double, 2> faces{};
        std::array<Pad, 2> pads;
        // Pads that swing meet the object elsewhere as they close, so the share and their places are found in turn.
        constexpr int swingingRounds = 3;
        grip.share = 0.5;
        for (int round = 0; round < (steps_ > 1 ? swingingRounds : 1); ++round)
        {
            for (const int side : {0, 1})
            {
                pads[side] = padAt(side, grip.share);
                // The outer layer of a pad's way mostly has the answer, once that is roughly known.
                std::optional<double> reach =
                    round > 0
                        ? reachWithin(object, placed,
                                      layerOf(pads[side], faces[side] - signOf(side) * PAD_LAYER, open[side]), side)
                        : std::nullopt;
                if (!reach)
                    reach = reachWithin(object, placed, layerOf(pads[side], open[0], open[1]), side);
                faces[side] = reach.value_or(open[side]);
                if (std::abs(faces[side] - open[side]) < 1e-9)
                    return std::nullopt;
            }
            grip.share = shareFor(faces[1] - faces[0]);
        }
        const double width = faces[1] - faces[0], low = padAt(0, grip.share).min().y(),
                     high = padAt(1, grip.share).min().y();
        if (width > opening_ || high - low > width + PAD_GIVE)
            return std::nullopt;
        grip.offCenter = (faces[0] + faces[1] - low - high) / 2.;

        std::array<AlignedBox3d, 2> contacts;
        for (const int side : {0, 1})
        {
            const Patch patch =
                patchWithin(object, placed, layerOf(pads[side], faces[side] - PAD_GIVE, faces[side] + PAD_GIVE));
            contacts[side] = layerOf(patch.bounds, 0., 0.);
            const Vector3d inside =
                (patch.bounds.max() - pads[side].min()).cwiseMin(pads[side].max() - patch.bounds.min());
            grip.depth = std::min({grip.depth, inside.x(), inside.z()});
            grip.skew = std::max(grip.skew, std::acos(patch.squarest));
            const Patch first =
                patchWithin(object, placed, layerOf(pads[side], faces[side] - FIRST_TOUCH, faces[side] + FIRST_TOUCH));
            grip.worstSkew = std::max(grip.worstSkew, std::acos(first.steepest));
        }
        grip.stagger = contacts[0].exteriorDistance(contacts[1]);
        grip.width = width;
        return grip;
    }

    bool Fingers::padsMeetFirst(const Grip &grip, const Solid &object, const Isometry3d &pose) const
    {
        return std::all_of(parts_.begin(), parts_.end(),
                           [&](const Part &part)
                           {
                               const Vector3d back = (signOf(part.side) * 2. * PAD_LEAD + grip.offCenter) *
                                                     toJaws_.linear().row(1).transpose();
                               return keepsGap(part.solid, poseAlong(part.track, grip.share).pretranslate(back), object,
                                               pose, PAD_LEAD / 4.);
                           });
    }

    bool Fingers::sweepClears(const Part &part, double from, double to, const PlacedSolid &other, double gap) const
    {
        const Isometry3d first = poseAlong(part.track, from), last = poseAlong(part.track, to);
        if (hullGap({part.solid, first, &last}, {other.solid, other.pose}, GapLevels{gap, gap, gap}, Vector3d::Zero())
                .distance >= gap)
            return true;
        if (part.solid.isConvex() && other.solid.isConvex())
            return false;
        const Vector3d center = part.solid.bounds().center();
        const double middle = (from + to) / 2.,
                     travel = (first * center - last * center).norm() +
                              part.solid.radius() * angleBetween(first.linear(), last.linear());
        const auto keeps = [&](double least)
        { return keepsGap(part.solid, poseAlong(part.track, middle), other.solid, other.pose, least); };
        return keeps(gap + travel / 2.) ||
               (travel > FINEST_SWEEP && keeps(gap) && sweepClears(part, from, middle, other, gap) &&
                sweepClears(part, middle, to, other, gap));
    }

    bool Fingers::sweepClears(double share, const Solid &solid, const Isometry3d &pose, double gap) const
    {
        if (solid.bounds().exteriorDistance(toLocal(pose, swept_.center())) >= swept_.diagonal().norm() / 2. + gap)
            return true;
        const PlacedSolid other{solid, pose};
        const double step = 1. / static_cast<double>(steps_);
        for (const Part &part : parts_)
            for (std::size_t i = 0; static_cast<double>(i) * step < share; ++i)
                if (const double from = static_cast<double>(i) * step;
                    !sweepClears(part, from, std::min(from + step, share), other, gap))
                    return false;
        return true;
    }

    spheres::SphereRobot Fingers::closing(const spheres::SphereRobot &robot, double share) const
    {
        std::vector<spheres::SphereRobot::LinkShift> shifts;
        shifts.reserve(links_.size());
        for (const auto &[link, track] : links_)
            shifts.emplace_back(link, poseAlong(track, share) * track[0].inverse());
        return robot.withShifts(shifts);
    }
}  // namespace ompl_tamp::detail::arm
