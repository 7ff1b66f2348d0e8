#include <ompl_tamp/scenario/Scenario.h>

#include <ompl_tamp/robots/detail/RobotTypes.h>
#include <ompl_tamp/scenario/detail/Conventions.h>

namespace ompl_tamp
{
    RobotModelPtr RobotSpec::model() const
    {
        return detail::makeModelOfType(ownType ? *ownType : detail::findRobotType(type), parameters, body);
    }

    bool RobotSpec::followsDynobench() const
    {
        if (!dynobench)
            return false;
        const RobotSpec usual;
        return positionTolerance == usual.positionTolerance && headingTolerance == usual.headingTolerance &&
               otherTolerance == usual.otherTolerance;
    }

    detail::Conventions detail::conventionsOf(const RobotSpec &robot)
    {
        constexpr Conventions DYNOBENCH{false, false, true, 1e-3, 0.03};
        return robot.followsDynobench() ? DYNOBENCH : Conventions();
    }

    double RobotSpec::goalThreshold() const
    {
        return detail::conventionsOf(*this).goalRadius.value_or(positionTolerance);
    }

    double RobotSpec::goalDistance(const RobotModel &model, const double *state, double slack) const
    {
        if (detail::conventionsOf(*this).goalRadius)
            return model.distance(state, goal.data(), goal.size()) - slack;
        double worst = 0.;
        const auto count = [&](double error, double tolerance)
        { worst = std::max(worst, (error - slack) * positionTolerance / std::max(tolerance, 1e-9)); };
        std::size_t first = 0;
        for (const StatePart &part : model.description().state)
        {
            const std::size_t end = std::min(goal.size(), first + part.size);
            double square = 0.;
            for (std::size_t i = first; i < end; ++i)
                if (part.kind == StatePart::Kind::Position)
                    count(std::sqrt(square += std::pow(state[i] - goal[i], 2)), positionTolerance);
                else if (part.kind == StatePart::Kind::Angle)
                    count(std::abs(wrapAngle(state[i] - goal[i])), headingTolerance);
                else if (part.kind == StatePart::Kind::Real)
                    count(std::abs(state[i] - goal[i]), otherTolerance);
            if (part.kind == StatePart::Kind::Rotation && end == first + part.size)
                count(2. * (model.distance(state, goal.data(), end) - model.distance(state, goal.data(), first)) /
                          part.weight,
                      headingTolerance);
            first += part.size;
        }
        return worst;
    }

    bool RobotSpec::atGoal(const std::vector<double> &state, double slack) const
    {
        if (goal.empty())
            return true;
        if (state.size() < goal.size())
            return false;
        if (!type.empty() && type != "urdf" && type != "rigid_body")
            return goalDistance(*model(), state.data(), slack) <= goalThreshold();

        // These have no model, and their values are taken as a planar pose and then any others.
        for (std::size_t i = 2; i < goal.size(); ++i)
            if (i == 2 ? std::abs(wrapAngle(state[i] - goal[i])) > headingTolerance + slack
                       : std::abs(state[i] - goal[i]) > otherTolerance + slack)
                return false;
        return std::hypot(state[0] - goal[0], goal.size() > 1 ? state[1] - goal[1] : 0.) <= positionTolerance + slack;
    }
}  // namespace ompl_tamp
