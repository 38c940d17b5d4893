scoria_test(faults DRIVER SHARDS 2)
