#include <ompl_tamp/planners/arm/detail/PathShortener.h>

#include <ompl_tamp/planners/arm/detail/Deflection.h>

#include <boost/container/small_vector.hpp>

namespace ompl_tamp::detail::arm
{
    namespace
    {
        /** Each pass over the waypoints tries only changes that gain at least this share of the path's cost. Smaller
            gains are not worth their tests. */
        constexpr std::array LEAST_GAINS{0.03, 0.01, 0.004};

        /** The last pass is only for a path that costs this many times the straight one, and for a base, whose motions
         * take many seconds. */
        constexpr double LONG_DETOUR = 1.5;

        /** What a path's time counts for, beside its length in joint space. */
        constexpr double TIME_WEIGHT = 0.75;

        /** A waypoint is first pulled this share of the way to its chord, and a little less after each contact. */
        constexpr double FIRST_PULL = 0.7, PULL_DECAY = 0.85;
        constexpr int MOST_PULLS = 5;

        /** A corner is cut at the first of these shares of its edges that is free. */
        constexpr std::array CUTS{0.5, 0.25};

        class Shortener
        {
        public:
            Shortener(const Edges &edges, Path &path)
              : edges_(edges)
              , context_(edges.context)
              , path_(path)
              , deflection_(edges.slowness().cwiseSqrt())
              , paces_(TIME_WEIGHT * context_.speed.mean() / context_.speed.array())
              , gradient_(paces_.size())
            {
            }

            /** Skips the waypoints that it can. Returns the first edge that must stay, and is blocked. */
            std::optional<std::size_t> prune()
            {
                std::size_t dropped = 0;
                for (std::size_t first = 0; first + 1 < path_.size(); ++first)
                {
                    std::size_t skip = path_.size() - 1 - first;
                    while (skip > 1 && !canFollow({&path_[first], &path_[first + skip]}))
                        skip = skip * 3 / 4;
                    if (skip == 1 && !edges_.isFree(path_[first], path_[first + 1]))
                        return first + dropped;
                    path_.erase(at(first + 1), at(first + skip));
                    dropped += skip - 1;
                }
                return std::nullopt;
            }

            void improve()
            {
                const double total = costOf(path_);
                const bool isLong = context_.drives() || total > LONG_DETOUR * costOf(path_.front(), path_.back());
                const std::size_t passes = LEAST_GAINS.size() - (isLong ? 0 : 1);
                for (std::size_t pass = 0; pass < passes; ++pass)
                {
                    context_.poll();
                    const double least = LEAST_GAINS[pass] * total;
                    if (pass == 0)
                        straightenJoints(least);
                    for (std::size_t i = 1; i + 1 < path_.size();)
                        if (pass > 0 && canFollow({&path_[i - 1], &path_[i + 1]}))
                            path_.erase(at(i));
                        else
                            pull(i++, least);
                    for (std::size_t i = path_.size() - 1; pass > 0 && edges_.areStraight() && i-- > 1;)
                        cutCorner(i, least);
                }
                straightenIdleJoints();
            }

        private:
            using Waypoints = boost::container::small_vector<const Joints *, 8>;

            Path::iterator at(std::size_t index)
            {
                return path_.begin() + static_cast<std::ptrdiff_t>(index);
            }

            /** Most changes are blocked, which a few states of each edge show soonest. */
            bool canFollow(const Waypoints &way)
            {
                for (std::size_t i = 1; i < way.size(); ++i)
                    if (!edges_.seemsFree(*way[i - 1], *way[i], Edges::COARSEST, &gradient_))
                        return false;
                for (std::size_t i = way.size(); i-- > 1;)
                    if (!edges_.isFree(*way[i - 1], *way[i], &gradient_))
                        return false;
                return true;
            }

            double costOf(const Joints &from, const Joints &to) const
            {
                if (context_.model.arm.base != Arm::Base::Differential)
                {
                    const Joints &change = edges_.change(from, to);
                    return change.norm() + change.cwiseAbs().cwiseProduct(paces_).maxCoeff();
                }
                // Its turns and drives are mostly from rest to rest.
                double sum = 0.;
                edges_.holdsForSegments(from, to,
                                        [&](const Joints &, const Joints &change)
                                        {
                                            sum += change.norm() + context_.speed.mean() * context_.duration(change);
                                            return true;
                                        });
                return sum;
            }

