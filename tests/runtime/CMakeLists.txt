scoria_test(runtime LIBRARIES scoria_runtime)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
scoria_test(runtime_driver DRIVER SOURCES ${driver_sources})
