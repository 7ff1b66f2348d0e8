#include <ompl_tamp/planners/smap/detail/Tree.h>

#include <utility>

namespace ompl_tamp::detail::smap
{
    Group *Tree::find(const FactSet &facts, std::uint64_t hash, std::uint64_t arrangement) const
    {
        for (auto [at, end] = byHash_.equal_range(hash + arrangement); at != end; ++at)
            if (at->second->arrangement == arrangement && at->second->facts == facts)
                return at->second;
        return nullptr;
    }

    Group &Tree::groupOf(const State *state, const FactSet &facts, const Group *parent, Move via)
    {
        const std::uint64_t arrangement =
            context_.abstraction && context_.variant.groupsByArrangement ? context_.abstraction->arrangement(state) : 0;
        const std::uint64_t hash = facts.hash();
        if (Group *group = find(facts, hash, arrangement))
            return *group;
        const bool satisfiesTask = context_.task() == nullptr || context_.task()->isGoal(facts);
        Group &group =
            groups_.emplace_back(Group{facts, hash, arrangement, groups_.size(), parent, via, satisfiesTask});
        byHash_.emplace(hash + arrangement, &group);
        return group;
    }

    VertexId Tree::add(Vertex vertex)
    {
        for (int i = 0; i < 2 && !garbage_.empty(); ++i)
            garbage_.front().empty() ? garbage_.pop_front() : garbage_.front().pop_back();
        vertices_.push_back(std::move(vertex));
        return static_cast<VertexId>(vertices_.size() - 1);
    }

    VertexId Tree::addRoot(const State *state, const FactSet &facts, unsigned clock)
    {
        const VertexId id =
            add({makeState(context_.si, state), nullptr, NO_VERTEX, 0, clock, {}, &groupOf(state, facts, nullptr, {})});
        enrol(id, true);
        return id;
    }

    void Tree::enrol(VertexId id, bool entry)
    {
        Group &group = *vertices_[id].group;
        if (group.members.empty() || group.members.back() != id)
            group.members.push_back(id);
        if (entry && (group.entries.empty() || group.entries.back() != id))
            group.entries.push_back(id);
        if (double gap = UNLIMITED; group.satisfiesTask && context_.finalGoal && vertices_[id].clock > 0)
        {
            context_.finalGoal->isSatisfied(vertices_[id].state.get(), &gap);
            if (gap < group.gap)
            {
                group.gap = gap;
                group.closest = id;
            }
        }
    }

    void Tree::cut(VertexId id)
    {
        std::vector<bool> kept(size(), true);
        for (VertexId i = id; i < size(); ++i)
            kept[i] = i != id && (vertices_[i].parent == NO_VERTEX || kept[vertices_[i].parent]);
        keepOnly(kept);
    }

    void Tree::thin()
    {
        std::vector<bool> kept(size(), false);
        const auto keep = [&](VertexId id)
        {
            for (; id != NO_VERTEX && !kept[id]; id = vertices_[id].parent)
                kept[id] = true;
        };
        for (const Group &group : groups_)
        {
            for (const VertexId entry : group.entries)
                if (vertices_[entry].parent == NO_VERTEX || entry == group.entries.back())
                    keep(entry);
            if (group.entries.empty() && !group.members.empty())
                keep(group.members.front());
            keep(group.closest);
        }
        keepOnly(kept);
    }

    void Tree::keepOnly(const std::vector<bool> &kept)
    {
        std::deque<Vertex> &old = garbage_.emplace_back(std::exchange(vertices_, {}));
        std::vector<VertexId> renumbered(old.size(), NO_VERTEX);
        for (VertexId id = 0; id < old.size(); ++id)
            if (kept[id])
            {
                renumbered[id] = static_cast<VertexId>(vertices_.size());
                Vertex &vertex = vertices_.emplace_back(std::move(old[id]));
                if (vertex.parent != NO_VERTEX)
                    vertex.parent = renumbered[vertex.parent];
            }
        for (Group &group : groups_)
        {
            for (std::vector<VertexId> *ids : {&group.members, &group.entries})
            {
                std::transform(ids->begin(), ids->end(), ids->begin(), [&](VertexId id) { return renumbered[id]; });
                ids->erase(std::remove(ids->begin(), ids->end(), NO_VERTEX), ids->end());
                ids->shrink_to_fit();
            }
            group.index.reset();
            if (group.closest != NO_VERTEX)
                group.closest = renumbered[group.closest];
            if (group.closest == NO_VERTEX)
                group.gap = UNLIMITED;
        }
    }

    void Tree::clear()
    {
        garbage_.push_back(std::exchange(vertices_, {}));
        groups_.clear();
        byHash_.clear();
    }
}  // namespace ompl_tamp::detail::smap
