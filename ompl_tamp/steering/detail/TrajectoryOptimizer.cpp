#include <ompl_tamp/steering/detail/TrajectoryOptimizer.h>

namespace ompl_tamp::detail::steering
{
    namespace
    {
        /** A knot lasts for at most this share of the robot's time scale, within these limits on their number. */
        constexpr double KNOT_SHARE = 1. / 12., LEAST_KNOTS = 28., MOST_KNOTS = 240.;

        /** Errors, in units: at which time may be rounded to whole holds, and at which following is first tried. */
        constexpr double ROUGHLY_CLOSED = 0.02, CLOSED = 1e-3;

        /** If progress stalls at an error under this, the cause may be a passage that is narrower than the margin. */
        constexpr double NEARLY_CLOSED = 0.15;

        constexpr int CLOSING_STEPS = 120, SHORTENING_STEPS = 60, FINISHING_PASSES = 8;

        /** The weights of time when shortening. A large one lets the trajectory move far, but may take it to a short
           cut that the robot cannot quite make. So the first is drawn from a wide range, and each is a fraction of the
           one before. */
        constexpr double LEAST_FIRST_WEIGHT = 0.01, MOST_FIRST_WEIGHT = 0.15, WEIGHT_RATIO = 0.3, LAST_WEIGHT = 0.003;
        /** If the result cannot be closed, shortening begins again with a smaller weight. */
        constexpr int SHORTENING_TRIES = 2;
        constexpr double SHORTENING_WEIGHT_RATIO = 1. / 6.;
        constexpr double SHORTENED_MARGIN = 0.02, LEAST_MARGIN = 0.004;

        /** A first solution is shortened gently and briefly, which takes out the guess's spare time. */
        constexpr double BRIEF_WEIGHT = 0.02;
        constexpr int BRIEF_STEPS = 12;
        /** If that opens defects that cannot be closed, it restarts from the last closed trajectory with a smaller
         * weight. */
        constexpr int BRIEF_TRIES = 3;
        constexpr double BRIEF_WEIGHT_RATIO = 0.1;

        /** Shortening goes on with new knots for as long as it gets the duration below this share. */
        constexpr double SHRUNK = 0.7;

        /** After a stall the margin is divided by this. Unless the error then falls below this share of what it was,
            within this many steps, the margin was not the cause. */
        constexpr double MARGIN_DIVISOR = 4., RELIEVED_SHARE = 0.9;
        constexpr int RELIEF_STEPS = 2;

        /** A trajectory may still get a little shorter. It is given up at these multiples of the limit on its duration:
            during shortening, and after it. */
        constexpr double HOPEFUL_EXCESS = 1.05, FINAL_EXCESS = 1.02;

        /** Refinement splits the knots that are longer than a random share of the mean, from this share up, but not
            those of this many holds or fewer. */
        constexpr double LEAST_SPLIT_SHARE = 0.5, LEAST_SPLIT_HOLDS = 1.5;

        /** The shares of spare time that rounding to whole holds tries, in turn. */
        constexpr std::array SPARE_TIME_SHARES{0., 0.01, 0.04};

        /** A duration that is this little over a whole number of holds is rounded down. */
        constexpr double HOLD_ROUNDING = 0.01;

        /** If following fails and meets no new obstacle, the defects are closed this many times more tightly. */
        constexpr double TIGHTENING = 30.;

        bool close(MultipleShooting &shooting, double tolerance)
        {
            double &margin = shooting.settings.margin;
            while (!shooting.descend(CLOSING_STEPS, tolerance))
            {
                const double before = shooting.error();
                if (before > NEARLY_CLOSED || margin <= LEAST_MARGIN)
                    return false;
                margin = std::max(margin / MARGIN_DIVISOR, LEAST_MARGIN);
                if (!shooting.descend(RELIEF_STEPS, tolerance) &&
                    shooting.error() > std::max(RELIEVED_SHARE * before, tolerance))
                    return false;
            }
            return true;
        }

        /** The same knots, with those that are longer than `longest` split evenly. */
        Values splitLengths(const Transcription &trajectory, double longest)
        {
            Values lengths;
            for (const Knot &knot : trajectory)
                if (const double parts = std::ceil(knot.holds / longest); parts > 0.)
                    lengths.insert(lengths.end(), static_cast<std::size_t>(parts), knot.holds / parts);
            return lengths;
        }

        /** Whole lengths with the sum `total` that keep the knots' ends as near as they can. */
        Values wholeLengths(const Transcription &trajectory, double total)
        {
            const double stretch = total / durationOf(trajectory);
            Values lengths;
            double exact = 0., rounded = 0.;
            for (const Knot &knot : trajectory)
                if (exact += stretch * knot.holds; std::round(exact) > rounded)
                    rounded += lengths.emplace_back(std::round(exact) - rounded);
            return lengths;
        }
    }  // namespace

