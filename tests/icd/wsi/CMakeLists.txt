find_package(X11 REQUIRED)
scoria_test(wsi DRIVER LIBRARIES X11::X11 X11::xcb ${CMAKE_DL_LIBS})
