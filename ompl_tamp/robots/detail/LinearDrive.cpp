#include <ompl_tamp/robots/detail/LinearDrive.h>

#include <Eigen/LU>

namespace ompl_tamp::detail
{
    namespace
    {
        /** The relative error of a velocity that still counts as linear. It allows for a rate() that is itself a finite
            difference. */
        constexpr double LINEAR_TOLERANCE = 1e-4;

        /** Makes the least-squares problem regular for a robot that cannot move sideways, as a share of its scale. */
        constexpr double DRIVE_DAMPING = 1e-10;

        /** How many poses and controls the measured drive is tested at. */
        constexpr int DRIVE_PROBES = 8;

        /** Multiples of the golden ratio spread evenly between 0 and 1, with no need for a seed. */
        double goldenShare(int index)
        {
            return std::fmod(index * (std::sqrt(5.) - 1.) / 2., 1.);
        }

        Eigen::Vector3d bodyVelocity(const RobotModel &model, const Pose2 &pose, const Eigen::VectorXd &control)
        {
            const Eigen::Vector3d state(pose.position.x, pose.position.y, pose.heading);
            Eigen::Vector3d rate = Eigen::Vector3d::Zero();
            model.rate(state.data(), control.data(), rate.data());
            const Vec2 local = Frame2::of({{}, pose.heading}).toLocal({rate.x(), rate.y()});
            return {local.x, local.y, rate.z()};
        }

        Eigen::Matrix3Xd measureJacobian(const RobotModel &model, Vec2 place)
        {
            const std::vector<RobotModel::ControlRange> &ranges = model.description().controls;
            const auto count = static_cast<Eigen::Index>(ranges.size());
            Eigen::Matrix3Xd jacobian = Eigen::Matrix3Xd::Zero(3, count);
            for (Eigen::Index i = 0; i < count; ++i)
                if (const double most = ranges[i].high > 0. ? ranges[i].high : ranges[i].low; most != 0.)
                    jacobian.col(i) = bodyVelocity(model, {place}, most * Eigen::VectorXd::Unit(count, i)) / most;
            return jacobian;
        }

        /** Why the model departs from `jacobian`, or is more than one free body at its pose; or null. */
        const char *findDeparture(const RobotModel &model, const Box2 &area, const Eigen::Matrix3Xd &jacobian)
        {
            int draws = 0;
            const auto between = [&](double low, double high) { return low + goldenShare(++draws) * (high - low); };
            for (int probe = 0; probe < DRIVE_PROBES; ++probe)
            {
                const Pose2 pose{{between(area.min.x, area.max.x), between(area.min.y, area.max.y)},
                                 between(-M_PI, M_PI)};
                Eigen::VectorXd control(jacobian.cols());
                Eigen::Index i = 0;
                for (const RobotModel::ControlRange &range : model.description().controls)
                    control[i++] = between(range.low, range.high);
                const double scale = (jacobian.cwiseAbs() * control.cwiseAbs()).norm();
                if (!((bodyVelocity(model, pose, control) - jacobian * control).norm() <= LINEAR_TOLERANCE * scale))
                    return "its velocity is not the same linear function of its controls at every pose";

                const Eigen::Vector3d state(pose.position.x, pose.position.y, pose.heading);
                const Pose2 body = model.bodyPose(state.data(), 0);
                if ((body.position - pose.position).norm() > 0. || body.heading != pose.heading)
                    return "its body is not at its pose";
                if (model.slack(state.data()) != UNLIMITED)
                    return "slack() limits its pose";
            }
            return nullptr;
        }

        const char *findUnsuitedPart(const RobotModel &model)
        {
            const RobotModel::Description &description = model.description();
            if (!hasPlanarPose(model) || model.stateSize() != 3)
                return "its state is not just x, y and a heading";
            if (description.state[1].low > -M_PI || description.state[1].high < M_PI)
                return "its heading is limited";
            if (description.bodies.size() != 1)
                return "it has more than one body";
            if (description.controls.empty())
                return "it has no controls";
            for (const RobotModel::ControlRange &range : description.controls)
                if (range.low > 0. || range.high < 0.)
                    return "its controls cannot all be zero";
            return nullptr;
        }

