add_library(ompl_tamp SHARED)
add_library(ompl_tamp::ompl_tamp ALIAS ompl_tamp)
ompl_tamp_configure(ompl_tamp)
ompl_tamp_add_folders(ompl_tamp core symbolic geometry robots task uncertainty reactive planners)
target_include_directories(ompl_tamp PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(ompl_tamp
    PUBLIC ompl::ompl Eigen3::Eigen Threads::Threads
    PRIVATE Boost::headers fcl hwy::hwy PkgConfig::geos)

add_executable(ompl_tamp_cli)
ompl_tamp_configure(ompl_tamp_cli)
ompl_tamp_add_folders(ompl_tamp_cli cli)
set_target_properties(ompl_tamp_cli PROPERTIES OUTPUT_NAME ompl_tamp)
target_compile_definitions(ompl_tamp_cli PRIVATE OMPL_TAMP_VERSION="${PROJECT_VERSION}")
target_link_libraries(ompl_tamp_cli PRIVATE ompl_tamp::ompl_tamp Boost::program_options)
