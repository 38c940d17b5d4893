scoria_library(scoria_diagnostics . output suppressions)
target_link_libraries(scoria_diagnostics PUBLIC scoria_host PRIVATE nlohmann_json::nlohmann_json)
