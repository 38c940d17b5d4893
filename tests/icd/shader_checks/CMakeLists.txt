file(GLOB own_sources CONFIGURE_DEPENDS *.cpp)
scoria_test(shader_checks DRIVER SHARDS 2 SOURCES ${own_sources} ../driver/api_test.cpp
                                                  ../../image/driver/image_test.cpp)
