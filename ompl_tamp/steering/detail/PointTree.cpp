#include <ompl_tamp/steering/detail/PointTree.h>

namespace ompl_tamp::detail::steering
{
    void Metric::embed(const Values &point, std::vector<float> &embedded) const
    {
        embedded.clear();
        const std::size_t scalars = chart_.periods.size();
        for (std::size_t i = 0; i < scalars; ++i)
            if (const double radius = chart_.periods[i] / (2. * M_PI); weights_[i] > 0. && radius > 0.)
                for (const double part : {std::cos(point[i] / radius), std::sin(point[i] / radius)})
                    embedded.push_back(static_cast<float>(weights_[i] * radius * part));
            else if (weights_[i] > 0.)
                embedded.push_back(static_cast<float>(
                    weights_[i] * (point[i] - std::max(chart_.low[i], std::min(0., chart_.high[i])))));
        for (std::size_t r = 0; r < chart_.rotations; ++r)
        {
            const double weight = *std::max_element(&weights_[scalars + 3 * r], &weights_[scalars + 3 * r] + 3);
            const Eigen::Matrix3d axes = Eigen::Quaterniond(&point[scalars + 4 * r]).toRotationMatrix();
            for (int i = 3; i < 9 && weight > 0.; ++i)
                embedded.push_back(static_cast<float>(weight * axes(i)));
        }
    }

    double Metric::distance(const Values &a, const Values &b)
    {
        chart_.minus(a.data(), b.data(), displacement_.data());
        double square = 0.;
        for (std::size_t axis = 0; axis < weights_.size(); ++axis)
            square += std::pow(weights_[axis] * displacement_[axis], 2);
        return std::sqrt(square);
    }

    bool Metric::isFree(ChartedSystem &system, const Values &from, const Values &to, double spacing, bool finely)
    {
        // Coarse to fine, which meets an obstacle soonest.
        constexpr double MOST_PARTS = 1e6;  // under the first stride below
        const auto coarse = static_cast<std::size_t>(std::min(MOST_PARTS, std::ceil(distance(to, from) / spacing)));
        const std::size_t parts = finely ? std::max(coarse, system.fineParts(from.data(), to.data())) : coarse;
        if (!system.isValid(to.data()) || !system.allowsMotion(from.data(), to.data()))
            return false;
        point_.resize(from.size());
        for (std::size_t stride = std::size_t{1} << 20; stride > 0; stride /= 2)
            for (std::size_t i = stride; i < parts; i += 2 * stride)
            {
                chart_.plus(from.data(), displacement_.data(), static_cast<double>(i) / static_cast<double>(parts),
                            point_.data());
                if (!system.isValid(point_.data()))
                    return false;
            }
        return true;
    }

    std::size_t PointTree::add(Node node)
    {
        metric_.embed(node.point, query_);
        columns_.resize(query_.size());
        for (std::size_t i = 0; i < query_.size(); ++i)
            columns_[i].push_back(query_[i]);
        nodes.push_back(std::move(node));
        return nodes.size() - 1;
    }

    std::size_t PointTree::nearest(const Values &point)
    {
        metric_.embed(point, query_);
        squares_.assign(nodes.size(), 0.F);
        const auto count = static_cast<Eigen::Index>(nodes.size());
        Eigen::Map<Eigen::ArrayXf> squares(squares_.data(), count);
        for (std::size_t i = 0; i < query_.size(); ++i)
            squares += (Eigen::Map<Eigen::ArrayXf>(columns_[i].data(), count) - query_[i]).square();
        return std::find(squares_.begin(), squares_.end() - 1, squares.minCoeff()) - squares_.begin();
    }
}  // namespace ompl_tamp::detail::steering
