scoria_library(scoria_runtime . cache code debug image ray_pipeline)
target_link_libraries(scoria_runtime PUBLIC scoria_compiler scoria_rays)
target_include_directories(scoria_runtime SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})

# Under ASan, LLVM's headers poison memory that its libraries, which are not instrumented, then use.
if(SCORIA_SANITIZE MATCHES address)
  set_source_files_properties(code/linked_code.cpp code/perf_map.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=address)
endif()

# Cached machine code is keyed by this id.
target_link_options(scoria_runtime INTERFACE -Wl,--build-id=sha1)
