#include <ompl_tamp/planners/arm/detail/Margin.h>

namespace ompl_tamp::detail::arm
{
    double safeMargin(const Model &model)
    {
        constexpr double gjkError = 0.01;  // twice what GJK may fall short by
        return (1. + gjkError) * model.arm.margin + LEAST_CLEARANCE;
    }

    TightPairs findTightPairs(const Model &model, const spheres::Obstacles &obstacles, const Joints &joints,
                              const std::optional<PlacedSolid> &load)
    {
        TightPairs pairs;
        const double margin = safeMargin(model);
        const auto test = [&](std::uint32_t link, const Solid &own, const Eigen::Isometry3d &pose)
        {
            const Eigen::Vector3d center = toWorld(pose, own.bounds().center());
            for (int i = model.objectCount(); i < model.solidCount(); ++i)
                if (const auto &[solid, at] = obstacles.sources[i];
                    solid->bounds().exteriorDistance(toLocal(at, center)) < own.radius() + margin &&
                    own.distance(pose, *solid, at) < margin)
                    pairs.emplace_back(link, i);
        };
        const std::vector<KinematicTree::Part> &parts = model.arm.tree->parts();
        const std::vector<Eigen::Isometry3d> poses = model.arm.tree->partPoses(joints.data());
        for (std::size_t i = 0; i < parts.size(); ++i)
            if (!parts[i].levers.empty())
                test(static_cast<std::uint32_t>(parts[i].link), parts[i].placed.solid, poses[i]);
        if (load)
            test(spheres::SphereRobot::LOAD, load->solid, model.kinematics().forward(joints.data()) * load->pose);
        std::sort(pairs.begin(), pairs.end());
        pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
        return pairs;
    }

    std::optional<Joints> stepIntoMargin(const Context &context, const CollisionChecker &checker,
                                         const Constraints &constraints, const Joints &end,
                                         const std::optional<PlacedSolid> &load)
    {
        // Random steps grow to this many margins, in about how far they move the robot. Most of a step leads along
        // the obstacle and not away from it.
        constexpr int tries = 80;
        constexpr double longestStep = 12.;
        std::size_t fewest = findTightPairs(context.model, checker.obstacles, end, load).size();
        std::optional<Joints> best;
        for (int i = 1; i <= tries && fewest > 0; ++i)
        {
            Joints change(end.size());
            for (Eigen::Index k = 0; k < change.size(); ++k)
                change[k] = k < 3 && context.model.arm.base == Arm::Base::Differential ? 0. : context.random.gaussian();
            change *= longestStep * i / tries * safeMargin(context.model) /
                      (change.cwiseProduct(context.weights).norm() + NEGLIGIBLE_CHANGE);
            Joints next = (end + change).cwiseMax(context.lower).cwiseMin(context.upper);
            if (constraints.restrictPath() && !(constraints.project(next, context.lower, context.upper) &&
                                                constraints.allowEdge(end, context.difference(end, next))))
                continue;
            if (!checker.isFree(end, context.difference(end, next)))
                continue;
            if (const std::size_t count = findTightPairs(context.model, checker.obstacles, next, load).size();
                count < fewest)
                std::tie(fewest, best) = std::pair(count, next);
        }
        return best;
    }
}  // namespace ompl_tamp::detail::arm
