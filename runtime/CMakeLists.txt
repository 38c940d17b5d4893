scoria_library(scoria_runtime . cache code debug image)
target_link_libraries(scoria_runtime PUBLIC scoria_compiler)
target_include_directories(scoria_runtime SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})

# Cached machine code is keyed by this id.
target_link_options(scoria_runtime INTERFACE -Wl,--build-id=sha1)
