#include <ompl_tamp/geometry/detail/MeshDeadline.h>
#include <ompl_tamp/python/Supervisor.h>
#include <ompl_tamp/scenario/Scene.h>
#include <ompl_tamp/scenario/spatial/SpatialYaml.h>

namespace ompl_tamp::python
{
    namespace
    {
        using Configuration = std::vector<double>;

        /** A pose's matrix, column after column. */
        using PoseColumns = std::array<double, 16>;

        Eigen::Isometry3d toPose(const PoseColumns &columns)
        {
            return Eigen::Isometry3d(Eigen::Matrix4d(columns.data()));
        }

        PoseColumns toColumns(const Eigen::Isometry3d &pose)
        {
            PoseColumns columns{};
            std::copy_n(pose.data(), columns.size(), columns.begin());
            return columns;
        }

        /** The package gives an array of two dimensions, row after row. */
        template <typename Value>
        py::buffer_info rowsOf(const py::buffer &array)
        {
            py::buffer_info rows = array.request();
            if (rows.ndim != 2 || rows.itemsize != sizeof(Value) || PyBuffer_IsContiguous(rows.view(), 'C') == 0)
                throw py::cast_error();
            return rows;
        }

        void setMapOf(Scene &scene, const py::buffer &cells, double resolution, const std::array<double, 3> &origin)
        {
            const py::buffer_info rows = rowsOf<float>(cells);
            const auto *first = static_cast<const float *>(rows.ptr);
            const py::gil_scoped_release unlocked;
            scene.setMap({static_cast<int>(rows.shape[1]), static_cast<int>(rows.shape[0]), resolution,
                          Pose2{{origin[0], origin[1]}, origin[2]}, std::vector<float>(first, first + rows.size)});
        }

        void setCloudOf(Scene &scene, const py::buffer &coordinates, double radius)
        {
            const py::buffer_info rows = rowsOf<double>(coordinates);
            const py::gil_scoped_release unlocked;
            std::vector<Eigen::Vector3d> points(rows.size / 3);
            for (std::size_t i = 0; i < points.size(); ++i)
                points[i] = Eigen::Vector3d(static_cast<const double *>(rows.ptr) + 3 * i);
            scene.setCloud(std::move(points), radius);
        }

        /** `toolGoal` is the text of a robot's `tool_goal`, as if it were in `file`; or it is empty. */
        Scenario askScene(const Scene &scene, std::optional<Configuration> start, std::optional<Configuration> goal,
                          const std::string &toolGoal, const std::string &file)
        {
            SceneQuery query{std::move(start), std::move(goal)};
            if (!toolGoal.empty())  // any other robot refuses whatever it is given
                query.toolGoal = scene.arm() != nullptr
                                     ? detail::readToolGoal(detail::Yaml::parse(toolGoal, file), *scene.arm())
                                     : ToolPose();
            return *scene.scenario(query);
        }

        /** Without `text`, from the file. Nothing if its meshes were not ready in time. */
        std::optional<Scenario> readWithin(const std::optional<std::string> &text, const std::string &file,
                                           double seconds)
        {
            Supervisor supervisor(seconds);
            std::optional<Scenario> scenario;
            try
            {
                supervisor.run(
                    [&]
                    {
                        const detail::MeshDeadline deadline(supervisor.stop());
                        scenario = text ? Scenario::parse(*text, file) : Scenario::load(file);
                    });
            }
            catch (const Stopped &)
            {
                return std::nullopt;
            }
            return scenario;
        }

        py::list toTexts(const std::vector<std::string> &items)
        {
            py::list texts;
            for (const std::string &item : items)
                texts.append(toText(item));
            return texts;
        }
    }  // namespace

    void bindScenes(py::module_ &module)
    {
        const auto unlocked = py::call_guard<py::gil_scoped_release>();
        py::class_<Scene>(module, "Scene")
            .def(py::init<const Scenario &>())
            .def_static(
                "read",
                [](const std::optional<std::string> &text, const std::string &file)
                { return text ? Scene::parse(*text, file) : Scene::load(file); },
                unlocked)
            .def("set_obstacle", &Scene::readObstacle, unlocked)
            .def("remove_obstacle", &Scene::removeObstacle, unlocked)
            .def(
                "move_object",
                [](Scene &scene, const std::string &name, const PoseColumns &pose)
                { scene.moveObject(name, toPose(pose)); },
                unlocked)
            .def("set_map", &setMapOf)
            .def("set_cloud", &setCloudOf)
            .def("scenario", &askScene, unlocked)
            .def("forward_kinematics",
                 [](const Scene &scene, const Configuration &configuration, const std::string &link)
                 { return toColumns(scene.forwardKinematics(configuration, link)); })
            .def(
                "inverse_kinematics",
                [](const Scene &scene, const PoseColumns &pose, const std::string &link, const Configuration &near,
                   bool mayTouch) { return scene.inverseKinematics(toPose(pose), link, near, mayTouch); },
                unlocked)
            .def("clearance", &Scene::clearance, unlocked)
            .def("obstacle_names", [](const Scene &scene) { return toTexts(scene.obstacleNames()); })
            .def("warnings", [](const Scene &scene) { return toTexts(scene.warnings()); });
        module.def("read_within", &readWithin);
        module.def("map_cells",
                   [](const Scenario &scenario)
                   {
                       const std::vector<float> none, &cells = scenario.world.map ? scenario.world.map->cells() : none;
                       return py::bytes(reinterpret_cast<const char *>(cells.data()), cells.size() * sizeof(float));
                   });
    }
}  // namespace ompl_tamp::python
