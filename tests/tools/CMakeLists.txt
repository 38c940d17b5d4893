# The launcher and the installed files are tested from outside, as processes.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
foreach(script IN LISTS scripts)
  string(REPLACE _test.py "" topic ${script})
  add_test(NAME tools.${topic} COMMAND Python3::Interpreter -B -m unittest ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_property(TEST tools.${topic} PROPERTY ENVIRONMENT BUILD_FOLDER=${PROJECT_BINARY_DIR} CMAKE=${CMAKE_COMMAND}
                                                        LLVM_LIBRARY=$<TARGET_FILE:LLVM>
                                                        SANITIZER_RUNTIME=${SCORIA_SANITIZER_RUNTIME})
endforeach()

scoria_test(reload DRIVER)

# The program that debug_test.py runs in gdb, and suppressions_test.py in the launcher.
add_executable(debug_subject debug/subject.cpp)
scoria_configure(debug_subject)
target_link_libraries(debug_subject PRIVATE scoria_test_client)

# The program that validate_test.py runs.
add_executable(validate_subject validate/subject.cpp)
scoria_configure(validate_subject)
target_link_libraries(validate_subject PRIVATE Vulkan::Vulkan)
