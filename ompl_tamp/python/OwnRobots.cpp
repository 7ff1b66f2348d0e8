#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/smap/DurationObjective.h>
#include <ompl_tamp/planners/smap/SMAP.h>
#include <ompl_tamp/python/CheckedSteps.h>
#include <ompl_tamp/python/Options.h>
#include <ompl_tamp/robots/detail/Values.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/detail/Parameters.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>
#include <ompl_tamp/steering/detail/StepChecker.h>
#include <ompl_tamp/task/PredicateAbstraction.h>
#include <ompl_tamp/task/SymbolicGoal.h>

#include <ompl/base/spaces/RealVectorStateProjections.h>
#include <ompl/base/spaces/SO2StateSpace.h>

#include <numeric>

namespace ob = ompl::base;
namespace oc = ompl::control;

namespace ompl_tamp::python
{
    namespace
    {
        using Reals = std::vector<double>;
        using Intervals = std::vector<std::pair<double, double>>;

        /** OMPL 1.5's own projection for a vector of one or two values reads past its end. This is the same, done
           right. Its cells are given, because setup() replaces a projection that has none. */
        void replaceIdentityProjection(ob::RealVectorStateSpace &space)
        {
            constexpr double CELLS = 20.;  // along each axis, as in OMPL
            std::vector<unsigned> axes(space.getDimension());
            std::iota(axes.begin(), axes.end(), 0U);
            Reals sizes = space.getBounds().getDifference();
            for (double &size : sizes)
                size /= CELLS;
            space.registerDefaultProjection(
                std::make_shared<ob::RealVectorOrthogonalProjectionEvaluator>(&space, sizes, axes));
        }

        /** Each run of plain values is a vector, and each angle is a circle. */
        ob::StateSpacePtr makeStates(const Intervals &bounds, const std::vector<bool> &isAngle)
        {
            std::vector<ob::StateSpacePtr> parts;
            for (std::size_t i = 0; i < bounds.size(); ++i)
                if (isAngle.at(i))
                    parts.push_back(std::make_shared<ob::SO2StateSpace>());
                else
                {
                    if (i == 0 || isAngle[i - 1])
                        parts.push_back(std::make_shared<ob::RealVectorStateSpace>());
                    parts.back()->as<ob::RealVectorStateSpace>()->addDimension(bounds[i].first, bounds[i].second);
                }
            if (!isAngle.front() && parts.front()->getDimension() <= 2)
                replaceIdentityProjection(*parts.front()->as<ob::RealVectorStateSpace>());
            if (parts.size() == 1)
                return parts.front();
            const auto whole = std::make_shared<ob::CompoundStateSpace>(parts, Reals(parts.size(), 1.));
            whole->registerDefaultProjection(std::make_shared<ob::SubspaceProjectionEvaluator>(whole.get(), 0));
            return whole;
        }

        Reals realsOf(const ob::SpaceInformation &si, const ob::State *state)
        {
            Reals reals;
            si.getStateSpace()->copyToReals(reals, state);
            return reals;
        }

        /** A ball about the values that are not NaN. The others are free. */
        class PartialGoal : public ob::GoalSampleableRegion
        {
        public:
            PartialGoal(const ob::SpaceInformationPtr &si, Reals values, std::vector<bool> isAngle)
              : GoalSampleableRegion(si)
              , values_(std::move(values))
              , isAngle_(std::move(isAngle))
              , sampler_(si->allocStateSampler())
            {
            }

            double distanceGoal(const ob::State *state) const override
            {
                double sum = 0.;
                for (unsigned i = 0; i < values_.size(); ++i)
                    if (const double gap = *si_->getStateSpace()->getValueAddressAtIndex(state, i) - values_[i];
                        !std::isnan(values_[i]))
                        sum += std::pow(isAngle_[i] ? wrapAngle(gap) : gap, 2);
                return std::sqrt(sum);
            }

            void sampleGoal(ob::State *state) const override
            {
                sampler_->sampleUniform(state);
                for (unsigned i = 0; i < values_.size(); ++i)
                    if (!std::isnan(values_[i]))
                        *si_->getStateSpace()->getValueAddressAtIndex(state, i) = values_[i];
                si_->enforceBounds(state);
            }

            unsigned maxSampleCount() const override
            {
                return std::any_of(values_.begin(), values_.end(), [](double value) { return std::isnan(value); })
                           ? UINT_MAX
                           : 1;
            }

        private:
            Reals values_;
            std::vector<bool> isAngle_;
            ob::StateSamplerPtr sampler_;
        };

