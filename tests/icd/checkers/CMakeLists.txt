scoria_test(checkers DRIVER SHARDS 2 LIBRARIES scoria_memory)
