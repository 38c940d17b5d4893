scoria_library(scoria_host .)
target_link_libraries(scoria_host PUBLIC Threads::Threads)