    Transcription TrajectoryOptimizer::remesh(const Transcription &trajectory) const
    {
        const double duration = durationOf(trajectory);
        const double wanted = std::max(LEAST_KNOTS, duration / (KNOT_SHARE * system.survey.timeScale));
        const double count = std::max(2., std::round(std::min({wanted, MOST_KNOTS, duration})));
        return resample(system.chart, trajectory, Values(static_cast<std::size_t>(count), duration / count));
    }

    std::optional<Transcription> TrajectoryOptimizer::contract(MultipleShooting &shooting, double weight,
                                                               int steps) const
    {
        std::optional<Transcription> closed;
        shooting.settings.timeWeight = weight;
        for (double before = UNLIMITED; durationOf(shooting.trajectory()) < SHRUNK * before;)
        {
            before = durationOf(shooting.trajectory());
            const Transcription even = remesh(shooting.trajectory());
            const bool tooMany =
                static_cast<double>(even.size()) < SHRUNK * static_cast<double>(shooting.trajectory().size());
            shooting.setTrajectory(tooMany ? even : shooting.trajectory());
            shooting.descend(steps, 0.);
            if (shooting.error() < ROUGHLY_CLOSED)
                closed = shooting.trajectory();
        }
        shooting.settings.timeWeight = 0.;
        return closed;
    }

    bool TrajectoryOptimizer::shorten(MultipleShooting &shooting, const MotionQuery &query, double weight,
                                      Random &random) const
    {
        shooting.settings.margin = SHORTENED_MARGIN + weight;
        contract(shooting, weight, SHORTENING_STEPS);
        const double duration = durationOf(shooting.trajectory()),
                     knots = static_cast<double>(shooting.trajectory().size());
        if (duration > HOPEFUL_EXCESS * query.limit)
            return false;
        const double longest = std::max(
            {LEAST_SPLIT_HOLDS, duration / MOST_KNOTS, duration / knots * random.uniform(LEAST_SPLIT_SHARE, 1.)});
        shooting.setTrajectory(
            resample(system.chart, shooting.trajectory(), splitLengths(shooting.trajectory(), longest)));
        while (weight > LAST_WEIGHT && durationOf(shooting.trajectory()) < HOPEFUL_EXCESS * query.limit)
        {
            weight *= WEIGHT_RATIO;
            shooting.settings = {weight, SHORTENED_MARGIN + weight};
            shooting.descend(SHORTENING_STEPS, 0.);
        }
        shooting.settings = {0., SHORTENED_MARGIN};
        return durationOf(shooting.trajectory()) < FINAL_EXCESS * query.limit;
    }

    std::optional<Transcription> TrajectoryOptimizer::round(MultipleShooting &shooting, const MotionQuery &query)
    {
        // Rounding moves the switches of the controls, which a trajectory with no time to spare may not survive.
        const Transcription closed = shooting.trajectory();
        const MultipleShooting::Settings settings = shooting.settings;
        for (const double spare : SPARE_TIME_SHARES)
        {
            const double total = std::ceil(durationOf(closed) * (1. + spare) + (spare > 0. ? 1. : -HOLD_ROUNDING));
            if (total > FINAL_EXCESS * query.limit + 1.)
                break;
            shooting.settings = settings;
            shooting.setTrajectory(resample(system.chart, closed, wholeLengths(closed, std::max(total, 1.))));
            if (auto followed = finish(shooting, query))
                return durationOf(*followed) <= query.limit ? followed : std::nullopt;
        }
        return std::nullopt;
    }

