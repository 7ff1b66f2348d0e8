#pragma once

// A scenario in MuJoCo, with position servos on the arm and one motor that drives the fingers through their linkage.
#include "../tests/support/GraspScenarios.h"

#include <ompl_tamp/scenario/replay/ArmTrace.h>

#include <mujoco/mujoco.h>

namespace ompl_tamp::benchmark
{
    constexpr double TIME_STEP = 0.002;

    /** MuJoCo takes a mesh as its hull, so one that is not convex is given as pieces, by its name. */
    using PiecesByName = std::map<std::string, test::Pieces>;

    /** The scenario in MuJoCo's XML. */
    class ModelWriter
    {
    public:
        ModelWriter(const Scenario &scenario, const PiecesByName &pieces)
          : arm_(scenario.spatial->arm), fingers_(fingersOf(scenario))
        {
            addLink(0);
            const auto addNamed = [&](const std::string &name, const PlacedSolid &placed)
            {
                if (pieces.count(name) == 0)
                    return addSolid(placed, " density='700'");
                for (const Mesh &piece : pieces.at(name))
                    addSolid({Solid::mesh(piece), placed.pose}, " density='700'");
            };
            for (const auto &thing : scenario.solids->things)
                addNamed(thing.name, thing.obstacle.pieces[0]);
            for (const NamedSolid &object : scenario.solids->objects)
            {
                bodies_ << "<body name='" << object.name << "'" << placement(object.placed.pose) << "><freejoint/>";
                addNamed(object.name, {object.placed.solid});
                bodies_ << "</body>";
            }
        }

        /** The joints' servos come in the order of a configuration, and then the fingers', which takes their share. */
        std::string text() const
        {
            // Without `multiccd`, a face that lies on a mesh touches it at one point only.
            std::ostringstream xml;
            xml << "<mujoco><compiler boundmass='0.01' boundinertia='1e-6'/><size nconmax='400' njmax='2000'/>"
                   "<option cone='elliptic' impratio='10' timestep='"
                << TIME_STEP
                << "'><flag multiccd='enable'/></option><default><geom condim='4' solref='0.005 1'/></default><asset>"
                << meshes_.str() << "</asset><worldbody>" << bodies_.str() << "</worldbody><equality>";
            const FingerJoint &driven = fingers_[0];
            for (std::size_t i = 1; i < fingers_.size(); ++i)
                xml << "<joint joint1='" << fingers_[i].link << "' joint2='" << driven.link
                    << "' solref='0.005 1' solimp='0.99 0.999 0.001' polycoef='0 " << fingers_[i].travel / driven.travel
                    << " 0 0 0'/>";
            xml << "</equality><actuator>";
            for (const KinematicTree::Variable &variable : arm_.tree->variables())
                xml << "<position joint='" << variable.name << "' kp='" << STIFFNESS << "'/>";
            const double force = 2. * GRIP_FORCE * STROKE;
            xml << "<position joint='" << driven.link << "' gear='" << 1. / driven.travel << "' kp='"
                << force / FULL_FORCE_LAG << "' forcelimited='true' forcerange='" << -force << ' ' << force
                << "'/></actuator></mujoco>";
            return xml.str();
        }

    private:
        /** A joint's servo, in N m, radians and seconds. It lags by 10 ms, and knows nothing of gravity or of the load.
         */
        static constexpr double STIFFNESS = 20000., DAMPING = 200., ROTOR_INERTIA = 0.5;

        /** Each finger presses with about this many newtons, once it lags by that share of a stroke of so many metres.
         */
        static constexpr double GRIP_FORCE = 16., FULL_FORCE_LAG = 0.1, STROKE = 0.04;

        /** A finger joint's own, as if it slid, in kg and N s/m. */
        static constexpr double FINGER_MASS = 0.2, FINGER_DAMPING = 25.;

