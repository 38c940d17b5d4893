# What `cmake --install` and CPack ship. Each file finds the others by a relative path, so a prefix can be moved.

# The loader searches share/vulkan/icd.d, not this folder, so installing changes no program's choice of driver.
set(data_folder ${CMAKE_INSTALL_DATADIR}/scoria)
set(driver_folder ${CMAKE_INSTALL_LIBDIR}/scoria)

install(TARGETS scoria scoria_example_linked_list RUNTIME)
install(DIRECTORY include/scoria TYPE INCLUDE)

# As a plain file, because CMake's own stripping would remove the unexported symbols through which gdb finds shaders.
install(FILES $<TARGET_FILE:vulkan_scoria> DESTINATION ${driver_folder})
install(CODE "
  if(CMAKE_INSTALL_DO_STRIP)
    set(driver \"${driver_folder}/libvulkan_scoria.so\")
    cmake_path(ABSOLUTE_PATH driver BASE_DIRECTORY \"\${CMAKE_INSTALL_PREFIX}\")
    execute_process(COMMAND \"${CMAKE_STRIP}\" --wildcard --keep-symbol=__jit_debug_* --keep-symbol=scoria_debug_*
                            \"\$ENV{DESTDIR}\${driver}\" COMMAND_ERROR_IS_FATAL ANY)
  endif()")

file(RELATIVE_PATH SCORIA_LIBRARY_PATH ${CMAKE_INSTALL_FULL_DATADIR}/scoria
     ${CMAKE_INSTALL_FULL_LIBDIR}/scoria/libvulkan_scoria.so)
configure_file(icd/loader/manifest.json.in packaging/scoria_icd.json @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/packaging/scoria_icd.json tools/cts/expected-failures.txt tools/debug/scoria_gdb.py
        DESTINATION ${data_folder})

install(TARGETS scoria_listener LIBRARY DESTINATION ${driver_folder})
file(RELATIVE_PATH SCORIA_LISTENER_PATH ${CMAKE_INSTALL_FULL_DATADIR}/scoria/vulkan/explicit_layer.d
     ${CMAKE_INSTALL_FULL_LIBDIR}/scoria/libscoria_listener.so)
configure_file(tools/listener/manifest.json.in packaging/scoria_listener.json @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/packaging/scoria_listener.json DESTINATION ${data_folder}/vulkan/explicit_layer.d)

configure_file(tools/man/scoria.1.in packaging/scoria.1 @ONLY)
file(ARCHIVE_CREATE OUTPUT ${PROJECT_BINARY_DIR}/packaging/scoria.1.gz PATHS ${PROJECT_BINARY_DIR}/packaging/scoria.1
     FORMAT raw COMPRESSION GZip COMPRESSION_LEVEL 9)
install(FILES ${PROJECT_BINARY_DIR}/packaging/scoria.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(doc_folder ${CMAKE_INSTALL_DATAROOTDIR}/doc/scoria)
install(FILES README.md LICENSE DESTINATION ${doc_folder})
install(DIRECTORY docs DESTINATION ${doc_folder})
# These libraries are linked statically, so their notices travel with the binaries.
foreach(package llvm-${SCORIA_LLVM_VERSION}-dev nlohmann-json3-dev libcli11-dev)
  install(FILES /usr/share/doc/${package}/copyright DESTINATION ${doc_folder}/third-party RENAME ${package} OPTIONAL)
endforeach()
install(FILES ${SPIRV_TOOLS_PREFIX}/share/doc/spirv-tools/copyright DESTINATION ${doc_folder}/third-party
        RENAME spirv-tools OPTIONAL)

set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME scoria)
set(CPACK_PACKAGE_CONTACT "The Scoria project")
set(CPACK_PACKAGE_DESCRIPTION
    "Scoria runs Vulkan programs on the CPU and reports each bad memory access
of a shader, with its source line, invocation and buffer. Only programs that
are started through \"scoria run\" use it.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gdb, gfxreconstruct, vulkan-validationlayers")
include(CPack)
