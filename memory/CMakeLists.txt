scoria_library(scoria_memory . allocation coherence paging regions shadow translation)
target_link_libraries(scoria_memory PUBLIC scoria_host)
