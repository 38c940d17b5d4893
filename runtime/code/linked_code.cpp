// ORC would give each object mappings of its own, and keep a library for it. RuntimeDyld only copies and relocates.
#include "runtime/code/linked_code.hpp"

#include <llvm/ExecutionEngine/RuntimeDyld.h>
#include <llvm/Object/ObjectFile.h>
#include <cstring>
#include <string>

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

// Lays all sections out in one piece of memory. None is written once it is linked.
class SectionPlacer : public llvm::RuntimeDyld::MemoryManager {
 public:
  explicit SectionPlacer(std::span<std::byte> room) : room_(room) {}

  uint8_t* allocateCodeSection(uintptr_t sizeBytes, unsigned alignment, unsigned /*id*/,
                               llvm::StringRef /*name*/) override {
    return place(sizeBytes, alignment);
  }
  uint8_t* allocateDataSection(uintptr_t sizeBytes, unsigned alignment, unsigned /*id*/, llvm::StringRef /*name*/,
                               bool /*isReadOnly*/) override {
    return place(sizeBytes, alignment);
  }
  void registerEHFrames(uint8_t* /*start*/, uint64_t /*address*/, size_t /*sizeBytes*/) override {}
  void deregisterEHFrames() override {}
  bool finalizeMemory(std::string* /*error*/) override { return false; }

 private:
  uint8_t* place(size_t sizeBytes, size_t alignment) {
    const size_t start = llvm::alignTo(usedBytes_, std::max<size_t>(alignment, 1));
    usedBytes_ = start + sizeBytes;
    return usedBytes_ <= room_.size() ? reinterpret_cast<uint8_t*>(&room_[start]) : nullptr;
  }

  std::span<std::byte> room_;
  size_t usedBytes_ = 0;
};

class SupportSymbols : public llvm::LegacyJITSymbolResolver {
 public:
  llvm::JITSymbol findSymbolInLogicalDylib(const std::string& /*name*/) override { return nullptr; }

  llvm::JITSymbol findSymbol(const std::string& name) override {
    const auto at = [](auto* function) {
      return llvm::JITSymbol(reinterpret_cast<uintptr_t>(function), llvm::JITSymbolFlags::Exported);
    };
    if (name == "memset") return at(&std::memset);
    if (name == "__extendhfsf2") return at(&extendHalfToFloat);
    if (name == "__truncsfhf2") return at(&truncateFloatToHalf);
    if (name == "__truncdfhf2") return at(&truncateDoubleToHalf);
    return nullptr;
  }
};

[[noreturn]] void refuseObject(const std::string& reason) {
  throw CompileError("cannot load the shader's machine code: " + reason);
}

}  // namespace

LinkedCode::LinkedCode(std::span<const std::byte> object, std::string_view symbol) {
  // The file's own headers and relocations are larger than the padding and the stubs that take their place.
  const host::CodePages& pages = pages_.emplace(object.size() + object.size() / 2);
  {
    constexpr uint64_t kHeadroomBytes = uint64_t{16} << 10;
    const memory::NoRecoveryScope scope("loading a shader", kHeadroomBytes + 2 * object.size());
    auto file =
        llvm::object::ObjectFile::createObjectFile({{reinterpret_cast<const char*>(object.data()), object.size()}, ""});
    if (!file) refuseObject(llvm::toString(file.takeError()));
    SectionPlacer placer(pages.bytes());
    SupportSymbols support;
    llvm::RuntimeDyld linker(placer, support);
    linker.loadObject(**file);
    if (!linker.hasError()) linker.resolveRelocations();
    if (linker.hasError()) refuseObject(linker.getErrorString().str());
    address_ = linker.getSymbolLocalAddress(llvm::StringRef(symbol));
  }
  if (address_ == nullptr) refuseObject("it has no entry");
  pages.seal();
}

}  // namespace scoria::runtime
