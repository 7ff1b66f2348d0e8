// Plays random stacking plans in MuJoCo, with position servos and fingers that close, and sees where the blocks end up.
#include "Harness.h"

#if OMPL_TAMP_HAS_MUJOCO
#include "../tests/support/ArmScenarios.h"

#include <ompl_tamp/scenario/replay/ArmTrace.h>
#include <ompl_tamp/symbolic/detail/Process.h>

#include <mujoco/mujoco.h>

#include <sstream>

using namespace ompl_tamp;
using namespace ompl_tamp::benchmark;
using test::ArmScenarios;

namespace
{
    constexpr double TIME_STEP = 0.002, CUBE = 0.04;
    /** A joint's servo, in N m, radians and seconds. It lags by 10 ms, and knows nothing of gravity or of the load. */
    constexpr double STIFFNESS = 20000., DAMPING = 200., ROTOR_INERTIA = 0.5;
    /** A finger's, in N and metres. It aims 8 mm inside the cube, and so presses with 16 N. */
    constexpr double FINGER_STIFFNESS = 2000., SQUEEZE = 0.008;
    /** The arm waits this long for its fingers. */
    constexpr double GRIP_SECONDS = 0.3;

    /** The scenario in MuJoCo's XML. Links with "finger" in their names get a joint that slides towards the tool point.
     */
    class ModelWriter
    {
    public:
        explicit ModelWriter(const Scenario &scenario) : scenario_(scenario), arm_(scenario.spatial->arm)
        {
            addLink(0);
            for (const auto &thing : scenario.solids->things)
                addSolid(thing.obstacle.pieces[0], "");
            for (const NamedSolid &object : scenario.solids->objects)
            {
                bodies_ << "<body name='" << object.name << "'" << placement(object.placed.pose) << "><freejoint/>";
                addSolid({object.placed.solid}, " density='700'");
                bodies_ << "</body>";
            }
        }

        /** The joints' servos come first, in the order of a configuration. */
        std::string text() const
        {
            std::ostringstream xml;
            xml << "<mujoco><size nconmax='400' njmax='2000'/><option cone='elliptic' impratio='10' timestep='"
                << TIME_STEP << "'/><default><geom condim='4' solref='0.005 1'/></default><asset>" << meshes_.str()
                << "</asset><worldbody>" << bodies_.str() << "</worldbody><actuator>";
            for (const KinematicTree::Variable &variable : arm_.tree->variables())
                xml << "<position joint='" << variable.name << "' kp='" << STIFFNESS << "'/>";
            xml << fingers_.str() << "</actuator></mujoco>";
            return xml.str();
        }

        std::vector<double> openings;  ///< from each open finger to the tool point

    private:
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

        void addFinger(std::size_t index)
        {
            const KinematicTree::Link &link = arm_.tree->links()[index];
            const Eigen::Isometry3d tool = arm_.tree->linkPoses(scenario_.robot.start.data())[index].inverse() *
                                           detail::ArmTrace(scenario_).toolAt(scenario_.robot.start.data());
            const auto &[solid, pose] = link.solids[0];
            Eigen::Vector3d inwards = tool.linear() * arm_.gripper.value_or(Gripper()).closing;
            inwards *= std::copysign(1., inwards.dot(tool.translation() - pose * solid.bounds().center()));
            openings.push_back(
                inwards.dot(tool.translation() - pose * solid.support(pose.linear().transpose() * inwards)));
            bodies_ << "<joint name='" << link.name
                    << "' type='slide' damping='50' armature='0.2' axis=" << numbers(inwards) << "/>";
            fingers_ << "<position joint='" << link.name << "' kp='" << FINGER_STIFFNESS << "'/>";
        }

        void addLink(std::size_t index)
        {
            const auto &links = arm_.tree->links();
            const KinematicTree::Joint &joint = links[index].joint;
            bodies_ << "<body" << placement(joint.origin) << ">";
            if (joint.type == KinematicTree::Joint::Type::Revolute)
                bodies_ << "<joint name='" << arm_.tree->variables()[joint.variable].name << "' damping='" << DAMPING
                        << "' armature='" << ROTOR_INERTIA << "' axis=" << numbers(joint.axis) << "/>";
            else if (links[index].name.find("finger") != std::string::npos)
                addFinger(index);
            // The robot meets the cubes and the table, but not itself.
            for (const PlacedSolid &placed : links[index].solids)
                addSolid(placed, " contype='0'");
            for (std::size_t child = index + 1; child < links.size(); ++child)
                if (links[child].parent == index)
                    addLink(child);
            bodies_ << "</body>";
        }

        const Scenario &scenario_;
        const Arm &arm_;
        std::ostringstream bodies_, meshes_, fingers_;
        int meshCount_{0};
    };

    class Playback
    {
    public:
        Playback(const Scenario &scenario, const std::filesystem::path &file) : count_(scenario.robot.start.size())
        {
            const ModelWriter writer(scenario);
            openings_ = writer.openings;
            detail::writeFile(file, writer.text());
            std::array<char, 1000> error{};
            model_.reset(mj_loadXML(file.c_str(), nullptr, error.data(), error.size()));
            if (!model_)
                throw Error(error.data());
            data_.reset(mj_makeData(model_.get()));
            for (std::size_t i = 0; i < count_; ++i)
                data_->ctrl[i] = data_->qpos[model_->jnt_qposadr[model_->actuator_trnid[2 * i]]] =
                    scenario.robot.start[i];
        }

