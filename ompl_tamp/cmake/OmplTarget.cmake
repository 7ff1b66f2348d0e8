# Gives every OMPL version the `ompl::ompl` target that 1.7 introduced. Installed beside our package config.
if(NOT TARGET ompl::ompl)
    add_library(ompl::ompl INTERFACE IMPORTED GLOBAL)
    set_target_properties(ompl::ompl PROPERTIES
        INTERFACE_INCLUDE_DIRECTORIES "${OMPL_INCLUDE_DIRS}"
        INTERFACE_LINK_LIBRARIES "${OMPL_LIBRARIES}")
endif()