            double costOf(const Path &path) const
            {
                double sum = 0.;
                for (std::size_t i = 1; i < path.size(); ++i)
                    sum += costOf(path[i - 1], path[i]);
                return sum;
            }

            /** Lets one joint after another move evenly from its first value to its last: the partial shortcuts of
                Geraerts and Overmars, "Creating High-Quality Paths for Motion Planning". For a joint that ends where it
                began, any gain will do. */
            void straightenJoints(double leastGain)
            {
                if (path_.size() < 3)
                    return;
                const Joints whole = edges_.change(path_.front(), path_.back());
                std::vector<double> along{0.};
                for (std::size_t i = 1; i < path_.size(); ++i)
                    along.push_back(along.back() + edges_.change(path_[i - 1], path_[i]).norm() + NEGLIGIBLE_CHANGE);
                Path tried = path_;
                Waypoints way;
                for (const Joints &waypoint : tried)
                    way.push_back(&waypoint);
                double cost = costOf(path_);
                for (Eigen::Index k = whole.size(); k-- > (context_.drives() ? 3 : 0);)
                {
                    for (std::size_t i = 1; i + 1 < path_.size(); ++i)
                        tried[i][k] = path_[0][k] + whole[k] * along[i] / along.back();
                    const double next = costOf(tried);
                    if (next < cost - (std::abs(whole[k]) < NEGLIGIBLE_CHANGE ? 0. : leastGain) && canFollow(way))
                        std::tie(path_, cost) = std::tie(tried, next);
                    else
                        tried = path_;
                }
            }

            /** Only those that end where they began, since no other can gain without limit. */
            void straightenIdleJoints()
            {
                if (edges_.change(path_.front(), path_.back()).cwiseAbs().minCoeff() < NEGLIGIBLE_CHANGE)
                    straightenJoints(UNLIMITED);
            }

            /** Pulls a waypoint towards the chord between its neighbours, and slides it along what is in the way. */
            void pull(std::size_t i, double leastGain)
            {
                const Joints &before = path_[i - 1], &after = path_[i + 1];
                double cost = costOf(before, path_[i]) + costOf(path_[i], after), share = FIRST_PULL;
                deflection_.clear();
                for (int pulls = 0; pulls < MOST_PULLS; ++pulls)
                {
                    step_ = edges_.change(path_[i], before);
                    const Joints &onward = edges_.change(path_[i], after);
                    const double back = step_.norm(), along = back / (back + onward.norm() + NEGLIGIBLE_CHANGE);
                    step_ = share * (step_ + along * (onward - step_));
                    deflection_.apply(step_);
                    pulled_ = (path_[i] + step_).cwiseMax(context_.lower).cwiseMin(context_.upper);
                    const double next =
                        edges_.project(pulled_) ? costOf(before, pulled_) + costOf(pulled_, after) : UNLIMITED;
                    if (next > cost - leastGain)
                    {
                        if (deflection_.isEmpty())
                            return;
                        deflection_.clear();
                        share /= 2.;
                    }
                    else if (canFollow({&before, &pulled_, &after}))
                        std::tie(path_[i], cost) = std::tie(pulled_, next);
                    else
                        share *= deflection_.add(gradient_, step_) ? PULL_DECAY : 0.5;
                }
            }

            /** Replaces a waypoint by two on its edges. */
            void cutCorner(std::size_t i, double leastGain)
            {
                for (const double share : CUTS)
                {
                    step_ = path_[i] + share * edges_.change(path_[i], path_[i - 1]);
                    pulled_ = path_[i] + share * edges_.change(path_[i], path_[i + 1]);
                    if (costOf(step_, pulled_) > costOf(step_, path_[i]) + costOf(path_[i], pulled_) - leastGain)
                        return;
                    if (canFollow({&step_, &pulled_}))
                    {
                        path_[i] = pulled_;
                        path_.insert(at(i), step_);
                        return;
                    }
                }
            }

            const Edges &edges_;
            const Context &context_;
            Path &path_;
            Deflection deflection_;
            Joints paces_;  ///< what a unit of each variable costs in time, if it is the one that takes longest
            Joints gradient_, step_, pulled_;
        };
    }  // namespace

    std::optional<std::size_t> shortenAndProve(const Edges &edges, Path &path)
    {
        Shortener shortener(edges, path);
        const std::optional<std::size_t> blocked = shortener.prune();
        if (!blocked)
            shortener.improve();
        return blocked;
    }
}  // namespace ompl_tamp::detail::arm
