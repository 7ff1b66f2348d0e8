// The part of TaskSearch that deals with fixtures which are in the way, and with what is in theirs.

#include <ompl_tamp/planners/arm/detail/TaskSearch.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/planners/arm/detail/StrokeSearch.h>
#include <ompl_tamp/task/detail/Blockers.h>

#include <map>

namespace ompl_tamp::detail::arm
{
    TaskSearch::RepairOutcome TaskSearch::clearSweep(Node &node, Request &request, const std::vector<int> &busy)
    {
        if (request.steps.empty() || model_.bindings[index(request.steps[0])].move == NOTHING)
            return RepairOutcome::Done;
        const GroundBinding &binding = model_.bindings[index(request.steps[0])];
        Request aside;
        aside.laterMoves = {{binding.move, binding.to}};
        const auto moveAside = [&](int object)
        { return std::count(busy.begin(), busy.end(), object) == 0 && setAside(node, object, aside, busy); };
        if (const std::vector<int> stuck = clearBlockers(objectsInTheWayOf(model_, node.situation, binding), moveAside);
            !stuck.empty())
        {
            cause_ = model_.label(stuck[0]) + " is in the way of " + quote(model_.fixtures.joints[binding.move].name) +
                     ", and no way was found to move it";
            return RepairOutcome::Failed;
        }
        return reapply(node, request, NOTHING) ? RepairOutcome::Done : RepairOutcome::Diverted;
    }

    bool TaskSearch::wouldHelp(const Node &node, Request request, int object, Refinement::Stage stage,
                               const std::vector<symbolic::Plan> &moves) const
    {
        Node imagined = node;
        for (const symbolic::Plan &steps : moves)
        {
            const GroundBinding &binding = model_.bindings[index(steps.back())];
            imagined.situation = JointSweep(model_, imagined.situation, binding.move).at(binding.to);
        }
        for (int other = 0; other < model_.objectCount(); ++other)
            if (other != object && other != node.situation.held)
                request.ignored.push_back(other);

        // The robot may be standing where a door would be, so it is enough that only the path is still missing.
        Refinement refinement(context_, hand_, imagined, request);
        return refinement.run(BATCHES * effort_, effort_) ||
               (stage < Refinement::Stage::NoPath && refinement.stage == Refinement::Stage::NoPath);
    }

    bool TaskSearch::openWay(Node &node, Request &request, int object, Refinement::Stage stage,
                             const std::vector<int> &busy)
    {
        if (model_.fixtures.joints.empty() || --detoursLeft_ < 0)
            return false;
        const int ownJoint = request.steps.empty() ? NOTHING : model_.bindings[index(request.steps[0])].move;
        const auto findMoves = [&](const Situation &situation)
        {
            std::vector<symbolic::Plan> moves =
                Removals{*model_.task, model_.bindings, situation.facts, NOTHING, &isImpossible_}.fixtureMoves();
            const auto isIdle = [&](const symbolic::Plan &steps)
            {
                const GroundBinding &binding = model_.bindings[index(steps.back())];
                return binding.move == ownJoint ||
                       std::abs(situation.fixtures[binding.move] - binding.to) <= FIXTURE_TOLERANCE;
            };
            moves.erase(std::remove_if(moves.begin(), moves.end(), isIdle), moves.end());
            return moves;
        };

        Node trial = node;
        if (const int held = node.situation.held; held != NOTHING && !setAside(trial, held, {}, busy))
            return false;
        // Each move by itself, and then one for every joint together, as for a pair of doors.
        std::vector<std::vector<symbolic::Plan>> options;
        std::map<int, symbolic::Plan> byJoint;
        for (const symbolic::Plan &steps : findMoves(trial.situation))
        {
            options.push_back({steps});
            byJoint.try_emplace(model_.bindings[index(steps.back())].move, steps);
        }
        if (byJoint.size() > 1)
            std::transform(byJoint.begin(), byJoint.end(), std::back_inserter(options.emplace_back()),
                           [](const auto &entry) { return entry.second; });
        const auto helps = [&](const std::vector<symbolic::Plan> &moves)
        { return wouldHelp(node, request, object, stage, moves); };
        const auto found = std::find_if(options.begin(), options.end(), helps);
        if (found == options.end())
            return false;
        std::vector<symbolic::Plan> needed = *found;
        for (std::size_t i = needed.size(); needed.size() > 2 && i-- > 0;)
        {
            std::vector<symbolic::Plan> fewer = needed;
            fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
            if (helps(fewer))
                needed = std::move(fewer);
        }

        std::vector<JointMove> undoings;
        for (const symbolic::Plan &planned : needed)
        {
            // The moves before it have changed the facts, and so perhaps the way to it.
            const std::vector<symbolic::Plan> moves = findMoves(trial.situation);
            const auto steps = std::find_if(moves.begin(), moves.end(),
                                            [&](const symbolic::Plan &way) { return way.back() == planned.back(); });
            if (steps == moves.end())
                return false;
            const int joint = model_.bindings[index(planned.back())].move;
            const JointMove back{joint, trial.situation.fixtures[joint]};
            const std::size_t unmet = model_.task->unmetGoals(trial.situation.facts).size();
            for (const symbolic::ActionId action : *steps)
                if (achieve(trial, {{action}}, busy) != RepairOutcome::Done)
                    return false;
            if (model_.task->unmetGoals(trial.situation.facts).size() > unmet)
                undoings.push_back(back);
        }
        request.laterMoves.insert(request.laterMoves.begin(), undoings.begin(), undoings.end());
        node = std::move(trial);
        return true;
    }
}  // namespace ompl_tamp::detail::arm
