find_program(GLSLANG_VALIDATOR glslangValidator REQUIRED)
find_package(PNG REQUIRED)

scoria_library(scoria_example_common common)
target_link_libraries(scoria_example_common PUBLIC Vulkan::Vulkan PRIVATE PNG::PNG)
add_custom_target(scoria_examples)

# Builds the sources in FOLDER into the target scoria_example_FOLDER.
function(scoria_example folder program)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(scoria_example_${folder} ${sources})
  scoria_configure(scoria_example_${folder})
  target_include_directories(scoria_example_${folder} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(scoria_example_${folder} PRIVATE scoria_example_common)
  set_target_properties(scoria_example_${folder} PROPERTIES OUTPUT_NAME ${program})
  add_dependencies(scoria_examples scoria_example_${folder})
endfunction()

# Compiles a shader into the header NAME.h, which holds the SPIR-V as the array VARIABLE. With -g, the module carries
# its source, so that a report can show the faulting line.
function(scoria_embed_shader folder shader name variable)
  set(header ${CMAKE_CURRENT_BINARY_DIR}/${name}.h)
  file(GLOB includes ${folder}/*.glsl)
  add_custom_command(
    OUTPUT ${header}
    COMMAND ${GLSLANG_VALIDATOR} --quiet --target-env vulkan1.2 -g ${ARGN} --vn ${variable} -o ${header} ${shader}
    DEPENDS ${folder}/${shader} ${includes}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
  target_sources(scoria_example_${folder} PRIVATE ${header})
endfunction()

scoria_example(linked_list scoria-linked-list)
scoria_embed_shader(linked_list walk.comp walk kWalk)
scoria_embed_shader(linked_list walk.comp walk_off_by_one kWalkOffByOne -DOFF_BY_ONE)

scoria_example(arena scoria-arena)
target_include_directories(scoria_example_arena PRIVATE ${PROJECT_SOURCE_DIR}/include)
scoria_embed_shader(arena advance.comp advance kAdvance)

scoria_example(knots scoria-knots)
scoria_embed_shader(knots pull.vert pull kPull)
scoria_embed_shader(knots shade.frag shade kShade)

scoria_example(path_tracer scoria-path-tracer)
scoria_embed_shader(path_tracer paths.comp paths kPaths)
