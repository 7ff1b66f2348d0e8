ompl_tamp_add_programs(benchmark_ benchmarks)
add_custom_target(benchmarks DEPENDS ${benchmarks} ompl_tamp_cli)
