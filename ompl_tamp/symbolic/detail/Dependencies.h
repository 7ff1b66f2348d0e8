#pragma once

#include <ompl_tamp/symbolic/detail/Meter.h>
#include <ompl_tamp/symbolic/detail/Model.h>

namespace ompl_tamp::symbolic::detail
{
    /** Fills in the traits of the predicates and functions. A durative action's late conditions that its own start
        cannot change become conditions at the start. Throws FileError if the derived predicates are not stratified. */
    void analyseDependencies(Model &model, Meter &meter);
}  // namespace ompl_tamp::symbolic::detail
