# The benchmarks use the tests' Vulkan client. `./dev bench` builds them.
if(NOT BUILD_TESTING)
  return()
endif()
find_package(CLI11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp cases/*.cpp rays/*.cpp report/*.cpp scenes/*.cpp)
add_executable(scoria_bench EXCLUDE_FROM_ALL ${sources})
scoria_configure(scoria_bench)
# All the time that is measured is spent in the driver.
target_compile_options(scoria_bench PRIVATE -O0)
target_link_libraries(scoria_bench PRIVATE scoria_test_fft CLI11::CLI11)
add_dependencies(scoria_bench vulkan_scoria)

# Embree is optional. Its side of a comparison runs in this program, so that file is optimised.
find_library(SCORIA_EMBREE NAMES embree4 embree3)
if(SCORIA_EMBREE MATCHES "lib(embree[34])")
  set_source_files_properties(
    rays/embree.cpp PROPERTIES COMPILE_DEFINITIONS SCORIA_EMBREE_HEADER="${CMAKE_MATCH_1}/rtcore.h" COMPILE_OPTIONS -O2
                               SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(scoria_bench PRIVATE ${SCORIA_EMBREE})
endif()
