#include <ompl_tamp/collision/spheres/detail/SphereRobot.h>

#include <ompl_tamp/geometry/detail/SolidInternals.h>

#include <set>

namespace ompl_tamp::detail::spheres
{
    namespace
    {
        using Eigen::Vector3d;
        using Triangle = std::array<Vector3d, 3>;

        /** Fewer spheres to a cluster give tighter bounds, and more pairs to test. */
        constexpr std::size_t MOST_BALLS = 8;

        /** More leaves cover a solid more tightly, and take longer to test. */
        constexpr std::size_t MOST_LEAVES = 16;

        /** Beyond this, a mesh's triangles are small enough as they are. */
        constexpr std::size_t MOST_TRIANGLES = 4000;

        constexpr std::size_t MOST_WITNESSES = 48;

        Vector3d centerOf(const Sphere &sphere)
        {
            return {sphere.x, sphere.y, sphere.z};
        }

        Sphere sphereAt(const Vector3d &center, double radius)
        {
            const Eigen::Vector3f at = center.cast<float>();
            return {at.x(), at.y(), at.z(), static_cast<float>(radius)};
        }

        /** Halves a range at the median of its longest axis, until `isLeaf(count, depth)`, and visits each piece. */
        template <typename Iterator, typename Place, typename IsLeaf, typename Visit>
        void splitAtMedians(Iterator first, Iterator last, const Place &place, const IsLeaf &isLeaf, const Visit &visit,
                            int depth = 0)
        {
            if (last - first == 1 || isLeaf(static_cast<std::size_t>(last - first), depth))
                return visit(first, last);
            Eigen::AlignedBox3d box;
            std::for_each(first, last, [&](const auto &item) { box.extend(place(item)); });
            Eigen::Index axis = 0;
            box.sizes().maxCoeff(&axis);
            const Iterator middle = first + (last - first) / 2;
            std::nth_element(first, middle, last,
                             [&](const auto &a, const auto &b) { return place(a)[axis] < place(b)[axis]; });
            splitAtMedians(first, middle, place, isLeaf, visit, depth + 1);
            splitAtMedians(middle, last, place, isLeaf, visit, depth + 1);
        }

        /** Long triangles would make loose spheres, so they are halved first. */
        std::vector<Triangle> smallTriangles(const Mesh &mesh, double longest)
        {
            std::vector<Triangle> triangles;
            for (const auto &[a, b, c] : mesh.triangles)
                triangles.push_back({mesh.vertices[a], mesh.vertices[b], mesh.vertices[c]});
            for (std::size_t i = 0; i < triangles.size() && triangles.size() < MOST_TRIANGLES;)
            {
                Triangle &t = triangles[i];
                const Vector3d sides((t[0] - t[1]).norm(), (t[1] - t[2]).norm(), (t[2] - t[0]).norm());
                Eigen::Index side = 0;
                if (sides.maxCoeff(&side) <= longest)
                {
                    ++i;
                    continue;
                }
                Triangle half = t;
                half[side] = t[(side + 1) % 3] = (t[side] + t[(side + 1) % 3]) / 2.;
                triangles.push_back(half);
            }
            return triangles;
        }

        void coverSurface(const Mesh &mesh, const Solid &solid, std::vector<Sphere> &leaves)
        {
            std::vector<Triangle> triangles = smallTriangles(mesh, solid.radius() / 3.);
            splitAtMedians(
                triangles.begin(), triangles.end(), [](const Triangle &t) { return Vector3d(t[0] + t[1] + t[2]); },
                [](std::size_t, int depth) { return std::size_t{1} << depth >= MOST_LEAVES; },
                [&](auto first, auto last)
                {
                    Eigen::AlignedBox3d box;
                    std::for_each(first, last, [&](const Triangle &t) { box.extend(t[0]).extend(t[1]).extend(t[2]); });
                    double radius = 0.;
                    for (; first != last; ++first)
                        for (const Vector3d &corner : *first)
                            radius = std::max(radius, (corner - box.center()).norm());
                    leaves.push_back(sphereAt(box.center(), radius));
                });
        }

        /** Cuts the solid's bounds into cells that are about cubes. */
        void coverVolume(const Solid &solid, std::vector<Sphere> &leaves)
        {
            const Eigen::AlignedBox3d &bounds = solid.bounds();
            Eigen::Array3i counts(1, 1, 1);
            Eigen::Array3d cell = bounds.sizes();
            for (Eigen::Index axis = 0;
                 cell.maxCoeff(&axis) > 1.5 * cell.minCoeff() &&
                 counts.prod() / counts[axis] * (counts[axis] + 1) <= static_cast<int>(MOST_LEAVES);)
                cell[axis] = bounds.sizes()[axis] / ++counts[axis];
            const bool round = solid.kind() == Solid::Kind::Cylinder && counts.x() * counts.y() == 1;
            const double radius = (round ? cell.tail<2>().matrix().norm() : cell.matrix().norm()) / 2.;
            for (int i = 0; i < counts.prod(); ++i)
            {
                const Eigen::Array3i at(i % counts.x(), i / counts.x() % counts.y(), i / counts.x() / counts.y());
                leaves.push_back(sphereAt(bounds.min() + ((at.cast<double>() + 0.5) * cell).matrix(), radius));
            }
        }

