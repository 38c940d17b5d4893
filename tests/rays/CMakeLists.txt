# The fuzzer uses it too.
add_library(scoria_test_workshop STATIC workshop.cpp)
scoria_configure(scoria_test_workshop)
target_link_libraries(scoria_test_workshop PUBLIC scoria_rays scoria_test_meshes)

scoria_test(rays SOURCES build_test.cpp damage_test.cpp trace_test.cpp LIBRARIES scoria_test_workshop)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
scoria_test(rays_driver DRIVER SOURCES ${driver_sources})
target_include_directories(rays_driver_tests PRIVATE ${PROJECT_SOURCE_DIR}/include)
