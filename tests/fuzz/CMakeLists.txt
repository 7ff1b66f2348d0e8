# Needs clang. tests/fuzz/run.sh builds and runs these.
ompl_tamp_add_programs("" fuzzers)
foreach(fuzzer IN LISTS fuzzers)
    target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
endforeach()
add_custom_target(fuzzers DEPENDS ${fuzzers})
