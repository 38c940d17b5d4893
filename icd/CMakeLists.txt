set(tables_folder ${PROJECT_BINARY_DIR}/generated/icd)
set(tables entry_points.hpp commands.inc extensions.hpp extensions.inc features.hpp features.inc properties.hpp
           properties.inc)
list(TRANSFORM tables PREPEND ${tables_folder}/)
add_custom_command(
  OUTPUT ${tables}
  COMMAND Python3::Interpreter -B generate/tables.py ${VULKAN_REGISTRY} extensions.toml ${tables_folder}
  DEPENDS generate/tables.py generate/registry.py extensions.toml ${VULKAN_REGISTRY}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Generating the Vulkan tables")
add_custom_target(scoria_icd_tables DEPENDS ${tables})

set(folders assembly base commands descriptors device faults graphics image instance lifetime loader ordering pipeline queue races
            rays resources sync transfer wsi)
list(TRANSFORM folders APPEND /*.cpp)
file(GLOB sources CONFIGURE_DEPENDS ${folders})
add_library(vulkan_scoria MODULE ${sources})
scoria_configure(vulkan_scoria)
add_dependencies(vulkan_scoria scoria_icd_tables)
target_link_libraries(vulkan_scoria PRIVATE scoria_checks scoria_diagnostics scoria_host scoria_image
                                            scoria_memory scoria_raster scoria_settings Vulkan::Headers ${CMAKE_DL_LIBS})

# Only their headers: the X libraries are loaded when they are needed.
find_path(XCB_HEADERS_DIR xcb/shm.h REQUIRED)
target_include_directories(vulkan_scoria SYSTEM PRIVATE ${XCB_HEADERS_DIR})

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/loader/exports.map)
target_link_options(vulkan_scoria PRIVATE LINKER:--version-script=${exports} LINKER:--no-undefined LINKER:--as-needed)
# loader/lifetime.cpp says why.
target_link_options(vulkan_scoria PRIVATE LINKER:-z,nodelete LINKER:--wrap=__cxa_atexit)
set_target_properties(vulkan_scoria PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} LINK_DEPENDS ${exports})

# Newer versions of gdb look for this variable only among global symbols. It still is not exported.
add_custom_command(TARGET vulkan_scoria POST_BUILD COMMAND ${CMAKE_OBJCOPY} --globalize-symbol=__jit_debug_descriptor
                                                           $<TARGET_FILE:vulkan_scoria>)

set(SCORIA_LIBRARY_PATH ./libvulkan_scoria.so)
configure_file(loader/manifest.json.in ${PROJECT_BINARY_DIR}/scoria_icd.json @ONLY)
