// The module that stands in for a pipeline's missing fragment shader.
#include <array>
#include <bit>

#include "compiler/spirv/front_end.hpp"
#include "compiler/spirv/reader/instruction.hpp"

namespace scoria::compiler::spirv {

std::vector<uint32_t> emptyFragmentShader() {
  constexpr uint32_t kMain = 1;
  constexpr uint32_t kVoid = 2;
  constexpr uint32_t kSignature = 3;
  constexpr uint32_t kLabel = 4;
  std::vector<uint32_t> words{spv::MagicNumber, 0x10000, 0, kLabel + 1, 0};
  const auto add = [&](spv::Op op, auto... operands) {
    words.insert(words.end(), {uint32_t{sizeof...(operands) + 1} << spv::WordCountShift | static_cast<uint32_t>(op),
                               static_cast<uint32_t>(operands)...});
  };
  add(spv::Op::OpCapability, spv::Capability::Shader);
  add(spv::Op::OpMemoryModel, spv::AddressingModel::Logical, spv::MemoryModel::GLSL450);
  add(spv::Op::OpEntryPoint, spv::ExecutionModel::Fragment, kMain,
      std::bit_cast<uint32_t>(std::array{'m', 'a', 'i', 'n'}), 0);
  add(spv::Op::OpExecutionMode, kMain, spv::ExecutionMode::OriginUpperLeft);
  add(spv::Op::OpTypeVoid, kVoid);
  add(spv::Op::OpTypeFunction, kSignature, kVoid);
  add(spv::Op::OpFunction, kVoid, kMain, 0, kSignature);
  add(spv::Op::OpLabel, kLabel);
  add(spv::Op::OpReturn);
  add(spv::Op::OpFunctionEnd);
  return words;
}

}  // namespace scoria::compiler::spirv
