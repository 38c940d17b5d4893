# Language level, code generation flags and the linker, for every target.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(-Wl,--gc-sections)

set(SCORIA_SANITIZE "" CACHE STRING "What to pass to -fsanitize, such as address,undefined")
set(SCORIA_SANITIZER_RUNTIME "") # what a program without a sanitizer of its own must preload, to use the driver
if(SCORIA_SANITIZE)
  add_compile_options(-fsanitize=${SCORIA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -O1)
  # This check looks for a signature in front of each function that is called, and compiled shaders have none.
  add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=function>)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${SCORIA_SANITIZE})
  # Where the kernel places programs with 32 random bits, older sanitizers crash at random unless the address is fixed.
  string(APPEND CMAKE_EXE_LINKER_FLAGS " -no-pie")
endif()
if(SCORIA_SANITIZE MATCHES "^([at])(ddress|hread)")
  set(runtime lib${CMAKE_MATCH_1}san.so)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    set(runtime libclang_rt.${CMAKE_MATCH_1}san-${CMAKE_SYSTEM_PROCESSOR}.so)
  endif()
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=${runtime} OUTPUT_VARIABLE SCORIA_SANITIZER_RUNTIME
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND NOT SCORIA_SANITIZE MATCHES fuzzer)
    cmake_path(GET SCORIA_SANITIZER_RUNTIME PARENT_PATH runtime_folder)
    add_link_options(-shared-libsan LINKER:-rpath,${runtime_folder})
  endif()
endif()

set(SCORIA_LLVM_VERSION 19 CACHE STRING "The major version of the LLVM to link: 19 or 22")
set_property(CACHE SCORIA_LLVM_VERSION PROPERTY STRINGS 19 22)
if(NOT SCORIA_LLVM_VERSION MATCHES "^(19|22)$")
  message(FATAL_ERROR "SCORIA_LLVM_VERSION is '${SCORIA_LLVM_VERSION}', but must be 19 or 22.")
endif()

# lld links the static LLVM libraries several times faster than GNU ld.
find_program(SCORIA_LLD ld.lld HINTS /usr/lib/llvm-${SCORIA_LLVM_VERSION}/bin)
if(SCORIA_LLD)
  cmake_path(GET SCORIA_LLD PARENT_PATH lld_folder)
  add_link_options(-B${lld_folder} -fuse-ld=lld)
endif()

find_program(SCORIA_CCACHE ccache)
if(SCORIA_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${SCORIA_CCACHE})
endif()
