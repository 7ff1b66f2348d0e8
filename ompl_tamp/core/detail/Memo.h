#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <typeindex>

namespace ompl_tamp::detail
{
    /** What has been derived from something that never changes: one value of each type, made when it is first asked
        for. Threads may share it. */
    class Memo
    {
    public:
        /** The value lives as long as this object. No lock is held during `make`, which may poll a user's function,
            so two threads may both make the value. They then both get the first. */
        template <typename Value, typename Make>
        const Value &get(const Make &make)
        {
            std::unique_lock lock(mutex_);
            const std::type_index key = typeid(Value);
            auto found = values_.find(key);
            if (found == values_.end())
            {
                lock.unlock();
                auto made = std::make_shared<const Value>(make());
                lock.lock();
                found = values_.emplace(key, std::move(made)).first;
            }
            return *static_cast<const Value *>(found->second.get());
        }

    private:
        std::mutex mutex_;
        std::map<std::type_index, std::shared_ptr<const void>> values_;
    };
}  // namespace ompl_tamp::detail
