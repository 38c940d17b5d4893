scoria_library(scoria_compiler . analysis checkers codegen image image/sampling image/texels ir llvm llvm/debug maths
               passes spirv spirv/debug spirv/flow spirv/opcodes spirv/reader spirv/stage spirv/storage
               spirv/strict stages)

# Static, so that the driver can share a process with other versions of LLVM.
llvm_map_components_to_libnames(llvm_libraries runtimedyld x86codegen x86desc x86info scalaropts transformutils)
target_include_directories(scoria_compiler SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS} ${SPIRV_HEADERS_DIR})
target_link_libraries(scoria_compiler PRIVATE ${llvm_libraries} SPIRV-Tools-static)
foreach(layer host memory diagnostics image)
  target_link_libraries(scoria_compiler PUBLIC $<TARGET_NAME_IF_EXISTS:scoria_${layer}>)
endforeach()

# Under ASan, LLVM's headers poison memory that its libraries, which are not instrumented, then use.
if(SCORIA_SANITIZE MATCHES address)
  file(GLOB_RECURSE llvm_users llvm/*.cpp)
  set_source_files_properties(${llvm_users} PROPERTIES COMPILE_OPTIONS -fno-sanitize=address)
endif()
