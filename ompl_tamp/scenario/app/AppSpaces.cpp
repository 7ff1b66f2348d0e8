#include <ompl_tamp/scenario/app/AppSpaces.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/detail/OmplPlanners.h>
#include <ompl_tamp/scenario/task/ControlProblem.h>

#include <ompl/base/objectives/MaximizeMinClearanceObjective.h>
#include <ompl/base/objectives/MechanicalWorkOptimizationObjective.h>
#include <ompl/base/samplers/BridgeTestValidStateSampler.h>
#include <ompl/base/samplers/GaussianValidStateSampler.h>
#include <ompl/base/samplers/MaximizeClearanceValidStateSampler.h>
#include <ompl/base/samplers/ObstacleBasedValidStateSampler.h>
#include <ompl/base/samplers/UniformValidStateSampler.h>
#include <ompl/base/spaces/DubinsStateSpace.h>
#include <ompl/base/spaces/ReedsSheppStateSpace.h>
#include <ompl/base/spaces/SE3StateSpace.h>

namespace ob = ompl::base;

namespace ompl_tamp::detail
{
    namespace
    {
        class MeshChecker : public ob::StateValidityChecker
        {
        public:
            MeshChecker(const ob::SpaceInformationPtr &si, std::shared_ptr<const AppProblem> app)
              : StateValidityChecker(si), app_(std::move(app))
            {
                specs_.clearanceComputationType = ob::StateValidityCheckerSpecs::EXACT;
            }

            bool isValid(const ob::State *state) const override
            {
                return si_->satisfiesBounds(state) && !app_->collides(valuesOf(state).data());
            }

            double clearance(const ob::State *state) const override
            {
                return app_->robot.distance(app_->poseOf(valuesOf(state).data()), app_->world,
                                            Eigen::Isometry3d::Identity());
            }

        private:
            std::array<double, 7> valuesOf(const ob::State *state) const
            {
                std::array<double, 7> values{};
                for (unsigned i = 0; i < (app_->isInSpace ? 7U : 3U); ++i)
                    values[i] = *si_->getStateSpace()->getValueAddressAtIndex(state, i);
                return values;
            }

            std::shared_ptr<const AppProblem> app_;
        };

        template <typename Sampler>
        ob::ValidStateSamplerPtr newSampler(const ob::SpaceInformation *si)
        {
            return std::make_shared<Sampler>(si);
        }

        const std::map<std::string, ob::ValidStateSamplerPtr (*)(const ob::SpaceInformation *)> APP_SAMPLERS{
            {"uniform", &newSampler<ob::UniformValidStateSampler>},
            {"gaussian", &newSampler<ob::GaussianValidStateSampler>},
            {"obstacle_based", &newSampler<ob::ObstacleBasedValidStateSampler>},
            {"max_clearance", &newSampler<ob::MaximizeClearanceValidStateSampler>},
            {"bridge_test", &newSampler<ob::BridgeTestValidStateSampler>}};

        std::string wordIn(const AppSettings &settings, const std::string &name)
        {
            std::string word = settings.count(name) > 0 ? lowerCase(settings.at(name)) : "";
            std::replace(word.begin(), word.end(), ' ', '_');
            return word;
        }

        std::optional<double> numberIn(const AppSettings &settings, const std::string &name)
        {
            return parseNumber(wordIn(settings, name));
        }

        /** As in OMPL.app, a setting that this kind of sampler lacks does nothing. */
        void tuneSampler(ob::ValidStateSampler &sampler, const AppSettings &settings)
        {
            for (const char *name : {"nr_attempts", "standard_deviation", "nr_improve_attempts"})
                if (const auto value = numberIn(settings, name); value && sampler.params().hasParam(name))
                    sampler.params().setParam(name, formatNumber(*value));
        }

        void setControlSteps(ompl::control::SpaceInformation &si, const AppSettings &settings)
        {
            si.setPropagationStepSize(
                numberIn(settings, "propagation_step_size").value_or(si.getPropagationStepSize()));
            const auto least = numberIn(settings, "min_control_duration"),
                       most = numberIn(settings, "max_control_duration");
            if (least && most && *least > *most)
                throw Error("'min_control_duration' cannot be above 'max_control_duration'");
            if (least || most)
                si.setMinMaxControlDuration(static_cast<unsigned>(least.value_or(1.)),
                                            static_cast<unsigned>(most.value_or(
                                                std::max<double>(least.value_or(1.), si.getMaxControlDuration()))));
        }

        ob::StateSpacePtr makeRigidSpace(const AppProblem &app, const AppSettings &settings)
        {
            ob::RealVectorBounds bounds(app.isInSpace ? 3 : 2);
            std::copy_n(app.volume.min().data(), bounds.low.size(), bounds.low.begin());
            std::copy_n(app.volume.max().data(), bounds.high.size(), bounds.high.begin());
            if (app.isInSpace)
            {
                auto space = std::make_shared<ob::SE3StateSpace>();
                space->setBounds(bounds);
                return space;
            }
            const std::string kind = wordIn(settings, "statespace");
            const double radius = numberIn(settings, "turningradius").value_or(1.);
            auto space = std::make_shared<ob::SE2StateSpace>();
            if (kind == "reedsshepp")
                space = std::make_shared<ob::ReedsSheppStateSpace>(radius);
            else if (kind == "dubins" || kind == "dubinssymmetric")
                space = std::make_shared<ob::DubinsStateSpace>(radius, kind != "dubins");
            space->setBounds(bounds);
            return space;
        }
    }  // namespace

