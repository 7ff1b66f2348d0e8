#pragma once

#include <ompl_tamp/geometry/KinematicTree.h>

namespace ompl_tamp::detail
{
    /** The nearest of some configurations, in single precision, by a scan in vector instructions. Among an arm's many
        joints that beats an index until there are tens of thousands. */
    class JointScan
    {
    public:
        JointScan(const KinematicTree &tree, const double *weights)
        {
            for (const KinematicTree::Variable &variable : tree.variables())
                columns_.push_back({*weights++, variable.wraps});
        }

        void add(const double *configuration)
        {
            if (size_ % BATCH == 0)
                values_.resize(values_.size() + columns_.size(), Batch::Constant(FAR));
            for (std::size_t i = 0; i < columns_.size(); ++i)
                valueOf(size_, i) = columns_[i].weighted(configuration[i]);
            ++size_;
        }

        /** From now on it is nobody's nearest. */
        void forget(std::size_t number)
        {
            valueOf(number, 0) = FAR;
        }

        /** Its number, in the order of adding. There must be one. */
        std::size_t nearest(const double *target)
        {
            for (Column &column : columns_)
                column.target = column.weighted(*target++);
            float least = std::numeric_limits<float>::infinity();
            Batch best = Batch::Zero();
            std::size_t first = 0;
            const Batch *values = values_.data();
            for (std::size_t i = 0; i < size_; i += BATCH)
            {
                Batch squares = Batch::Zero();
                for (const Column &column : columns_)
                    if (const Batch gaps = *values++ - column.target; column.wraps)
                        squares += gaps.abs().min(static_cast<float>(2. * M_PI * column.weight) - gaps.abs()).square();
                    else
                        squares += gaps.square();
                if (const float own = squares.minCoeff(); own < least)
                    std::tie(least, best, first) = std::tie(own, squares, i);
            }
            return first + (std::find(best.begin(), best.end() - 1, least) - best.begin());
        }

    private:
        /** As many sums as stay in registers. */
        static constexpr std::size_t BATCH = 16;
        using Batch = Eigen::Array<float, BATCH, 1>;

        /** Beyond any configuration, and its square is still finite. */
        static constexpr float FAR = 1e15F;

        struct Column
        {
            double weight;
            bool wraps;
            float target{0.F};

            float weighted(double value) const
            {
                return static_cast<float>(weight * (wraps ? wrapAngle(value) : value));
            }
        };

        float &valueOf(std::size_t number, std::size_t column)
        {
            return values_[number / BATCH * columns_.size() + column][static_cast<Eigen::Index>(number % BATCH)];
        }

        std::vector<Column> columns_;
        std::vector<Batch> values_;  ///< by batch, and then by column
        std::size_t size_{0};
    };
}  // namespace ompl_tamp::detail
