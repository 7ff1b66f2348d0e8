#include <ompl_tamp/scenario/spatial/EndEffectors.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/UrdfJoints.h>
#include <ompl_tamp/task/arm/detail/Fingers.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** A finger closes if it moves at least this far towards the other, in m. */
        constexpr double LEAST_FINGER_TRAVEL = 1e-3;

        bool isAtOrBelow(const UrdfRobot &robot, std::optional<std::size_t> link, std::size_t ancestor)
        {
            while (link && link != ancestor)
                link = robot.links[*link].parent;
            return link.has_value();
        }

        bool isMovedByPlan(const UrdfRobot &robot, std::optional<std::size_t> link)
        {
            while (link && (robot.links[*link].name.empty() ||  // a link of a mobile base
                            robot.links[*link].joint.type == KinematicTree::Joint::Type::Fixed))
                link = robot.links[*link].parent;
            return link.has_value();
        }

        /** Moves the held joint `source`, and those that mimic it. */
        void holdAt(UrdfRobot &robot, const std::string &source, double position)
        {
            for (UrdfRobot::HeldJoint &held : robot.heldJoints)
            {
                if (held.source != source)
                    continue;
                const double travel = held.joint.travel * (position - held.position);
                Eigen::Isometry3d &origin = robot.links[robot.linkNamed(held.joint.link).value_or(0)].joint.origin;
                if (held.joint.turns)
                    origin.rotate(Eigen::AngleAxisd(travel, held.joint.axis));
                else
                    origin.translate(travel * held.joint.axis);
                held.position = position;
            }
        }

        /** The positive or negative coordinate axis that is nearest to a direction. */
        Eigen::Vector3d nearestAxis(const Eigen::Vector3d &direction)
        {
            Eigen::Index axis = 0;
            direction.cwiseAbs().maxCoeff(&axis);
            return std::copysign(1., direction[axis]) * Eigen::Vector3d::Unit(axis);
        }

        /** The joints and links of an end effector's fingers. Whatever keeps them from being a gripper is thrown as a
            std::invalid_argument. */
        class FingerLinks
        {
        public:
            FingerLinks(const RobotFiles &files, const Srdf &srdf, const Srdf::EndEffector &hand,
                        const UrdfRobot &robot, std::size_t mount)
            {
                std::set<std::string> group;
                if (srdf.hasGroup(hand.group))
                    group = srdf.jointsOf(hand.group, files.urdf);
                std::set<std::size_t> links;
                for (const UrdfRobot::HeldJoint &held : robot.heldJoints)
                {
                    const std::size_t link = robot.linkNamed(held.joint.link).value_or(mount);
                    if (link == mount || !isAtOrBelow(robot, link, mount) ||
                        (!group.empty() && group.count(held.source) == 0))
                        continue;
                    for (std::size_t i = link; i < robot.links.size(); ++i)
                        if (!robot.links[i].solids.empty() && isAtOrBelow(robot, i, link))
                        {
                            links.insert(i);
                            joints_.emplace(held.source, held.element);
                            palm = std::min(palm, robot.links[link].parent.value_or(mount));
                        }
                }
                links_.assign(links.begin(), links.end());
                if (links_.size() < 2)
                    throw std::invalid_argument("it does not have two fingers with collision shapes, on joints that "
                                                "are not planned for");
                while (!std::all_of(links_.begin(), links_.end(),
                                    [&](std::size_t link) { return isAtOrBelow(robot, link, palm); }))
                    palm = robot.links[palm].parent.value_or(mount);
            }

            /** Each joint's positions when open and when closed: those of the states that are called so, or else the
                limits at which the fingers are farthest apart and nearest together. */
            std::map<std::string, std::pair<double, double>> strokes(const Srdf &srdf, const UrdfRobot &robot) const
            {
                std::map<std::string, std::pair<double, double>> found;
                for (const auto &[name, element] : joints_)
                {
                    const KinematicTree::Variable limits = variableOf(element);
                    double open = limits.upper, closed = limits.lower;
                    if (spreadWith(robot, name, open) < spreadWith(robot, name, closed))
                        std::swap(open, closed);
                    const std::optional<double> namedOpen = namedPosition(srdf, "open", name),
                                                namedClosed = namedPosition(srdf, "clos", name);
                    if (!limits.wraps || (namedOpen && namedClosed))
                        found[name] = {namedOpen.value_or(open), namedClosed.value_or(closed)};
                }
                return found;
            }

            /** The bounds of each link's shapes, in the palm's frame. */
            std::vector<Eigen::AlignedBox3d> bounds(const UrdfRobot &robot) const
            {
                std::vector<Eigen::AlignedBox3d> boxes(links_.size());
                for (std::size_t i = 0; i < links_.size(); ++i)
                {
                    Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
                    for (std::size_t link = links_[i]; link != palm; link = robot.links[link].parent.value_or(palm))
                        pose = robot.links[link].joint.origin * pose;
                    for (const PlacedSolid &placed : robot.links[links_[i]].solids)
                        boxes[i].extend(PlacedSolid{placed.solid, pose * placed.pose}.bounds());
                }
                return boxes;
            }

            /** The last link that carries all the fingers. */
            std::size_t palm{SIZE_MAX};

        private:
            /** Its position in a state that has `word` in its name. */
            static std::optional<double> namedPosition(const Srdf &srdf, const char *word, const std::string &joint)
            {
                std::optional<double> position;
                std::size_t shortest = SIZE_MAX;  // so `open` is preferred to `half_open`
                for (const Srdf::State &state : srdf.states())
                    if (lowerCase(state.name).find(word) != std::string::npos && state.name.size() < shortest)
                        if (const JointValues values = srdf.valuesOf(state); values.count(joint) > 0)
                            std::tie(position, shortest) = std::pair(values.at(joint), state.name.size());
                return position;
            }

            double spreadWith(UrdfRobot robot, const std::string &joint, double position) const
            {
                holdAt(robot, joint, position);
                const std::vector<Eigen::AlignedBox3d> boxes = bounds(robot);
                double spread = 0.;
                for (const Eigen::AlignedBox3d &a : boxes)
                    for (const Eigen::AlignedBox3d &b : boxes)
                        spread += (a.center() - b.center()).norm();
                return spread;
            }

            std::map<std::string, Xml> joints_;
            std::vector<std::size_t> links_;
        };

        /** Sets the gripper's axes from the fingers' bounds, and returns the point midway between their closed tips. */
        Eigen::Vector3d findAxes(const std::vector<Eigen::AlignedBox3d> &open,
                                 const std::vector<Eigen::AlignedBox3d> &closed, Gripper &gripper)
        {
            // Fingers that swing also move forwards, but together. They close along the axis on which they differ.
            Eigen::AlignedBox3d travels, whole;
            for (std::size_t i = 0; i < open.size(); ++i)
            {
                travels.extend(closed[i].center() - open[i].center());
                whole.extend(closed[i]);
            }
            gripper.closing = nearestAxis(travels.sizes());
            if (gripper.closing.dot(travels.max()) < LEAST_FINGER_TRAVEL ||
                gripper.closing.dot(travels.min()) > -LEAST_FINGER_TRAVEL)
                throw std::invalid_argument("its fingers are held closed, or do not move towards each other");
            const Eigen::Vector3d across = Eigen::Vector3d::Ones() - gripper.closing;
            if (whole.center().cwiseProduct(across).norm() < LEAST_FINGER_TRAVEL)
                throw std::invalid_argument("its fingers do not point away from its palm");
            gripper.approach = nearestAxis(whole.center().cwiseProduct(across));
            return whole.center() + gripper.approach.cwiseProduct(whole.sizes()) / 2.;
        }

        /** Opens the fingers, and moves the link `tool` to the middle of their pads. */
        Gripper measureGripper(const FingerLinks &fingers, const Srdf &srdf, const UrdfOptions &options,
                               JointValues &rest, UrdfRobot &robot, std::size_t tool)
        {
            Gripper gripper{robot.links[tool].name};
            const auto strokes = fingers.strokes(srdf, robot);
            for (const auto &[joint, stroke] : strokes)
                if (options.held.count(joint) == 0 && rest.emplace(joint, stroke.first).second)
                    holdAt(robot, joint, stroke.first);
            UrdfRobot closed = robot;
            for (const auto &[joint, stroke] : strokes)
                holdAt(closed, joint, stroke.second);
            for (const UrdfRobot::HeldJoint &held : robot.heldJoints)
                if (const auto stroke = strokes.find(held.source); stroke != strokes.end())
                    gripper.fingers.emplace_back(held.joint).travel *= stroke->second.second - held.position;

            robot.links[tool].parent = fingers.palm;
            Eigen::Isometry3d &toolPose = robot.links[tool].joint.origin;
            toolPose.translation() = findAxes(fingers.bounds(robot), fingers.bounds(closed), gripper);
            const KinematicTreePtr tree = robot.tree();
            const arm::Fingers jaws(*tree, gripper, tool);
            gripper.opening = jaws.openWidth();
            if (gripper.opening < LEAST_FINGER_TRAVEL)
                throw std::invalid_argument("its fingers do not open");
            const auto [back, front] = jaws.padSpan(gripper.opening / 2.);
            toolPose.translate((back + front) / 2. * gripper.approach);
            return gripper;
        }
    }  // namespace

    std::vector<EndEffector> addEndEffectors(const RobotFiles &files, const UrdfOptions &options, JointValues &rest,
                                             UrdfRobot &robot)
    {
        std::vector<EndEffector> hands;
        if (!files.srdf)
            return hands;
        for (const Srdf::EndEffector &stated : files.srdf->endEffectors())
        {
            EndEffector &hand = hands.emplace_back(EndEffector{stated.name});
            try
            {
                const std::string toolName = stated.name + "_tool_point";
                const std::optional<std::size_t> mount = robot.linkNamed(stated.parentLink);
                if (!mount || stated.parentLink.empty())
                    throw std::invalid_argument("the robot has no link " + quote(stated.parentLink));
                hand.isOnArm = isMovedByPlan(robot, mount);
                if (robot.linkNamed(toolName))
                    throw std::invalid_argument("the robot already has a link " + quote(toolName));
                const std::size_t tool = robot.addRigidLink(toolName, *mount, Eigen::Isometry3d::Identity(), {});
                hand.gripper = measureGripper(FingerLinks(files, *files.srdf, stated, robot, *mount), *files.srdf,
                                              options, rest, robot, tool);
            }
            catch (const std::invalid_argument &error)
            {
                hand.fault = "the end effector " + quote(stated.name) + " cannot be measured, because " + error.what() +
                             "; describe the 'gripper', with its 'link'";
            }
        }
        return hands;
    }

    EndEffector endEffectorOfArm(const std::vector<EndEffector> &hands)
    {
        std::vector<std::string> names;
        EndEffector chosen;
        chosen.fault = "the SRDF has no end effector on this arm; describe the 'gripper', with its 'link'";
        for (const EndEffector &hand : hands)
            if (hand.isOnArm)
            {
                names.push_back(quote(hand.name));
                chosen = hand;
            }
        if (names.size() <= 1)
            return chosen;
        return {
            "", false, std::nullopt,
            "the joints move the end effectors " + joinFew(names) + "; name one as the 'gripper', or give a 'group'"};
    }
}  // namespace ompl_tamp::detail
