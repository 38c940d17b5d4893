scoria_library(scoria_memory . allocation translation)
