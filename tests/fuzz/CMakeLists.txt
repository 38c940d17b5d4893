# Every build compiles the fuzzer's sources, but only the `fuzz` preset links them with libFuzzer.
add_library(scoria_fuzz_targets STATIC region_tags.cpp spirv_mutation.cpp structures.cpp target.cpp)
add_library(scoria_fuzz_entry OBJECT fuzzer.cpp)
foreach(target scoria_fuzz_targets scoria_fuzz_entry)
  scoria_configure(${target})
endforeach()
target_compile_definitions(scoria_fuzz_targets PRIVATE SCORIA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(scoria_fuzz_targets PUBLIC scoria_runtime scoria_settings scoria_test_spirv scoria_test_workshop)

scoria_test(fuzz SOURCES seeds_test.cpp LIBRARIES scoria_fuzz_targets)

if(SCORIA_SANITIZE MATCHES fuzzer)
  add_executable(scoria_fuzz)
  target_link_libraries(scoria_fuzz PRIVATE scoria_fuzz_entry scoria_fuzz_targets)
  target_link_options(scoria_fuzz PRIVATE -fsanitize=fuzzer)
endif()
