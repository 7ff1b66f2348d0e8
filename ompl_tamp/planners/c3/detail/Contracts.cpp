#include <ompl_tamp/planners/c3/detail/Contracts.h>

#include <ompl_tamp/core/detail/Text.h>

namespace ompl_tamp::detail::c3
{
    namespace
    {
        /** On a crowded surface, sampling gives up after this many tries for each point that it wants. */
        constexpr std::size_t TRIES_A_POINT = 8;
    }  // namespace

    std::vector<Vec2> Samples::near(const FreeSpaces &freeSpaces, const Configuration &at, std::size_t pool,
                                    std::size_t count)
    {
        if (freeSpaces.terrain.objectUnder(at.surface) != NOTHING)
            return {};
        auto &[tries, points] = drawn_[at.surface];
        const Box2 box = freeSpaces.terrain.outline(at, at.surface).bounds();
        for (; points.size() < pool && tries < TRIES_A_POINT * pool; ++tries)
        {
            if (tries % 1024 == 0)
                freeSpaces.poll();
            Random random = random_.fork(at.surface).fork(tries);
            const Vec2 point{random.uniform(box.min.x, box.max.x), random.uniform(box.min.y, box.max.y)};
            if (freeSpaces.terrain.roomAt({}, at.surface, point, freeSpaces.width()) >= freeSpaces.width())
                points.push_back(point);
        }
        std::vector<Vec2> nearest(points.begin(),
                                  points.begin() + static_cast<std::ptrdiff_t>(std::min(pool, points.size())));
        count = std::min(count, nearest.size());
        std::partial_sort(nearest.begin(), nearest.begin() + static_cast<std::ptrdiff_t>(count), nearest.end(),
                          [&](Vec2 a, Vec2 b)
                          { return (a - at.robot.position).squaredNorm() < (b - at.robot.position).squaredNorm(); });
        nearest.resize(count);
        return nearest;
    }

    Contracts::Contracts(SamplingContext &context, const std::vector<ContractPtr> &extras, StepTest test)
      : all_{makeMove(context), makeJump(context), makeGrasp(context), makePush(context), makeRelease(context)}
      , test_(std::move(test))
    {
        all_.insert(all_.end(), extras.begin(), extras.end());
    }

    const Contract &Contracts::named(const std::string &name) const
    {
        for (const ContractPtr &contract : all_)
            if (contract->name() == name)
                return *contract;
        throw Error("there is no contract named " + quote(name));
    }

    bool Contracts::allows(const Configuration &from, const Step &step) const
    {
        return named(step.action).requirement(from, step) && (!test_ || test_(from, step));
    }

    std::optional<Configuration> Contracts::apply(const Configuration &from, const Step &step) const
    {
        return allows(from, step) ? std::optional(named(step.action).effect(from, step)) : std::nullopt;
    }

    bool isBuiltIn(const std::string &action)
    {
        return action == "move" || action == "jump" || action == "grasp" || action == "push" || action == "release";
    }
}  // namespace ompl_tamp::detail::c3
