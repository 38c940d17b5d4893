# The benchmarks use the tests' Vulkan client. `./dev bench` builds them.
if(NOT BUILD_TESTING)
  return()
endif()
find_package(CLI11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp cases/*.cpp report/*.cpp scenes/*.cpp)
add_executable(scoria_bench EXCLUDE_FROM_ALL ${sources})
scoria_configure(scoria_bench)
# All the time that is measured is spent in the driver.
target_compile_options(scoria_bench PRIVATE -O0)
target_link_libraries(scoria_bench PRIVATE scoria_test_fft CLI11::CLI11)
add_dependencies(scoria_bench vulkan_scoria)
