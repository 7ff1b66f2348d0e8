#pragma once

#include <ompl_tamp/uncertainty/SensorModel.h>

#include <ompl/base/SpaceInformation.h>

namespace ompl_tamp
{
    /** \brief A collision test that gives each state the wrong answer with a known probability, independently of other
        states. It suits any state space. A motion is judged by the labels of states along it, spaced by the space's
        validity-checking resolution. When the labels change, call markChanged(). */
    class LabelSensorModel : public SensorModel
    {
    public:
        /** \brief A question about one state. */
        using Test = std::function<bool(const ompl::base::State *)>;

        /** \brief What is known of the sensor and of the world before any label is read. */
        struct Parameters
        {
            double errorRate{0.};  ///< under 0.5
            double prior{0.3};     ///< the share of the space that is obstructed
            double share{0.5};     ///< the share of the states along an obstructed motion that are obstructed
            double entry{0.02};    ///< the probability that the state after a free one is obstructed
            double exit{0.05};     ///< the probability that the state after an obstructed one is free
        };

        /** \brief How the labels along a motion are combined. */
        enum class Inference
        {
            /** \brief The paper's: the labels are independent, given whether the motion is obstructed. It overlooks a
                motion that only clips an obstacle. */
            NaiveBayes,

            /** \brief Obstructed states come in runs, as in a hidden Markov chain. */
            Runs
        };

        /** \brief Throws std::invalid_argument for a parameter out of range. */
        LabelSensorModel(ompl::base::SpaceInformationPtr si, Test looksObstructed, const Parameters &parameters,
                         Inference inference = Inference::Runs);

        /** \brief Counts the parameters on \e motions random motions, no longer than \e length, in each of some
            \e worlds like the one to be planned in. Each says whether a state is truly obstructed. */
        static Parameters estimate(const ompl::base::SpaceInformationPtr &si, const std::vector<Test> &worlds,
                                   double errorRate, double length, unsigned motions = 1000, std::uint32_t seed = 1);

        double motionRisk(const ompl::base::State *from, const ompl::base::State *to, double limit) const override;

        /** \brief One label says little, so this is 0 for a state that is labelled free. */
        double stateRisk(const ompl::base::State *state, double limit) const override;

        double pathRisk(const std::vector<const ompl::base::State *> &path) const override;

    private:
        double naiveRisk(const std::vector<bool> &labels) const;
        double runRisk(const std::vector<const ompl::base::State *> &path, double limit) const;

        ompl::base::SpaceInformationPtr si_;
        Test looksObstructed_;
        Parameters parameters_;
        Inference inference_;
    };
}  // namespace ompl_tamp
