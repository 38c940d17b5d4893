scoria_test(passes LIBRARIES scoria_compiler)
