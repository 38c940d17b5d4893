scoria_test(image LIBRARIES scoria_image)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
scoria_test(image_driver DRIVER SOURCES ${driver_sources} LIBRARIES scoria_image)
