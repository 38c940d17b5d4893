#include "compiler/spirv/reader/storage_rules.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/spirv/reader/declarations.hpp"
#include "compiler/spirv/reader/tools.hpp"

namespace scoria::compiler::spirv {
namespace {

class StorageRules {
 public:
  explicit StorageRules(const Module& module) : module_(module), contents_(module.idLimit()) {}

  // A type is declared before its use, unless it is a device address, whose contents are plain.
  void visit(const Instruction& instruction) {
    switch (instruction.op()) {
      case spv::Op::OpTypeRayQueryKHR: at(instruction.result()).hasHandle = true; break;
      case spv::Op::OpTypeAccelerationStructureKHR:
      case spv::Op::OpTypeImage:
      case spv::Op::OpTypeSampler:
      case spv::Op::OpTypeSampledImage: at(instruction.result()) = {.hasHandle = true, .isDescriptors = true}; break;
      case spv::Op::OpTypeArray:
      case spv::Op::OpTypeRuntimeArray:
        at(instruction.result()) = at(instruction.id(0));
        at(instruction.result()).isUnsized |= instruction.op() == spv::Op::OpTypeRuntimeArray;
        break;
      case spv::Op::OpTypeStruct:
        for (size_t i = 0; i < instruction.size(); ++i) {
          at(instruction.result()).hasHandle |= at(instruction.id(i)).hasHandle;
          at(instruction.result()).isUnsized |= at(instruction.id(i)).isUnsized;
        }
        break;
      case spv::Op::OpTypeForwardPointer:
        if (instruction.as<spv::StorageClass>(1) != spv::StorageClass::PhysicalStorageBuffer) {
          refuse(instruction, "only a device address may be declared ahead");
        }
        break;
      case spv::Op::OpTypePointer:
        if (instruction.as<spv::StorageClass>(0) != spv::StorageClass::PhysicalStorageBuffer) {
          at(instruction.result()).hasHandle = true;
        } else if (at(instruction.id(1)).hasHandle) {
          refuse(instruction, kHandleInMemory);
        }
        break;
      case spv::Op::OpTypeUntypedPointerKHR: checkUntypedPointer(instruction); break;
      case spv::Op::OpUntypedVariableKHR:
      case spv::Op::OpVariable: checkVariable(instruction); break;
      default: break;
    }
  }

 private:
  static constexpr const char* kHandleInMemory =
      "an image, a sampler or a logical pointer cannot be kept in this memory";

  struct Contents {
    bool hasHandle = false;      // an image, sampler or logical pointer, whose bits a shader must not be able to choose
    bool isDescriptors = false;  // an image or sampler, or arrays of them
    bool isUnsized = false;
  };

  Contents& at(Id type) { return contents_.at(static_cast<size_t>(type)); }

  // VUID-StandaloneSpirv-OpTypeUntypedPointerKHR-11417. Other memory has no layout that a shader could know.
  void checkUntypedPointer(const Instruction& type) {
    using enum spv::StorageClass;
    const auto storage = type.as<spv::StorageClass>(0);
    constexpr std::array kAllowed{Image,        UniformConstant,      Workgroup, StorageBuffer, Uniform,
                                  PushConstant, PhysicalStorageBuffer};
    if (std::ranges::count(kAllowed, storage) == 0) refuse(type, "an untyped pointer cannot point into this memory");
    at(type.result()).hasHandle = storage != PhysicalStorageBuffer;
  }

  void checkVariable(const Instruction& variable) {
    using enum spv::StorageClass;
    const auto storage = variable.as<spv::StorageClass>(0);
    const Contents contents = at(dataTypeOf(module_, variable));
    const bool isOwn = storage == Function || storage == Private;
    if (storage == UniformConstant && !contents.isDescriptors) {
      refuse(variable, "a uniform outside a block must be an image or a sampler");
    }
    if (contents.hasHandle && !isOwn && storage != UniformConstant) refuse(variable, kHandleInMemory);
    const bool isInBuffer = storage == Uniform || storage == UniformConstant || storage == StorageBuffer ||
                            storage == PushConstant || storage == ShaderRecordBufferKHR;
    if (contents.isUnsized && !isInBuffer) {
      refuse(variable, "an array outside a buffer must have a length");
    }
    const Id initializer = initializerOf(variable);
    if (storage == Workgroup && initializer != Id::None &&
        module_.definition(initializer).op() != spv::Op::OpConstantNull) {
      refuse(variable, "shared memory can only be initialised to zero");
    }
  }

  [[noreturn]] void refuse(const Instruction& instruction, const std::string& rule) const {
    throw CompileError("invalid SPIR-V: " + rule + ": " + disassemble(module_, instruction));
  }

  const Module& module_;
  std::vector<Contents> contents_;  // by the type's id
};

}  // namespace

void checkStorageRules(const Module& module) {
  StorageRules rules(module);
  for (const Instruction& instruction : module.instructions()) rules.visit(instruction);
}

}  // namespace scoria::compiler::spirv
