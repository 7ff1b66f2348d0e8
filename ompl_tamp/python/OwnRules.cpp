#include <ompl_tamp/python/Supervisor.h>
#include <ompl_tamp/scenario/OwnRules.h>
#include <ompl_tamp/scenario/spatial/ConstraintReader.h>

namespace ompl_tamp::python
{
    namespace
    {
        /** A pose is its 4 by 4 matrix, row after row. */
        using Flat = std::vector<double>;

        Flat flatten(const Eigen::Isometry3d &pose)
        {
            const Eigen::Matrix4d transposed = pose.matrix().transpose();
            return {transposed.data(), transposed.data() + transposed.size()};
        }

        std::optional<Eigen::Isometry3d> unflatten(const std::optional<Flat> &values)
        {
            if (!values)
                return std::nullopt;
            return Eigen::Isometry3d(Eigen::Matrix4d(values->data()).transpose());
        }

        /** A Python function that lives as long as a scenario, and that any thread may call or drop. */
        class KeptFunction
        {
        public:
            explicit KeptFunction(const py::handle &function)
              : function_(new py::object(py::reinterpret_borrow<py::object>(function)),
                          [](const py::object *kept)
                          {
                              const py::gil_scoped_acquire lock;
                              delete kept;
                          })
            {
            }

            template <typename Answer, typename... Arguments>
            Answer call(const Arguments &...arguments) const
            {
                const auto ask = [&] { return (*function_)(arguments...).template cast<Answer>(); };
                if (Supervisor *supervisor = Supervisor::current())
                    return supervisor->call(ask);
                const py::gil_scoped_acquire lock;
                try
                {
                    return ask();
                }
                catch (const py::error_already_set &error)
                {
                    throw Error(error.what());
                }
            }

        private:
            std::shared_ptr<const py::object> function_;
        };

        class PythonActionModel final : public ActionModel
        {
        public:
            /** The functions are `sample`, `can_happen`, and `constraints` or None. */
            PythonActionModel(const py::tuple &functions, Scenario scenario)
              : sample_(functions[0]), canHappen_(functions[1]), scenario_(std::move(scenario))
            {
                if (!functions[2].is_none())
                    constraints_.emplace(functions[2]);
            }

            /** Python gives the text of a file's `constraints`. */
            std::vector<PathConstraint> constraints(const GroundAction &action, const Snapshot &scene) const override
            {
                if (!constraints_)
                    return {};
                const auto text = constraints_->call<std::string>(action.atom().args, plain(scene));
                return text == "[]" ? std::vector<PathConstraint>()
                                    : detail::parseConstraints(text, "the constraints of " + action.atom().toString(),
                                                               scenario_);
            }

            /** Python gives a pose, or three numbers for a point at which the tool may be turned any way. */
            std::optional<ToolPose> sample(const GroundAction &action, const Snapshot &scene,
                                           Random &random) const override
            {
                const auto drawn = sample_.call<std::optional<Flat>>(action.atom().args, plain(scene), random.next());
                if (!drawn)
                    return std::nullopt;
                ToolPose pose{"", scene.tool()};
                if (drawn->size() == 3)
                {
                    pose.pose.translation() = Eigen::Vector3d(drawn->data());
                    pose.angleTolerance = M_PI;
                }
                else
                    pose.pose = unflatten(drawn).value_or(pose.pose);
                return pose;
            }

            bool canHappen(const GroundAction &action, const Snapshot &scene) const override
            {
                return canHappen_.call<bool>(action.atom().args, plain(scene));
            }

        private:
            static std::tuple<Flat, Flat, std::map<std::string, Flat>, std::string> plain(const Snapshot &scene)
            {
                std::map<std::string, Flat> objects;
                for (std::size_t i = 0; i < scene.objectCount(); ++i)
                    objects[scene.nameOf(i)] = flatten(scene.poseOf(i));
                const std::optional<std::size_t> held = scene.held();
                return {scene.configuration(), flatten(scene.tool()), std::move(objects),
                        held ? scene.nameOf(*held) : ""};
            }

            KeptFunction sample_, canHappen_;
            std::optional<KeptFunction> constraints_;
            Scenario scenario_;  ///< for its arm and its regions
        };

        /** The functions are those of `_rules.py`, which checks what the user's own give. */
        Scenario addRules(Scenario scenario, const std::map<std::string, py::tuple> &models, const py::object &grasps,
                          const py::object &placements, const py::object &inverseKinematics)
        {
            scenario.actionModels.clear();
            ArmRules rules;
            for (const auto &[name, functions] : models)
                rules.models[name] = std::make_shared<PythonActionModel>(functions, scenario);
            if (!grasps.is_none())
                rules.grasps = [draw = KeptFunction(grasps)](const NamedSolid &object, Random &random)
                { return unflatten(draw.call<std::optional<Flat>>(object.name, random.next())); };
            if (!placements.is_none())
                rules.placements = [draw = KeptFunction(placements)](const NamedSolid &object,
                                                                     const symbolic::Atom &action, Random &random) {
                    return unflatten(
                        draw.call<std::optional<Flat>>(object.name, action.name, action.args, random.next()));
                };
            if (!inverseKinematics.is_none())
                rules.inverseKinematics =
                    [solve = KeptFunction(inverseKinematics)](const Eigen::Isometry3d &tool, Flat &configuration)
                {
                    const auto solution = solve.call<std::optional<Flat>>(flatten(tool), configuration);
                    configuration = solution.value_or(configuration);
                    return solution.has_value();
                };
            scenario.armRules.reset();
            if (rules.grasps || rules.placements || rules.inverseKinematics)
                return withRules(std::move(scenario), std::move(rules));
            return withActions(std::move(scenario), std::move(rules.models));
        }
    }  // namespace

    void bindOwnRules(py::module_ &module)
    {
        module.def("with_rules", &addRules);
    }
}  // namespace ompl_tamp::python
