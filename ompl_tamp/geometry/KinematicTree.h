#pragma once

#include <ompl_tamp/geometry/Solid.h>

#include <optional>
#include <string>

namespace ompl_tamp
{
    namespace detail
    {
        class Memo;
    }

    /** \brief A robot as rigid links on joints. A configuration is an array with a value for each variable, and a
        motion changes every value at an even rate. */
    class KinematicTree
    {
    public:
        /** \brief One value of a configuration, in rad or m. */
        struct Variable
        {
            std::string name;                ///< as messages refer to it
            double lower{-M_PI};             ///< the least value
            double upper{M_PI};              ///< the greatest
            bool wraps{false};               ///< an angle without limits, which turns the short way round
            double speed{UNLIMITED};         ///< the most that it may change in a second
            double acceleration{UNLIMITED};  ///< the most that its rate may change in a second
            double jerk{UNLIMITED};          ///< the most that its acceleration may change in a second
            double effort{UNLIMITED};        ///< the most that its motor gives, in N m or N; see Arm::maxEffort
        };

        /** \brief Joins a link to its parent. Its position is `multiplier * value + offset`, so several joints can
            follow one variable. */
        struct Joint
        {
            /** \brief Whether it stays, turns about its axis, or slides along it. */
            enum class Type
            {
                Fixed,
                Revolute,
                Prismatic
            };

            Type type{Type::Fixed};                                   ///< how it moves
            std::size_t variable{0};                                  ///< an index into variables()
            Eigen::Vector3d axis{Eigen::Vector3d::UnitZ()};           ///< in the link's frame
            Eigen::Isometry3d origin{Eigen::Isometry3d::Identity()};  ///< in the parent's frame
            double multiplier{1.};                                    ///< its position for a unit of the variable
            double offset{0.};                                        ///< its position where the variable is 0
        };

        /** \brief The mass of a link and how it is spread, in the link's frame. */
        struct Inertia
        {
            double mass{0.};                                      ///< in kg
            Eigen::Vector3d center{Eigen::Vector3d::Zero()};      ///< of the mass
            Eigen::Matrix3d rotational{Eigen::Matrix3d::Zero()};  ///< about that centre
        };

        /** \brief A rigid body, with the joint that carries it. */
        struct Link
        {
            std::string name;                     ///< as grippers and messages refer to it
            std::optional<std::size_t> parent{};  ///< an earlier link, or none for the world
            Joint joint{};                        ///< between it and its parent
            std::vector<PlacedSolid> solids{};    ///< its shape, in its own frame
            Inertia inertia{};                    ///< only limits on effort need it
        };

        /** \brief One solid of a link, with the joints that move it, from the link towards the root. */
        struct Part
        {
            /** \brief A bound on how much one joint moves the part. */
            struct Lever
            {
                std::size_t link;  ///< whose joint it is
                double length;     ///< no point of the part moves farther than this for a unit of the joint's position
            };

            std::size_t link;           ///< an index into links()
            PlacedSolid placed;         ///< in the link's frame
            std::vector<Lever> levers;  ///< empty if no joint moves it
        };

        /** \brief Two indices, of links or of parts. */
        using Pair = std::pair<std::size_t, std::size_t>;

        /** \brief Links in \e excluded may touch each other, as may those with at most one moving joint between them,
            unless they are in \e included. A variable that wraps is given limits of -pi and pi instead if a full turn
           of it does not bring all its joints back. Throws std::invalid_argument if an index, a limit, an axis or a
           pose makes no sense. */
        KinematicTree(std::vector<Variable> variables, std::vector<Link> links, const std::vector<Pair> &excluded = {},
                      const std::vector<Pair> &included = {});

        /** \brief A body that moves in the plane z = 0 with its origin inside \e area: x, y and, if it \e turns, a
            heading. Throws std::invalid_argument. */
        static KinematicTree planarBody(std::vector<PlacedSolid> solids, const Box2 &area, bool turns);

        /** \brief In the order of a configuration's values. */
        const std::vector<Variable> &variables() const
        {
            return variables_;
        }

        /** \brief Each comes after its parent. */
        const std::vector<Link> &links() const
        {
            return links_;
        }

        /** \brief The solids of all the links. */
        const std::vector<Part> &parts() const
        {
            return parts_;
        }

        /** \brief The parts that must not touch each other. */
        const std::vector<Pair> &selfPairs() const
        {
            return selfPairs_;
        }

        /** \brief How much a motion changes a variable. */
        double change(std::size_t variable, double from, double to) const
        {
            return variables_[variable].wraps ? wrapAngle(to - from) : to - from;
        }

        /** \brief The configuration a \e share of the way along a motion. \e result may be \e from or \e to. */
        void interpolate(const double *from, const double *to, double share, double *result) const;

        /** \brief The pose of each link in the world. */
        std::vector<Eigen::Isometry3d> linkPoses(const double *configuration) const;

        /** \brief The pose of each part in the world. */
        std::vector<Eigen::Isometry3d> partPoses(const double *configuration) const;

    private:
        friend struct detail::SolidInternals;

        std::vector<Part::Lever> leversOf(std::size_t link, const PlacedSolid &placed) const;
        void pairParts(const std::vector<Pair> &excluded, const std::vector<Pair> &included);

        std::vector<Variable> variables_;
        std::vector<Link> links_;
        std::vector<Part> parts_;
        std::vector<Pair> selfPairs_;
        std::shared_ptr<detail::Memo> memo_;
    };

    /** \brief A tree that scenes, spaces and threads share. */
    using KinematicTreePtr = std::shared_ptr<const KinematicTree>;
}  // namespace ompl_tamp
