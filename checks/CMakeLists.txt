scoria_library(scoria_checks . lifetime race)
target_link_libraries(scoria_checks PUBLIC scoria_runtime)

# Its AVX2 vectors are passed only to functions that are inlined, so their calling convention does not matter.
set_source_files_properties(race/order_hooks.cpp PROPERTIES COMPILE_OPTIONS -Wno-psabi)
