#pragma once

#include <ompl_tamp/robots/Arm.h>
#include <ompl_tamp/scenario/Problem.h>

namespace ompl_tamp
{
    /** \brief What to plan in a Scene. A part that is left out is the scenario's own. */
    struct SceneQuery
    {
        /** \brief As in a scenario file. An arm's may go on with its velocities. What the robot holds goes with it. */
        std::optional<std::vector<double>> start{};

        std::optional<std::vector<double>> goal{};  ///< as in a scenario file
        std::optional<ToolPose> toolGoal{};         ///< for an arm, in place of \e goal
    };

    /** \brief The answer to a SceneQuery. */
    struct ScenePlan
    {
        Result result;  ///< not solved if the start or the goal is blocked

        /** \brief The scene and the query as they were planned for, to check, simulate, execute and report with. */
        std::shared_ptr<const Scenario> scenario;

        std::vector<std::string> warnings;  ///< of the query, and of keys that the planner does not use
    };

    /** \brief A robot in its world, prepared once, edited in place and queried many times.

        It answers as the scenario with the same contents would. Any number of threads may edit and query it, and a
        query sees the scene as it was when the query began. A call that throws changes nothing: Error is for what this
        kind of robot cannot take and for faulty text, and std::invalid_argument for a faulty value. Names are matched
        in any letter case. */
    class Scene
    {
    public:
        /** \brief Throws Error for an OMPL.app problem. */
        explicit Scene(const Scenario &scenario);

        /** \brief As Scenario::load(), but the robot needs no goal, and a world in the plane may wait for setMap() to
            give it bounds. */
        static Scene load(const std::filesystem::path &file);

        /** \brief The same for Scenario::parse(). */
        static Scene parse(const std::string &text, const std::filesystem::path &file);

        /** \brief Takes over \e other, which must not be used afterwards. */
        Scene(Scene &&other) noexcept;

        /** \brief The same. */
        Scene &operator=(Scene &&other) noexcept;

        ~Scene();

        /** \brief Adds an obstacle in the plane, or replaces the one of its name, which it must have. */
        void setObstacle(const Obstacle &obstacle);

        /** \brief The same in space, for an arm or a robot that flies. */
        void setObstacle(const std::string &name, const PlacedSolid &solid);

        /** \brief The same from YAML or JSON text, as a scenario file has it under `obstacles`. A mesh is read again
            only if its file or its scale has changed since the last call for this name. */
        void readObstacle(const std::string &text);

        /** \brief Throws std::invalid_argument if there is none of that name. */
        void removeObstacle(const std::string &name);

        /** \brief The names of the obstacles that have one. */
        std::vector<std::string> obstacleNames() const;

        /** \brief Puts one of the scenario's objects at \e pose. In the plane, that of an object is at its centroid,
            and is not turned while the object lies as in the scenario. */
        void moveObject(const std::string &name, const Eigen::Isometry3d &pose);

        /** \brief Replaces the map of a world in the plane. Bounds that the scenario does not state follow it. */
        void setMap(OccupancyGrid map);

        /** \brief Replaces the point cloud of an arm or a robot that flies. Each point is a ball. A query drops those
            within \e radius of the robot at its start, or of an obstacle or an object. */
        void setCloud(std::vector<Eigen::Vector3d> points, double radius);

        /** \brief The scene as it is now, with \e query in it. Later edits leave it alone. Its warnings are those of
            the query. Throws Error if there is nothing to do. */
        std::shared_ptr<const Scenario> scenario(const SceneQuery &query = {}) const;

        /** \brief Plans for at most \e seconds, or until `options.stop`. Throws as Problem::create() does. */
        ScenePlan plan(const SceneQuery &query = {}, const ProblemOptions &options = {}, double seconds = 30.) const;

        /** \brief The pose of an arm's \e link in the world, by default the gripper's. Any other robot takes no name,
            and gives that of its first body. */
        Eigen::Isometry3d forwardKinematics(const std::vector<double> &configuration,
                                            const std::string &link = "") const;

        /** \brief A configuration of an arm, within its limits, that puts \e link at \e pose, or none if the search
            finds none. It begins at \e near, by default the start. Unless \e mayTouch, the robot is free there. */
        std::optional<std::vector<double>> inverseKinematics(const Eigen::Isometry3d &pose,
                                                             const std::string &link = "",
                                                             const std::vector<double> &near = {},
                                                             bool mayTouch = false) const;

        /** \brief A lower bound on the gap between the robot, with what it holds, and all that a planner avoids, in m.
            It is at most 0 in contact, also that of an arm with itself. */
        double clearance(const std::vector<double> &configuration) const;

        /** \brief Null unless the robot is a URDF file. */
        const Arm *arm() const;

        /** \brief Those from reading the scenario. */
        const std::vector<std::string> &warnings() const;

    private:
        struct Data;
        std::unique_ptr<Data> data_;
    };
}  // namespace ompl_tamp
