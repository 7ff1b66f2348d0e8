#include <ompl_tamp/symbolic/detail/LandmarkCount.h>

#include <utility>

namespace ompl_tamp::symbolic::detail
{
    namespace
    {
        constexpr std::size_t MAX_LABEL_BITS = 400'000'000;

        /** For each proposition, the candidates that every relaxed plan for it makes true (Zhu and Givan, "Landmark
            Extraction via Planning Graph Propagation"). One that cannot be reached keeps all of them. */
        class Labels
        {
        public:
            Labels(const Relaxation &graph, const Indices &candidates, const Word *root, Meter &meter)
              : graph_(graph)
              , words_((candidates.size() + 63) / 64)
              , bits_(words_ * graph.propositionCount, ~Word{0})
              , joined_(words_)
            {
                Indices numberOf(graph.propositionCount, NONE);
                for (Index i = 0; i < candidates.size(); ++i)
                    numberOf[candidates[i]] = i;
                bool changed = true;
                const auto narrow = [&](Index proposition)
                {
                    const Index own = numberOf[proposition];
                    for (std::size_t i = 0; i < words_; ++i)
                    {
                        const Word kept = joined_[i] | (own / 64 == i ? Word{1} << own % 64 : 0);
                        Word &word = bits_[proposition * words_ + i];
                        changed = changed || (word & ~kept) != 0;
                        word &= kept;
                    }
                };
                graph.forEachTrue(root, narrow);
                while (std::exchange(changed, false))
                    for (Index op = 0; op < graph.needs.size(); ++op)
                    {
                        meter.add((2 + words_) * (graph.needs[op].size() + graph.gives[op].size()));
                        join(op);
                        std::for_each(graph.gives[op].begin(), graph.gives[op].end(), narrow);
                    }
            }

            bool has(Index proposition, Index candidate) const
            {
                return holds(literalOf(candidate), bits_.data() + proposition * words_);
            }

        private:
            void join(Index op)
            {
                std::fill(joined_.begin(), joined_.end(), 0);
                for (const Index need : graph_.needs[op])
                    for (std::size_t i = 0; i < words_; ++i)
                        joined_[i] |= bits_[need * words_ + i];
            }

            const Relaxation &graph_;
            std::size_t words_;
            std::vector<Word> bits_, joined_;
        };
    }  // namespace

    LandmarkCount::LandmarkCount(const Relaxation &relaxation, Indices candidates, const Word *root, Meter &meter)
    {
        sortUnique(candidates);
        candidates.erase(std::lower_bound(candidates.begin(), candidates.end(), relaxation.always), candidates.end());
        candidates.resize(std::min(candidates.size(), MAX_LABEL_BITS / relaxation.propositionCount));
        const Labels labels(relaxation, candidates, root, meter);
        Indices chosen, landmarkOf(relaxation.propositionCount, NONE);
        for (Index i = 0; i < candidates.size(); ++i)
            if (labels.has(relaxation.goal, i))
            {
                landmarkOf[candidates[i]] = literals_.size();
                literals_.push_back(candidates[i]);
                chosen.push_back(i);
            }
        words_ = (literals_.size() + 63) / 64;

        const Rows givenBy = relaxation.gives.transposed(relaxation.propositionCount);
        isGoal_.resize(literals_.size());
        for (const Index need : relaxation.needs[givenBy[relaxation.goal][0]])
            if (landmarkOf[need] != NONE)
                isGoal_[landmarkOf[need]] = true;
        for (const Index candidate : chosen)
        {
            std::optional<Indices> shared;
            for (const Index op : givenBy[candidates[candidate]])
            {
                const Span needs = relaxation.needs[op];
                meter.add(4 * needs.size());
                if (std::any_of(needs.begin(), needs.end(), [&](Index need) { return labels.has(need, candidate); }))
                    continue;  // it cannot be the first to give the landmark
                Indices kept;
                for (const Index need : needs)
                    if (landmarkOf[need] != NONE && (!shared || Span(*shared).contains(landmarkOf[need])))
                        kept.push_back(landmarkOf[need]);
                shared = std::move(kept);
            }
            prerequisites_.add(shared.value_or(Indices()));
        }
    }

    Index LandmarkCount::count(Index parent, const Word *state)
    {
        reached_.resize(reached_.size() + words_);
        Word *reached = reached_.data() + reached_.size() - words_;
        if (parent != NONE)
            std::copy_n(reached_.data() + parent * words_, words_, reached);
        wanted_.assign(isGoal_.begin(), isGoal_.end());
        for (Index i = 0; i < literals_.size(); ++i)
            if (holds(literals_[i], state))
                makeTrue(literalOf(i), reached);
            else if (!holds(literalOf(i), reached))
            {
                wanted_[i] = 1;
                for (const Index earlier : prerequisites_[i])
                    wanted_[earlier] = 1;
            }
        Index result = 0;
        for (Index i = 0; i < literals_.size(); ++i)
            result += wanted_[i] != 0 && !holds(literals_[i], state) ? 1 : 0;
        return result;
    }
}  // namespace ompl_tamp::symbolic::detail