        /** The least control that gives `velocity`, or else comes nearest to it. */
        Eigen::VectorXd controlFor(const Eigen::Matrix3Xd &jacobian, const Eigen::Vector3d &velocity)
        {
            Eigen::Matrix3d gram = jacobian.lazyProduct(jacobian.transpose());
            gram.diagonal().array() += DRIVE_DAMPING * gram.trace();
            const Eigen::Matrix3d inverse = gram.inverse();
            const auto solve = [&](const Eigen::Vector3d &wanted) -> Eigen::VectorXd
            { return jacobian.transpose() * (inverse * wanted); };
            const Eigen::VectorXd first = solve(velocity);
            const Eigen::VectorXd refined = first + solve(velocity - jacobian * first);  // undoes the damping
            // A control that takes no part is exactly zero, so that a one-sided range does not forbid the motion.
            const double negligible = LINEAR_TOLERANCE * LINEAR_TOLERANCE * refined.cwiseAbs().maxCoeff();
            return (refined.array().abs() < negligible).select(0., refined);
        }

        /** The largest multiple of `control` that is within the model's ranges. */
        double largestMultiple(const RobotModel &model, const Eigen::VectorXd &control)
        {
            double most = UNLIMITED;
            Eigen::Index i = 0;
            for (const RobotModel::ControlRange &range : model.description().controls)
                if (const double value = control[i++]; value != 0.)
                    most = std::min(most, std::abs((value > 0. ? range.high : range.low) / value));
            return most;
        }

        VehicleLimits jointLimits(const RobotModel &model, const LinearDrive &drive)
        {
            const double speed = largestMultiple(model, drive.forward);
            const double reverse = std::min(speed, largestMultiple(model, -drive.forward));
            const double turnRate = std::min(largestMultiple(model, drive.turn), largestMultiple(model, -drive.turn));
            double share = 1.;
            for (const double along : {speed, -reverse})
                for (const double about : {turnRate, -turnRate})
                    share = std::min(share, largestMultiple(model, along * drive.forward + about * drive.turn));
            VehicleLimits limits;
            limits.speed = share * speed;
            limits.reverseSpeed = share * reverse;
            limits.turnRate = share * turnRate;
            return limits;
        }
    }  // namespace

    bool hasPlanarPose(const RobotModel &model)
    {
        const std::vector<StatePart> &parts = model.description().state;
        return model.positionSize() == 2 && parts.size() >= 2 && parts[1].kind == StatePart::Kind::Angle;
    }

    std::optional<LinearDrive> findLinearDrive(const RobotModel &model, const Box2 &area, std::string *whyNot)
    {
        const auto none = [&](const char *reason)
        {
            if (whyNot != nullptr)
                *whyNot = reason;
            return std::nullopt;
        };
        if (const char *reason = findUnsuitedPart(model))
            return none(reason);
        LinearDrive drive;
        drive.jacobian = measureJacobian(model, 0.5 * (area.min + area.max));
        if (const char *reason = findDeparture(model, area, drive.jacobian))
            return none(reason);
        drive.forward = controlFor(drive.jacobian, Eigen::Vector3d::UnitX());
        drive.turn = controlFor(drive.jacobian, Eigen::Vector3d::UnitZ());
        drive.limits = jointLimits(model, drive);
        const double miss = (drive.velocityOf(drive.forward.data()) - Eigen::Vector3d::UnitX()).norm() +
                            (drive.velocityOf(drive.turn.data()) - Eigen::Vector3d::UnitZ()).norm();
        if (!(miss <= LINEAR_TOLERANCE && drive.limits.speed > 0. && drive.limits.turnRate > 0.))
            return none("it cannot both drive straight ahead and turn each way on the spot");
        return drive;
    }
}  // namespace ompl_tamp::detail
