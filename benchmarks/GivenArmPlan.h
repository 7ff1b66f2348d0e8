#pragma once

// The usual way to carry out a stacking plan: sampled grasps and places, inverse kinematics, RRTConnect and FCL.
#include <ompl_tamp/robots/JointStateSpace.h>
#include <ompl_tamp/robots/arm/detail/InverseKinematics.h>
#include <ompl_tamp/scenario/Result.h>
#include <ompl_tamp/scenario/Scenario.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>
#include <ompl_tamp/scene/detail/SolidWorld.h>

#include <ompl/geometric/SimpleSetup.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

namespace ompl_tamp::benchmark
{
    /** OMPL's RRTConnect and simplifier with their defaults. Motions are tested at states a hundredth of the space's
        extent apart, by FCL behind a test of bounding spheres. */
    class FclMotions
    {
    public:
        using Joints = detail::arm::Joints;

        FclMotions(const KinematicTreePtr &tree, const std::function<bool(const double *)> &isFree)
          : setup_(std::make_shared<JointStateSpace>(tree))
        {
            setup_.setStateValidityChecker([isFree](const ompl::base::State *state)
                                           { return isFree(JointStateSpace::valuesOf(state)); });
            setup_.setPlanner(std::make_shared<ompl::geometric::RRTConnect>(setup_.getSpaceInformation()));
            setup_.getSpaceInformation()->setup();
        }

        bool isFree(const Joints &from, const Joints &to) const
        {
            return setup_.getSpaceInformation()->checkMotion(stateOf(from).get(), stateOf(to).get());
        }

        /** Empty if there was none in time. */
        Table plan(const Joints &from, const Joints &to, double seconds, bool simplify)
        {
            setup_.clear();
            setup_.setStartAndGoalStates(stateOf(from), stateOf(to));
            Table path;
            if (setup_.solve(ompl::base::timedPlannerTerminationCondition(seconds)) !=
                ompl::base::PlannerStatus::EXACT_SOLUTION)
                return path;
            if (simplify)
                setup_.simplifySolution();
            for (const ompl::base::State *state : setup_.getSolutionPath().getStates())
                path.emplace_back(JointStateSpace::valuesOf(state), JointStateSpace::valuesOf(state) + from.size());
            return path;
        }

    private:
        ompl::base::ScopedState<> stateOf(const Joints &joints) const
        {
            ompl::base::ScopedState<> state(setup_.getStateSpace());
            state = std::vector<double>(joints.data(), joints.data() + joints.size());
            return state;
        }

        ompl::geometric::SimpleSetup setup_;
    };

    /** Carries out the actions of a blocks world, for equal cubes on a table at height 0 and a gripper that approaches
        along z. It knows to grasp from above, and where the arm can reach the table. Its paths are not timed. */
    class GivenArmPlan
    {
    public:
        using Joints = detail::arm::Joints;

        GivenArmPlan(const Scenario &scenario, bool simplify, std::uint64_t seed)
          : problem_(*scenario.spatial)
          , world_(scenario.solids)
          , kinematics_(problem_.arm, problem_.arm.gripper.value_or(Gripper()).link)
          , cubes_(scenario.solids->objects)
          , side_(cubes_[0].placed.solid.bounds().sizes().z())
          , load_(Solid::box(Eigen::Vector3d::Constant(side_ - 0.001)))
          , joints_(detail::arm::jointsOf(scenario.robot.start))
          , motions_(problem_.arm.tree, [this](const double *joints) { return isFree(joints); })
          , simplify_(simplify)
          , random_(seed)
        {
        }

        /** The actions must be a grasp and a release in turn. A release with two arguments stacks. */
        bool run(const std::vector<Trajectory::Action> &actions)
        {
            constexpr int mostSamples = 200;
            for (std::size_t i = 0; i + 1 < actions.size(); i += 2)
            {
                const std::vector<std::string> &args = actions[i + 1].args;
                for (int sample = 0; !transfer(find(args[0]), args.size() > 1 ? &find(args[1]) : nullptr); ++sample)
                    if (sample == mostSamples)
                        return false;
            }
            return true;
        }

