#include <ompl_tamp/core/Error.h>
#include <ompl_tamp/python/Conversions.h>
#include <ompl_tamp/robots/detail/OwnType.h>
#include <ompl_tamp/scenario/detail/ScenarioSections.h>
#include <ompl_tamp/symbolic/Task.h>

namespace ompl_tamp::python
{
    namespace
    {
        /** In the distance between two states, for each value but the position and the angles, as in built-in robots.
         */
        constexpr double OTHER_VALUE_WEIGHT = 0.25;

        /** The body of a robot that does not give its `radius` or its `size`, as for a unicycle. */
        constexpr double USUAL_RADIUS = 0.2;

        RobotModel::Description describe(const py::handle &robot)
        {
            using Ranges = std::vector<std::pair<double, double>>;
            const auto bounds = robot.attr("state_bounds").cast<Ranges>();
            const auto isAngle = robot.attr("is_angle").cast<std::vector<bool>>();
            RobotModel::Description description{{StatePart::position(2)},
                                                {},
                                                {Shape::circle({}, USUAL_RADIUS)},
                                                robot.attr("dt").cast<double>(),
                                                robot.attr("replay_step").cast<double>()};
            for (std::size_t i = 2; i < bounds.size(); ++i)
            {
                const std::string name = "value " + std::to_string(i);
                if (isAngle.at(i))
                    description.state.push_back(StatePart::angle(name));
                else
                    description.state.push_back(
                        {name, StatePart::Kind::Real, 1, OTHER_VALUE_WEIGHT, bounds[i].first, bounds[i].second});
            }
            for (const auto &[low, high] : robot.attr("control_bounds").cast<Ranges>())
                description.controls.push_back({low, high});
            return description;
        }

        /** Moves by the methods of the package's `Model`. Any thread may call it or destroy it, without the
            interpreter's lock. */
        class CallbackModel final : public RobotModel
        {
        public:
            explicit CallbackModel(const py::object &robot)
              : RobotModel(describe(robot))
              , robot_(new py::object(robot),
                       [](const py::object *object)
                       {
                           const py::gil_scoped_acquire lock;
                           delete object;
                       })
            {
            }

            void rate(const double *state, const double *control, double *rate) const override
            {
                call("rate", state, control, rate);
            }

            void propagate(double *state, const double *control, double duration) const override
            {
                call("advance", state, control, state, duration);
                normalize(state);
            }

        private:
            template <typename... More>
            void call(const char *method, const double *state, const double *control, double *answer,
                      More... more) const
            {
                const py::gil_scoped_acquire lock;
                try
                {
                    const py::object reply =
                        robot_->attr(method)(std::vector(state, state + stateSize()),
                                             std::vector(control, control + description().controls.size()), more...);
                    std::copy_n(reply.cast<std::vector<double>>().begin(), stateSize(), answer);
                }
                catch (const py::error_already_set &error)
                {
                    const std::string text = error.what();
                    if (error.matches(PyExc_KeyboardInterrupt))
                        PyErr_SetInterrupt();  // so that the caller gets it, though a planner swallows the Error
                    throw Error("the robot's function raised " + text.substr(0, text.find("\n\nAt:")));
                }
            }

            std::shared_ptr<const py::object> robot_;
        };

        RobotType typeOfRobot(const py::object &robot)
        {
            const auto [x, y] = robot.attr("place").cast<std::pair<double, double>>();
            RobotType type = detail::ownTypeOf(std::make_shared<CallbackModel>(robot), {x, y});
            if (robot.attr("is_box").cast<bool>())
                type.size = Vec2{1., 1.};  // allows the key, which the scenario has
            else
                type.keys.push_back({"radius", USUAL_RADIUS});
            return type;
        }

        /** `robot` and `task` may each be None. */
        Scenario parseWithOwnParts(const std::string &text, const std::string &file, const py::object &robot,
                                   const std::shared_ptr<symbolic::Task> &task)
        {
            Scenario given;
            given.grounded = task;
            if (!robot.is_none())
                given.robot.ownType = std::make_shared<const RobotType>(typeOfRobot(robot));
            const py::gil_scoped_release unlocked;
            Scenario scenario = detail::readScenario(text, file, false, std::move(given));
            detail::requireSomethingToDo(scenario);
            return scenario;
        }
    }  // namespace

    void bindOwnModels(py::module_ &module)
    {
        module.def("parse_with_own_parts", &parseWithOwnParts);
    }
}  // namespace ompl_tamp::python
