scoria_test(races DRIVER)