        /** In the solid's own frame. */
        struct Cover
        {
            std::vector<Sphere> leaves, witnesses;
        };

        Cover coverOf(const Solid &solid)
        {
            Cover cover;
            if (solid.kind() == Solid::Kind::Mesh)
            {
                const Mesh mesh = solid.surface();
                coverSurface(mesh, solid, cover.leaves);
                for (std::size_t i = 0; i < mesh.triangles.size(); i += 1 + mesh.triangles.size() / MOST_WITNESSES)
                    cover.witnesses.push_back(sphereAt(mesh.vertices[mesh.triangles[i][0]], 0.));
            }
            else
                coverVolume(solid, cover.leaves);
            for (int corner = 0; corner < 8; ++corner)
            {
                const Vector3d direction =
                    Eigen::Array3i(corner & 1, corner >> 1 & 1, corner >> 2).cast<double>() - 0.5;
                cover.witnesses.push_back(sphereAt(solid.support(direction), 0.));
            }
            return cover;
        }

        Sphere moved(const Eigen::Isometry3d &shift, const Sphere &sphere)
        {
            return sphereAt(shift * centerOf(sphere), sphere.radius);
        }

        std::shared_ptr<const SphereRobot::Part> moved(const Eigen::Isometry3d &shift, SphereRobot::Part part)
        {
            part.placed.pose = shift * part.placed.pose;
            for (Sphere &witness : part.witnesses)
                witness = moved(shift, witness);
            return std::make_shared<const SphereRobot::Part>(std::move(part));
        }

        /** Nearly the least sphere round some spheres, by Bădoiu and Clarkson, "Smaller Core-Sets for Balls". */
        Sphere enclosingSphere(const std::vector<Sphere> &spheres)
        {
            constexpr int steps = 30;
            Sphere best{0.F, 0.F, 0.F, std::numeric_limits<float>::max()};
            Vector3d center = centerOf(spheres[0]);
            for (int step = 0; step < (spheres.size() > 1 ? steps : 1); ++step)
            {
                double radius = -1.;
                Vector3d farthest = center;
                for (const Sphere &sphere : spheres)
                    if (const Vector3d offset = centerOf(sphere) - center; offset.norm() + sphere.radius > radius)
                    {
                        radius = offset.norm() + sphere.radius;
                        farthest = center + radius * offset.normalized();
                    }
                if (radius < best.radius)
                    best = sphereAt(center, radius);
                center += (farthest - center) / (step + 2.);
            }
            return best;
        }

        std::uint32_t narrow(std::size_t value)
        {
            return static_cast<std::uint32_t>(value);
        }

        Vector3d placeOfFirstJoint(const KinematicTree &tree)
        {
            std::vector<Eigen::Isometry3d> poses;
            for (const KinematicTree::Link &link : tree.links())
            {
                poses.push_back(link.parent ? poses[*link.parent] * link.joint.origin : link.joint.origin);
                if (link.joint.type != KinematicTree::Joint::Type::Fixed)
                    return poses.back().translation();
            }
            return Vector3d::Zero();
        }
    }  // namespace

