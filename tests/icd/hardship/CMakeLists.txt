add_library(scoria_test_tour STATIC tour.cpp)
target_link_libraries(scoria_test_tour PUBLIC scoria_test_client ${CMAKE_DL_LIBS})
scoria_configure(scoria_test_tour)

file(GLOB tests CONFIGURE_DEPENDS *_test.cpp)
scoria_test(hardship DRIVER SOURCES ${tests} failing_heap.cpp LIBRARIES scoria_test_tour)

include(CheckLinkerFlag)
check_linker_flag(CXX -fsanitize=address SCORIA_HAS_ASAN)

# Where the kernel places programs with 32 random bits, older sanitizers crash at random unless the address is fixed.
if(SCORIA_HAS_ASAN AND NOT SCORIA_SANITIZE)
  add_executable(sanitized_program sanitized/main.cpp)
  scoria_configure(sanitized_program)
  target_compile_options(sanitized_program PRIVATE -fsanitize=address)
  target_link_options(sanitized_program PRIVATE -fsanitize=address -no-pie)
  target_link_libraries(sanitized_program PRIVATE scoria_test_tour)
  add_dependencies(hardship_tests sanitized_program)
  target_compile_definitions(hardship_tests PRIVATE SCORIA_SANITIZED_PROGRAM="$<TARGET_FILE:sanitized_program>")
endif()
