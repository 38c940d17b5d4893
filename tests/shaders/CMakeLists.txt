scoria_test(shaders DRIVER SHARDS 2)
