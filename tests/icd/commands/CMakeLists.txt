scoria_test(commands DRIVER)
