file(GLOB host_sources CONFIGURE_DEPENDS host/*.cpp)
scoria_test(icd_host SOURCES ${host_sources} LIBRARIES scoria_icd_host scoria_settings scoria_test_client)

file(GLOB driver_sources CONFIGURE_DEPENDS driver/*.cpp)
scoria_test(icd DRIVER SHARDS 2 SOURCES ${driver_sources} LIBRARIES ${CMAKE_DL_LIBS})
add_subdirectory(faults)
add_subdirectory(checkers)
add_subdirectory(hardship)
add_subdirectory(wsi)
