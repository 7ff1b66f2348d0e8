#include <ompl_tamp/symbolic/detail/GreedySearch.h>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        /** The extra turns that the queues of preferred actions get after progress. The last queue gets them too, or
            a misleading relaxed plan would shut out all other actions for a long time. */
        constexpr int BOOST = 1000;

        /** With more facts than this, novelty looks at single facts and not at pairs. */
        constexpr std::size_t MAX_PAIRED_FACTS = 2048;
    }  // namespace

    GreedySearch::GreedySearch(const Job &job, RelaxedPlan &heuristic)
      : Search(job)
      , heuristic_(heuristic)
      , landmarks_(heuristic.relaxation(), heuristic.neededFrom(state(ROOT), job.meter), state(ROOT), job.meter)
    {
        expand(ROOT);
    }

    std::size_t GreedySearch::queueBytes() const
    {
        std::size_t bytes = pending_.size() * sizeof(Index) + seenBytes_ + landmarks_.bytes();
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
        const Index landmarks = landmarks_.count(nodes_[id].parent, state(id));
        if (heuristic_.estimate(state(id), job_.meter) == UNREACHABLE)
            return;
        const Index length = heuristic_.length();
        if (length < bestLength_ || landmarks < fewestLandmarks_)
        {
            for (std::size_t i = 0; i < queues_.size(); i += 2)
                queues_[i].turns -= BOOST;
            queues_[5].turns -= BOOST;
            bestLength_ = std::min(bestLength_, length);
            fewestLandmarks_ = std::min(fewestLandmarks_, landmarks);
        }

        Indices &actions = successors(id);
        if (!job_.rules.task().comparisons.empty())
            putThriftiestFirst(state(id), actions);
        const auto append = [&](bool preferred)
        {
            for (const Index action : actions)
                if (heuristic_.uses(action) == preferred)
                    pending_.push_back(action);
            return static_cast<Index>(pending_.size());
        };
        const Index first = pending_.size(), preferredEnd = append(true), end = append(false);
        const std::uint64_t byLandmarks = std::uint64_t{landmarks} << 32 | length;
        const std::uint64_t keys[] = {std::uint64_t{length} << 32 | landmarks, byLandmarks,
                                      std::uint64_t{novelty(state(id), landmarks)} << 62 | byLandmarks};
        for (std::size_t i = 0; i < queues_.size(); ++i)
            if (const Entry entry{keys[i / 2], id, first, i % 2 == 0 ? preferredEnd : end}; entry.next < entry.end)
            {
                queues_[i].heap.push_back(entry);
                std::push_heap(queues_[i].heap.begin(), queues_[i].heap.end());
            }
    }

    /** The relaxation never runs out of anything, so it cannot tell a wasteful action from a thrifty one. */
    void GreedySearch::putThriftiestFirst(const Word *packed, Indices &actions)
    {
        const GroundTask &task = job_.rules.task();
        std::vector<std::pair<double, Index>> ranked;
        ranked.reserve(actions.size());
        for (const Index action : actions)
        {
            double used = 0.;
            for (const Update &update : task.extrasOf(action).updates)
                if (update.operation && holds(update.condition, packed))
                {
                    const double before = readValue(task.valuesOf(packed), update.fluent);
                    const double change =
                        calculate(*update.operation, before, update.value.evaluate(task.valuesOf(packed))) - before;
                    if (std::isfinite(change) &&
                        (heuristic_.relaxation().harmful[update.fluent] & (change > 0. ? RISES : FALLS)) != 0)
                        used += std::abs(change);
                }
            job_.meter.add(4 + 4 * task.extrasOf(action).updates.size());
            ranked.emplace_back(used, action);
        }
        std::stable_sort(ranked.begin(), ranked.end(), [](const auto &a, const auto &b) { return a.first < b.first; });
        std::transform(ranked.begin(), ranked.end(), actions.begin(), [](const auto &entry) { return entry.second; });
    }

    /** 1 if a fact is true for the first time in the partition, 2 if a pair of facts is, and otherwise 3. */
    Index GreedySearch::novelty(const Word *packed, Index partition)
    {
        const std::size_t words = job_.rules.task().factWords(), facts = job_.rules.task().factCount();
        const bool paired = facts <= MAX_PAIRED_FACTS;
        seen_.resize(std::max<std::size_t>(seen_.size(), partition + 1));
        std::vector<Word> &seen = seen_[partition];
        if (seen.empty())
        {
            seen.resize(words * (paired ? facts + 1 : 1));
            seenBytes_ += seen.size() * sizeof(Word);
        }
        const auto addsTo = [&](std::size_t row)
        {
            Word unseen = 0;
            for (std::size_t i = 0; i < words; ++i)
            {
                unseen |= packed[i] & ~seen[row * words + i];
                seen[row * words + i] |= packed[i];
            }
            return unseen != 0;
        };
        bool newPair = false;
        if (paired)
            forEachTrueFact(packed, words, [&](Index fact) { newPair = addsTo(fact + 1) || newPair; });
        return addsTo(0) ? 1 : newPair ? 2 : 3;
    }
}  // namespace ompl_tamp::symbolic::detail
