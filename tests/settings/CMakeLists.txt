scoria_test(settings LIBRARIES scoria_settings)
