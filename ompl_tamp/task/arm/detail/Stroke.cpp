#include <ompl_tamp/task/arm/detail/Stroke.h>

#include <ompl_tamp/geometry/detail/Gap.h>
#include <ompl_tamp/geometry/detail/Rigid.h>
#include <ompl_tamp/task/arm/detail/Statics.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** How far the tool may stray from the handle's way, in m and rad. A finger's pad gives by as much. */
        constexpr double STROKE_POSITION_ERROR = 5e-4, STROKE_ANGLE_ERROR = 5e-3;

        /** A handle that is nearer than this to its hinge, in m, is a knob: its turn tells more than its position. */
        constexpr double KNOB_RADIUS = 0.02;

        /** A sweep is halved until a solid moves by no more than this in a piece, in m. */
        constexpr double FINEST_TRAVEL = 1e-4;

        /** A rider slides or tips on a hinge whose axis is farther from upright than this sine. */
        constexpr double MOST_HINGE_SLOPE = 0.01;

        /** The motion of the world that a change of the joint makes. */
        Eigen::Isometry3d shiftBy(const Fixtures::Axis &axis, double change)
        {
            if (!axis.turns)
                return Eigen::Isometry3d(Eigen::Translation3d(axis.multiplier * change * axis.direction));
            return Eigen::Translation3d(axis.point) * Eigen::AngleAxisd(axis.multiplier * change, axis.direction) *
                   Eigen::Translation3d(-axis.point);
        }

        /** From the nearest point of the axis to `point`. */
        Eigen::Vector3d spokeTo(const Fixtures::Axis &axis, const Eigen::Vector3d &point)
        {
            const Eigen::Vector3d offset = point - axis.point;
            return offset - offset.dot(axis.direction) * axis.direction;
        }

        /** A solid that a joint takes past another. */
        struct Passing
        {
            /** Whether they keep `gap` while the joint's change goes from `first` to `last`. */
            bool keeps(double gap, double first, double last) const
            {
                const double middle = (first + last) / 2., travel = speed * std::abs(last - first) / 2.;
                const Eigen::Isometry3d pose = chain(shiftBy(axis, middle), mover.pose);
                const auto keepsThere = [&](double least)
                { return keepsGap(mover.solid, pose, other.solid, other.pose, least); };
                if (keepsThere(gap + travel))
                    return true;
                return travel > FINEST_TRAVEL && keepsThere(gap) && keeps(gap, first, middle) &&
                       keeps(gap, middle, last);
            }

            const Fixtures::Axis &axis;
            PlacedSolid mover, other;
            double speed;  ///< of the mover's fastest point, for a unit of the joint
        };
    }  // namespace

    HandleGrip nearestHandleGrip(const Model &model, const Situation &situation, int handle, int joint)
    {
        const Eigen::Isometry3d tool = model.kinematics().forward(situation.joints.data());
        HandleGrip best{handle, joint, Eigen::Isometry3d::Identity()};
        double least = UNLIMITED;
        for (const int solid : model.linkWith(handle))
        {
            const Eigen::Isometry3d grasp = model.poseOf(situation, solid).inverse() * tool;
            const double distance = wouldHold(model, solid, grasp.inverse()) ? -1. : grasp.translation().norm();
            if (distance < least)
                std::tie(best, least) = std::pair(HandleGrip{solid, joint, grasp}, distance);
        }
        return best;
    }

    JointSweep::JointSweep(const Model &model, Situation situation, int joint)
      : model_(model), from_(std::move(situation)), joint_(joint)
    {
        for (int object = 0; object < model.objectCount(); ++object)
            if (const int part = footOf(model, from_, object); part != NOTHING && moves(part))
                riders_.push_back({object, part});
    }

    int JointSweep::carrierOf(int solid) const
    {
        if (const Fixtures::Part *part = model_.partOf(solid))
            return arm::moves(joint_, *part) ? solid : NOTHING;
        const auto rider =
            std::find_if(riders_.begin(), riders_.end(), [&](const Rider &one) { return one.object == solid; });
        return rider != riders_.end() ? rider->part : NOTHING;
    }

    bool JointSweep::moves(int solid) const
    {
        return carrierOf(solid) != NOTHING;
    }

    Situation JointSweep::at(double value) const
    {
        Situation moved = from_;
        moved.fixtures[joint_] = value;
        model_.fixtures.place(model_.fixtures.joints[joint_].fixture, moved.fixtures, moved.parts);
        for (const auto &[object, part] : riders_)
            moved.poses[object] =
                model_.poseOf(moved, part) * model_.poseOf(from_, part).inverse() * from_.poses[object];
        return moved;
    }

    bool JointSweep::mayStrike(int mover, int other) const
    {
        if (other == from_.held || moves(other))
            return false;
        // A fixture's limits are taken to keep a link from those that carry it, which it may well touch.
        const Fixtures::Part *own = model_.partOf(mover), *part = model_.partOf(other);
        return own == nullptr || part == nullptr || own->fixture != part->fixture ||
               (!part->joints.empty() && !arm::moves(part->joints[0], *own));
    }

    std::vector<JointSweep::Strike> JointSweep::findStrikes(double value, int only, double gap) const
    {
        std::vector<Strike> strikes;
        const double change = value - from_.fixtures[joint_];
        for (int mover = 0; mover < model_.solidCount(); ++mover)
        {
            if (!moves(mover) || (only != NOTHING && moves(only) && mover != only))
                continue;
            const Fixtures::Axis axis =
                model_.fixtures.axisOf(joint_, *model_.partOf(carrierOf(mover)), from_.fixtures);
            const PlacedSolid own{model_.bodyOf(mover).narrowed, model_.poseOf(from_, mover)};
            const double lever = axis.turns ? spokeTo(axis, own.pose.translation()).norm() + own.solid.radius() : 1.;
            if (mover < model_.objectCount() && (only == NOTHING || only == mover) && axis.turns &&
                axis.direction.head<2>().norm() > MOST_HINGE_SLOPE && std::abs(change) > FIXTURE_TOLERANCE)
                strikes.push_back({mover, mover});
            for (int other = 0; other < model_.solidCount(); ++other)
            {
                if ((only != NOTHING && only != mover && only != other) || !mayStrike(mover, other))
                    continue;
                const Passing passing{
                    axis, own, {model_.solidOf(other), model_.poseOf(from_, other)}, lever * std::abs(axis.multiplier)};
                if (!passing.keeps(std::max(gap, FINEST_TRAVEL / 10.), 0., change))
                    strikes.push_back({mover, other});
            }
        }
        return strikes;
    }

    Stroke::Stroke(const Model &model, const Situation &situation, std::vector<int> ignored)
      : model_(model)
      , from_(situation)
      , grip_(situation.handle.value_or(HandleGrip{}))
      , sweep_(model, situation, grip_.joint)
      , axis_(model.fixtures.axisOf(grip_.joint, *model.partOf(grip_.solid), situation.fixtures))
      , tool_(model.poseOf(situation, grip_.solid) * grip_.grasp)
      , ignored_(std::move(ignored))
    {
    }

    spheres::SphereRobot Stroke::robot() const
    {
        return model_.gripping(grip_.solid, grip_.grasp.inverse());
    }

    void Stroke::leaveOutMovers(spheres::Obstacles &obstacles) const
    {
        for (int solid = 0; solid < model_.solidCount(); ++solid)
            if (sweep_.moves(solid))
                obstacles.leaveOut(solid);
    }

    double Stroke::valueAt(const double *configuration) const
    {
        const Eigen::Isometry3d tool = model_.kinematics().forward(configuration);
        double change = axis_.direction.dot(tool.translation() - tool_.translation());
        if (axis_.turns)
        {
            Eigen::Vector3d before = spokeTo(axis_, tool_.translation()), now = spokeTo(axis_, tool.translation());
            if (before.norm() < KNOB_RADIUS)
            {
                before = axis_.direction.unitOrthogonal();
                now = tool.linear() * tool_.linear().transpose() * before;
            }
            change = std::atan2(axis_.direction.dot(before.cross(now)), before.dot(now));
        }
        return from_.fixtures[grip_.joint] + change / axis_.multiplier;
    }

    Situation Stroke::at(const Joints &joints) const
    {
        const KinematicTree::Variable &range = model_.fixtures.joints[grip_.joint].range;
        const double value = valueAt(joints.data());
        Situation moved = sweep_.at(range.wraps ? value : std::clamp(value, range.lower, range.upper));
        moved.joints = joints;
        return moved;
    }

    void Stroke::constrain(Constraints &constraints) const
    {
        const std::string name = "the way of " + quote(model_.fixtures.joints[grip_.joint].name);
        const Eigen::Vector3d point = tool_.translation(), spoke = spokeTo(axis_, point);
        PathConstraint way;
        if (axis_.turns)
        {
            // The point of the tool's frame that lies on the hinge stays there, and the hinge's direction stays too.
            way.offset = toLocal(tool_, point - spoke);
            way.regions = {{Solid::sphere(STROKE_POSITION_ERROR + STROKE_ANGLE_ERROR * spoke.norm()),
                            Eigen::Isometry3d(Eigen::Translation3d(point - spoke))}};
            way.axis = directionToLocal(tool_, axis_.direction);
        }
        else
        {
            const KinematicTree::Variable &range = model_.fixtures.joints[grip_.joint].range;
            const auto pointAt = [&](double value)
            { return Eigen::Vector3d(shiftBy(axis_, value - from_.fixtures[grip_.joint]) * point); };
            way =
                PathConstraint::line(pointAt(range.lower - FINEST_TRAVEL), pointAt(range.upper), STROKE_POSITION_ERROR);
        }
        way.orientation = tool_.linear();
        way.angleTolerance = STROKE_ANGLE_ERROR;
        constraints.add(way, from_.joints, name);

        if (axis_.turns && spoke.norm() >= KNOB_RADIUS)
        {
            PathConstraint circle;
            circle.arc = {Eigen::Isometry3d(Eigen::Translation3d(point - spoke)), spoke.norm(), 2. * M_PI,
                          STROKE_POSITION_ERROR};
            circle.arc->frame.linear() << spoke.normalized(), axis_.direction.cross(spoke.normalized()),
                axis_.direction;
            constraints.add(circle, from_.joints, name);
        }
    }

    KinematicTreePtr Stroke::joinTrees() const
    {
        const KinematicTree &own = *model_.arm.tree;
        std::vector<KinematicTree::Variable> variables = own.variables();
        variables.push_back(model_.fixtures.joints[grip_.joint].range);
        std::vector<KinematicTree::Link> links = own.links();
        const std::size_t first = links.size();
        for (KinematicTree::Link &link :
             model_.fixtures.linksAlong(grip_.joint, from_.fixtures, own.variables().size()))
        {
            if (link.parent)
                *link.parent += first;
            links.push_back(std::move(link));
        }
        for (const auto &[object, solid] : sweep_.riders())
            if (const Fixtures::Part &part = *model_.partOf(solid);
                std::count(ignored_.begin(), ignored_.end(), object) == 0)
                links[first + part.link].solids.push_back(
                    {model_.solidOf(object),
                     part.placed.pose * model_.poseOf(from_, solid).inverse() * from_.poses[object]});

        // The hand is rigid with the handle, and with all that the same joints move.
        const std::vector<int> &handleJoints = model_.partOf(grip_.solid)->joints;
        std::vector<bool> isWithHandle(links.size());
        for (const Fixtures::Part &part : model_.fixtures.parts)
            if (part.joints == handleJoints)
                isWithHandle[first + part.link] = true;
        const std::vector<std::uint32_t> &bodies = model_.robot.bodyOf;
        std::vector<KinematicTree::Pair> excluded, included;
        for (std::size_t b = 0; b < links.size(); ++b)
            for (std::size_t a = 0; a < b; ++a)
            {
                const bool isTested =
                    a < first && b >= first && !(isWithHandle[b] && bodies[a] == bodies[model_.kinematics().link()]);
                if (!links[a].solids.empty() && !links[b].solids.empty())
                    (isTested ? included : excluded).emplace_back(a, b);
            }
        return std::make_shared<KinematicTree>(std::move(variables), std::move(links), excluded, included);
    }

    bool Stroke::clearsMovers(const spheres::Motion &motion) const
    {
        // The joint's own motion is taken as the parabola through its values at the ends and in the middle.
        const auto count = static_cast<Eigen::Index>(model_.count());
        Eigen::MatrixX4d terms = Eigen::MatrixX4d::Zero(count + 1, 4);
        const auto valueAtTime = [&](double time)
        {
            const Joints joints = Joints::NullaryExpr(count, [&](Eigen::Index i) { return motion.at(i, time); });
            return valueAt(joints.data());
        };
        const double first = valueAtTime(0.), middle = valueAtTime(0.5), last = valueAtTime(1.);
        for (Eigen::Index i = 0; i < count; ++i)
            terms.row(i) << motion.from[i], spheres::Motion::of(motion.velocity, i),
                spheres::Motion::of(motion.acceleration, i), spheres::Motion::of(motion.jerk, i);
        terms.row(count) << first, 4. * middle - 3. * first - last, 4. * (first + last - 2. * middle), 0.;
        if (!joined_)
            joined_ = joinTrees();
        return spheres::isFree(spheres::SphereRobot::of(*joined_), {},
                               {terms.col(0).data(), terms.col(1).data(), terms.col(2).data(), terms.col(3).data()});
    }

    bool Stroke::allows(const spheres::Motion &motion) const
    {
        const Joints end = Joints::NullaryExpr(static_cast<Eigen::Index>(model_.count()),
                                               [&](Eigen::Index i) { return motion.at(i, 1.); });
        const double value = valueAt(end.data());
        Constraints constraints(model_.arm);
        constrain(constraints);
        spheres::Obstacles still = model_.obstaclesAt(from_);
        leaveOutMovers(still);
        return std::abs(at(end).fixtures[grip_.joint] - value) <= FIXTURE_TOLERANCE && constraints.holdAlong(motion) &&
               spheres::isFree(robot(), still, motion) && clearsMovers(motion) && sweep_.findStrikes(value).empty();
    }
}  // namespace ompl_tamp::detail::arm