    SphereRobot::SphereRobot(const KinematicTree &tree)
    {
        root = placeOfFirstJoint(tree);
        for (const KinematicTree::Link &link : tree.links())
        {
            const KinematicTree::Joint &joint = link.joint;
            const std::uint32_t parent = link.parent ? bodyOf[*link.parent] : 0;
            Eigen::Isometry3d pose =
                link.parent ? linkInBody[*link.parent] * joint.origin : Eigen::Translation3d(-root) * joint.origin;
            bodyOf.push_back(parent);
            if (joint.type != KinematicTree::Joint::Type::Fixed)
            {
                Eigen::Isometry3d ontoAxis = Eigen::Isometry3d::Identity();
                ontoAxis.linear() << joint.axis.unitOrthogonal(), joint.axis.cross(joint.axis.unitOrthogonal()),
                    joint.axis;
                joints.push_back({parent,
                                  {},
                                  joint.type == KinematicTree::Joint::Type::Revolute,
                                  joint.variable,
                                  joint.multiplier,
                                  joint.offset});
                Eigen::Map<Eigen::Matrix<float, 3, 4>>(joints.back().origin.data()) =
                    (pose * ontoAxis).affine().cast<float>();
                const KinematicTree::Variable &range = tree.variables()[joint.variable];
                slides_.emplace_back(joint.multiplier * (range.lower + range.upper) / 2. + joint.offset,
                                     std::abs(joint.multiplier) * (range.upper - range.lower) / 2.);
                bodyOf.back() = static_cast<std::uint32_t>(joints.size());
                pose = ontoAxis.inverse();
            }
            linkInBody.push_back(pose);
        }
        findBase(tree);

        for (std::uint32_t body = 0; body <= joints.size(); ++body)
        {
            const std::size_t before = clusters.size();
            for (std::size_t link = 0; link < tree.links().size(); ++link)
                if (bodyOf[link] == body)
                    addLink(tree, link);
            if (clusters.size() > before)
                addGroup();
        }

        std::set<KinematicTree::Pair> linkPairs;
        for (const auto &[a, b] : tree.selfPairs())
            linkPairs.insert(std::minmax(tree.parts()[a].link, tree.parts()[b].link));
        for (std::uint32_t second = narrow(groups.size()); second-- > 0;)
            for (std::uint32_t first = 0; first < second; ++first)
                addPairs(second, first,
                         [&](const Cluster &a, const Cluster &b)
                         { return linkPairs.count(std::minmax(a.link, b.link)) > 0; });
    }

    void SphereRobot::addLink(const KinematicTree &tree, std::size_t link)
    {
        std::vector<PlacedSolid> balls;
        for (const PlacedSolid &solid : tree.links()[link].solids)
            if (const PlacedSolid placed{solid.solid, linkInBody[link] * solid.pose};
                solid.solid.kind() == Solid::Kind::Sphere)
                balls.push_back(placed);
            else
                addSolid(link, placed);
        if (balls.empty())
            return;
        splitAtMedians(
            balls.begin(), balls.end(), [](const PlacedSolid &ball) { return Vector3d(ball.pose.translation()); },
            [](std::size_t count, int) { return count <= MOST_BALLS; },
            [&](auto first, auto last)
            {
                const std::size_t firstLeaf = leaves.size();
                for (; first != last; ++first)
                {
                    leaves.push_back(sphereAt(first->pose.translation(), first->solid.radius()));
                    parts.push_back(std::make_shared<Part>(Part{*first, {}}));
                }
                addCluster(link, firstLeaf, true);
            });
    }

    const SphereRobot &SphereRobot::of(const KinematicTree &tree)
    {
        return SolidInternals::memoOf(tree).get<SphereRobot>([&] { return SphereRobot(tree); });
    }

    void SphereRobot::findBase(const KinematicTree &tree)
    {
        std::vector<bool> hasMore(joints.size() + 1);  // than the next joint
        for (const KinematicTree::Part &part : tree.parts())
            hasMore[bodyOf[part.link]] = true;
        for (std::size_t i = 0; i < joints.size(); ++i)
            if (joints[i].parent != i)
                hasMore[joints[i].parent] = true;
        const std::vector<double> zero(tree.variables().size());
        for (std::size_t i = 0; i < joints.size() && !joints[i].turns && !hasMore[i]; ++i)
        {
            const std::size_t link = std::find(bodyOf.begin(), bodyOf.end(), i + 1) - bodyOf.begin();
            baseAxes.emplace_back(tree.linkPoses(zero.data())[link].linear() * tree.links()[link].joint.axis);
            slides_[i] = {0., 0.};
        }
    }

    SphereRobot SphereRobot::withLoad(std::size_t link, const PlacedSolid &load) const
    {
        SphereRobot copy = *this;
        copy.addSolid(link, {load.solid, linkInBody[link] * load.pose});
        copy.clusters.back().link = LOAD;
        copy.addGroup();
        for (std::uint32_t other = 0; other < groups.size(); ++other)
            if (groups[other].body != bodyOf[link])
                copy.addPairs(narrow(groups.size()), other, [](const Cluster &, const Cluster &) { return true; });
        return copy;
    }

    void SphereRobot::addSolid(std::size_t link, const PlacedSolid &placed)
    {
        const std::size_t firstLeaf = leaves.size();
        const Cover &cover = SolidInternals::memoOf(placed.solid).get<Cover>([&] { return coverOf(placed.solid); });
        for (const Sphere &leaf : cover.leaves)
            leaves.push_back(moved(placed.pose, leaf));
        parts.resize(leaves.size(), moved(placed.pose, Part{{placed.solid}, cover.witnesses}));
        addCluster(link, firstLeaf, false);
    }

