scoria_test(front_end LIBRARIES scoria_compiler scoria_test_spirv)
scoria_test(instructions DRIVER SOURCES driver/expression_test.cpp driver/assembly_test.cpp)
