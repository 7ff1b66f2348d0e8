#include <ompl_tamp/planners/smap/detail/OptimizingSteerer.h>

#include <ompl_tamp/core/detail/ThreadPool.h>
#include <ompl_tamp/steering/detail/Guesses.h>
#include <ompl_tamp/steering/detail/TrajectoryOptimizer.h>

namespace ompl_tamp::detail::smap
{
    namespace
    {
        /** Rounds of optimizing make the guesses more varied, as failures do, but only up to this. Wilder ones seldom
         * win. */
        constexpr std::size_t MOST_VARIED_ROUND = 8;

        /** Calls of the robot's code that cost about as much as one extension by random controls. */
        constexpr double CALLS_PER_EXTENSION = 300.;

        /** After a few failures in a row, random controls get a growing share of the work, up to a multiple of the
           optimizer's. They are seldom what solves a smooth problem, but they may be all that can. */
        constexpr double FREE_FAILURES = 3., RANDOM_SHARE_PER_FAILURE = 0.03, MOST_RANDOM_SHARE = 3.;

        /** One attempt in this many does not ask for rest between two actions, in case the robot has none. */
        constexpr unsigned RESTLESS_PERIOD = 2;
    }  // namespace

    struct OptimizingSteerer::Workers
    {
        Workers(const Context &context, const State *state)
          : survey(context.si, state, context.random.fork(0)), pool(threadsFor(context))
        {
            for (unsigned i = 0; i < pool.size() && survey.smooth; ++i)
                optimizers.push_back(std::make_unique<steering::TrajectoryOptimizer>(context.si, survey));
        }

        /** An attempt has two trials, so more threads would have nothing to do. */
        static unsigned threadsFor(const Context &context)
        {
            const unsigned asked = context.settings.threads;
            return std::clamp(asked != 0 ? asked : std::thread::hardware_concurrency(), 1U, 2U);
        }

        steering::Survey survey;
        ThreadPool pool;
        std::vector<std::unique_ptr<steering::TrajectoryOptimizer>> optimizers;
    };

    /** One guess, and what came of it. */
    struct OptimizingSteerer::Trial
    {
        using Guesser = std::optional<steering::Transcription> (*)(steering::ChartedSystem &,
                                                                   const steering::GuessQuery &, Random &);

        Guesser guesser;
        std::optional<steering::Transcription> trajectory{};
        std::size_t work{0};
        bool metThinObstacle{false};
    };

    OptimizingSteerer::OptimizingSteerer(const Context &context, Tree &tree, Grower &grower, const Incumbent &incumbent)
      : context_(context), tree_(tree), grower_(grower), incumbent_(incumbent)
    {
    }

    OptimizingSteerer::~OptimizingSteerer() = default;

    bool OptimizingSteerer::suits(const State *state)
    {
        if (!workers_)
            workers_ = std::make_unique<Workers>(context_, state);
        return workers_->survey.smooth;
    }

    void OptimizingSteerer::addKnownGuess(const Attempt &attempt, std::vector<Trial> &trials, OwnedState &target) const
    {
        const steering::ChartedSystem &system = workers_->optimizers[0]->system;
        steering::Transcription guess;
        const auto add = [&](const State *state, Control *control, unsigned holds)
        {
            steering::Knot &knot =
                guess.emplace_back(steering::Knot{steering::Values(system.chart.size()), {}, 1. * holds});
            system.read(state, knot.point.data());
            for (std::size_t i = 0; i < system.survey.controlCount() && control != nullptr; ++i)
                knot.control.push_back(
                    *context_.si.getControlSpace()->getValueAddressAtIndex(control, system.survey.controlIndices[i]));
        };
        const bool event = attempt.move && context_.hasEvents();
        const State *last = nullptr;
        if (attempt.lastTip != NO_VERTEX)
        {
            VertexId id = attempt.lastTip;
            if (event && tree_[id].action)
                id = tree_[id].parent;
            add(last = tree_[id].state.get(), nullptr, 0);
            for (; id != attempt.chosenOrigin(); id = tree_[id].parent)
                add(tree_[tree_[id].parent].state.get(), tree_[id].control.get(), tree_[id].steps);
            std::reverse(guess.begin(), guess.end());
        }
        else if (const auto leg = attempt.round > 0 && attempt.number == 0
                                      ? incumbent_.findLeg(attempt.group.facts, attempt.move)
                                      : std::nullopt)
        {
            TaskPath &path = *incumbent_.path;
            for (std::size_t i = leg->first; i < leg->second; ++i)
                add(path.getState(i), path.getControl(i), 1);
            add(last = path.getState(leg->second), nullptr, 0);
        }
        if (guess.size() < 2)
            return;
        trials.insert(trials.begin(), {nullptr, std::move(guess)});
        if (attempt.outcome.arrived)
            target = makeState(context_.si, last);
    }