    private:
        NamedSolid &find(const std::string &name)
        {
            return *std::find_if(cubes_.begin(), cubes_.end(),
                                 [&](const NamedSolid &cube) { return cube.name == name; });
        }

        void rebuild(const NamedSolid *held)
        {
            solids_.clear();
            for (const auto &thing : world_->things)
                solids_.push_back(thing.obstacle);
            for (const NamedSolid &cube : cubes_)
                if (&cube != held)
                    solids_.push_back({{cube.placed}});
            scene_ = std::make_shared<CollisionScene>(problem_.arm.tree, solids_);
            holds_ = held != nullptr;
        }

        bool isFree(const double *joints) const
        {
            if (scene_->findContact(joints))
                return false;
            const Eigen::Isometry3d pose = kinematics_.forward(joints) * grasp_.inverse();
            return !holds_ || std::none_of(solids_.begin(), solids_.end(),
                                           [&](const SolidObstacle &other) {
                                               return load_.collides(pose, other.pieces[0].solid, other.pieces[0].pose);
                                           });
        }

        /** The configurations at a cube's pose and 7 cm above it, if the line between them is free. */
        std::optional<std::array<Joints, 2>> approach(const Eigen::Isometry3d &pose)
        {
            Joints at = joints_;
            for (int seed = 0; seed < 4; ++seed, kinematics_.randomize(at, random_))
                if (kinematics_.solve(pose * grasp_, at))
                    if (Joints above = at;
                        kinematics_.solve(Eigen::Translation3d(0., 0., 0.07) * pose * grasp_, above) &&
                        isFree(at.data()) && motions_.isFree(at, above))
                        return std::array{at, above};
            return std::nullopt;
        }

        bool transfer(NamedSolid &cube, const NamedSolid *onto)
        {
            const auto turn = [&]
            { return Eigen::AngleAxisd(M_PI_2 * static_cast<double>(random_.index(4)), Eigen::Vector3d::UnitZ()); };
            grasp_ = turn() * Eigen::AngleAxisd(M_PI, Eigen::Vector3d::UnitX());
            Eigen::Isometry3d place(turn());
            if (onto != nullptr)
                place = onto->placed.pose * Eigen::Translation3d(0., 0., side_) * place;
            else
                place.pretranslate(Eigen::Vector3d{random_.uniform(0.3, 0.6), random_.uniform(-0.5, 0.5), side_ / 2.});
            const auto crowds = [&](const NamedSolid &other)
            { return (other.placed.pose.translation() - place.translation()).head<2>().norm() < 0.15; };
            if (onto == nullptr && std::any_of(cubes_.begin(), cubes_.end(), crowds))
                return false;

            rebuild(&cube);
            const auto pick = approach(cube.placed.pose), release = pick ? approach(place) : std::nullopt;
            if (!pick || !release || motions_.plan((*pick)[1], (*release)[1], 1., simplify_).empty())
                return false;
            rebuild(nullptr);
            if (!motions_.isFree((*pick)[1], (*pick)[0]) || motions_.plan(joints_, (*pick)[1], 1., simplify_).empty())
                return false;
            cube.placed.pose = place;
            joints_ = (*release)[1];
            return true;
        }

        const detail::SpatialProblem &problem_;
        std::shared_ptr<const detail::SolidWorld> world_;
        detail::arm::InverseKinematics kinematics_;
        std::vector<NamedSolid> cubes_;
        double side_;
        Solid load_;  ///< a little small, so that it is clear of its support
        Joints joints_;
        FclMotions motions_;
        bool simplify_, holds_{false};
        Random random_;
        Eigen::Isometry3d grasp_{Eigen::Isometry3d::Identity()};
        std::vector<SolidObstacle> solids_;
        CollisionScenePtr scene_;
    };
}  // namespace ompl_tamp::benchmark
