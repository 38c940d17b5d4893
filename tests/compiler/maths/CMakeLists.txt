scoria_test(maths LIBRARIES scoria_compiler)
