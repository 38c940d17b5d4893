scoria_test(examples DRIVER)
target_compile_definitions(examples_tests PRIVATE SCORIA_EXAMPLE="$<TARGET_FILE:scoria_example_linked_list>")
add_dependencies(examples_tests scoria_examples)

add_test(NAME examples.demo COMMAND ${PROJECT_SOURCE_DIR}/examples/demo ${PROJECT_BINARY_DIR})
set_tests_properties(examples.demo PROPERTIES ENVIRONMENT SCORIA_CACHE=off)
