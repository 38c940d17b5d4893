scoria_library(scoria_settings .)
