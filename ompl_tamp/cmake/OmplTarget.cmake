# Evens out OMPL's versions, after find_package(ompl). Installed beside our package config.

# OMPL 1.7 puts its own folder on the module path, where its FindPython.cmake and Findyaml-cpp.cmake hide the real ones.
get_filename_component(ompl_tamp_ompl_modules "${ompl_CONFIG}" DIRECTORY)
list(REMOVE_ITEM CMAKE_MODULE_PATH "${ompl_tamp_ompl_modules}")

# OMPL 1.7 introduced this target.
if(NOT TARGET ompl::ompl)
    add_library(ompl::ompl INTERFACE IMPORTED GLOBAL)
    set_target_properties(ompl::ompl PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${OMPL_INCLUDE_DIRS}"
        INTERFACE_LINK_LIBRARIES "${OMPL_LIBRARIES}")
endif()
