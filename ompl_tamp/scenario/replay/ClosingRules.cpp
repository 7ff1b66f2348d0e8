#include <ompl_tamp/scenario/replay/ClosingRules.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::detail
{
    namespace
    {
        using Eigen::Isometry3d;
        using Eigen::Translation3d;
        using Eigen::Vector3d;
        using Tree = KinematicTree;

        /** The jaws advance by the first of these, in m, until they are stopped, and then by each finer one. */
        constexpr std::array CLOSING_STEPS{2e-3, 5e-4, 1.25e-4, 3e-5};

        /** A pinched object is within this of both jaws, and a cup's rim of the object. */
        constexpr double PINCH_GAP = 1e-3;

        /** The object is slid by this much, in m. If the jaws could then close by more than friction holds against,
            with a little for the steps, they squeeze it out. */
        constexpr double TRIAL_SLIDE = 2e-3, SQUEEZE_ERROR = 3e-4;

        /** Likewise it is turned by this many radians, and the jaws turn it if they could then close by more than that.
         */
        constexpr double TRIAL_TURN = 0.07, MOST_TURNING_SQUEEZE = 1e-3;

        /** Where no joints are given, a jaw is what lies to one side and comes this near to the tool point. */
        constexpr double JAW_REACH = 0.02;

        double extentOf(const PlacedSolid &placed, const Vector3d &axis)
        {
            return axis.dot(placed.pose * placed.solid.support(placed.pose.linear().transpose() * axis));
        }

        /** The first link of those that are rigid with this one. */
        std::size_t bodyOf(const Tree &tree, std::size_t link)
        {
            for (const Tree::Link *at = &tree.links()[link]; at->joint.type == Tree::Joint::Type::Fixed && at->parent;
                 at = &tree.links()[link])
                link = at->parent.value_or(0);
            return link;
        }

        /** A jaw that slides straight in from the gripper's opening, or that stays where it is. */
        Tree::Link plainJaw(const Gripper &gripper, const std::vector<PlacedSolid> &hand, double side, bool slides)
        {
            const Vector3d outwards = side * gripper.closing;
            Tree::Link jaw{"a jaw"};
            double inner = UNLIMITED;
            for (const PlacedSolid &part : hand)
                if (const double face = -extentOf(part, -outwards);
                    face > (slides ? gripper.opening / 4. : 0.) && extentOf(part, gripper.approach) > -JAW_REACH)
                {
                    jaw.solids.push_back(part);
                    inner = std::min(inner, face);
                }
            if (jaw.solids.empty())
            {
                constexpr double size = 0.008;
                jaw.solids.push_back({Solid::box(Vector3d::Constant(size))});
                inner = -size / 2.;
            }
            if (slides)
                jaw.joint = {Tree::Joint::Type::Prismatic, 0, -outwards,
                             Isometry3d(Translation3d((gripper.opening / 2. - inner) * outwards)),
                             gripper.opening / 2.};
            return jaw;
        }
    }  // namespace

    ClosingRules::ClosingRules(const Arm &arm) : gripper_(arm.gripper.value_or(Gripper()))
    {
        if (gripper_.cupRadius > 0.)
            return;
        const Tree &tree = *arm.tree;
        const std::size_t palm = findLink(tree, gripper_.link);
        const std::vector<Isometry3d> poses = tree.linkPoses(std::vector<double>(tree.variables().size()).data());
        const Isometry3d toTool = (poses[palm] * Translation3d(gripper_.offset * gripper_.approach)).inverse();

        std::vector<Tree::Link> links;
        std::map<std::size_t, std::size_t> copies;
        std::vector<PlacedSolid> rigid;
        for (std::size_t i = 0, part = 0, own = 0; i < tree.links().size(); part += tree.links()[i++].solids.size())
        {
            Tree::Link link = tree.links()[i];
            const auto joint = std::find_if(gripper_.fingers.begin(), gripper_.fingers.end(),
                                            [&](const FingerJoint &finger) { return finger.link == link.name; });
            const auto parent = link.parent ? copies.find(*link.parent) : copies.end();
            if (joint == gripper_.fingers.end() && parent == copies.end())
            {
                for (const PlacedSolid &placed :
                     bodyOf(tree, i) == bodyOf(tree, palm) ? link.solids : std::vector<PlacedSolid>())
                    rigid.push_back({placed.solid, toTool * poses[i] * placed.pose});
                continue;
            }
            link.parent = parent != copies.end() ? std::optional(parent->second) : std::nullopt;
            link.joint = {Tree::Joint::Type::Fixed, 0, Vector3d::UnitZ(),
                          link.parent ? link.joint.origin : toTool * poses[i]};
            if (joint != gripper_.fingers.end())
                link.joint = {joint->turns ? Tree::Joint::Type::Revolute : Tree::Joint::Type::Prismatic, 0, joint->axis,
                              link.joint.origin, joint->travel};
            for (std::size_t k = 0; k < link.solids.size(); ++k)
            {
                partsOfArm_[own] = part + k;
                const Vector3d center =
                    toTool * poses[i] * link.solids[k].pose * link.solids[k].solid.bounds().center();
                fingers_.push_back({own++, std::copysign(1., center.dot(gripper_.closing))});
            }
            copies[i] = links.size();
            links.push_back(std::move(link));
        }
        for (const double side : {-1., 1.})
            if (std::none_of(fingers_.begin(), fingers_.end(),
                             [&](const Finger &finger) { return finger.side == side; }))
                for (std::size_t count =
                         links.emplace_back(plainJaw(gripper_, rigid, side, gripper_.fingers.empty())).solids.size();
                     count > 0; --count)
                    fingers_.push_back({fingers_.size(), side});
        hand_ = std::make_shared<Tree>(std::vector<Tree::Variable>{{"share", 0., 1.}}, std::move(links));
    }

    std::vector<PlacedSolid> ClosingRules::fingersAt(double share) const
    {
        std::vector<PlacedSolid> solids;
        for (const Isometry3d &pose : hand_->partPoses(&share))
            solids.push_back({hand_->parts()[solids.size()].placed.solid, pose});
        return solids;
    }

    bool ClosingRules::touches(const std::vector<PlacedSolid> &fingers, double side, const PlacedSolid &object,
                               double push) const
    {
        const Isometry3d pose = Translation3d(push * gripper_.closing) * object.pose;
        return std::any_of(fingers_.begin(), fingers_.end(),
                           [&](const Finger &finger) {
                               return finger.side == side && fingers[finger.part].solid.collides(
                                                                 fingers[finger.part].pose, object.solid, pose);
                           });
    }

    /** A jaw that meets the object pushes it along, until the other meets it too. */
    ClosingRules::Pinch ClosingRules::squeeze(const PlacedSolid &object, Pinch from) const
    {
        for (const double step : CLOSING_STEPS)
            while (from.share < 1.)
            {
                Pinch next{std::min(1., from.share + 2. * step / gripper_.opening), from.push};
                const std::vector<PlacedSolid> fingers = fingersAt(next.share);
                const bool low = touches(fingers, -1., object, next.push),
                           high = touches(fingers, 1., object, next.push);
                if (low || high)
                {
                    // A jaw may move several steps for one of the share, and the object gives way by no more than it
                    // must.
                    constexpr int mostSteps = 8;
                    const double pusher = low ? -1. : 1.;
                    int steps = 0;
                    do
                        next.push -= pusher * step / 2.;
                    while (++steps < mostSteps && touches(fingers, pusher, object, next.push));
                    if (steps == mostSteps || touches(fingers, -pusher, object, next.push))
                        break;
                }
                from = next;
            }
        return from;
    }

    /** How much nearer to each other the jaws' tips are at `share` than at a pinch. */
    double ClosingRules::closedBy(double share, const Pinch &from) const
    {
        const std::vector<PlacedSolid> before = fingersAt(from.share), after = fingersAt(share);
        std::map<double, std::pair<double, double>> tips;  // by side: how far it reaches ahead, and has moved in
        for (const auto &[part, side] : fingers_)
        {
            const Vector3d inwards = -side * gripper_.closing;
            const std::pair tip(extentOf(before[part], gripper_.approach),
                                extentOf(after[part], inwards) - extentOf(before[part], inwards));
            tips[side] = tips.count(side) > 0 ? std::max(tips[side], tip) : tip;
        }
        return tips[-1.].second + tips[1.].second;
    }

    void ClosingRules::requireNoSlip(const NamedSolid &object, const Pinch &pinch) const
    {
        constexpr double backedOff = 0.15;  // of the share, which frees the object for any of the trials
        const auto squeezeAfter = [&](const Isometry3d &motion)
        {
            return closedBy(squeeze({object.placed.solid, motion * object.placed.pose},
                                    {std::max(0., pinch.share - backedOff), pinch.push})
                                .share,
                            pinch);
        };
        const Vector3d across = gripper_.approach.cross(gripper_.closing);
        for (const Vector3d &axis : {gripper_.approach, across, Vector3d(-gripper_.approach), Vector3d(-across)})
        {
            if (squeezeAfter(Isometry3d(Translation3d(TRIAL_SLIDE * axis))) >
                2. * gripper_.friction * TRIAL_SLIDE + SQUEEZE_ERROR)
                throw Fault("the jaws squeeze " + quote(object.name) +
                            " out: their contacts are not within the friction cone");
            if (squeezeAfter(Isometry3d(Eigen::AngleAxisd(TRIAL_TURN, axis))) > MOST_TURNING_SQUEEZE)
                throw Fault("the jaws are not square on " + quote(object.name) + ", and turn it as they close");
        }
    }

    void ClosingRules::requireSeal(const NamedSolid &object) const
    {
        constexpr int pins = 24;
        constexpr double pinRadius = 5e-5;
        static const Solid pin = Solid::cylinder(pinRadius, 2. * PINCH_GAP);
        const Isometry3d upright(Eigen::Quaterniond::FromTwoVectors(Vector3d::UnitZ(), gripper_.approach));
        for (int i = 0; i < pins; ++i)
        {
            const Isometry3d pose = upright * Eigen::AngleAxisd(2. * M_PI * i / pins, Vector3d::UnitZ()) *
                                    Translation3d(gripper_.cupRadius, 0., 0.);
            const bool isBuried =
                pin.collides(pose * Translation3d(0., 0., -2. * PINCH_GAP), object.placed.solid, object.placed.pose);
            if (isBuried || !pin.collides(pose, object.placed.solid, object.placed.pose))
                throw Fault("the cup does not seal: its rim is not all within 1 mm of " + quote(object.name));
        }
    }

    ClosingRules::Pinch ClosingRules::close(const NamedSolid &object, bool antipodal) const
    {
        if (!hand_)
        {
            requireSeal(object);
            return {};
        }
        const std::vector<PlacedSolid> open = fingersAt(0.);
        if (touches(open, -1., object.placed, 0.) || touches(open, 1., object.placed, 0.))
            throw Fault(quote(object.name) + " is too wide for the jaws where they are");
        const Pinch pinch = squeeze(object.placed, {});
        const std::vector<PlacedSolid> closed = fingersAt(pinch.share);
        if (!touches(closed, -1., object.placed, pinch.push - PINCH_GAP) ||
            !touches(closed, 1., object.placed, pinch.push + PINCH_GAP))
            throw Fault("the jaws close without pinching " + quote(object.name));
        if (antipodal)
            requireNoSlip(object, pinch);
        return pinch;
    }

    ClosingRules::Pinch ClosingRules::closeIfPossible(const NamedSolid &object) const
    try
    {
        return close(object, false);
    }
    catch (const Fault &)
    {
        return {};
    }

    void ClosingRules::requireFreeSweep(double share, const PlacedSolid &solid, const std::string &label) const
    {
        const int steps = static_cast<int>(std::ceil(share * gripper_.opening / 2. / CLOSING_STEPS[0]));
        for (int step = 1; hand_ && step <= steps; ++step)
            for (const PlacedSolid &finger : fingersAt(share * step / steps))
                if (finger.solid.collides(finger.pose, solid.solid, solid.pose))
                    throw ContactFault("between open and closed, a finger touches " + label);
    }

    std::map<std::size_t, Isometry3d> ClosingRules::shiftsAt(double share) const
    {
        std::map<std::size_t, Isometry3d> shifts;
        if (partsOfArm_.empty())
            return shifts;
        const std::vector<PlacedSolid> open = fingersAt(0.), closed = fingersAt(share);
        for (const auto &[own, ofArm] : partsOfArm_)
            shifts.emplace(ofArm, open[own].pose.inverse() * closed[own].pose);
        return shifts;
    }
}  // namespace ompl_tamp::detail
