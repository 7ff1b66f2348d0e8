#include <ompl_tamp/planners/arm/detail/team/Handover.h>

#include <ompl_tamp/planners/arm/detail/Reaching.h>

namespace ompl_tamp::detail::arm::team
{
    namespace
    {
        /** At full spread, the deviation of where the object is held out, in m. */
        constexpr double OFFER_DEVIATION = 0.15;

        /** Of so many grasps that are drawn, the best few that fit are tried. */
        constexpr int GRASPS_DRAWN = 48;
        constexpr std::size_t GRASPS_TAKEN = 3;

        /** The giver has the plainest grasp already, so the receiver's are drawn from most of what the rules allow. */
        constexpr double LEAST_GRASP_SPREAD = 0.75;

        /** Between the two hands, in m, since both servos lag; and between the receiver's and the object. */
        constexpr double HANDS_APART = 6e-3, ROUND_OBJECT = 2e-3;

        /** A grasp's cost for each metre by which it is off the centre of mass. Gravity twists an object in the air. */
        constexpr double LEVER_COST = 30.;

        /** And for jaws that close across the giver's. They shift the object along the giver's fingers, which may jam.
         */
        constexpr double CROSSED_JAWS_COST = 3.;

        /** In rad. Below full spread, the two hands come from directions that are no farther apart. The receiver would
         * otherwise turn the object over, which shifts it on the pads, or set it down by one end. */
        constexpr double PLAIN_APPROACH_ANGLE = 1.15;

        constexpr std::size_t PATH_SAMPLES = 1200;

        /** The first free configuration with the tool at a pose. */
        std::optional<Joints> reach(const Context &context, const Situation &situation, const Eigen::Isometry3d &tool,
                                    double spread)
        {
            const Mode mode(context.model, situation);
            Reaching reaching{context, tool, situation.joints, mode.obstacles, NOTHING, spread};
            std::optional<Joints> joints = reaching.next();
            while (joints && !mode.checker(HANDS_APART / 2.).isFree(*joints))
                joints = reaching.next();
            return joints;
        }

        Eigen::Vector3d restingTool(const Context &context)
        {
            return context.model.kinematics().forward(context.home.data()).translation();
        }
    }  // namespace

    Handover::Handover(const TeamPlan &plan, std::size_t giver, std::size_t receiver, const Hand &hand,
                       symbolic::ActionId action)
      : plan_(plan)
      , giver_(giver)
      , receiver_(receiver)
      , hand_(hand)
      , action_(action)
      , holding_(plan.nodeOf(giver))
      , object_(holding_.situation.held)
    {
    }

    Eigen::Isometry3d Handover::drawOffer(double spread) const
    {
        const Context &giver = plan_.arm(giver_), &receiver = plan_.arm(receiver_);
        Random &random = giver.random;
        const Eigen::Vector3d up = Eigen::Vector3d::UnitZ(), own = restingTool(giver), other = restingTool(receiver);
        const Eigen::Vector3d bases = giver.drives() || receiver.drives()
                                          ? Eigen::Vector3d(other - own)
                                          : receiver.model.robot.root - giver.model.robot.root;
        const Eigen::Vector3d across = Eigen::Vector3d(bases.x(), bases.y(), 0.).normalized();

        // An object that must stay upright is only turned about the vertical. Any other is pointed at the receiver.
        Eigen::Isometry3d tool = giver.model.kinematics().forward(holding_.situation.joints.data());
        tool.linear() = Eigen::AngleAxisd(spread * random.uniform(-M_PI, M_PI), up) * tool.linear();
        if (giver.model.objects[object_].maxTilt >= M_PI)
        {
            const double dip = M_PI_2 * (1. - spread * random.uniform());
            const Eigen::Vector3d approach = std::cos(dip) * across - std::sin(dip) * up;
            tool.linear() =
                Eigen::Quaterniond::FromTwoVectors(tool.linear() * giver.model.gripper().approach, approach) *
                tool.linear();
        }
        tool.translation() =
            (own + other) / 2. +
            spread * OFFER_DEVIATION * Eigen::Vector3d{random.gaussian(), random.gaussian(), random.gaussian()};
        return tool;
    }

