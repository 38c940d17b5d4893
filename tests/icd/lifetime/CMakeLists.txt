file(GLOB tests CONFIGURE_DEPENDS *.cpp)
scoria_test(lifetime DRIVER SOURCES ${tests} ../driver/api_test.cpp)
