find_package(CLI11 2 CONFIG REQUIRED)

scoria_library(scoria_launcher cts debug inspect run support)
target_link_libraries(scoria_launcher PUBLIC scoria_diagnostics scoria_host scoria_settings
                                      PRIVATE nlohmann_json::nlohmann_json Vulkan::Headers ${CMAKE_DL_LIBS})
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/scoria)
set_source_files_properties(support/installation.cpp PROPERTIES COMPILE_DEFINITIONS
                                                                SCORIA_DATA_FROM_BIN="${data_from_bin}")

add_executable(scoria command_line.cpp main.cpp)
scoria_configure(scoria)
target_link_libraries(scoria PRIVATE scoria_launcher CLI11::CLI11)
set_target_properties(scoria PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
configure_file(cts/expected-failures.txt ${PROJECT_BINARY_DIR}/expected-failures.txt COPYONLY)
configure_file(debug/scoria_gdb.py ${PROJECT_BINARY_DIR}/scoria_gdb.py COPYONLY)

# The Vulkan layer of `scoria run --validate`. It stays loaded, since its ids must not repeat within a process.
add_library(scoria_listener MODULE listener/layer.cpp listener/listener.cpp)
scoria_configure(scoria_listener)
target_link_libraries(scoria_listener PRIVATE scoria_diagnostics scoria_settings Vulkan::Headers ${CMAKE_DL_LIBS})
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/listener/exports.map)
target_link_options(scoria_listener PRIVATE LINKER:--version-script=${exports} LINKER:--no-undefined LINKER:-z,nodelete)
set_target_properties(scoria_listener PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports})
set(SCORIA_LISTENER_PATH ../../libscoria_listener.so)
configure_file(listener/manifest.json.in ${PROJECT_BINARY_DIR}/vulkan/explicit_layer.d/scoria_listener.json @ONLY)
add_dependencies(scoria scoria_listener)

# The launcher mostly waits, and its header-only libraries take much longer to compile at -O2.
target_compile_options(scoria_launcher PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_options(scoria PRIVATE -O0)
