#include <ompl_tamp/scenario/report/Plots.h>

#include <ompl_tamp/scenario/detail/Fleet.h>
#include <ompl_tamp/scenario/detail/RobotKind.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    namespace
    {
        /** One value of a robot's states or of its controls. */
        struct Quantity
        {
            std::string plot, name;
            bool isControl;
            std::size_t index;
            double low, high;
        };

        std::vector<Quantity> quantitiesOf(const Arm &arm)
        {
            const std::vector<KinematicTree::Variable> &joints = arm.tree->variables();
            std::vector<Quantity> quantities;
            for (std::size_t k = 0; k < joints.size(); ++k)
            {
                const double speed = arm.maxSpeed[k], acceleration = arm.maxAcceleration[k];
                quantities.push_back({"Speed", joints[k].name, false, joints.size() + k, -speed, speed});
                quantities.push_back({"Acceleration", joints[k].name, true, k, -acceleration, acceleration});
            }
            return quantities;
        }

        std::string valueName(const StatePart &part, unsigned i)
        {
            if (part.size == 1)
                return part.name;
            return part.name + " " + (part.size <= 3 ? std::string(1, "xyz"[i]) : std::to_string(i + 1));
        }

        /** A model does not name its controls, so they are known by their effect. No two values of the probe are alike,
            so a rate that equals a control is that control. */
        Quantity describeControl(const RobotModel &model, std::size_t index)
        {
            const RobotModel::Description &description = model.description();
            Eigen::VectorXd state =
                                Eigen::VectorXd::LinSpaced(static_cast<Eigen::Index>(model.stateSize()), 0.11, 0.37),
                            rate = state;
            const Eigen::VectorXd control =
                Eigen::VectorXd::LinSpaced(static_cast<Eigen::Index>(description.controls.size()), 0.43, 0.59);
            model.normalize(state.data());
            model.rate(state.data(), control.data(), rate.data());
            const auto isThis = [&](double value)
            { return std::abs(value - control[static_cast<Eigen::Index>(index)]) < 1e-9; };
            const auto [low, high] = description.controls[index];
            if (isThis(rate.head(model.positionSize()).norm()))
                return {"Speed", "speed", true, index, low, high};
            const double *next = rate.data();
            for (const StatePart &part : description.state)
                for (unsigned i = 0; i < part.size; ++i)
                    if (isThis(*next++))
                        return {part.kind == StatePart::Kind::Real ? "Acceleration" : "Speed",
                                "rate of " + valueName(part, i),
                                true,
                                index,
                                low,
                                high};
            return {"Control", "control " + std::to_string(index + 1), true, index, low, high};
        }

        std::vector<Quantity> quantitiesOf(const RobotModel &model)
        {
            std::vector<Quantity> quantities;
            std::size_t index = 0;
            for (const StatePart &part : model.description().state)
                for (unsigned i = 0; i < part.size; ++i, ++index)
                    if (part.kind == StatePart::Kind::Real)
                        quantities.push_back({"Speed", valueName(part, i), false, index, part.low, part.high});
            for (std::size_t control = 0; control < model.description().controls.size(); ++control)
                quantities.push_back(describeControl(model, control));
            return quantities;
        }

        /** Nothing if the trajectory does not have the quantity. A state's value changes evenly within a step. */
        std::optional<std::vector<double>> peaksOf(const Quantity &quantity, const Trajectory &own, double span)
        {
            const Table &rows = quantity.isControl ? own.controls : own.states;
            const auto lacksIt = [&](const std::vector<double> &row) { return quantity.index >= row.size(); };
            if (own.controls.size() != own.durations.size() || own.states.size() != own.controls.size() + 1 ||
                std::any_of(rows.begin(), rows.end(), lacksIt))
                return std::nullopt;
            constexpr double ROUNDING = 1e-6;
            std::vector<double> peaks(PLOT_SPANS);
            double begin = 0.;  // in spans
            for (std::size_t step = 0; step < own.durations.size(); ++step)
            {
                const double length = std::max(0., own.durations[step]) / span, first = rows[step][quantity.index],
                             last = quantity.isControl ? first : rows[step + 1][quantity.index];
                for (auto i = static_cast<std::size_t>(begin + ROUNDING);
                     length > 0. && i < PLOT_SPANS && static_cast<double>(i) + ROUNDING < begin + length; ++i)
                    for (const std::size_t edge : {i, i + 1})
                    {
                        const double share = std::clamp((static_cast<double>(edge) - begin) / length, 0., 1.);
                        if (const double value = first + share * (last - first); std::abs(value) > std::abs(peaks[i]))
                            peaks[i] = value;
                    }
                begin += length;
            }
            return peaks;
        }
    }  // namespace

    std::string curveName(const Scenario &scenario, std::size_t robot, const std::string &name)
    {
        return robotCount(scenario) == 1 ? name : robotName(scenario, robot) + ": " + name;
    }

    Json curveValues(const std::vector<double> &values)
    {
        Json list = Json::array();
        for (const double value : values)
            list.push_back(std::round(value * 1e4) / 1e4);
        return list;
    }

    Json limitPlots(const Scenario &scenario, const Trajectory &shown)
    {
        const double span = shown.duration() / PLOT_SPANS;
        const std::vector<Trajectory> alone(shown.robots.empty() ? 1 : 0, shown);
        const std::vector<Trajectory> &robots = shown.robots.empty() ? alone : shown.robots;
        std::map<std::string, Json> curves;
        for (std::size_t robot = 0; span > 0. && robots.size() == robotCount(scenario) && robot < robots.size();
             ++robot)
        {
            const Scenario member = memberOf(scenario, robot);
            std::vector<Quantity> quantities;
            if (member.spatial)
                quantities = quantitiesOf(member.spatial->arm);
            else if (const RobotModelPtr model = member.kind->model(member))
                quantities = quantitiesOf(*model);
            for (const Quantity &quantity : quantities)
                if (const auto peaks = peaksOf(quantity, robots[robot], span))
                    curves[quantity.plot].push_back({{"name", curveName(scenario, robot, quantity.name)},
                                                     {"low", quantity.low},
                                                     {"high", quantity.high},
                                                     {"values", curveValues(*peaks)}});
        }
        Json plots = Json::array();
        for (const char *name : {"Speed", "Acceleration", "Control"})
            if (curves.count(name) > 0)
                plots.push_back({{"name", name}, {"kind", "limits"}, {"curves", curves[name]}});
        return plots;
    }
}  // namespace ompl_tamp::detail
