scoria_test(icd_memory DRIVER SHARDS 2)
target_include_directories(icd_memory_tests PRIVATE ${PROJECT_SOURCE_DIR}/include)
