#pragma once

#include <ompl_tamp/core/Random.h>
#include <ompl_tamp/robots/Terrain.h>

#include <map>

namespace ompl_tamp
{
    /** \brief A state in C3's sense: values for some of the variables, which stands for every configuration that has
        them. A variable without a value is free. The robot's hands are empty. */
    struct Constraints
    {
        /** \brief Where the robot or one object must be; with any heading unless one is given. */
        struct Value
        {
            Vec2 position;                    ///< in m
            double tolerance{0.1};            ///< in m
            std::optional<double> heading{};  ///< in rad
            double headingTolerance{0.2};     ///< in rad

            /** \brief How far \e pose is outside the tolerances; zero if it is within them. */
            double violation(const Pose2 &pose) const
            {
                const double turn = heading ? std::abs(wrapAngle(pose.heading - *heading)) : 0.;
                return std::max((pose.position - position).norm() - tolerance, 0.) +
                       std::max(turn - headingTolerance, 0.);
            }
        };

        std::optional<Value> robot{};    ///< none if it may be anywhere
        std::map<int, Value> objects{};  ///< by index in the world, for the centroid

        /** \brief Zero exactly if \e configuration is one that these stand for. */
        double violation(const Configuration &configuration) const
        {
            double sum = configuration.held == Configuration::NOTHING ? 0. : 1.;
            for (const auto &[object, value] : objects)
                sum += value.violation(configuration.objects.at(object));
            return robot ? sum + robot->violation(configuration.robot) : sum;
        }
    };

    /** \brief An action with its parameters. */
    struct Step
    {
        std::string action;  ///< the name of a contract: "move", "jump", "grasp", "push", "release" or a user's
        int subject{-1};     ///< the object of a grasp, push or release; the surface that a jump ends on
        Pose2 target{};      ///< the robot's pose afterwards
    };

    /** \brief What the layers below promise of one kind of action: wherever its requirement holds, they will bring
       about its effect. C3 reasons with these alone, and never asks how. */
    class Contract
    {
    public:
        /** \brief A step for the search to consider. */
        struct Proposal
        {
            Step step;                    ///< what the robot would do
            std::optional<Vec2> entry{};  ///< where the robot must first walk to, with empty hands
            double bias{0.};              ///< higher is tried later; moving an object out of the way counts 7
        };

        /** \brief What propose() is told beside the configuration. */
        struct Sampling
        {
            const Constraints &goal;  ///< what the search is for
            Random &random;           ///< the only source of randomness, so that a seed decides the plan
            unsigned round;           ///< how often this configuration has been sampled before
        };

        virtual ~Contract() = default;

        /** \brief The Step::action of its steps. */
        virtual std::string name() const = 0;

        /** \brief Samples parameters. They need not meet the requirement, which is checked only when the search wants
            the step. Later rounds should bring new ones. */
        virtual void propose(const Configuration &from, const Sampling &sampling,
                             std::vector<Proposal> &proposals) const = 0;

        /** \brief Whether the layers below can carry out \e step from \e from. */
        virtual bool requirement(const Configuration &from, const Step &step) const = 0;

        /** \brief The configuration after \e step. Called only where the requirement holds. */
        virtual Configuration effect(const Configuration &from, const Step &step) const = 0;
    };

    /** \brief One that the planner and its executor share. */
    using ContractPtr = std::shared_ptr<const Contract>;

    /** \brief The parameters that C3 and its Executor share. */
    struct C3Settings
    {
        /** \brief When walking or pushing counts as feasible. */
        enum class Motion
        {
            Global,   ///< both ends are in one component of free space
            Local,    ///< the straight sweep between them is free
            Combined  ///< either
        };

        /** \brief What orders the search. */
        enum class Heuristic
        {
            Auto,        ///< Components, unless nothing else needs them: the local contract, with nothing to jump onto
            Components,  ///< which objects and jumps separate the robot's component from where it must go
            Distance     ///< straight-line distances to the goals
        };

        Motion contract{Motion::Combined};     ///< parameter `contract`
        Heuristic heuristic{Heuristic::Auto};  ///< parameter `heuristic`
        double margin{0.02};                   ///< the clearance that every contract allows for
        std::vector<ContractPtr> extras{};     ///< contracts beside the five that are built in
    };
}  // namespace ompl_tamp
