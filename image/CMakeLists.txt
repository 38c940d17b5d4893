set(tables_folder ${PROJECT_BINARY_DIR}/generated/image)
set(tables ${tables_folder}/formats.inc ${tables_folder}/spirv_formats.inc)
add_custom_command(
  OUTPUT ${tables}
  COMMAND Python3::Interpreter -B generate/formats.py ${VULKAN_REGISTRY} ${tables_folder}
  DEPENDS generate/formats.py ${VULKAN_REGISTRY}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Generating the format tables")
add_custom_target(scoria_image_tables DEPENDS ${tables})

scoria_library(scoria_image .)
add_dependencies(scoria_image scoria_image_tables)