    SphereRobot SphereRobot::withShifts(const std::vector<LinkShift> &shifts) const
    {
        SphereRobot copy = *this;
        std::set<std::uint32_t> changed;
        for (const auto &[link, shift] : shifts)
            for (const Cluster &cluster : clusters)
                if (cluster.link == link)
                {
                    changed.insert(cluster.group);
                    for (std::size_t first = cluster.firstLeaf, i = first; i < first + cluster.leafCount; ++i)
                    {
                        copy.leaves[i] = moved(shift, leaves[i]);
                        copy.parts[i] =
                            i > first && parts[i] == parts[first] ? copy.parts[first] : moved(shift, *parts[i]);
                    }
                }
        for (const std::uint32_t group : changed)
            copy.measure(copy.groups[group]);
        return copy;
    }

    void SphereRobot::addCluster(std::size_t link, std::size_t firstLeaf, bool exact)
    {
        clusters.push_back({{},
                            bodyOf[link],
                            narrow(link),
                            narrow(groups.size()),
                            narrow(firstLeaf),
                            narrow(leaves.size() - firstLeaf),
                            exact});
    }

    void SphereRobot::addGroup()
    {
        const std::uint32_t first = groups.empty() ? 0 : groups.back().firstCluster + groups.back().clusterCount;
        Group group{{}, clusters[first].body, first, narrow(clusters.size()) - first, narrow(levers.size()), 0};
        for (std::uint32_t body = group.body; body != 0; body = joints[body - 1].parent, ++group.leverCount)
            levers.push_back({body - 1, 0.F, joints[body - 1].turns});
        std::reverse(levers.begin() + group.firstLever, levers.end());
        measure(groups.emplace_back(group));
    }

    void SphereRobot::measure(Group &group)
    {
        std::vector<Sphere> held;    // which the group's bound must hold
        std::vector<Sphere> moving;  // which hold every point whose motion counts
        for (std::uint32_t i = group.firstCluster; i < group.firstCluster + group.clusterCount; ++i)
        {
            Cluster &cluster = clusters[i];
            const PlacedSolid &placed = parts[cluster.firstLeaf]->placed;
            std::vector<Sphere> own(leaves.begin() + cluster.firstLeaf,
                                    leaves.begin() + cluster.firstLeaf + cluster.leafCount);
            for (const Sphere &leaf : own)
                moving.push_back(sphereAt(centerOf(leaf), 0.));
            if (!cluster.exact)
            {
                own = {sphereAt(placed.pose * placed.solid.bounds().center(), placed.solid.radius())};
                moving.push_back(own[0]);
            }
            cluster.bound = enclosingSphere(own);
            held.insert(held.end(), own.begin(), own.end());
        }
        group.bound = enclosingSphere(held);

        const auto first = levers.begin() + group.firstLever, last = first + group.leverCount;
        std::for_each(first, last, [](Lever &lever) { lever.length = lever.turns ? 0.F : 1.F; });
        for (const Sphere &sphere : moving)
        {
            // The ball grows to hold the sphere whatever the joints below do.
            Vector3d center = centerOf(sphere);
            double radius = sphere.radius;
            for (auto lever = last; lever != first;)
            {
                const Joint &joint = joints[(--lever)->joint];
                if (joint.turns)
                {
                    radius += center.head<2>().norm();
                    center.head<2>().setZero();
                    lever->length = std::max(lever->length, static_cast<float>(radius));
                }
                else
                {
                    radius += slides_[lever->joint].second;
                    center.z() += slides_[lever->joint].first;
                }
                center = Eigen::Map<const Eigen::Matrix<float, 3, 4>>(joint.origin.data()).cast<double>() *
                         center.homogeneous();
            }
            extent = std::max(extent, center.norm() + radius);
        }
    }

    template <typename Test>
    void SphereRobot::addPairs(std::uint32_t first, std::uint32_t second, const Test &mustNotTouch)
    {
        const Group &a = groups[first], &b = groups[second];
        GroupPair pair{first, second, 0, narrow(pairs.size()), 0};
        while (pair.shared < std::min(a.leverCount, b.leverCount) &&
               levers[a.firstLever + pair.shared].joint == levers[b.firstLever + pair.shared].joint)
            ++pair.shared;
        for (std::uint32_t i = a.firstCluster; i < a.firstCluster + a.clusterCount; ++i)
            for (std::uint32_t k = b.firstCluster; k < b.firstCluster + b.clusterCount; ++k)
                if (mustNotTouch(clusters[i], clusters[k]))
                    pairs.push_back({i, k, narrow(groupPairs.size())});
        pair.pairCount = narrow(pairs.size()) - pair.firstPair;
        if (pair.pairCount > 0)
            groupPairs.push_back(pair);
    }
}  // namespace ompl_tamp::detail::spheres
