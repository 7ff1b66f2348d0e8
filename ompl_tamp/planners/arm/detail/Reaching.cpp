#include <ompl_tamp/planners/arm/detail/Reaching.h>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** The seed of an attempt; nothing if it has put a base where there is no room. */
        std::optional<Joints> seedOf(const Reaching &reaching, int attempt)
        {
            const Context &context = reaching.context;
            const InverseKinematics &kinematics = context.model.kinematics();
            const Eigen::Index arm = reaching.seed.size() - (context.drives() ? 3 : 0);
            Joints joints = reaching.seed;
            if (attempt == -2 && reaching.leansHome)
                joints.tail(arm) += context.difference(joints, context.home).tail(arm) / 3.;
            if (attempt >= 0 && context.drives())
            {
                kinematics.placeBase(reaching.tool.translation(), joints, context.random);
                Joints tucked = joints;
                tucked.tail(arm) = context.home.tail(arm);
                if (reaching.spread < 1. && !CollisionChecker{context.model.robot, reaching.obstacles}.isFree(tucked))
                    return std::nullopt;
            }
            if (attempt >= 0 && (!context.drives() || attempt % 2 == 1))
                kinematics.randomize(joints, context.random);
            return joints;
        }
    }  // namespace

    std::optional<Joints> Reaching::next()
    {
        const Model &model = context.model;
        const InverseKinematics &kinematics = context.kinematics ? *context.kinematics : model.kinematics();
        const int armSeeds = spread > 0. ? ARM_SEEDS : 0, seeds = context.drives() ? BASE_SEEDS : armSeeds;
        while (attempt < seeds && kinematics.shortfall(tool.translation()) < 0.)
        {
            const bool isRandom = attempt >= 0;
            std::optional<Joints> joints = seedOf(*this, attempt++);
            // A base makes up for the joints that an arm lacks.
            Aim aim;
            aim.withBase = isRandom && kinematics.isDeficient();
            if (!joints || !isOver(model, *joints, region, LEAST_INSET) || !context.solve(tool, *joints, aim))
                continue;
            kinematics.turnTowards(seed, *joints);
            const bool isPredictable =
                isRandom ? kinematics.keepsPosture(seed, *joints) : kinematics.turnsTheShortWay(seed, *joints);
            if ((isPredictable || spread >= 1.) && isOver(model, *joints, region, LEAST_INSET) &&
                context.lasting.holdAt(*joints) && CollisionChecker{model.robot, obstacles}.isFree(*joints))
                return joints;
        }
        return std::nullopt;
    }
}  // namespace ompl_tamp::detail::arm
