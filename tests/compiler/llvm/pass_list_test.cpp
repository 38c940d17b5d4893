// Only known passes are left out of LLVM's code generator, so that another version loses none that it needs.
#include <gtest/gtest.h>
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

Names passesThatRun(Tier tier, const Names& offered) {
  llvm::LLVMContext context;
  llvm::Module module("empty", context);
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

}  // namespace
}  // namespace scoria::compiler
