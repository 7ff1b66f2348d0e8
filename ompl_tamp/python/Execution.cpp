#include <ompl_tamp/python/Supervisor.h>
#include <ompl_tamp/scenario/FleetExecutor.h>

namespace ompl_tamp::python
{
    namespace
    {
        using Numbers = std::vector<double>;

        /** An obstacle is its type and its numbers, as `_execution.py` has checked and flattened them. */
        void addObstacle(const std::string &type, const Numbers &n, Observation &observation)
        {
            const auto placed = [&](Solid solid, double angle) -> PlacedSolid
            {
                return {std::move(solid), Eigen::Translation3d(n.at(0), n.at(1), n.at(2)) *
                                              Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ())};
            };
            if (type == "circle")
                observation.obstacles.push_back(Shape::circle({n.at(0), n.at(1)}, n.at(2)));
            else if (type == "sphere")
                observation.obstaclesInSpace.push_back(placed(Solid::sphere(n.at(3)), 0.));
            else if (type == "box" && n.size() == 5)
                observation.obstacles.push_back(Shape::box({n[0], n[1]}, {n[2], n[3]}, n[4]));
            else if (type == "box")
                observation.obstaclesInSpace.push_back(placed(Solid::box({n.at(3), n.at(4), n.at(5)}), n.at(6)));
            else
            {
                std::vector<Vec2> points;
                for (std::size_t i = 0; i + 1 < n.size(); i += 2)
                    points.push_back({n[i], n[i + 1]});
                observation.obstacles.push_back(Shape::polygon(std::move(points)));
            }
        }

        Eigen::Vector3d inSpace(const Numbers &values)
        {
            return {values.at(0), values.at(1), values.size() > 2 ? values[2] : 0.};
        }

        py::tuple fieldsOf(const Command &command)
        {
            py::list args, replanned;
            for (const std::string &arg : command.args)
                args.append(toText(arg));
            for (const std::string &cause : command.replanned)
                replanned.append(toText(cause));
            const Numbers target = command.target ? Numbers{command.target->position.x, command.target->position.y,
                                                            command.target->heading}
                                                  : Numbers();
            return py::make_tuple(static_cast<int>(command.kind), command.control, command.duration,
                                  toText(command.action), args, target, replanned, toText(command.reason));
        }

        FleetExecutor makeFleetExecutor(const Scenario &scenario, const py::handle &result,
                                        std::optional<double> tolerance)
        {
            const Result plan = toResult(result);
            std::optional<FleetExecutor> executor;
            Supervisor().run([&] { executor.emplace(scenario, plan, tolerance); });
            return std::move(executor.value());
        }

        py::list stepFleet(FleetExecutor &executor, const Table &states, const std::vector<std::size_t> &busy)
        {
            py::list commands;
            for (const Command &command : executor.step(states, busy))
                commands.append(fieldsOf(command));
            return commands;
        }

        class SupervisedExecutor
        {
        public:
            SupervisedExecutor(const Scenario &scenario, const py::handle &result, unsigned maxReplans,
                               double replanTime, std::uint32_t seed, double jointTolerance, double objectTolerance,
                               double speedScale, double stepTime, double sightingLifetime, double patience,
                               double moverMargin, double moverDrift)
              : executor_(std::in_place, scenario, toResult(result),
                          PlanExecutorSettings{maxReplans, replanTime, seed, [this] { return stop_ && stop_(); },
                                               jointTolerance, objectTolerance, speedScale, stepTime, sightingLifetime,
                                               patience, moverMargin, moverDrift})
            {
                if (stepTime < UNLIMITED)
                    quiet_.emplace();
            }

            SupervisedExecutor(const SupervisedExecutor &) = delete;
            SupervisedExecutor &operator=(const SupervisedExecutor &) = delete;

            /** It waits for its searches to end, and those may call a robot's Python functions. */
            ~SupervisedExecutor()
            {
                PyThreadState *thread = PyEval_SaveThread();
                executor_.reset();
                PyEval_RestoreThread(thread);
            }

            py::tuple step(Numbers state, std::optional<std::string> holding,
                           const std::vector<std::pair<std::string, Numbers>> &obstacles,
                           const std::map<std::string, Numbers> &objects,
                           const std::tuple<double, double, double, Numbers> &scan,
                           const std::vector<std::tuple<std::int64_t, Numbers, Numbers, double>> &movers,
                           std::optional<double> time)
            {
                Observation observation{std::move(state), std::move(holding)};
                for (const auto &[type, numbers] : obstacles)
                    addObstacle(type, numbers, observation);
                for (const auto &[name, pose] : objects)
                    if (pose.size() == 16)
                        observation.objectsInSpace[name].matrix() = Eigen::Matrix4d(pose.data()).transpose();
                    else
                        observation.objects[name] = {{pose.at(0), pose.at(1)}, pose.at(2)};
                observation.scan = {std::get<0>(scan), std::get<1>(scan), std::get<2>(scan), std::get<3>(scan)};
                for (const auto &[id, center, velocity, radius] : movers)
                {
                    Mover &mover = observation.movers.emplace_back(Mover{id, inSpace(center), std::nullopt, radius});
                    if (!velocity.empty())
                        mover.velocity = inSpace(velocity);
                }
                observation.time = time;

                if (stop_)
                    throw Error("another thread is in this executor's step()");
                Supervisor supervisor;
                Command command;
                stop_ = supervisor.stop();
                const std::shared_ptr<void> atEnd(nullptr, [this](void *) { stop_ = {}; });
                supervisor.run([&] { command = executor_->step(observation); });
                return fieldsOf(command);
            }

        private:
            StopCondition stop_;             ///< of the step under way
            std::optional<QuietLog> quiet_;  ///< for the searches that go on between steps
            std::optional<PlanExecutor> executor_;
        };
    }  // namespace

    void bindExecution(py::module_ &module)
    {
        py::class_<SupervisedExecutor>(module, "Executor")
            .def(py::init<const Scenario &, const py::handle &, unsigned, double, std::uint32_t, double, double, double,
                          double, double, double, double, double>(),
                 py::call_guard<QuietLog>())
            .def("step", &SupervisedExecutor::step);
        py::class_<FleetExecutor>(module, "FleetExecutor").def(py::init(&makeFleetExecutor)).def("step", &stepFleet);
    }
}  // namespace ompl_tamp::python