        /** Where the scenario gives none, links with "finger" in their names slide to the tool point. */
        static std::vector<FingerJoint> fingersOf(const Scenario &scenario)
        {
            const Arm &arm = scenario.spatial->arm;
            const Gripper gripper = arm.gripper.value_or(Gripper());
            std::vector<FingerJoint> fingers = gripper.fingers;
            const double *start = scenario.robot.start.data();
            for (std::size_t i = 0; gripper.fingers.empty() && i < arm.tree->links().size(); ++i)
                if (const KinematicTree::Link &link = arm.tree->links()[i];
                    link.name.find("finger") != std::string::npos)
                {
                    const Eigen::Isometry3d tool =
                        arm.tree->linkPoses(start)[i].inverse() * detail::ArmTrace(scenario).toolAt(start);
                    const auto &[solid, pose] = link.solids[0];
                    Eigen::Vector3d inwards = tool.linear() * gripper.closing;
                    inwards *= std::copysign(1., inwards.dot(tool.translation() - pose * solid.bounds().center()));
                    fingers.push_back(
                        {link.name, false, inwards,
                         inwards.dot(tool.translation() - pose * solid.support(pose.linear().transpose() * inwards))});
                }
            return fingers;
        }

        static std::string numbers(const Eigen::VectorXd &values)
        {
            std::ostringstream text;
            text << '\'' << values.transpose().format(Eigen::IOFormat(12, Eigen::DontAlignCols)) << '\'';
            return text.str();
        }

        static std::string placement(const Eigen::Isometry3d &pose)
        {
            const Eigen::Quaterniond turn(pose.linear());
            return " pos=" + numbers(pose.translation()) +
                   " quat=" + numbers(Eigen::Vector4d(turn.w(), turn.x(), turn.y(), turn.z()));
        }

        void addSolid(const PlacedSolid &placed, const char *more)
        {
            const Eigen::Vector3d half = placed.solid.bounds().max();
            bodies_ << "<geom" << placement(placed.pose) << more;
            if (placed.solid.kind() == Solid::Kind::Box)
                bodies_ << " type='box' size=" << numbers(half) << "/>";
            else if (placed.solid.kind() == Solid::Kind::Cylinder)
                bodies_ << " type='cylinder' size=" << numbers(half.tail<2>()) << "/>";
            else
            {
                const Mesh mesh = placed.solid.surface();
                meshes_ << "<mesh name='m" << ++meshCount_ << "' vertex="
                        << numbers(Eigen::Map<const Eigen::VectorXd>(mesh.vertices[0].data(),
                                                                     3 * static_cast<int>(mesh.vertices.size())))
                        << "/>";
                bodies_ << " type='mesh' mesh='m" << meshCount_ << "'/>";
            }
        }

        void addLink(std::size_t index)
        {
            const auto &links = arm_.tree->links();
            const KinematicTree::Joint &joint = links[index].joint;
            bodies_ << "<body" << placement(joint.origin) << ">";
            if (joint.type == KinematicTree::Joint::Type::Revolute)
                bodies_ << "<joint name='" << arm_.tree->variables()[joint.variable].name << "' damping='" << DAMPING
                        << "' armature='" << ROTOR_INERTIA << "' axis=" << numbers(joint.axis) << "/>";
            for (const FingerJoint &finger : fingers_)
                if (const double lever = STROKE / finger.travel; finger.link == links[index].name)
                    bodies_ << "<joint name='" << finger.link << "' type='" << (finger.turns ? "hinge" : "slide")
                            << "' damping='" << FINGER_DAMPING * lever * lever << "' armature='"
                            << FINGER_MASS * lever * lever << "' axis=" << numbers(finger.axis) << "/>";
            // The robot meets the objects and the obstacles, but not itself.
            for (const PlacedSolid &placed : links[index].solids)
                addSolid(placed, " contype='0'");
            for (std::size_t child = index + 1; child < links.size(); ++child)
                if (links[child].parent == index)
                    addLink(child);
            bodies_ << "</body>";
        }

