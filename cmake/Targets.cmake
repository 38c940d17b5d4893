# Helpers that declare the project's own targets.
option(SCORIA_WERROR "Treat compiler warnings as errors" ON)

# Project-relative includes, and the warnings that all of the project's code compiles under.
function(scoria_configure target)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}/generated)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${SCORIA_WERROR}>:-Werror>)
endfunction()

# scoria_library(NAME FOLDER...): a static library of the sources directly in each folder.
function(scoria_library name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} STATIC ${sources})
  scoria_configure(${name})
endfunction()
