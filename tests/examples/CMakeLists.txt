find_package(PNG REQUIRED)
scoria_test(examples DRIVER LIBRARIES PNG::PNG)
target_compile_definitions(examples_tests PRIVATE SCORIA_LINKED_LIST="$<TARGET_FILE:scoria_example_linked_list>"
                                                  SCORIA_ARENA="$<TARGET_FILE:scoria_example_arena>"
                                                  SCORIA_KNOTS="$<TARGET_FILE:scoria_example_knots>"
                                                  SCORIA_KNOTS_PICTURE="${PROJECT_SOURCE_DIR}/docs/knots.png")
target_compile_definitions(examples_tests PRIVATE SCORIA_SANITIZER_RUNTIME="${SCORIA_SANITIZER_RUNTIME}")
target_compile_definitions(examples_tests PRIVATE SCORIA_PATH_TRACER="$<TARGET_FILE:scoria_example_path_tracer>"
                                                  SCORIA_PATHS_PICTURE="${PROJECT_SOURCE_DIR}/docs/paths.png")
add_dependencies(examples_tests scoria_examples)

add_test(NAME examples.demo COMMAND ${PROJECT_SOURCE_DIR}/examples/demo ${PROJECT_BINARY_DIR})
set_tests_properties(examples.demo PROPERTIES ENVIRONMENT SCORIA_CACHE=off)
