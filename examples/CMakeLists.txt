find_program(GLSLANG_VALIDATOR glslangValidator REQUIRED)

# Compiles walk.comp into the header NAME.h, which holds the SPIR-V as the array VARIABLE. With -g, the module carries
# its source, so that a report can show the faulting line.
function(scoria_embed_walk name variable)
  set(header ${CMAKE_CURRENT_BINARY_DIR}/${name}.h)
  add_custom_command(
    OUTPUT ${header}
    COMMAND ${GLSLANG_VALIDATOR} --quiet --target-env vulkan1.2 -g ${ARGN} --vn ${variable} -o ${header} walk.comp
    DEPENDS linked_list/walk.comp
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/linked_list)
  target_sources(scoria_example_linked_list PRIVATE ${header})
endfunction()

add_executable(scoria_example_linked_list linked_list/main.cpp linked_list/gpu.cpp)
scoria_configure(scoria_example_linked_list)
scoria_embed_walk(walk kWalk)
scoria_embed_walk(walk_off_by_one kWalkOffByOne -DOFF_BY_ONE)
target_include_directories(scoria_example_linked_list PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(scoria_example_linked_list PRIVATE Vulkan::Vulkan)
set_target_properties(scoria_example_linked_list PROPERTIES OUTPUT_NAME scoria-linked-list)

add_custom_target(scoria_examples DEPENDS scoria_example_linked_list)