    std::vector<Eigen::Isometry3d> Handover::drawGrasps(const Situation &waiting, double spread) const
    {
        const Context &context = plan_.arm(receiver_);
        const Eigen::Isometry3d &pose = waiting.poses[object_];
        spheres::Obstacles others = context.model.obstaclesAt(waiting);
        others.leaveOut(object_);
        const Gripper &own = context.model.gripper(), &givers = plan_.arm(giver_).model.gripper();
        const Eigen::Matrix3d inObject = holding_.situation.poses[object_].linear().transpose();
        const auto isPlain = [&](const RatedGrasp &grasp) {
            return (inObject * givers.approach).dot(grasp.pose.linear() * own.approach) >
                   std::cos(PLAIN_APPROACH_ANGLE);
        };
        const auto costOf = [&](const RatedGrasp &grasp)
        {
            const double lever = (grasp.pose.translation() - context.model.objects[object_].mass.center).norm(),
                         across = (inObject * givers.closing).cross(grasp.pose.linear() * own.closing).norm();
            return grasp.cost + LEVER_COST * lever + CROSSED_JAWS_COST * across;
        };
        std::vector<std::pair<double, Eigen::Isometry3d>> found;
        for (int i = 0; i < GRASPS_DRAWN; ++i)
            if (const auto grasp = drawGrasp(context, object_, pose.linear(), std::max(spread, LEAST_GRASP_SPREAD),
                                             hand_.coneFor(object_));
                grasp && (spread >= 1. || isPlain(*grasp)) &&
                hand_.fits(object_, pose, grasp->pose, others, HANDS_APART) &&
                hand_.holds(object_, grasp->pose, context.model.fingers() != nullptr ? ROUND_OBJECT : 0.))
                found.emplace_back(costOf(*grasp), grasp->pose);
        return inOrder(std::move(found));
    }

    std::optional<TeamPlan> Handover::take(TeamPlan plan, const Eigen::Isometry3d &grasp, double spread) const
    {
        const Context &giver = plan.arm(giver_), &receiver = plan.arm(receiver_);
        Node arrival = plan.nodeOf(receiver_);
        const Eigen::Isometry3d pose = arrival.situation.poses[object_];
        const std::optional<Joints> joints = reach(receiver, arrival.situation, pose * grasp, spread);
        if (!joints)
            return std::nullopt;
        Mode empty(receiver.model, arrival.situation);
        const Path approach = retreatFrom(receiver, *joints, empty, 0.);
        if (approach.empty() || !moveTo(receiver, arrival, {}, *joints, approach, std::nullopt,
                                        receiver.constraintsIn(arrival.situation), PATH_SAMPLES))
            return std::nullopt;

        Situation opened = plan.nodeOf(giver_, {receiver_, *joints}).situation;
        opened.poses[object_] = pose;
        opened.held = NOTHING;
        Mode leaving(giver.model, opened);
        Path retreat = retreatFrom(giver, opened.joints, leaving, 0.);
        if (retreat.empty() || !plan.bookHandover(giver_, receiver_, arrival, std::move(retreat), action_))
            return std::nullopt;
        return plan;
    }

    std::optional<TeamPlan> Handover::draw(double spread) const
    {
        const Context &giver = plan_.arm(giver_);
        const Eigen::Isometry3d tool = drawOffer(spread);
        const std::optional<Joints> offer = reach(giver, holding_.situation, tool, spread);
        if (!offer)
            return std::nullopt;
        Situation waiting = plan_.nodeOf(receiver_, {giver_, *offer}).situation;
        waiting.poses[object_] = tool * holding_.situation.poses[object_];
        std::vector<Eigen::Isometry3d> grasps = drawGrasps(waiting, spread);
        const auto isOutOfReach = [&](const Eigen::Isometry3d &grasp)
        { return !reach(plan_.arm(receiver_), waiting, waiting.poses[object_] * grasp, spread); };
        grasps.resize(std::min(grasps.size(), GRASPS_TAKEN));
        const auto grasp = std::find_if_not(grasps.begin(), grasps.end(), isOutOfReach);

        TeamPlan plan = plan_;
        Node carried = holding_;
        if (grasp == grasps.end() ||
            !moveTo(giver, carried, {}, *offer, {}, std::nullopt, giver.constraintsIn(carried.situation),
                    PATH_SAMPLES) ||
            !plan.book(giver_, carried, false))
            return std::nullopt;
        return take(std::move(plan), *grasp, spread);
    }
}  // namespace ompl_tamp::detail::arm::team
