// LLVM's preserve_all convention knows nothing of AVX-512: it takes the 512-bit and mask registers to be lost. The
// register allocator would then spill every live vector around every rare call, which is most of a large shader's
// compile time. The runtime's entry does save them, and this pass tells the allocator so.
#include <llvm/CodeGen/MachineFunctionPass.h>
#include <llvm/CodeGen/TargetRegisterInfo.h>
#include <llvm/CodeGen/TargetSubtargetInfo.h>

#include <algorithm>

#include "compiler/llvm/code_generator_passes.hpp"

namespace scoria::compiler {
namespace {

class PreserveWideRegisters : public llvm::MachineFunctionPass {
 public:
  PreserveWideRegisters() : MachineFunctionPass(identity) {}

  void getAnalysisUsage(llvm::AnalysisUsage& usage) const override {
    usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(usage);
  }

  bool runOnMachineFunction(llvm::MachineFunction& function) override {
    const llvm::TargetRegisterInfo& registers = *function.getSubtarget().getRegisterInfo();
    const llvm::ArrayRef narrow(registers.getCallPreservedMask(function, llvm::CallingConv::PreserveAll),
                                llvm::MachineOperand::getRegMaskSize(registers.getNumRegs()));
    uint32_t* wide = function.allocateRegMask();
    std::ranges::copy(narrow, wide);
    for (unsigned number = 1; number < registers.getNumRegs(); ++number) {
      const llvm::StringRef name = registers.getName(number);
      if (!name.starts_with("ZMM") && !name.starts_with("K")) continue;
      for (const llvm::MCPhysReg part : registers.subregs_inclusive(number)) wide[part / 32] |= 1U << part % 32;
    }
    for (llvm::MachineBasicBlock& block : function) {
      for (llvm::MachineInstr& instruction : block) {
        if (!instruction.isCall()) continue;
        for (llvm::MachineOperand& operand : instruction.operands()) {
          if (operand.isRegMask() && narrow.equals({operand.getRegMask(), narrow.size()})) operand.setRegMask(wide);
        }
      }
    }
    return true;
  }

 private:
  static inline char identity = 0;
};

}  // namespace

llvm::Pass* createPreserveWideRegisters() { return new PreserveWideRegisters(); }

}  // namespace scoria::compiler
