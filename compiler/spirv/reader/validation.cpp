#include "compiler/spirv/reader/validation.hpp"

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <spirv-tools/libspirv.hpp>

#include "compiler/interface/options.hpp"
#include "compiler/llvm/digest.hpp"
#include "compiler/spirv/reader/storage_rules.hpp"
#include "compiler/spirv/reader/validator_view.hpp"

namespace scoria::compiler::spirv {
namespace {

std::atomic<uint64_t> validatorRuns;

// Gives the first error, if there is one.
std::optional<std::string> runValidator(const std::vector<uint32_t>& words, bool withNames) {
  spvtools::ValidatorOptions options;
  options.SetSkipBlockLayout(true);      // every access is checked, wherever it lands
  options.SetRelaxLogicalPointer(true);  // translation refuses a pointer that it cannot follow
  options.SetFriendlyNames(withNames);

  std::string error;
  spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  tools.SetMessageConsumer([&](spv_message_level_t level, const char*, const spv_position_t&, const char* message) {
    if (level <= SPV_MSG_ERROR && error.empty()) error = message;
  });
  if (tools.Validate(words.data(), words.size(), options)) return std::nullopt;
  return error.erase(error.find_last_not_of(" \n") + 1);
}

// Threads that compile one module at the same time wait for the first one's verdict.
struct Verdict {
  std::mutex mutex;
  bool hasPassed = false;
};

std::shared_ptr<Verdict> verdictOn(const Module& module) {
  constexpr size_t kMostRemembered = 1 << 15;
  static std::mutex mutex;
  static std::map<Digest, std::shared_ptr<Verdict>> verdicts;
  const Digest key = digest(std::as_bytes(module.words()));
  const std::scoped_lock lock(mutex);
  if (verdicts.size() == kMostRemembered) verdicts.clear();
  return verdicts.try_emplace(key, std::make_shared<Verdict>()).first->second;
}

}  // namespace

void validate(const Module& module) {
  const std::shared_ptr<Verdict> verdict = verdictOn(module);
  const std::scoped_lock lock(verdict->mutex);
  if (verdict->hasPassed) return;
  ++validatorRuns;
  const std::vector<uint32_t> words = validatorView(module);
  // Finding the names takes another pass over the module, so only a failure pays for it.
  if (const auto error = runValidator(words, false)) {
    throw CompileError("invalid SPIR-V: " + runValidator(words, true).value_or(*error));
  }
  checkStorageRules(module);
  verdict->hasPassed = true;
}

uint64_t validatorRunCount() { return validatorRuns; }

}  // namespace scoria::compiler::spirv
