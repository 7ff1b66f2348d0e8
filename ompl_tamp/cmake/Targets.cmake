# Our own flags. All are private, so none reaches a project that links us.
function(ompl_tamp_configure target)
    target_compile_features(${target} PUBLIC cxx_std_17)
    target_compile_options(${target} PRIVATE -Wall -Wextra -fno-math-errno -fno-semantic-interposition)
    target_link_options(${target} PRIVATE
        LINKER:--as-needed LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/symbols.map)
    set_target_properties(${target} PROPERTIES
        CXX_STANDARD 17
        CXX_EXTENSIONS OFF
        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
    if(OMPL_TAMP_WERROR)
        target_compile_options(${target} PRIVATE -Werror)
    endif()
    if(OMPL_TAMP_SANITIZE)
        target_compile_options(${target} PRIVATE
            -fsanitize=${OMPL_TAMP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
        target_link_options(${target} PRIVATE -fsanitize=${OMPL_TAMP_SANITIZE})
    endif()
endfunction()

# Adds every source under the given folders. Parsing OMPL's headers is most of the cost of a small file, so with
# OMPL_TAMP_UNITY the files of a folder are compiled together. `*Kernel.cpp` files include themselves once for each
# instruction set, and stay apart.
function(ompl_tamp_add_folders target)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ${OMPL_TAMP_UNITY} UNITY_BUILD_MODE GROUP)
    # g++ spends an eighth of its time collecting garbage, unless it may have a gigabyte first.
    if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
        target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1000000)
    endif()
    foreach(folder IN LISTS ARGN)
        file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
        target_sources(${target} PRIVATE ${sources})
        foreach(source IN LISTS sources)
            cmake_path(GET source PARENT_PATH group)
            cmake_path(RELATIVE_PATH group)
            string(REGEX REPLACE "/detail$" "" group "${group}")
            string(MAKE_C_IDENTIFIER "${group}" group)
            if(NOT source MATCHES "Kernel\\.cpp$")
                set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
            endif()
        endforeach()
    endforeach()
endfunction()

# Compiles these folders, which have been added already, as one unit. A small folder is hardly more than its headers.
function(ompl_tamp_join_folders first)
    string(MAKE_C_IDENTIFIER "${first}" group)
    foreach(folder IN LISTS ARGN)
        file(GLOB sources ${folder}/*.cpp ${folder}/detail/*.cpp)
        list(FILTER sources EXCLUDE REGEX "Kernel\\.cpp$")
        set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
    endforeach()
endfunction()

# One program for each source file in the current folder, named PREFIX + the file's stem.
function(ompl_tamp_add_programs prefix result)
    file(GLOB sources CONFIGURE_DEPENDS *.cpp)
    set(programs "")
    foreach(source IN LISTS sources)
        cmake_path(GET source STEM name)
        add_executable(${prefix}${name} ${source})
        ompl_tamp_configure(${prefix}${name})
        target_link_libraries(${prefix}${name} PRIVATE ompl_tamp::scenario)
        list(APPEND programs ${prefix}${name})
    endforeach()
    set(${result} ${programs} PARENT_SCOPE)
endfunction()
