#include <ompl_tamp/symbolic/detail/GreedySearch.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** The extra turns that the queues of preferred actions get after progress. */
        constexpr int BOOST = 1000;
    }  // namespace

    GreedySearch::GreedySearch(const Job &job, RelaxedPlan &heuristic) : Search(job), heuristic_(heuristic)
    {
        expand(ROOT);
    }

    std::size_t GreedySearch::queueBytes() const
    {
        std::size_t bytes = pending_.size() * sizeof(Index) + seen_.capacity() * sizeof(Word);
        for (const Queue &queue : queues_)
            bytes += queue.heap.capacity() * sizeof(Entry);
        return bytes;
    }

    Search::Status GreedySearch::step()
    {
        Queue *queue = nullptr;
        for (Queue &other : queues_)
            if (!other.heap.empty() && (queue == nullptr || other.turns < queue->turns))
                queue = &other;
        if (queue == nullptr)
            return Status::Exhausted;
        Entry &top = queue->heap.front();
        const Index fresh = stateCount(), id = reach(top.id, pending_[top.next]);
        if (++top.next == top.end)
        {
            std::pop_heap(queue->heap.begin(), queue->heap.end());
            queue->heap.pop_back();
        }
        if (id != fresh)
            return Status::Running;
        ++queue->turns;
        if (finishesAt(id))
            return Status::Found;
        expand(id);
        return Status::Running;
    }

    void GreedySearch::expand(Index id)
    {
        if (heuristic_.estimate(state(id), job_.meter) == UNREACHABLE)
            return;
        const Index length = heuristic_.length(), unmet = unmetGoals(state(id));
        if (length < bestLength_ || unmet < fewestUnmet_)
        {
            queues_[0].turns -= BOOST;
            queues_[2].turns -= BOOST;
            bestLength_ = std::min(bestLength_, length);
            fewestUnmet_ = std::min(fewestUnmet_, unmet);
        }

        const Indices &actions = successors(id);
        const auto append = [&](bool preferred)
        {
            for (const Index action : actions)
                if (heuristic_.uses(action) == preferred)
                    pending_.push_back(action);
            return static_cast<Index>(pending_.size());
        };
        const Index first = pending_.size(), preferredEnd = append(true), end = append(false);
        const std::uint64_t stale = isNovel(state(id), unmet, length) ? 0 : 1;
        const std::uint64_t keys[] = {std::uint64_t{length} << 32 | unmet,
                                      stale << 63 | std::uint64_t{unmet} << 32 | length};
        for (std::size_t i = 0; i < queues_.size(); ++i)
            if (const Entry entry{keys[i / 2], id, first, i % 2 == 0 ? preferredEnd : end}; entry.next < entry.end)
            {
                queues_[i].heap.push_back(entry);
                std::push_heap(queues_[i].heap.begin(), queues_[i].heap.end());
            }
    }

    Index GreedySearch::unmetGoals(const Word *packed) const
    {
        const Indices &goals = job_.rules.task().goal.literals;
        return std::count_if(goals.begin(), goals.end(), [&](Literal goal) { return !holds(goal, packed); });
    }

    /** Whether a fact is true for the first time among the states with the same estimates. */
    bool GreedySearch::isNovel(const Word *packed, Index unmet, Index length)
    {
        const std::size_t words = job_.rules.words();
        const Index key[] = {unmet, length};
        const std::size_t offset = partitions_.insert({key, key + 2}) * words;
        seen_.resize(partitions_.size() * words);
        Word unseen = 0;
        for (std::size_t i = 0; i < words; ++i)
        {
            unseen |= packed[i] & ~seen_[offset + i];
            seen_[offset + i] |= packed[i];
        }
        return unseen != 0;
    }
}  // namespace ompl_tamp::symbolic::detail
