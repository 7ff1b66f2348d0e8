add_library(ompl_tamp_symbolic SHARED)
add_library(ompl_tamp::symbolic ALIAS ompl_tamp_symbolic)
ompl_tamp_configure(ompl_tamp_symbolic)
ompl_tamp_add_folders(ompl_tamp_symbolic core symbolic)
set_target_properties(ompl_tamp_symbolic PROPERTIES EXPORT_NAME symbolic)
target_include_directories(ompl_tamp_symbolic PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(ompl_tamp_symbolic PUBLIC Threads::Threads PRIVATE Boost::headers ${CMAKE_DL_LIBS})

add_library(ompl_tamp SHARED)
add_library(ompl_tamp::ompl_tamp ALIAS ompl_tamp)
ompl_tamp_configure(ompl_tamp)
ompl_tamp_add_folders(ompl_tamp geometry collision robots steering task scene uncertainty reactive execution planners)
ompl_tamp_join_folders(collision collision/spheres)
ompl_tamp_join_folders(robots robots/arm)
ompl_tamp_join_folders(task task/arm scene)
ompl_tamp_join_folders(planners planners/feedback planners/uncertainty_roadmap)
target_link_libraries(ompl_tamp
    PUBLIC ompl_tamp::symbolic ompl::ompl Eigen3::Eigen
    PRIVATE Boost::headers fcl PkgConfig::geos PkgConfig::qhull)
if(hwy_FOUND)
    target_link_libraries(ompl_tamp PRIVATE hwy::hwy)
endif()
set_property(SOURCE execution/detail/RolloutKernel.cpp collision/spheres/detail/SphereKernel.cpp
    PROPERTY COMPILE_DEFINITIONS OMPL_TAMP_HAS_HIGHWAY=$<BOOL:${hwy_FOUND}>)

add_library(ompl_tamp_scenario SHARED)
add_library(ompl_tamp::scenario ALIAS ompl_tamp_scenario)
ompl_tamp_configure(ompl_tamp_scenario)
ompl_tamp_add_folders(ompl_tamp_scenario scenario)
ompl_tamp_join_folders(scenario/spatial scenario/app scenario/arm scenario/report)
ompl_tamp_join_folders(scenario/families scenario/task scenario/roadmap scenario/feedback scenario/c3)
ompl_tamp_join_folders(scenario/execution scenario/replay)
ompl_tamp_join_folders(scenario/team scenario/convoy)
set_target_properties(ompl_tamp_scenario PROPERTIES EXPORT_NAME scenario)
# Binding their own symbols is a good part of the time that a small problem takes in a new process.
set_property(TARGET ompl_tamp_symbolic ompl_tamp ompl_tamp_scenario APPEND PROPERTY
    LINK_OPTIONS LINKER:-Bsymbolic-functions)
set_target_properties(ompl_tamp_symbolic ompl_tamp ompl_tamp_scenario PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_link_libraries(ompl_tamp_scenario
    PUBLIC ompl_tamp::ompl_tamp
    PRIVATE Boost::headers yaml-cpp::yaml-cpp nlohmann_json::nlohmann_json PNG::PNG PkgConfig::geos
            PkgConfig::tinyxml2 assimp::assimp fcl)

# The report's page is compiled in, so that the program works wherever it is installed.
file(GLOB page_sources CONFIGURE_DEPENDS scenario/report/page/*)
add_custom_command(OUTPUT ReportPage.cpp
    COMMAND ${CMAKE_COMMAND} -D PAGE=${CMAKE_CURRENT_SOURCE_DIR}/scenario/report/page -D OUTPUT=ReportPage.cpp
            -P ${CMAKE_CURRENT_SOURCE_DIR}/cmake/EmbedPage.cmake
    DEPENDS ${page_sources} cmake/EmbedPage.cmake
    VERBATIM)
target_sources(ompl_tamp_scenario PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/ReportPage.cpp)

# Loading OMPL, FCL and Assimp takes several times as long as solving most PDDL tasks. So the program itself has only
# `pddl`, and loads the commands that work on scenarios when one is asked for. Build `ompl_tamp_cli` to get both.
file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(ompl_tamp_program ${program_sources})
ompl_tamp_configure(ompl_tamp_program)
set_target_properties(ompl_tamp_program PROPERTIES
    OUTPUT_NAME ompl_tamp ENABLE_EXPORTS ON POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${OMPL_TAMP_UNITY})
target_compile_definitions(ompl_tamp_program PRIVATE OMPL_TAMP_VERSION="${PROJECT_VERSION}")
target_link_libraries(ompl_tamp_program PRIVATE ompl_tamp::symbolic Boost::program_options ${CMAKE_DL_LIBS})

add_library(ompl_tamp_cli MODULE)
ompl_tamp_configure(ompl_tamp_cli)
ompl_tamp_add_folders(ompl_tamp_cli cli/scenario)
target_link_libraries(ompl_tamp_cli PRIVATE ompl_tamp_program ompl_tamp::scenario)
