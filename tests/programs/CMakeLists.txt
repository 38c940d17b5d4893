scoria_test(programs DRIVER LIBRARIES scoria_test_fft)
