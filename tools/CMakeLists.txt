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

# The launcher mostly waits, and its header-only libraries take much longer to compile at -O2.
target_compile_options(scoria_launcher PRIVATE $<$<CONFIG:Release>:-O1>)
target_compile_options(scoria PRIVATE -O0)
