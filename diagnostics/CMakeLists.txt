scoria_library(scoria_diagnostics . output suppressions)
target_link_libraries(scoria_diagnostics PRIVATE nlohmann_json::nlohmann_json)
