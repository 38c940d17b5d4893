scoria_test(memory LIBRARIES scoria_memory Threads::Threads)
