scoria_test(hardship DRIVER)