    std::optional<Transcription> TrajectoryOptimizer::follow(MultipleShooting &shooting, const MotionQuery &query,
                                                             bool finely, bool &learnt)
    {
        const Survey &survey = system.survey;
        const Transcription &planned = shooting.trajectory();
        const std::vector<Eigen::MatrixXd> gains = shooting.feedbackGains();
        Eigen::VectorXd error(system.chart.axes());
        Transcription followed;
        bool valid = true, arrived = false;
        system.si.copyState(current_.get(), query.start);
        for (std::size_t i = 0; i + 1 < planned.size() && !(arrived && query.endsEarly); ++i)
        {
            Knot &knot = followed.emplace_back(planned[i]);
            system.read(current_.get(), knot.point.data());
            system.chart.minus(knot.point.data(), planned[i].point.data(), error.data());
            const Eigen::VectorXd correction = gains[i] * error;
            if (!std::isfinite(correction.sum()))
                return std::nullopt;
            for (std::size_t k = 0; k < knot.control.size(); ++k)
                knot.control[k] =
                    std::clamp(knot.control[k] + correction[k], survey.controlLow[k], survey.controlHigh[k]);

            bool watched = false;
            for (knot.holds = 0.; knot.holds < planned[i].holds && !(arrived && query.endsEarly); knot.holds += 1.)
            {
                system.tick();
                if (checker_.advance(current_.get(), system.controlAt(knot.control.data()), next_.get(), finely) &&
                    (!query.allows || query.allows(next_.get())))
                    std::swap(current_, next_);
                else
                {
                    // Goes on, to find the other places in the same pass.
                    valid = false;
                    watched = watched ||
                              shooting.watch(i, knot.holds / planned[i].holds, (knot.holds + 1.) / planned[i].holds);
                    Values point = knot.point;
                    system.read(current_.get(), point.data());
                    system.roll(point.data(), knot.control.data(), 1., point.data());
                    if (!std::isfinite(std::accumulate(point.begin(), point.end(), 0.)))
                        return std::nullopt;
                    system.si.copyState(current_.get(), system.stateAt(point.data()));
                }
                arrived = (query.endsEarly || i + 2 == planned.size()) && query.arrives(current_.get());
            }
            learnt = learnt || watched;
            metThinObstacle = metThinObstacle || watched;
        }
        if (!valid || !arrived)
            return std::nullopt;
        system.read(current_.get(), followed.emplace_back(planned.back()).point.data());
        return followed;
    }

    std::optional<Transcription> TrajectoryOptimizer::finish(MultipleShooting &shooting, const MotionQuery &query)
    {
        shooting.settings.fixedTime = true;
        double tolerance = CLOSED;
        for (int pass = 0; pass < FINISHING_PASSES; ++pass)
        {
            const bool closed = close(shooting, tolerance);
            if (shooting.error() > ROUGHLY_CLOSED)
                break;
            bool learnt = false;
            std::optional<Transcription> followed = follow(shooting, query, false, learnt);
            if (followed && checker_.isSampled())
                followed = follow(shooting, query, true, learnt);
            if (followed || (!closed && (!learnt || pass > 1)))
                return followed;
            if (!learnt)
                tolerance = std::min(tolerance, shooting.error()) / TIGHTENING;
        }
        return std::nullopt;
    }

    std::optional<Transcription> TrajectoryOptimizer::solve(const MotionQuery &query, const Transcription &guess,
                                                            Random &random)
    {
        // A little noise takes the guess off the singular places, such as a car that stands still.
        constexpr double NOISE = 0.03;
        Transcription first = remesh(guess);
        system.read(query.start, first[0].point.data());
        for (Knot &knot : first)
            for (std::size_t i = 0; i < knot.control.size(); ++i)
                knot.control[i] +=
                    random.uniform(-NOISE, NOISE) * (system.survey.controlHigh[i] - system.survey.controlLow[i]);

        MultipleShooting shooting(system, query.end, query.obstacles);
        shooting.setTrajectory(std::move(first));
        if (!close(shooting, ROUGHLY_CLOSED))
            return std::nullopt;

        const Transcription feasible = shooting.trajectory();
        const MultipleShooting::Settings settings = shooting.settings;
        const auto restore = [&](const Transcription &trajectory)
        {
            shooting.settings = settings;
            shooting.setTrajectory(trajectory);
        };
        double weight = LEAST_FIRST_WEIGHT * std::pow(MOST_FIRST_WEIGHT / LEAST_FIRST_WEIGHT, random.uniform());
        for (int tries = 0; query.shorten && tries < SHORTENING_TRIES; ++tries, weight *= SHORTENING_WEIGHT_RATIO)
        {
            if (!shorten(shooting, query, weight, random))
                return std::nullopt;
            if (auto followed = close(shooting, CLOSED) ? round(shooting, query) : std::nullopt)
                return followed;
            restore(feasible);
        }

        Transcription shortest = feasible;
        for (int tries = 0; !query.shorten && tries < BRIEF_TRIES; ++tries)
        {
            shortest =
                contract(shooting, BRIEF_WEIGHT * std::pow(BRIEF_WEIGHT_RATIO, tries), BRIEF_STEPS).value_or(shortest);
            // Closing wide defects can take more time than was saved.
            if (close(shooting, ROUGHLY_CLOSED) && SHRUNK * durationOf(shooting.trajectory()) < durationOf(shortest))
                if (auto followed = round(shooting, query))
                    return followed;
            restore(shortest);
        }
        if (auto followed = round(shooting, query); followed || durationOf(shortest) == durationOf(feasible))
            return followed;
        restore(feasible);
        return round(shooting, query);
    }
}  // namespace ompl_tamp::detail::steering
