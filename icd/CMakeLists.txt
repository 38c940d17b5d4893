# Free of Vulkan, so that the launcher can link it.
scoria_library(scoria_settings settings)

find_file(VULKAN_REGISTRY vk.xml HINTS ${Vulkan_INCLUDE_DIR}/../share/vulkan/registry REQUIRED)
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

scoria_library(scoria_icd base commands descriptors device faults image instance loader pipeline queue resources workers)
add_dependencies(scoria_icd scoria_icd_tables)
target_link_libraries(scoria_icd PUBLIC scoria_settings Vulkan::Headers Threads::Threads)
