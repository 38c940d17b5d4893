scoria_test(runtime LIBRARIES scoria_runtime)
