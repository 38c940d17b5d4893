// Gives commands the bytes of paged resources. A range that is not one run of pages is gathered into a copy, which is
// written back when the command ends.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "abi/dispatch.hpp"
#include "host/function_ref.hpp"
#include "icd/faults/monitor.hpp"
#include "icd/resources/transfer.hpp"
#include "memory/address_space.hpp"

namespace scoria::icd {

class PagedTransfers {
 public:
  // Told of the resource's own bytes that a transfer touches, in one part or several.
  using Observe = host::FunctionRef<void(const Transfer&, std::span<std::byte>)>;

  explicit PagedTransfers(const faults::Monitor& monitor);

  // As Executor::read and write, for a range that is inside its resource.
  std::span<std::byte> bytesOf(const faults::Labels& labels, const Transfer& transfer, abi::AccessKind access,
                               Observe observe);

  bool hasCopies() const { return copiedBytes_ != 0; }
  uint64_t copiedBytes() const { return copiedBytes_; }
  void writeBack();
  void dropCopies() noexcept;

 private:
  struct Written {
    std::byte* target = nullptr;
    std::span<const std::byte> bytes;
  };

  const faults::Monitor& monitor_;
  const memory::AddressSpace& space_;
  std::vector<std::shared_ptr<memory::Backing>> copies_;
  std::vector<Written> written_;
  uint64_t copiedBytes_ = 0;
};

// Calls body(offsetBytes, sizeBytes) for parts of a write to `to` that need no copy, and leaves out those that would
// be dropped. So a command that covers a huge sparse buffer costs only what is resident. `from` may be null.
void forEachResidentPart(const memory::AddressSpace& space, const BufferRange& to, const BufferRange* from,
                         host::FunctionRef<void(uint64_t, uint64_t)> body);

}  // namespace scoria::icd
