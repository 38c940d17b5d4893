find_package(CLI11 CONFIG REQUIRED)

# The oracle is the one part that runs for longer than it takes to compile.
scoria_library(scoria_generated_oracle oracle)
target_compile_options(scoria_generated_oracle PRIVATE -O1)

scoria_library(scoria_generated_search generate)
target_sources(scoria_generated_search PRIVATE comparison.cpp print.cpp print_expression.cpp shrink.cpp trial.cpp)
target_link_libraries(scoria_generated_search PUBLIC scoria_generated_oracle scoria_test_client)

add_executable(scoria_generated main.cpp)
scoria_configure(scoria_generated)
target_link_libraries(scoria_generated PRIVATE scoria_generated_search CLI11::CLI11)
if(TARGET vulkan_scoria)
  add_dependencies(scoria_generated vulkan_scoria)
endif()

scoria_test(generator DRIVER SOURCES generator_test.cpp LIBRARIES scoria_generated_search)
set(count 50)
if(SCORIA_SANITIZE)
  set(count 12) # each takes five times as long
endif()
add_test(NAME generated.1 COMMAND scoria_generated --seed 0 --count ${count} --variants 1)
add_test(NAME generated.2 COMMAND scoria_generated --seed 60 --count ${count} --variants 1)
