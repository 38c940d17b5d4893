// Only known passes are left out of LLVM's code generator, so that another version loses none that it needs.
#include <gtest/gtest.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/PassInfo.h>
#include <llvm/PassRegistry.h>

#include <list>
#include <map>

#include "compiler/llvm/code_generator_passes.hpp"

namespace scoria::compiler {
namespace {

using Names = std::vector<std::string>;

// Has the name of one of LLVM's passes, or a new one, and only notes that it ran.
class NamedPass : public llvm::ModulePass {
 public:
  NamedPass(const std::string& name, Names& ran) : ModulePass(identityOf(name)), name_(name), ran_(ran) {}

  bool runOnModule(llvm::Module& /*module*/) override {
    ran_.push_back(name_);
    return false;
  }

 private:
  static char& identityOf(const std::string& name) {
    static std::map<std::string, char> identities;
    static std::list<llvm::PassInfo> infos;
    const auto [entry, isNew] = identities.try_emplace(name);
    if (isNew) {
      llvm::PassRegistry::getPassRegistry()->registerPass(
          infos.emplace_back(entry->first, entry->first, &entry->second, nullptr, false, false));
    }
    return entry->second;
  }

  std::string name_;
  Names& ran_;
};

// The module has a function with `phis` vectors of 64 lanes in phis.
Names passesThatRun(Tier tier, const Names& offered, uint32_t phis = 0) {
  llvm::LLVMContext context;
  llvm::Module module("phis", context);
  llvm::IRBuilder<> builder(context);
  auto* function = llvm::Function::Create(llvm::FunctionType::get(builder.getVoidTy(), false),
                                          llvm::Function::ExternalLinkage, "phis", module);
  builder.SetInsertPoint(llvm::BasicBlock::Create(context, "", function));
  for (uint32_t i = 0; i < phis; ++i) builder.CreatePHI(llvm::FixedVectorType::get(builder.getFloatTy(), 64), 0);
  builder.CreateRetVoid();

  Names ran;
  CodeGeneratorPasses passes(module, CpuLevel::V2, tier);
  for (const std::string& name : offered) passes.add(new NamedPass(name, ran));
  passes.run(module);
  return ran;
}

TEST(PassList, KeepsAPassThatItDoesNotKnow) {
  const Names offered{"stack-protector", "from-a-later-llvm", "machine-scheduler", "loop-reduce"};
  EXPECT_EQ(passesThatRun(Tier::Best, offered), (Names{"from-a-later-llvm", "machine-scheduler"}));
  EXPECT_EQ(passesThatRun(Tier::Quick, offered), Names{"from-a-later-llvm"});
}

TEST(PassList, KeepsOneRegisterAllocatorWhetherOrNotTilesHaveTheirOwn) {
  const Names expected{"greedy", "virtregrewriter"};
  EXPECT_EQ(passesThatRun(Tier::Best, {"greedy", "tileconfig", "greedy", "virtregrewriter"}), expected);
  EXPECT_EQ(passesThatRun(Tier::Best, expected), expected);
}

TEST(PassList, KeepsTheGreedyAllocatorWhereTheBasicOneWouldTakeMinutes) {
  const Names expected{"greedy", "virtregrewriter"};
  EXPECT_EQ(passesThatRun(Tier::Quick, expected, 4000), expected);
}

}  // namespace
}  // namespace scoria::compiler
