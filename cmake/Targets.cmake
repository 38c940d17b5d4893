# Helpers that declare the project's own targets.

# A warning that only another compiler gives should not stop a user's build.
set(werror_default OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND (DEFINED ENV{CI} OR CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13))
  set(werror_default ON)
endif()
option(SCORIA_WERROR "Treat compiler warnings as errors" ${werror_default})

# With CMAKE_UNITY_BUILD, the sources of each folder are one unit. A build from nothing takes a third of the time.
function(scoria_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Project-relative includes, and the warnings that all of the project's code compiles under.
function(scoria_configure target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/generated)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${SCORIA_WERROR}>:-Werror>)
  # Optimising instrumented code takes longer than the tests then save, except where every byte or pixel passes.
  if(SCORIA_SANITIZE STREQUAL "address,undefined" AND NOT target MATCHES "^scoria_(checks|image|memory|raster|rays)$")
    target_compile_options(${target} PRIVATE -O0)
  endif()
  if(CMAKE_UNITY_BUILD)
    scoria_group_by_folder(${target})
    # GCC takes the included sources for headers, in which file-local types would be a mistake.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
endfunction()

# scoria_library(NAME FOLDER...): a static library of the sources directly in each folder.
function(scoria_library name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} STATIC ${sources})
  scoria_configure(${name})
endfunction()
