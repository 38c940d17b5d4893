find_package(GTest CONFIG REQUIRED)

# Tests take longer to compile than to run, and twice as long again with the checks of a sanitizer. Only that for
# threads has to see them.
add_compile_options(-O0)
if(SCORIA_SANITIZE MATCHES address)
  add_compile_options(-fno-sanitize=all)
endif()

if(SCORIA_SANITIZER_RUNTIME)
  add_compile_definitions(SCORIA_SANITIZED)
endif()

# scoria_test(NAME [DRIVER] [SHARDS N] [SOURCES FILE...] [LIBRARIES TARGET...])
#
# Builds the GoogleTest executable NAME_tests from SOURCES (by default, every .cpp file in the folder) and registers
# it with CTest, split into SHARDS processes. DRIVER tests get the fixture in support/ and run on this build's driver.
function(scoria_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "DRIVER" "SHARDS" "SOURCES;LIBRARIES")
  if(NOT arg_SOURCES)
    file(GLOB arg_SOURCES CONFIGURE_DEPENDS *.cpp)
  endif()
  set(target ${name}_tests)
  add_executable(${target} ${arg_SOURCES})
  scoria_configure(${target})
  target_link_libraries(${target} PRIVATE ${arg_LIBRARIES} GTest::gmock)
  if(arg_DRIVER)
    target_link_libraries(${target} PRIVATE scoria_test_fixture)
    if(TARGET vulkan_scoria)
      add_dependencies(${target} vulkan_scoria)
    endif()
  else()
    target_link_libraries(${target} PRIVATE GTest::gtest_main)
  endif()

  if(NOT arg_SHARDS)
    add_test(NAME ${name} COMMAND ${target} --gtest_brief=1)
    return()
  endif()
  foreach(shard RANGE 1 ${arg_SHARDS})
    math(EXPR index "${shard} - 1")
    add_test(NAME ${name}.${shard} COMMAND ${target} --gtest_brief=1)
    set_tests_properties(${name}.${shard} PROPERTIES ENVIRONMENT
                                                     "GTEST_TOTAL_SHARDS=${arg_SHARDS};GTEST_SHARD_INDEX=${index}")
  endforeach()
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
