scoria_test(ray_pipelines DRIVER)
