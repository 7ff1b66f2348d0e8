cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(OMPL_TAMP_URL)
    include(FetchContent)
    FetchContent_Declare(ompl_tamp GIT_REPOSITORY ${OMPL_TAMP_URL} GIT_TAG ${OMPL_TAMP_TAG})
    FetchContent_MakeAvailable(ompl_tamp)
    if(TARGET test_core OR TARGET demos OR CMAKE_BUILD_TYPE)
        message(FATAL_ERROR "ompl_tamp has brought in its tests or chosen the build type")
    endif()
else()
    find_package(ompl_tamp REQUIRED)
    # Every installed header must do without the ones that are not installed.
    file(GLOB_RECURSE headers ${ompl_tamp_DIR}/../../../include/ompl_tamp/*.h)
    list(TRANSFORM headers REPLACE ".*/include/(ompl_tamp/.*)" "#include <\\1>\n")
    file(WRITE ${PROJECT_BINARY_DIR}/headers.cpp ${headers}
         "int main(int, char **argv) { return ompl_tamp::Scenario::load(argv[1]).planner == \"SMAP\" ? 0 : 1; }\n")
    add_executable(headers ${PROJECT_BINARY_DIR}/headers.cpp)
    target_link_libraries(headers PRIVATE ompl_tamp::scenario)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE ompl_tamp::ompl_tamp)
