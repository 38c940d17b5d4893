# Libraries from the distribution. `./dev` installs their packages.
find_package(Threads REQUIRED)
find_package(Vulkan REQUIRED)
find_package(SPIRV-Tools CONFIG REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(LLVM 19.1 CONFIG REQUIRED HINTS /usr/lib/llvm-19/lib/cmake/llvm)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_path(SPIRV_HEADERS_DIR spirv/unified1/spirv.hpp11 REQUIRED)
