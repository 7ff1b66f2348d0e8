find_package(GTest REQUIRED)
include(GoogleTest)

add_library(test_support STATIC)
ompl_tamp_configure(test_support)
ompl_tamp_add_folders(test_support support)
target_link_libraries(test_support PUBLIC ompl_tamp::scenario GTest::gtest GTest::gmock nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PRIVATE
    OMPL_TAMP_SOURCE_DIR="${PROJECT_SOURCE_DIR}" OMPL_TAMP_PROGRAM="$<TARGET_FILE:ompl_tamp_program>")
if(OMPL_TAMP_SANITIZE MATCHES thread)  # clang 14 has no macro for it
    target_compile_definitions(test_support PUBLIC OMPL_TAMP_THREAD_SANITIZER)
endif()
add_dependencies(test_support ompl_tamp_cli)

# One program for each folder that holds `*Test.cpp` files: test_core, test_planners_smap and so on.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *Test.cpp)
foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "test_${folder}" program)
    if(NOT TARGET ${program})
        add_executable(${program})
        ompl_tamp_configure(${program})
        # Tests are run once, so the optimiser would cost more than it saves.
        target_compile_options(${program} PRIVATE -O0)
        set_target_properties(${program} PROPERTIES UNITY_BUILD ${OMPL_TAMP_UNITY} UNITY_BUILD_BATCH_SIZE 0)
        target_link_libraries(${program} PRIVATE test_support)
        gtest_discover_tests(${program} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
            PROPERTIES TIMEOUT 600 LABELS ${program})
    endif()
    target_sources(${program} PRIVATE ${source})
endforeach()
target_link_libraries(test_scenario_arm PRIVATE octomap)
target_link_libraries(test_scenario_traffic PRIVATE octomap)

# Tests in Python: `*_test.py`. They exit with 77 if a tool that they need is missing. The system's Python is the one
# that has the distribution's packages.
find_program(OMPL_TAMP_PYTHON python3 HINTS /usr/bin)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS *_test.py)
if(TARGET ompl_tamp_python)
    set(OMPL_TAMP_PYTHON ${Python_EXECUTABLE})
else()
    list(FILTER scripts EXCLUDE REGEX "/python/[^/]*$")
endif()
foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    add_test(NAME ${name} COMMAND ${OMPL_TAMP_PYTHON} -B ${script})
    set_tests_properties(${name} PROPERTIES
        LABELS script SKIP_RETURN_CODE 77 TIMEOUT 600
        ENVIRONMENT "OMPL_TAMP=$<TARGET_FILE:ompl_tamp_program>;PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endforeach()
