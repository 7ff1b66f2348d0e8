// A cluster of spheres against a mesh or a cloud. SphereKernel.cpp includes this once for each instruction set.

/** What the leaves of a cluster show, with a bit for each lane. */
struct Nearness
{
    std::uint32_t near{0};         ///< the interval is not shown to be free
    std::uint32_t overlapping{0};  ///< in its middle
    bool isPierced{false};         ///< a point of the solid that the leaves cover is in contact
};

/** Walks a hierarchy of boxes with the cluster's bound, and each subtree that is no larger than that with its leaves.
 */
template <bool MOVES>
struct TreeSearch
{
    /** `kept` is the gap to keep from the triangles or the points. */
    template <typename Tree>
    Nearness run(const Tree &tree, float kept) const
    {
        const std::vector<BoxNode> &nodes = tree.nodes();
        const Points center = toOuter(pose, centerOf(cluster.bound));
        const Floats reach = drift + all(cluster.bound.radius + kept + tolerance);
        Nearness found;
        for (std::uint32_t i = 0; i < nodes.size() && !(cluster.exact && found.overlapping != 0);)
        {
            const BoxNode &node = nodes[i];
            const bool isNear = !isEmptied(tree, i) && within(boxOf(node.box).offset(center), reach) != 0;
            if (isNear && node.next != i + 1 && sizeOf(node) > 2.F * cluster.bound.radius)
            {
                ++i;
                continue;
            }
            for (std::uint32_t k = 0; isNear && k < cluster.leafCount; ++k)
                searchBelow(tree, i, leaves[k], kept, found);
            i = node.next;
        }
        return found;
    }

    Poses pose;             ///< of the cluster's body
    Twists shift;           ///< in half an interval
    Floats drift, curving;  ///< how far it moves in that time, and how far it strays from the shift
    const double *origin;   ///< from where those are measured, in the tree's frame
    float tolerance;
    const SphereRobot::Cluster &cluster;
    const Sphere *leaves;

    struct Ball
    {
        Points center, shift;
        Floats kept, contact;
    };

    HWY_INLINE Box boxOf(const Eigen::AlignedBox3d &box) const
    {
        return {allFrom(origin, box.min().data()), allFrom(origin, box.max().data())};
    }

    static HWY_INLINE bool isEmptied(const PointCloud &cloud, std::uint32_t node)
    {
        return cloud.isEmptied(node);
    }

    static HWY_INLINE bool isEmptied(const TriangleTree &, std::uint32_t)
    {
        return false;
    }

    static HWY_INLINE float sizeOf(const BoxNode &node)
    {
        return static_cast<float>(node.box.sizes().maxCoeff());
    }

    /** Lanes that are `known` to be near or overlapping are not reported as that again. */
    template <typename Shape>
    HWY_INLINE Nearness nearnessTo(const Shape &shape, const Ball &ball, const Nearness &known) const
    {
        const Points offset = shape.offset(ball.center);
        Nearness found{0, within(offset, ball.contact) & ~known.overlapping};
        if constexpr (MOVES)
            found.near = within(offset, ball.kept + drift) & ~(known.near | known.overlapping);
        if (found.near != 0)
            found.near &= less(leastDistance(offset, ball.shift), ball.kept + curving);
        return found;
    }

    static HWY_INLINE void add(const Nearness &more, Nearness &found)
    {
        found.near |= more.near;
        found.overlapping |= more.overlapping;
    }

    template <typename Tree>
    HWY_INLINE void searchBelow(const Tree &tree, std::uint32_t top, const Sphere &leaf, float kept,
                                Nearness &found) const
    {
        const BoxNode *nodes = tree.nodes().data();
        const Points center = toOuter(pose, centerOf(leaf));
        const Ball ball{center, MOVES ? velocityAt(shift, center) : center, all(leaf.radius + kept),
                        all(leaf.radius + kept + tolerance)};
        for (std::uint32_t i = top; i < nodes[top].next;)
        {
            const BoxNode &node = nodes[i];
            const Nearness box = isEmptied(tree, i) ? Nearness() : nearnessTo(boxOf(node.box), ball, found);
            // Where the ball moves farther than the box is wide, a shorter interval helps more than a smaller box.
            if (box.near != 0)
                found.near |= box.near & less(all(sizeOf(node)), drift);
            if ((box.overlapping | (box.near & ~found.near)) == 0)
                i = node.next;
            else if (node.next == ++i)
                visit(tree, node, ball, found);
        }
    }

    HWY_INLINE void visit(const PointCloud &cloud, const BoxNode &node, const Ball &ball, Nearness &found) const
    {
        for (std::uint32_t i = node.first; i < node.last; ++i)
            if (!cloud.isDropped(i))
                add(nearnessTo(Dot{allFrom(origin, cloud.point(i).data())}, ball, found), found);
    }

    HWY_INLINE void visit(const TriangleTree &mesh, const BoxNode &node, const Ball &ball, Nearness &found) const
    {
        for (std::uint32_t i = node.first; i < node.last; ++i)
        {
            const Triangle3 &own = mesh.triangles()[i];
            if (const Nearness box = nearnessTo(boxOf(own.bounds()), ball, found); (box.near | box.overlapping) == 0)
                continue;
            const Eigen::Vector3f normal = own.areaVector().normalized().cast<float>();
            const Triangle triangle{allFrom(origin, own.corners[0].data()), allFrom(origin, own.corners[1].data()),
                                    allFrom(origin, own.corners[2].data()), all(normal.data())};
            add(nearnessTo(triangle, ball, found), found);
        }
    }
};
