#include "compiler/llvm/machine_code.hpp"

#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/PassInstrumentation.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Scalar/DCE.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <array>
#include <mutex>

#include "compiler/llvm/code_generator_passes.hpp"
#include "compiler/llvm/own_passes.hpp"
#include "compiler/llvm/version.hpp"

namespace scoria::compiler {
namespace {

TargetTriple hostTriple() { return TargetTriple("x86_64-unknown-linux-gnu"); }

struct CpuName {
  const char* name;
  std::string features;
};

// The levels' own tuning avoids gathers and 512-bit vectors, which is right for C but not for shaders.
CpuName nameOf(CpuLevel cpu) {
  if (cpu == CpuLevel::V4) return {"x86-64-v4", std::string("+fast-gather,-prefer-256-bit") + kWideVectorFeature};
  return cpu == CpuLevel::V3 ? CpuName{"x86-64-v3", "+fast-gather"} : CpuName{"x86-64-v2", ""};
}

// Moving instructions to save a copy looks at every write of a register. With SSE, all blends write the same one, so
// the time is quadratic. The option belongs to the driver's own copy of LLVM.
void stopReschedulingForTwoAddresses() {
  constexpr const char* kName = "twoaddr-reschedule";
  if (llvm::cl::Option* option = llvm::cl::getRegisteredOptions().lookup(kName))
    option->addOccurrence(0, kName, "false");
}

// A target machine takes a while to make and serves one thread at a time, so idle ones are kept.
class MachineLease {
 public:
  explicit MachineLease(CpuLevel cpu) : cpu_(cpu) {
    const std::scoped_lock lock(pool().mutex);
    if (idle().empty()) {
      machine_ = create();
    } else {
      machine_ = std::move(idle().back());
      idle().pop_back();
    }
  }
  ~MachineLease() {
    const std::scoped_lock lock(pool().mutex);
    if (idle().size() < kMostIdle) idle().push_back(std::move(machine_));
  }
  MachineLease(const MachineLease&) = delete;
  MachineLease& operator=(const MachineLease&) = delete;

  llvm::TargetMachine* operator->() const { return machine_.get(); }

 private:
  static constexpr size_t kMostIdle = 16;
  using Machines = llvm::SmallVector<std::unique_ptr<llvm::TargetMachine>, kMostIdle>;

  struct Pool {
    Pool() {
      LLVMInitializeX86TargetInfo();
      LLVMInitializeX86Target();
      LLVMInitializeX86TargetMC();
      LLVMInitializeX86AsmPrinter();
      stopReschedulingForTwoAddresses();
    }
    std::mutex mutex;
    std::array<Machines, static_cast<size_t>(CpuLevel::V4) + 1> idle;
  };

  static Pool& pool() {
    static Pool instance;
    return instance;
  }

  Machines& idle() const { return pool().idle[static_cast<size_t>(cpu_)]; }

  std::unique_ptr<llvm::TargetMachine> create() const {
    std::string error;
    const llvm::Target* target = llvm::TargetRegistry::lookupTarget(hostTriple(), error);
    if (!target) throw CompileError("LLVM cannot generate code for this CPU: " + error);
    const CpuName cpu = nameOf(cpu_);
    return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(hostTriple(), cpu.name, cpu.features, {},
                                                                            llvm::Reloc::PIC_, llvm::CodeModel::Small,
                                                                            llvm::CodeGenOptLevel::Less));
  }

  CpuLevel cpu_;
  std::unique_ptr<llvm::TargetMachine> machine_;
};

llvm::SmallVector<char, 0> generate(llvm::Module& module, const Code::State& state, llvm::CodeGenFileType type) {
  const MachineLease machine(state.cpu);
  llvm::SmallVector<char, 0> output;
  llvm::raw_svector_ostream stream(output);
  CodeGeneratorPasses passes(module, state.cpu, state.tier);
  if (machine->addPassesToEmitFile(passes, stream, nullptr, type)) throw CompileError("LLVM cannot emit machine code");
  passes.run(module);
  return output;
}

}  // namespace

void setTarget(Code& code) {
  Code::State& state = code.state();
  state.module.setTargetTriple(hostTriple());
  state.module.setDataLayout(MachineLease(state.cpu)->createDataLayout());
}

uint32_t finishCode(Code& code) {
  setTarget(code);
  Code::State& state = code.state();
  llvm::Function& function = *state.function;
  llvm::FunctionAnalysisManager analyses;
  analyses.registerPass([] { return llvm::PassInstrumentationAnalysis(); });
  analyses.registerPass([] { return llvm::DominatorTreeAnalysis(); });
  analyses.registerPass([] { return llvm::AssumptionAnalysis(); });
  analyses.registerPass([] { return llvm::TargetLibraryAnalysis(); });
  analyses.registerPass([] { return llvm::TargetIRAnalysis(); });
  promoteVariables(state);
  for (llvm::Function& each : state.module) {
    if (each.isDeclaration()) continue;
    llvm::EarlyCSEPass().run(each, analyses);
    llvm::DCEPass().run(each, analyses);
  }
  limitHoisting(state);
  const uint32_t instanceBytes = splitCoroutine(state);
  if (instanceBytes != 0) llvm::DCEPass().run(function, analyses);
  expandRevisions(state);

  std::string complaint;
  llvm::raw_string_ostream stream(complaint);
  if (llvm::verifyModule(state.module, &stream)) throw CompileError("internal error: invalid LLVM code: " + complaint);
  return instanceBytes;
}

uint32_t instructionCount(Code& code) { return code.state().module.getInstructionCount(); }

std::string llvmText(Code& code) {
  std::string text;
  llvm::raw_string_ostream stream(text);
  code.state().module.print(stream, nullptr);
  return text;
}

std::string assemblyText(Code& code) {
  const auto text =
      generate(*llvm::CloneModule(code.state().module), code.state(), llvm::CodeGenFileType::AssemblyFile);
  return {text.begin(), text.end()};
}

std::vector<std::byte> emitObject(Code& code) {
  const auto object = generate(code.state().module, code.state(), llvm::CodeGenFileType::ObjectFile);
  const auto bytes = std::as_bytes(std::span(object.data(), object.size()));
  return {bytes.begin(), bytes.end()};
}

}  // namespace scoria::compiler
