scoria_library(scoria_rays . build trace)
target_link_libraries(scoria_rays PUBLIC scoria_host scoria_image scoria_memory)

# A hit must be the same at every CPU level, and the two triangles of an edge must round it alike.
target_compile_options(scoria_rays PRIVATE -ffp-contract=off)
