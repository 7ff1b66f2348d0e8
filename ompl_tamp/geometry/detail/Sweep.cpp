#include <ompl_tamp/geometry/detail/Sweep.h>

#include <ompl_tamp/geometry/detail/Rigid.h>

#include <stdexcept>
#include <utility>

namespace ompl_tamp::detail
{
    Sweep::Sweep(const KinematicTree &tree, const double *from, const double *to)
      : tree_(tree)
      , from_(from)
      , to_(to)
      , still_(std::equal(from, from + tree.variables().size(), to))
      , jointChanges_(tree.links().size())
      , rates_(tree.parts().size())
      , middles_(4)
    {
        using Type = KinematicTree::Joint::Type;
        for (std::size_t i = 0; i < tree.variables().size(); ++i)
            if (!std::isfinite(to[i] - from[i]))
                throw std::invalid_argument("a configuration has a value that is not finite");
        samples_.reserve(16);
        samples_.push_back({0., tree.partPoses(from)});
        samples_.push_back({1., still_ ? samples_[0].poses : tree.partPoses(to)});
        for (std::size_t i = 0; i < jointChanges_.size(); ++i)
            if (const KinematicTree::Joint &joint = tree.links()[i].joint; joint.type != Type::Fixed)
                jointChanges_[i] =
                    std::abs(joint.multiplier * tree.change(joint.variable, from[joint.variable], to[joint.variable]));
        for (std::size_t i = 0; i < rates_.size(); ++i)
        {
            const auto &levers = tree.parts()[i].levers;
            Rates &rates = rates_[i];
            for (auto lever = levers.rbegin(); lever != levers.rend(); ++lever)
            {
                // A joint's share of the velocity is turned by the joints above it, and by itself.
                const bool turns = tree.links()[lever->link].joint.type == Type::Revolute && lever->length > 0.;
                const double turn = turns ? jointChanges_[lever->link] : 0.;
                rates.travel += travelBy(*lever);
                rates.bend += travelBy(*lever) * (2. * rates.turn + turn);
                rates.turn += turn;
            }
        }
    }

    double Sweep::travelBy(const KinematicTree::Part::Lever &lever) const
    {
        return lever.length * jointChanges_[lever.link];
    }

    std::size_t Sweep::middle(const Span &span)
    {
        if (middles_[span.slot] == 0 && !still_)
        {
            const double share = samples_[span.from].share + span.length / 2.;
            std::vector<double> configuration(tree_.variables().size());
            tree_.interpolate(from_, to_, share, configuration.data());
            middles_[span.slot] = samples_.size();
            samples_.push_back({share, tree_.partPoses(configuration.data())});
            middles_.resize(2 * samples_.size());
        }
        return middles_[span.slot];
    }

    std::array<Sweep::Span, 2> Sweep::halves(const Span &span)
    {
        const std::size_t sample = middle(span);
        return {
            {{span.from, sample, 2 * sample, span.length / 2.}, {sample, span.to, 2 * sample + 1, span.length / 2.}}};
    }

    Eigen::AlignedBox3d Sweep::bounds(std::size_t part, const Span &span) const
    {
        const Solid &solid = tree_.parts()[part].placed.solid;
        Eigen::AlignedBox3d box;
        for (const std::size_t sample : {span.from, span.to})
        {
            const Eigen::Isometry3d &at = pose(sample, part);
            const Eigen::Vector3d center = toWorld(at, solid.bounds().center());
            const Eigen::Vector3d half =
                (at.linear().cwiseAbs() * solid.bounds().sizes() / 2.).array().min(solid.radius()) + bulge(part, span);
            box.extend(center - half).extend(center + half);
        }
        return box;
    }

    Eigen::AlignedBox3d Sweep::bounds() const
    {
        Eigen::AlignedBox3d box;
        for (std::size_t part = 0; part < rates_.size(); ++part)
            if (!tree_.parts()[part].levers.empty())
                box.extend(bounds(part, whole()));
        return box;
    }

    bool Sweep::approach(std::size_t part, const PlacedSolid &obstacle, const Precision &precision,
                         const std::function<bool(const Gap &)> &visit, const Span &span)
    {
        const Solid &solid = tree_.parts()[part].placed.solid;
        const double stray = bulge(part, span);
        const Hull fixed{obstacle.solid, obstacle.pose, nullptr, !obstacle.solid.isConvex()};
        Hull swept{solid, pose(span.from, part), still_ ? nullptr : &pose(span.to, part), !solid.isConvex()};
        Gap gap = hullGap(swept, fixed, precision.range + stray, precision.tolerance / 4.);
        if (std::exchange(swept.boxed, false) && gap.distance < precision.range + stray)
            gap = hullGap(swept, fixed, precision.range + stray, precision.tolerance / 4.);
        gap.distance -= stray;
        if (gap.distance >= precision.range)
            return true;

        // The hull of two poses also fills in the hollow side of a turn.
        double slack = stray + rates_[part].turn * span.length * solid.radius() / 4.;
        bool hollow = !obstacle.solid.isConvex();
        if (gap.distance <= 0. && !hollow &&
            (still_ || hullGap({solid, middlePose(span, part)}, fixed, 1e-9).distance <= 0.))
        {
            hollow = !solid.isConvex();
            if (!hollow && !precision.depth)
                return false;
        }
        if (hollow)
        {
            const double exact = solid.distance(middlePose(span, part), obstacle.solid, obstacle.pose);
            if (exact <= 0.)
                return precision.depth && visit({-UNLIMITED});
            slack = travel(part) * span.length / 2.;
            if (exact - slack > gap.distance)
                gap = {exact - slack};
            if (gap.distance >= precision.range)
                return true;
        }
        if (slack > std::max(precision.tolerance, gap.distance / 10.))
        {
            const auto [first, second] = halves(span);
            return approach(part, obstacle, precision, visit, first) &&
                   approach(part, obstacle, precision, visit, second);
        }
        if (gap.distance <= 0. && !precision.depth)
            return false;
        if (gap.distance + stray <= 0. && !hollow)
        {
            gap = hullOverlap(swept, fixed);
            gap.distance -= stray;
        }
        return visit(gap);
    }

    bool Sweep::staysApart(const KinematicTree::Pair &parts, double tolerance)
    {
        // Joints that carry both parts do not move one against the other.
        const auto &a = tree_.parts()[parts.first].levers, &b = tree_.parts()[parts.second].levers;
        double relative = travel(parts.first) + travel(parts.second);
        for (auto i = a.rbegin(), j = b.rbegin(); i != a.rend() && j != b.rend() && i->link == j->link; ++i, ++j)
            relative -= travelBy(*i) + travelBy(*j);
        return staysApart(parts, std::max(0., relative), tolerance, whole());
    }

    bool Sweep::staysApart(const KinematicTree::Pair &parts, double travel, double tolerance, const Span &span)
    {
        const double needed = travel * span.length / 2. + 1e-9;
        const std::size_t sample = middle(span);
        const double gap = solidGap(tree_.parts()[parts.first].placed.solid, pose(sample, parts.first),
                                    tree_.parts()[parts.second].placed.solid, pose(sample, parts.second), needed);
        if (gap >= needed || gap < tolerance)
            return gap >= needed;
        const auto [first, second] = halves(span);
        return staysApart(parts, travel, tolerance, first) && staysApart(parts, travel, tolerance, second);
    }
}  // namespace ompl_tamp::detail
