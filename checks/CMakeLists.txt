scoria_library(scoria_checks . lifetime race)
target_link_libraries(scoria_checks PUBLIC scoria_runtime)