    const OptimizingSteerer::Trial *OptimizingSteerer::run(Attempt &attempt, const State *target,
                                                           std::vector<Trial> &trials)
    {
        const Vertex &origin = tree_[attempt.origin()];
        const Move move = attempt.move;
        const unsigned failures = failures_[move];
        const FactSet &before = attempt.group.facts, after = move ? context_.task()->apply(*move, before) : before;
        const bool last = !move || (!context_.hasEvents() && !context_.finalGoal && context_.task()->isGoal(after));

        steering::MotionQuery query{origin.state.get(),
                                    [&](const State *state) { return context_.completes(move, after, state); }};
        if (context_.abstraction && !context_.hasEvents())
            query.allows = [&](const State *state)
            { return isWithin(*context_.task(), context_.abstraction->factsAt(state), before, after); };
        query.endsEarly = last;
        query.shorten = attempt.round > 0;
        if (const unsigned clock =
                attempt.outcome.arrived ? std::min(grower_.deadline, tree_[attempt.lastTip].clock) : grower_.deadline;
            clock != UINT32_MAX)
            query.limit = static_cast<double>(clock) - origin.clock - (move && context_.hasEvents() ? 2. : 1.);

        steering::ChartedSystem &first = workers_->optimizers[0]->system;
        first.begin(query.start, &query.allows, context_.random, context_.stop);
        steering::aimAt(query, first, target);
        query.end.atRest = !last && (failures + 1) % RESTLESS_PERIOD != 0;
        // While optimizing, every other round skips the fine checks, since a cut corner may have been taken for a thin
        // obstacle.
        query.obstacles.thin = (thinObstacles_ && attempt.round % 2 == 0) || first.ownValidator;
        steering::Values start(first.chart.size());
        first.read(query.start, start.data());

        // The winner does not depend on which thread finishes first. A trial that can no longer win is dropped.
        const Random streams(context_.random.next());
        std::atomic<std::size_t> winner{SIZE_MAX};
        const auto runTrial = [&](std::size_t index, unsigned worker)
        {
            Trial &trial = trials[index];
            steering::TrajectoryOptimizer &optimizer = *workers_->optimizers[worker];
            Random random = streams.fork(index);
            optimizer.metThinObstacle = false;
            const auto beaten = [&] { return !query.shorten && winner < index; };
            optimizer.system.begin(query.start, &query.allows, random,
                                   [&] { return workers_->pool.checkpoint(worker), beaten(); });
            try
            {
                const auto variety = static_cast<unsigned>(failures + std::min(attempt.round, MOST_VARIED_ROUND));
                if (trial.guesser != nullptr && !beaten())
                    trial.trajectory =
                        trial.guesser(optimizer.system, {start, query.end.center, query.obstacles, variety}, random);
                if (trial.trajectory)
                    trial.trajectory = optimizer.solve(query, *trial.trajectory, random);
            }
            catch (const Stopped &)
            {
                if (!beaten())
                    throw;
                trial.trajectory.reset();
            }
            trial.work = optimizer.system.work;
            trial.metThinObstacle = optimizer.metThinObstacle;
            for (std::size_t known = winner;
                 trial.trajectory && index < known && !winner.compare_exchange_weak(known, index);)
                ;
        };
        workers_->pool.forEach(trials.size(), runTrial, context_.stop);

        for (std::size_t i = 0; i < trials.size() && query.shorten; ++i)
            if (trials[i].trajectory &&
                steering::durationOf(*trials[i].trajectory) < steering::durationOf(*trials[winner].trajectory))
                winner = i;
        return winner < trials.size() ? &trials[winner] : nullptr;
    }

    void OptimizingSteerer::extend(Attempt &attempt)
    {
        if (debt_ > 0. && attempt.round == 0 && attempt.number > 0)
        {
            debt_ -= std::max(1., attempt.randomShare);
            return;
        }
        const VertexId origin = attempt.origin();
        const bool polishing = attempt.outcome.arrived;
        if (!polishing && attempt.number == 0 && attempt.move)
        {
            // An event may be possible where the robot is.
            attempt.begin(origin, attempt.move);
            const OwnedControl still = makeControl(context_.si, tree_[origin].control.get());
            if (!tree_[origin].control)
                context_.si.nullControl(still.get());
            grower_.fire(still.get());
            attempt.end(false);
            if (attempt.outcome.arrived)
                return;
        }

        std::vector<Trial> trials;
        if (!polishing || !context_.task() || context_.task()->actionCount() == 0)
            trials = {{&steering::guessFromPath}, {&steering::guessFromTrees}};
        OwnedState target;
        addKnownGuess(attempt, trials, target);
        if (trials.size() > 2)
            trials.erase(trials.begin() + 1 + static_cast<int>(context_.random.index(2)));
        if (trials.size() == 2 && trials[0].guesser == nullptr && !polishing && attempt.round > 0 &&
            context_.random.chance(0.5))
            trials = {{&steering::guessFromPath}, {&steering::guessFromTrees}};
        const State *aim = target ? target.get() : attempt.sampleTarget();
        if (aim == nullptr || trials.empty() || !context_.isValid(aim))
            return;

        attempt.outcome.steered = true;
        const Trial *best = run(attempt, aim, trials);
        if (best == nullptr)
        {
            const double share = std::clamp((++failures_[attempt.move] - FREE_FAILURES) * RANDOM_SHARE_PER_FAILURE, 0.,
                                            MOST_RANDOM_SHARE);
            for (const Trial &trial : trials)
            {
                debt_ += attempt.round == 0 ? share * static_cast<double>(trial.work) / CALLS_PER_EXTENSION /
                                                  context_.settings.extensions
                                            : 0.;
                thinObstacles_ = thinObstacles_ || (trial.metThinObstacle && grower_.checker.isSampled());
            }
            return;
        }
        failures_.erase(attempt.move);

        const std::optional<VertexId> earlier = std::exchange(grower_.solution, std::nullopt);
        steering::ChartedSystem &system = workers_->optimizers[0]->system;
        grower_.begin(origin, attempt.move, false);
        const Control *control = nullptr;
        bool open = true;
        for (auto knot = best->trajectory->begin(); open && knot->holds > 0.; ++knot)
            open = grower_.apply(control = system.controlAt(knot->control.data()), static_cast<unsigned>(knot->holds));
        if (open)
            grower_.fire(control);
        attempt.end(false);
        if (!grower_.solution)
            grower_.solution = earlier;
    }
}  // namespace ompl_tamp::detail::smap
