#include <ompl_tamp/scenario/spatial/SharedBody.h>

#include <ompl_tamp/core/detail/Text.h>
#include <ompl_tamp/scenario/spatial/Relinking.h>
#include <ompl_tamp/scenario/spatial/SpatialProblem.h>

namespace ompl_tamp::detail
{
    bool shareBody(const Arm &first, const Arm &second)
    {
        const std::vector<KinematicTree::Link> &own = first.tree->links(), &other = second.tree->links();
        return first.base == Arm::Base::Fixed && second.base == Arm::Base::Fixed &&
               own[0].joint.origin.isApprox(other[0].joint.origin) &&
               std::equal(own.begin(), own.end(), other.begin(), other.end(),
                          [](const auto &a, const auto &b) { return a.name == b.name; });
    }

    std::vector<bool> movingLinks(const KinematicTree &tree)
    {
        std::vector<bool> moves;
        for (const KinematicTree::Link &link : tree.links())
            moves.push_back(link.joint.type != KinematicTree::Joint::Type::Fixed ||
                            (link.parent && moves[*link.parent]));
        return moves;
    }

    void divideSharedBodies(std::vector<Scenario> &members)
    {
        for (Scenario &member : members)
            for (const Scenario &other : members)
            {
                if (&other == &member || !member.spatial || !other.spatial ||
                    !shareBody(member.spatial->arm, other.spatial->arm))
                    continue;
                SpatialProblem divided = *member.spatial;
                const std::vector<bool> own = movingLinks(*divided.arm.tree),
                                        theirs = movingLinks(*other.spatial->arm.tree);
                for (std::size_t i = 0; i < own.size(); ++i)
                    if (own[i] && theirs[i])
                        other.refuse("robot", "two robots stand at the same place, and both move link " +
                                                  quote(divided.arm.tree->links()[i].name) +
                                                  "; give each its own 'position' or, for two arms of one robot, its "
                                                  "own 'group' or 'joints'");
                divided.arm.tree = withoutShapes(*divided.arm.tree, theirs);
                member.spatial = std::make_shared<SpatialProblem>(std::move(divided));
            }
    }

    KinematicTreePtr asObstacleTo(const Arm &own, const Arm &other)
    {
        if (!shareBody(own, other))
            return other.tree;
        std::vector<bool> standsStill = movingLinks(*other.tree);
        standsStill.flip();
        return withoutShapes(*other.tree, standsStill);
    }
}  // namespace ompl_tamp::detail
