scoria_test(front_end LIBRARIES scoria_compiler scoria_test_spirv)
file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
scoria_test(instructions DRIVER SOURCES ${driver_sources})