        /** A problem whose robot and predicates are the methods of the package's `_Callbacks`. */
        class CallbackProblem : public Problem
        {
        public:
            CallbackProblem(const py::handle &callbacks, const ProblemOptions &options, Supervisor &supervisor)
              : callbacks_(callbacks), supervisor_(supervisor), isAngle_(field<std::vector<bool>>("is_angle"))
            {
                const auto bounds = field<Intervals>("state_bounds");
                const oc::SpaceInformationPtr robot = makeRobot(bounds);
                ours_ = options.planner == "SMAP";
                const oc::SpaceInformationPtr si = ours_ ? robot : withCheckedSteps(robot, supervisor);
                controlSetup_ = std::make_shared<oc::SimpleSetup>(si);
                ob::ScopedState<> start(si);
                setReals(*si, field<Reals>("start"), start.get());
                controlSetup_->setStartState(start);
                controlSetup_->setGoal(makeGoal(si));
                const auto &x = bounds.front(), &y = bounds[std::min<std::size_t>(1, bounds.size() - 1)];
                (ours_ ? detail::planWithSmap : detail::planWithOmpl)(*controlSetup_, options,
                                                                      {{x.first, y.first}, {x.second, y.second}});
                detail::setSeed(*planner(), options.seed);
                for (const auto &[name, value] : options.parameters)
                    detail::setParameter(*planner(), name, value);
            }

            void record(Result &result) const override
            {
                if (!definition()->hasSolution())
                    return;
                const oc::SpaceInformation &si = *controlSetup_->getSpaceInformation();
                oc::PathControl &path = controlSetup_->getSolutionPath();
                if (ours_)
                    for (const TaskPath::Action &action : path.as<TaskPath>()->getActions())
                        result.actions.push_back({action.atom.name, action.atom.args, action.state});
                else
                    path.interpolate();
                for (const ob::State *state : path.getStates())
                    result.states.push_back(realsOf(si, state));
                for (const oc::Control *control : path.getControls())
                    result.controls.emplace_back(detail::values(control),
                                                 detail::values(control) + si.getControlSpace()->getDimension());
                result.durations = path.getControlDurations();
            }

        private:
            template <typename Value>
            Value field(const char *name) const
            {
                return callbacks_.attr(name).cast<Value>();
            }

            template <typename Reply, typename... Arguments>
            Reply ask(const char *method, const Arguments &...arguments) const
            {
                return supervisor_.callInTime([&]
                                              { return callbacks_.attr(method)(arguments...).template cast<Reply>(); });
            }

            void setReals(const ob::SpaceInformation &si, Reals reals, ob::State *state) const
            {
                for (std::size_t i = 0; i < isAngle_.size(); ++i)
                    if (double &value = reals.at(i); isAngle_[i] && (value = wrapAngle(value)) == M_PI)
                        value = -M_PI;  // OMPL's SO(2) ends just short of pi
                si.getStateSpace()->copyFromReals(state, reals);
            }

            oc::SpaceInformationPtr makeRobot(const Intervals &bounds) const
            {
                const ob::StateSpacePtr states = makeStates(bounds, isAngle_);
                const auto limits = field<Intervals>("control_bounds");
                const auto controls = std::make_shared<oc::RealVectorControlSpace>(states, limits.size());
                ob::RealVectorBounds controlBounds(limits.size());
                for (std::size_t i = 0; i < limits.size(); ++i)
                    std::tie(controlBounds.low[i], controlBounds.high[i]) = limits[i];
                controls->setBounds(controlBounds);

                auto si = std::make_shared<oc::SpaceInformation>(states, controls);
                const oc::SpaceInformation &own = *si;
                si->setStatePropagator(
                    [this, &own, size = limits.size()](const ob::State *from, const oc::Control *control,
                                                       double duration, ob::State *to)
                    {
                        const double *values = detail::values(control);
                        setReals(own, ask<Reals>("advance", realsOf(own, from), Reals(values, values + size), duration),
                                 to);
                    });
                si->setStateValidityChecker(
                    [this, &own](const ob::State *state)
                    { return own.satisfiesBounds(state) && ask<bool>("is_valid", realsOf(own, state)); });
                si->setPropagationStepSize(field<double>("dt"));
                si->setMinMaxControlDuration(1, MOST_STEPS);
                si->setStateValidityCheckingResolution(
                    std::min(0.5, field<double>("resolution") / states->getMaximumExtent()));
                si->setup();
                return si;
            }

            ob::GoalPtr makeGoal(const ob::SpaceInformationPtr &si) const
            {
                std::shared_ptr<PartialGoal> place;
                if (const auto values = field<std::optional<Reals>>("goal"))
                {
                    place = std::make_shared<PartialGoal>(si, *values, isAngle_);
                    place->setThreshold(field<double>("tolerance"));
                }
                if (callbacks_.attr("task").is_none())
                    return place;
                using Names = std::vector<std::string>;
                const auto bridge =
                    std::make_shared<PredicateAbstraction>(field<std::shared_ptr<symbolic::Task>>("task"));
                const ob::SpaceInformation &own = *si;
                for (const std::string &name : field<Names>("predicates"))
                    bridge->setPredicate(name, [this, &own, name](const ob::State *state, const Names &args)
                                         { return ask<bool>("holds", name, realsOf(own, state), args); });
                for (const std::string &name : field<Names>("functions"))
                    bridge->setFunction(name, [this, &own, name](const ob::State *state, const Names &args)
                                        { return ask<double>("value", name, realsOf(own, state), args); });
                return std::make_shared<SymbolicGoal>(si, bridge, place);
            }

