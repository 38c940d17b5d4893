scoria_library(scoria_raster . geometry tiles)
target_link_libraries(scoria_raster PUBLIC scoria_runtime scoria_image)

# A depth must be the same at every CPU level, and in compiled shaders.
target_compile_options(scoria_raster PRIVATE -ffp-contract=off)
