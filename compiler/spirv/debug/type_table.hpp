// Describes SPIR-V types to a debugger, with GLSL's names and the layout that they have in each kind of memory.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "compiler/interface/debug_map.hpp"
#include "compiler/spirv/reader/debug_info.hpp"
#include "compiler/spirv/types.hpp"

namespace scoria::compiler::spirv {

// A name that gdb can parse. HLSL compilers write such as `@data`, `$Globals` and `param.var.x`.
std::string identifierOf(std::string name);

class TypeTable {
 public:
  TypeTable(const DebugInfo& info, std::vector<debug::Type>& types) : info_(info), types_(types) {}

  // Images, samplers and logical pointers have nothing that a user could read.
  static bool canShow(const Type& type);

  debug::TypeIndex describe(const Type& type, Layout layout, MatrixLayout matrix = {});
  debug::TypeIndex scalar(ir::Type type, bool isSigned);
  debug::TypeIndex vector(ir::Type type, bool isSigned, uint64_t count);

  // Buffer descriptors begin with a device address, so an array of them reads as an array of pointers.
  debug::TypeIndex descriptors(const Type& type, const BindingLayout& binding);

  // Pointers may form cycles, so what they point to is described last.
  void finish();

 private:
  debug::TypeIndex add(debug::Type type);
  debug::TypeIndex array(debug::TypeIndex element, uint64_t count, uint64_t strideBytes, std::string name = {});
  debug::TypeIndex pointerTo(const Type& pointee);
  debug::TypeIndex matrixOf(const Type& type, MatrixLayout matrix);
  debug::TypeIndex structOf(const Type& type, Layout layout);

  const DebugInfo& info_;
  std::vector<debug::Type>& types_;
  std::map<std::tuple<const Type*, Layout, uint32_t, bool>, debug::TypeIndex> described_;
  std::map<std::string, debug::TypeIndex> builtIn_;
  std::vector<std::pair<debug::TypeIndex, const Type*>> pointees_;
};

}  // namespace scoria::compiler::spirv