            /** For which a random control is held, as in OMPL's own default. */
            static constexpr unsigned MOST_STEPS = 10;

            py::handle callbacks_;
            Supervisor &supervisor_;
            std::vector<bool> isAngle_;
            bool ours_;  ///< the planner is SMAP, which checks its own steps and gives a TaskPath
        };

        py::dict planForOwnRobot(const py::handle &callbacks, const py::handle &given, double seconds,
                                 const py::object &progress)
        {
            Supervisor supervisor(seconds, progress);
            const ProblemOptions options = toOptions(given, supervisor);
            seedOmpl(options.seed);
            CallbackProblem problem(callbacks, options, supervisor);
            supervisor.watch(problem.planner());
            Result result;
            supervisor.run(
                [&]
                {
                    try
                    {
                        result = problem.solve(options.stop);
                    }
                    catch (const Error &error)
                    {
                        throw Error(options.planner + error.what());  // it knows no name to put before its colon
                    }
                });
            result.planner = options.planner;
            result.seed = options.seed;
            return toFields(result);
        }

        /** The first step that passes an invalid state between its ends, tested as the planners test it. */
        std::optional<std::size_t> findBlockedStep(const py::handle &callbacks, const py::handle &given)
        {
            Supervisor supervisor;
            const Result path = toResult(given);
            ProblemOptions options;
            options.planner = "SMAP";
            const CallbackProblem problem(callbacks, options, supervisor);
            const oc::SpaceInformation &si = *problem.controlSetup()->getSpaceInformation();
            std::optional<std::size_t> blocked;
            supervisor.run(
                [&]
                {
                    detail::StepChecker checker(si);
                    ob::ScopedState<> from(si.getStateSpace()), to(si.getStateSpace());
                    const detail::OwnedControl control = detail::makeControl(si);
                    for (std::size_t i = 0; i < path.controls.size() && !blocked; ++i)
                    {
                        from = path.states.at(i);
                        from.enforceBounds();
                        std::copy_n(path.controls[i].begin(), si.getControlSpace()->getDimension(),
                                    detail::values(control.get()));
                        if (!checker.advance(from.get(), control.get(), to.get(), false))
                            blocked = i;
                    }
                });
            return blocked;
        }

        /** Whether the user's predicates show each action's effect where the path says that it happens. */
        py::object faultInActions(const py::handle &callbacks, const py::handle &given)
        {
            Supervisor supervisor;
            const Result path = toResult(given);
            ProblemOptions options;
            options.planner = "SMAP";
            const CallbackProblem problem(callbacks, options, supervisor);
            const Abstraction &bridge = *problem.definition()->getGoal()->as<SymbolicGoal>()->getAbstraction();
            const symbolic::Task &task = *bridge.getTask();
            std::string fault;
            supervisor.run(
                [&]
                {
                    ob::ScopedState<> state(problem.controlSetup()->getStateSpace());
                    const auto factsAt = [&](std::size_t i)
                    {
                        state = path.states.at(i);
                        return bridge.factsAt(state.get());
                    };
                    symbolic::FactSet facts = factsAt(0);
                    std::size_t earliest = 0;
                    for (const Trajectory::Action &action : path.actions)
                    {
                        const symbolic::Atom atom{action.name, action.args};
                        const auto id = task.findAction(atom);
                        if (!id || !task.isApplicable(*id, facts) || action.at < std::exchange(earliest, action.at) ||
                            action.at >= path.states.size() || factsAt(action.at) != (facts = task.apply(*id, facts)))
                        {
                            fault = atom.toString() + " does not happen at state " + std::to_string(action.at);
                            return;
                        }
                    }
                    if (!task.isGoal(facts) || !task.isGoal(facts = factsAt(path.states.size() - 1)))
                        fault = "it ends without " + detail::joinFew(task.unmetGoals(facts), " ");
                });
            return fault.empty() ? py::none() : py::object(toText(fault));
        }
    }  // namespace

    void bindOwnRobots(py::module_ &module)
    {
        module.def("plan_for_own_robot", &planForOwnRobot);
        module.def("find_blocked_step", &findBlockedStep);
        module.def("find_fault_in_actions", &faultInActions);
    }
}  // namespace ompl_tamp::python
