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
        /** Adds the labels along a motion; the first is left out if it is already there as the end of the last. */
        void appendLabels(const ob::SpaceInformation &si, const LabelSensorModel::Test &test, const ob::State *from,
                          const ob::State *to, std::vector<bool> &labels)
        {
            const unsigned segments = si.getStateSpace()->validSegmentCount(from, to);
            const detail::OwnedState state = detail::makeState(si);
            if (labels.empty())
                labels.push_back(test(from));
            for (unsigned i = 1; i <= segments; ++i)
            {
                si.getStateSpace()->interpolate(from, to, static_cast<double>(i) / segments, state.get());
                labels.push_back(test(i == segments ? to : state.get()));
            }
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
        parameters_.errorRate = std::max(detail::requireErrorRate(parameters.errorRate), 1e-12);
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
                std::vector<bool> truth;
                appendLabels(*si, world, from.get(), to.get(), truth);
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
        const auto pieces = static_cast<std::size_t>(std::ceil(labels.size() / std::max(8., 1. / parameters_.exit)));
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

    double LabelSensorModel::runRisk(const std::vector<bool> &labels) const
    {
        // The forward algorithm, with free states split by whether an obstructed one came before.
        const auto &[error, prior, share, entry, exit] = parameters_;
        double clean = 1. - prior, inside = prior, past = 0.;
        for (std::size_t i = 0; i < labels.size(); ++i)
        {
            if (i > 0)
                std::tie(clean, inside, past) =
                    std::tuple(clean * (1. - entry), (clean + past) * entry + inside * (1. - exit),
                               past * (1. - entry) + inside * exit);
            inside *= labels[i] ? (1. - error) / error : error / (1. - error);
            const double sum = clean + inside + past;
            clean /= sum;
            inside /= sum;
            past /= sum;
        }
        return 1. - clean;
    }

    double LabelSensorModel::motionRisk(const ob::State *from, const ob::State *to, double) const
    {
        std::vector<bool> labels;
        appendLabels(*si_, looksObstructed_, from, to, labels);
        return inference_ == Inference::Runs ? runRisk(labels) : naiveRisk(labels);
    }

    double LabelSensorModel::stateRisk(const ob::State *state, double) const
    {
        return looksObstructed_(state) ? runRisk({true}) : 0.;
    }

    double LabelSensorModel::pathRisk(const std::vector<const ob::State *> &path) const
    {
        if (path.size() == 1)
            return runRisk({looksObstructed_(path[0])});
        if (inference_ == Inference::NaiveBayes)
            return SensorModel::pathRisk(path);
        std::vector<bool> labels;
        for (std::size_t i = 1; i < path.size(); ++i)
            appendLabels(*si_, looksObstructed_, path[i - 1], path[i], labels);
        return runRisk(labels);
    }
}  // namespace ompl_tamp
