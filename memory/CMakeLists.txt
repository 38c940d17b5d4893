scoria_library(scoria_memory . allocation shadow translation)
