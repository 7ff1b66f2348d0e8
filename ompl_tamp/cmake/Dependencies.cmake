# No version is asked of OMPL: its config rejects 2.0 when asked for 1.5.
find_package(ompl REQUIRED)
include(${CMAKE_CURRENT_LIST_DIR}/OmplTarget.cmake)
find_package(Threads REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Boost REQUIRED COMPONENTS program_options)
find_package(fcl REQUIRED)
find_package(octomap REQUIRED)

find_package(yaml-cpp REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(assimp REQUIRED)

# These ship no CMake package on some supported systems.
find_package(PkgConfig REQUIRED)
pkg_check_modules(geos REQUIRED IMPORTED_TARGET geos)
pkg_check_modules(qhull REQUIRED IMPORTED_TARGET qhull_r)
pkg_check_modules(tinyxml2 REQUIRED IMPORTED_TARGET tinyxml2)

if(NOT TARGET yaml-cpp::yaml-cpp)
    add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
    target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
endif()

# Optional, because rosdep cannot install it.
find_package(hwy 1.0 QUIET)
if(NOT hwy_FOUND)
    message(WARNING "Highway 1.0 (libhwy-dev) was not found: rollouts and arms will be slower, on scalars")
endif()
