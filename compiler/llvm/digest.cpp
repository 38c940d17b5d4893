#include "compiler/llvm/digest.hpp"

#include <llvm/ADT/ArrayRef.h>
#include <llvm/Support/BLAKE3.h>

namespace scoria::compiler {

Digest digest(std::span<const std::byte> bytes) {
  return llvm::BLAKE3::hash(llvm::ArrayRef(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()));
}

}  // namespace scoria::compiler
