#include <ompl_tamp/uncertainty/LabelSensorModel.h>

#include <ompl_tamp/core/detail/Owned.h>
#include <ompl_tamp/core/detail/Require.h>
#include <ompl_tamp/core/detail/Seeding.h>
#include <ompl_tamp/uncertainty/detail/ErrorRate.h>

namespace ob = ompl::base;

namespace ompl_tamp
{
    namespace
    {
        /** Gives `visit` the labels along a path in order, until it returns false. */
        template <typename Visit>
        void readLabels(const ob::SpaceInformation &si, const LabelSensorModel::Test &test,
                        const std::vector<const ob::State *> &path, const Visit &visit)
        {
            const detail::OwnedState state = detail::makeState(si);
            bool more = visit(test(path[0]));
            for (std::size_t edge = 1; edge < path.size() && more; ++edge)
            {
                const unsigned segments = si.getStateSpace()->validSegmentCount(path[edge - 1], path[edge]);
                for (unsigned i = 1; i <= segments && more; ++i)
                {
                    si.getStateSpace()->interpolate(path[edge - 1], path[edge], static_cast<double>(i) / segments,
                                                    state.get());
                    more = visit(test(i == segments ? path[edge] : state.get()));
                }
            }
        }

        std::vector<bool> labelsAlong(const ob::SpaceInformation &si, const LabelSensorModel::Test &test,
                                      const ob::State *from, const ob::State *to)
        {
            std::vector<bool> labels;
            readLabels(si, test, {from, to},
                       [&](bool label)
                       {
                           labels.push_back(label);
                           return true;
                       });
            return labels;
        }

        /** A frequency with one success and one failure added, so that it is never 0 or 1. */
        struct Frequency
        {
            double hits{1.}, trials{2.};

            void count(bool hit)
            {
                hits += hit ? 1. : 0.;
                trials += 1.;
            }

            double value() const
            {
                return hits / trials;
            }
        };
    }  // namespace

    LabelSensorModel::LabelSensorModel(ob::SpaceInformationPtr si, Test looksObstructed, const Parameters &parameters,
                                       Inference inference)
      : si_(std::move(si)), looksObstructed_(std::move(looksObstructed)), parameters_(parameters), inference_(inference)
    {
        if (!si_ || !looksObstructed_)
            throw std::invalid_argument("the sensor model needs a space and a collision test");
        parameters_.errorRate = std::max(detail::requireErrorRate(parameters.errorRate), detail::LEAST_ERROR_RATE);
        for (const auto &[name, value] : {std::pair{"prior", parameters.prior},
                                          {"share", parameters.share},
                                          {"entry", parameters.entry},
                                          {"exit", parameters.exit}})
            detail::requireThat(value > 0. && value < 1., name, value, "above 0 and under 1");
    }

    LabelSensorModel::Parameters LabelSensorModel::estimate(const ob::SpaceInformationPtr &si,
                                                            const std::vector<Test> &worlds, double errorRate,
                                                            double length, unsigned motions, std::uint32_t seed)
    {
        detail::requirePositive("the number of sample worlds", worlds.size());
        detail::requirePositive("the length", length);
        detail::requirePositive("the number of motions", motions);
        if (!si->isSetup())
            si->setup();
        Random random(seed);
        const ob::StateSamplerPtr sampler = si->allocStateSampler();
        detail::reseed(*sampler, random);
        const detail::OwnedState from = detail::makeState(*si), to = detail::makeState(*si);
        Frequency prior, share, entry, exit;
        for (const Test &world : worlds)
            for (unsigned motion = 0; motion < motions; ++motion)
            {
                sampler->sampleUniform(from.get());
                sampler->sampleUniform(to.get());
                const double part = std::min(1., length / si->distance(from.get(), to.get()));
                si->getStateSpace()->interpolate(from.get(), to.get(), part, to.get());
                const std::vector<bool> truth = labelsAlong(*si, world, from.get(), to.get());
                prior.count(truth[0]);
                const bool obstructed = std::find(truth.begin(), truth.end(), true) != truth.end();
                for (std::size_t i = 0; i < truth.size(); ++i)
                {
                    if (obstructed)
                        share.count(truth[i]);
                    if (i > 0)
                        (truth[i - 1] ? exit : entry).count(truth[i] != truth[i - 1]);
                }
            }
        return {detail::requireErrorRate(errorRate), prior.value(), share.value(), entry.value(), exit.value()};
    }

    double LabelSensorModel::naiveRisk(const std::vector<bool> &labels) const
    {
        const double error = parameters_.errorRate, share = parameters_.share;
        const double marked = (1. - error) * share + error * (1. - share);
        // The labels of a long motion would outvote a whole wall, so it is judged in pieces as long as a usual
        // obstacle.
        constexpr double LEAST_PIECE_LABELS = 8.;
        const auto pieces =
            static_cast<std::size_t>(std::ceil(labels.size() / std::max(LEAST_PIECE_LABELS, 1. / parameters_.exit)));
        double survival = 1.;
        for (std::size_t piece = 0; piece < pieces; ++piece)
        {
            const auto first = labels.begin() + piece * labels.size() / pieces,
                       last = labels.begin() + (piece + 1) * labels.size() / pieces;
            const auto count = static_cast<double>(std::count(first, last, true));
            const double logOdds = std::log(parameters_.prior / (1. - parameters_.prior)) +
                                   count * std::log(marked / error) +
                                   (last - first - count) * std::log((1. - marked) / (1. - error));
            survival /= 1. + std::exp(logOdds);
        }
        return 1. - survival;
    }

    double LabelSensorModel::runRisk(const std::vector<const ob::State *> &path, double limit) const
    {
        // The forward algorithm, with free states split by whether an obstructed one came before.
        const Parameters &p = parameters_;
        double clean = 1. - p.prior, inside = p.prior, past = 0.;
        bool first = true;
        const auto update = [&](bool label)
        {
            if (!std::exchange(first, false))
                std::tie(clean, inside, past) =
                    std::tuple(clean * (1. - p.entry), (clean + past) * p.entry + inside * (1. - p.exit),
                               past * (1. - p.entry) + inside * p.exit);
            inside *= label ? (1. - p.errorRate) / p.errorRate : p.errorRate / (1. - p.errorRate);
            const double sum = clean + inside + past;
            clean /= sum;
            inside /= sum;
            past /= sum;
            // Later labels can clear `inside`, but they treat `past` and `clean` alike.
            return past <= limit * (past + clean);
        };
        readLabels(*si_, looksObstructed_, path, update);
        return 1. - clean;
    }

    double LabelSensorModel::motionRisk(const ob::State *from, const ob::State *to, double limit) const
    {
        return inference_ == Inference::Runs ? runRisk({from, to}, limit)
                                             : naiveRisk(labelsAlong(*si_, looksObstructed_, from, to));
    }

    double LabelSensorModel::stateRisk(const ob::State *state, double) const
    {
        return looksObstructed_(state) ? runRisk({state}, 1.) : 0.;
    }

    double LabelSensorModel::pathRisk(const std::vector<const ob::State *> &path) const
    {
        return inference_ == Inference::Runs || path.size() == 1 ? runRisk(path, 1.) : SensorModel::pathRisk(path);
    }
}  // namespace ompl_tamp