    const std::vector<std::string> &appSettingNames()
    {
        static const std::vector<std::string> names{"sampler",
                                                    "objective",
                                                    "objective.threshold",
                                                    "statespace",
                                                    "turningradius",
                                                    "longest_valid_segment_fraction",
                                                    "valid_segment_count_factor",
                                                    "standard_deviation",
                                                    "nr_attempts",
                                                    "nr_improve_attempts",
                                                    "propagation_step_size",
                                                    "min_control_duration",
                                                    "max_control_duration",
                                                    "projection.cellsize_factor"};
        return names;
    }

    std::optional<std::string> findAppSettingFault(const std::string &name, const std::string &value)
    {
        std::map<std::string, std::vector<std::string>> choices{
            {"objective", {"length", "max_min_clearance", "mechanical_work"}},
            {"statespace", {"se2", "dubins", "dubinssymmetric", "reedsshepp"}}};
        for (const auto &entry : APP_SAMPLERS)
            choices["sampler"].push_back(entry.first);
        const AppSettings one{{name, value}};
        const auto &names = appSettingNames();
        if (std::find(names.begin(), names.end(), name) == names.end())
            return "unknown setting " + quote(name) + suggest(name, names);
        if (const auto &words = choices[name]; !words.empty())
            return std::count(words.begin(), words.end(), wordIn(one, name)) > 0
                       ? std::nullopt
                       : std::optional(quote(name) + " cannot be " + quote(value) + suggest(value, words));
        const double number = numberIn(one, name).value_or(-1.);
        if (name == "longest_valid_segment_fraction" && !(number >= 1e-6 && number < 1.))
            return quote(name) + " must be from 1e-6 to under 1, not " + quote(value);
        const bool counts = name == "valid_segment_count_factor" || name.rfind("nr_", 0) == 0 ||
                            name.find("control_duration") != std::string::npos;
        if (counts && !(number >= 1. && number <= 1e6 && number == std::floor(number)))
            return quote(name) + " must be a whole number from 1 to 1000000, not " + quote(value);
        if (name == "propagation_step_size" && !(number >= 1e-4 && number <= 100.))
            return quote(name) + " must be from 0.0001 to 100, not " + quote(value);
        if (number < (name == "objective.threshold" ? 0. : 1e-6))
            return quote(name) + " must be a positive number, not " + quote(value);
        return std::nullopt;
    }

    ob::SpaceInformationPtr makeAppSpace(const Scenario &scenario, const AppSettings &settings)
    {
        const AppProblem &app = *scenario.app;
        const auto withControls = [&]
        {
            const Eigen::AlignedBox3d &volume = app.volume;
            auto driven = app.flyer ? makeRobot(app.flyer, {volume.min().begin(), volume.min().end()},
                                                {volume.max().begin(), volume.max().end()})
                                    : makeVehicle(scenario);
            setControlSteps(*driven, settings);
            return driven;
        };
        ob::SpaceInformationPtr si = scenario.robot.type == "rigid_body"
                                         ? std::make_shared<ob::SpaceInformation>(makeRigidSpace(app, settings))
                                         : withControls();
        si->setStateValidityChecker(std::make_shared<MeshChecker>(si, scenario.app));
        if (const std::string sampler = wordIn(settings, "sampler"); !sampler.empty())
            si->setValidStateSamplerAllocator(
                [make = APP_SAMPLERS.at(sampler), settings](const ob::SpaceInformation *space)
                {
                    ob::ValidStateSamplerPtr made = make(space);
                    tuneSampler(*made, settings);
                    return made;
                });
        if (const auto factor = numberIn(settings, "valid_segment_count_factor"))
            si->getStateSpace()->setValidSegmentCountFactor(static_cast<unsigned>(*factor));
        if (const auto fraction = numberIn(settings, "longest_valid_segment_fraction"))
            si->setStateValidityCheckingResolution(*fraction);
        si->setup();
        if (const auto factor = numberIn(settings, "projection.cellsize_factor"))
            si->getStateSpace()->getDefaultProjection()->mulCellSizes(*factor);
        return si;
    }

    ob::OptimizationObjectivePtr makeAppObjective(const ob::SpaceInformationPtr &si, const AppSettings &settings,
                                                  bool optimize)
    {
        const std::string kind = wordIn(settings, "objective");
        ob::OptimizationObjectivePtr objective = makeLengthObjective(si, true);
        if (kind == "max_min_clearance")
            objective = std::make_shared<ob::MaximizeMinClearanceObjective>(si);
        else if (kind == "mechanical_work")
            objective = std::make_shared<ob::MechanicalWorkOptimizationObjective>(si);
        if (const auto threshold = numberIn(settings, "objective.threshold"))
            objective->setCostThreshold(ob::Cost(*threshold));
        else if (!optimize && kind.empty())
            objective->setCostThreshold(objective->infiniteCost());
        return objective;
    }

    ob::ScopedState<> makeAppState(const ob::SpaceInformationPtr &si, const std::vector<double> &values)
    {
        ob::ScopedState<> state(si);
        state = values;
        state.enforceBounds();  // wraps an angle and normalises a quaternion
        return state;
    }

    double AppProblem::goalDistance(const double *state, const std::vector<double> &goal) const
    {
        constexpr double RATE_WEIGHT = 0.3;
        if (flyer && goal.size() != 13)
            return flyer->distance(state, goal.data());
        const std::size_t pose = flyer ? 7 : 3;
        const double rates = (Eigen::Map<const Eigen::VectorXd>(state + pose, goal.size() - pose) -
                              Eigen::Map<const Eigen::VectorXd>(goal.data() + pose, goal.size() - pose))
                                 .norm();
        return RATE_WEIGHT * rates + (flyer ? flyer->distance(state, goal.data(), pose)
                                            : std::hypot(state[0] - goal[0], state[1] - goal[1]) +
                                                  0.5 * std::abs(wrapAngle(state[2] - goal[2])));
    }
}  // namespace ompl_tamp::detail
