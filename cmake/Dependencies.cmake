# The libraries that the driver is built with. `./dev setup` gets them.
find_package(Threads REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(LLVM ${SCORIA_LLVM_VERSION}.1 CONFIG REQUIRED HINTS /usr/lib/llvm-${SCORIA_LLVM_VERSION}/lib/cmake/llvm)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

include(Khronos)
set(Vulkan_INCLUDE_DIR ${VULKAN_HEADERS_PREFIX}/include)
set(VULKAN_REGISTRY ${VULKAN_HEADERS_PREFIX}/share/vulkan/registry/vk.xml)
set(SPIRV_HEADERS_DIR ${SPIRV_HEADERS_PREFIX}/include)
# For every target, or one that forgot to ask would quietly get the system's older headers.
include_directories(SYSTEM ${Vulkan_INCLUDE_DIR} ${SPIRV_HEADERS_DIR} ${SPIRV_TOOLS_PREFIX}/include)
find_package(Vulkan REQUIRED)

# scoria_find_spirv_tools(PACKAGE...): all from the one prefix, whatever an earlier run has cached.
macro(scoria_find_spirv_tools)
  foreach(package ${ARGN})
    unset(${package}_DIR CACHE)
    find_package(${package} CONFIG REQUIRED PATHS ${SPIRV_TOOLS_PREFIX} NO_DEFAULT_PATH)
  endforeach()
endmacro()
scoria_find_spirv_tools(SPIRV-Tools)
