scoria_test(graphics DRIVER SHARDS 2)
