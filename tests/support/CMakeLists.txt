scoria_find_spirv_tools(SPIRV-Tools-opt SPIRV-Tools-link)
# glslang 12 links this name, which would otherwise be the system's older library.
if(NOT TARGET SPIRV-Tools)
  add_library(SPIRV-Tools ALIAS SPIRV-Tools-static)
endif()
find_package(glslang CONFIG REQUIRED)

# GLSL and assembly to SPIR-V. It needs no driver.
add_library(scoria_test_spirv STATIC spirv.cpp)
target_link_libraries(scoria_test_spirv PRIVATE glslang::SPIRV glslang::glslang-default-resource-limits SPIRV-Tools-opt)

# Scenes for rays. It needs no driver either.
add_library(scoria_test_meshes STATIC meshes.cpp)

# A Vulkan client for any driver, which the benchmarks use too.
add_library(scoria_test_client STATIC arguments.cpp environment.cpp fault.cpp gpu.cpp gpu_buffers.cpp gpu_images.cpp
                                      isolation.cpp kernel.cpp painter.cpp pass.cpp ray_program.cpp structures.cpp)
target_link_libraries(scoria_test_client PUBLIC scoria_test_meshes scoria_test_spirv Vulkan::Vulkan
                                         PRIVATE scoria_launcher nlohmann_json::nlohmann_json)
set_source_files_properties(environment.cpp PROPERTIES COMPILE_DEFINITIONS
                                                       SCORIA_BUILD_MANIFEST="${PROJECT_BINARY_DIR}/scoria_icd.json")

# VkFFT, which is one very large header.
add_library(scoria_test_fft STATIC fft.cpp)
target_link_libraries(scoria_test_fft PUBLIC scoria_test_client
                                      PRIVATE glslang::SPIRV glslang::glslang-default-resource-limits)

# The GoogleTest fixture, and main().
add_library(scoria_test_fixture STATIC driver_test.cpp graphics_test.cpp main.cpp)
target_link_libraries(scoria_test_fixture PUBLIC scoria_test_client GTest::gmock)

foreach(target scoria_test_meshes scoria_test_spirv scoria_test_client scoria_test_fft scoria_test_fixture)
  scoria_configure(${target})
endforeach()
