#include "runtime/linked_code.hpp"

#include <llvm/ExecutionEngine/Orc/Core.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>

#include <atomic>
#include <cstring>
#include <mutex>
#include <string>
#include <system_error>
#include <tuple>
#include <utility>

#include "compiler/interface/options.hpp"
#include "memory/no_recovery.hpp"
#include "runtime/vocabulary.hpp"

// The compiler's support library converts half floats where the CPU cannot. Only their addresses are taken.
extern "C" {
void extendHalfToFloat() __asm__("__extendhfsf2");
void truncateFloatToHalf() __asm__("__truncsfhf2");
void truncateDoubleToHalf() __asm__("__truncdfhf2");
}

namespace scoria::runtime {
namespace {

namespace orc = llvm::orc;

// A failed lookup says only that it failed. The cause has been reported on the same thread just before.
thread_local std::error_code linkFailure;

template <class Result>
Result linkedOrThrow(llvm::Expected<Result> result) {
  const std::error_code cause = std::exchange(linkFailure, {});
  if (result) return std::move(*result);
  const std::string text = llvm::toString(result.takeError());
  if (cause) throw std::system_error(cause, "the host refused the pages for a shader's machine code");
  throw CompileError("cannot load the shader's machine code: " + text);
}

// Shared by all code that is alive, and gone with the last of it.
class Linker {
 public:
  static std::shared_ptr<Linker> acquire() {
    static std::mutex mutex;
    static std::weak_ptr<Linker> current;
    const std::scoped_lock lock(mutex);
    std::shared_ptr<Linker> session = current.lock();
    if (!session) current = session = std::make_shared<Linker>();
    return session;
  }

  Linker()
      : execution(linkedOrThrow(
            orc::SelfExecutorProcessControl::Create(nullptr, std::make_unique<orc::InPlaceTaskDispatcher>()))),
        linker(execution),
        support(execution.createBareJITDylib("support")) {
    execution.setErrorReporter([](llvm::Error error) {
      llvm::handleAllErrors(
          std::move(error), [](const llvm::ECError& system) { linkFailure = system.convertToErrorCode(); },
          [](const llvm::ErrorInfoBase& /*other*/) {});
    });
    orc::SymbolMap symbols;
    const auto define = [&](const char* name, auto* address) {
      symbols[execution.intern(name)] = {orc::ExecutorAddr::fromPtr(address), llvm::JITSymbolFlags::Exported};
    };
    define("memset", &std::memset);
    define("__extendhfsf2", &extendHalfToFloat);
    define("__truncsfhf2", &truncateFloatToHalf);
    define("__truncdfhf2", &truncateDoubleToHalf);
    llvm::cantFail(support.define(orc::absoluteSymbols(std::move(symbols))));
  }
  ~Linker() { llvm::consumeError(execution.endSession()); }
  Linker(const Linker&) = delete;
  Linker& operator=(const Linker&) = delete;

  orc::ExecutionSession execution;
  orc::ObjectLinkingLayer linker;
  orc::JITDylib& support;
  std::atomic<uint64_t> libraryCount{0};
};

}  // namespace

struct LinkedCode::Library {
  Library() = default;
  ~Library() { llvm::consumeError(session->execution.removeJITDylib(symbols)); }
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;

  std::shared_ptr<Linker> session = Linker::acquire();
  orc::JITDylib& symbols = session->execution.createBareJITDylib(std::to_string(session->libraryCount++));
};

LinkedCode::LinkedCode(std::span<const std::byte> object, std::string_view symbol) {
  constexpr uint64_t kHeadroomBytes = uint64_t{1} << 20;
  const memory::NoRecoveryScope scope("loading a shader", kHeadroomBytes + 4 * object.size());
  auto library = std::make_unique<Library>();
  Linker& session = *library->session;
  library->symbols.addToLinkOrder(session.support);
  const llvm::StringRef bytes(reinterpret_cast<const char*>(object.data()), object.size());
  if (llvm::Error error = session.linker.add(library->symbols, llvm::MemoryBuffer::getMemBufferCopy(bytes))) {
    linkedOrThrow<int>(std::move(error));
  }
  const auto found = linkedOrThrow(session.execution.lookup({&library->symbols}, llvm::StringRef(symbol)));
  function_ = found.getAddress().toPtr<void (*)(void*)>();
  library_ = std::move(library);
}

LinkedCode::~LinkedCode() {
  try {
    const memory::NoRecoveryScope scope("unloading a shader");
    library_.reset();
  } catch (const std::bad_alloc&) {
    std::ignore = library_.release();  // a program that is cleaning up after a shortage would rather lose a few pages
  }
}

}  // namespace scoria::runtime