        const Arm &arm_;
        std::vector<FingerJoint> fingers_;
        std::ostringstream bodies_, meshes_;
        int meshCount_{0};
    };

    class Playback
    {
    public:
        Playback(const Scenario &scenario, const std::filesystem::path &file, const PiecesByName &pieces = {})
          : count_(scenario.robot.start.size()), waits_(scenario.spatial->arm.gripper.value_or(Gripper()).time > 0.)
        {
            detail::writeFile(file, ModelWriter(scenario, pieces).text());
            std::array<char, 1000> error{};
            model_.reset(mj_loadXML(file.c_str(), nullptr, error.data(), error.size()));
            if (!model_)
                throw Error(error.data());
            data_.reset(mj_makeData(model_.get()));
            for (std::size_t i = 0; i < count_; ++i)
                data_->ctrl[i] = data_->qpos[model_->jnt_qposadr[model_->actuator_trnid[2 * i]]] =
                    scenario.robot.start[i];
        }

        void play(const Trajectory &plan, bool closeFingers)
        {
            auto event = plan.events.begin();
            for (std::size_t i = 0; i < plan.controls.size(); ++i)
            {
                if (event != plan.events.end() && event->at == i)
                {
                    wantedShare_ = event->closes && closeFingers ? 1. : 0.;
                    handled_ = bodyOf(event++->object);
                    rest(waits_ ? 0. : GRIP_SECONDS);
                }
                for (int step = 1; step <= std::lround(plan.durations[i] / TIME_STEP); ++step)
                {
                    std::copy_n(detail::positionsAfter(plan.states[i], plan.controls[i], step * TIME_STEP).data(),
                                count_, data_->ctrl);
                    advance();
                }
            }
            rest(1.);
        }

        Eigen::Isometry3d poseOf(const std::string &object) const
        {
            const std::ptrdiff_t body = bodyOf(object);
            const double *turn = data_->xquat + 4 * body;
            return Eigen::Translation3d(Eigen::Vector3d(data_->xpos + 3 * body)) *
                   Eigen::Quaterniond(turn[0], turn[1], turn[2], turn[3]);
        }

        /** The most newtons with which the robot has pressed on anything but the object that it last took or let go. */
        double hardestKnock{0.};

    private:
        /** The fingers take this long, and an arm whose gripper states no time waits for them. */
        static constexpr double GRIP_SECONDS = 0.3;

        int bodyOf(const std::string &object) const
        {
            return mj_name2id(model_.get(), mjOBJ_BODY, object.c_str());
        }

        void rest(double seconds)
        {
            for (int step = 0; step * TIME_STEP < seconds; ++step)
                advance();
        }

        void advance()
        {
            double &share = data_->ctrl[count_];
            share += std::clamp(wantedShare_ - share, -TIME_STEP / GRIP_SECONDS, TIME_STEP / GRIP_SECONDS);
            mj_step(model_.get(), data_.get());
            for (int i = 0; i < data_->ncon; ++i)
            {
                const auto isRobot = [&](int geom) { return model_->geom_contype[geom] == 0; };
                const mjContact &contact = data_->contact[i];
                const auto [own, other] = isRobot(contact.geom1) ? std::pair(contact.geom1, contact.geom2)
                                                                 : std::pair(contact.geom2, contact.geom1);
                if (!isRobot(own) || model_->geom_bodyid[other] == handled_)
                    continue;
                std::array<double, 6> force{};
                mj_contactForce(model_.get(), data_.get(), i, force.data());
                hardestKnock = std::max(hardestKnock, force[0]);
            }
        }

        std::size_t count_;
        bool waits_;
        double wantedShare_{0.};
        int handled_{-1};
        std::unique_ptr<mjModel, void (*)(mjModel *)> model_{nullptr, &mj_deleteModel};
        std::unique_ptr<mjData, void (*)(mjData *)> data_{nullptr, &mj_deleteData};
    };
}  // namespace ompl_tamp::benchmark