        /** The actions must be a grasp and a release in turn. */
        void play(const Trajectory &plan, bool closeFingers)
        {
            for (std::size_t i = 0, action = 0; i < plan.controls.size(); ++i)
            {
                if (action < plan.actions.size() && plan.actions[action].at == i)
                    grip(action++ % 2 == 0 && closeFingers);
                for (int step = 1; step <= std::lround(plan.durations[i] / TIME_STEP); ++step)
                {
                    std::copy_n(detail::positionsAfter(plan.states[i], plan.controls[i], step * TIME_STEP).data(),
                                count_, data_->ctrl);
                    mj_step(model_.get(), data_.get());
                }
            }
            for (int step = 0; step * TIME_STEP < 1.; ++step)
                mj_step(model_.get(), data_.get());
        }

        /** The most that a cube is off the centre of the one below it; nothing unless each rests where it should. */
        std::optional<double> worstOffset(const ArmScenarios::Piles &piles) const
        {
            const auto centerOf = [&](const std::string &name)
            { return Eigen::Vector3d(data_->xpos + 3 * mj_name2id(model_.get(), mjOBJ_BODY, name.c_str())); };
            double worst = 0.;
            for (const auto &pile : piles)
                for (std::size_t i = 0; i < pile.size(); ++i)
                {
                    if (std::abs(centerOf(pile[i]).z() - CUBE * (static_cast<double>(i) + 0.5)) > 0.002)
                        return std::nullopt;
                    worst = std::max(worst, (centerOf(pile[i]) - centerOf(pile[i > 0 ? i - 1 : 0])).head<2>().norm());
                }
            return worst < CUBE / 2. ? std::optional(worst) : std::nullopt;
        }

    private:
        void grip(bool close)
        {
            double *targets = data_->ctrl + count_;
            const std::vector<double> before(targets, targets + openings_.size());
            for (int step = 0; step * TIME_STEP < GRIP_SECONDS; ++step)
            {
                const double share = std::min(1., 1.5 * step * TIME_STEP / GRIP_SECONDS);
                for (std::size_t i = 0; i < openings_.size(); ++i)
                    targets[i] = before[i] + share * ((close ? openings_[i] - CUBE / 2. + SQUEEZE : 0.) - before[i]);
                mj_step(model_.get(), data_.get());
            }
        }

        std::size_t count_;
        std::vector<double> openings_;
        std::unique_ptr<mjModel, void (*)(mjModel *)> model_{nullptr, &mj_deleteModel};
        std::unique_ptr<mjData, void (*)(mjData *)> data_{nullptr, &mj_deleteData};
    };

    /** With the fingers left open, a few plans show that the test can fail. */
    void playStacking(const Harness &harness, const std::string &name, const ArmScenarios::Json &robot, double scale)
    {
        const symbolic::detail::PrivateFolder folder;
        std::vector<Row> rows{
            {"robot", "fingers", "as the goal says", "median actions", "median of the worst offset (mm)"}};
        for (const bool closeFingers : {true, false})
        {
            const unsigned count = harness.quick ? 3 : closeFingers ? 100 : 5;
            std::vector<double> offsets, actions;
            for (std::uint32_t seed = 1; actions.size() < count; ++seed)
            {
                ArmScenarios scenarios(robot, scale, folder.path(), seed);
                ArmScenarios::Piles goal;
                const Scenario scenario =
                    scenarios.load(scenarios.stacking(sourceFile("demos/scenarios/stacking/domain.pddl"), 5, goal));
                const Result plan = test::planArm(scenario, seed, 10.);
                if (plan.status == Result::Status::Solved && plan.actions.empty())
                    continue;
                actions.push_back(static_cast<double>(plan.actions.size()));
                Playback playback(scenario, folder.path() / "model.xml");
                playback.play(plan, closeFingers);
                if (const auto offset = playback.worstOffset(goal))
                    offsets.push_back(1e3 * *offset);
                else if (closeFingers)
                    std::cout << "Seed " << seed << " failed.\n";
            }
            rows.push_back({name, closeFingers ? "closing" : "left open",
                            std::to_string(offsets.size()) + " of " + std::to_string(count), figure(median(actions)),
                            figure(median(offsets))});
        }
        harness.table("mujoco_" + name, rows);
    }

    void playStacker(const Harness &harness)
    {
        playStacking(harness, "six-axis", ArmScenarios::stacker(sourceFile("demos/scenarios/stacking")), 0.8);
    }

    void playPanda(const Harness &harness)
    {
        if (const auto folder = dataFile("robots/panda"))
            playStacking(harness, "Panda", ArmScenarios::panda(*folder, false), 1.);
    }
}  // namespace

int main(int argc, char **argv)
{
    return runParts(argc, argv, {{"six-axis", &playStacker}, {"panda", &playPanda}});
}
#else
int main()
{
    std::cout << "Skipped: MuJoCo (libmujoco-dev) was not found when this was built.\n";
}
#endif
