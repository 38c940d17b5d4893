scoria_library(scoria_raster . geometry tiles)
target_link_libraries(scoria_raster PUBLIC scoria_runtime scoria_image)
