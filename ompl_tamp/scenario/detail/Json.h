#pragma once

#include <ompl_tamp/scenario/Result.h>

#include <nlohmann/json.hpp>

namespace ompl_tamp::detail
{
    using Json = nlohmann::ordered_json;

    /** Everything that the result file holds. */
    Json toJson(const Result &result);
    Json toJson(const Run &run);

    /** Compact text. Bytes that are not UTF-8, as in a file name, are replaced. */
    std::string dump(const Json &json);
}  // namespace ompl_tamp::detail
