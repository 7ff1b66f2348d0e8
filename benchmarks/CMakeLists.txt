ompl_tamp_add_programs(benchmark_ benchmarks)
add_custom_target(benchmarks DEPENDS ${benchmarks} ompl_tamp_cli)

add_library(benchmarks_support STATIC support/Harness.cpp)
ompl_tamp_configure(benchmarks_support)
# Benchmarks run on the demos' scenarios.
target_compile_definitions(benchmarks_support PUBLIC OMPL_TAMP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(benchmarks_support PRIVATE ompl_tamp::ompl_tamp Boost::program_options)

foreach(benchmark IN LISTS benchmarks)
    target_link_libraries(${benchmark} PRIVATE benchmarks_support)
endforeach()
target_link_libraries(benchmark_motions PRIVATE ${CMAKE_DL_LIBS})
if(TARGET ompl_tamp_python)
    add_dependencies(benchmark_python ompl_tamp_python)
endif()

# MuJoCo is optional. Its CMake package asks for OpenGL, which nothing here needs.
find_library(OMPL_TAMP_MUJOCO mujoco)
target_compile_definitions(benchmark_mujoco PRIVATE OMPL_TAMP_HAS_MUJOCO=$<BOOL:${OMPL_TAMP_MUJOCO}>)
if(OMPL_TAMP_MUJOCO)
    target_link_libraries(benchmark_mujoco PRIVATE ${OMPL_TAMP_MUJOCO})
endif()
