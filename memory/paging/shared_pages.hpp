// Lets the pages of a memory object appear at a second host address, so that scattered pages can be seen in one piece.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "memory/allocation/range_set.hpp"
#include "memory/backing.hpp"
#include "memory/memory_file.hpp"

namespace scoria::memory {

// Private pages cannot be mapped twice. Those that need it move to a file, in which a page's offset is its address.
// Spans begin on a page, and stand for whole pages. Members throw OutOfMemory.
class SharedPages {
 public:
  static std::shared_ptr<MemoryFile> makeFile();

  explicit SharedPages(std::shared_ptr<Backing> backing) : backing_(std::move(backing)) {}
  ~SharedPages();  // makes the pages private again, and drops their contents
  SharedPages(const SharedPages&) = delete;
  SharedPages& operator=(const SharedPages&) = delete;

  Backing& backing() const { return *backing_; }

  // Moves some of the backing's pages, unless they have been moved. A write to them during the call may be lost.
  void share(const std::shared_ptr<MemoryFile>& file, std::span<std::byte> bytes);

  // Maps pages that have been shared at `target` too.
  void show(std::span<std::byte> bytes, std::byte* target) const;

  // Puts private zeros in place of whatever is mapped there. False if the host refuses.
  static bool blank(std::span<std::byte> bytes) noexcept;

 private:
  void move(Range pages);

  std::shared_ptr<Backing> backing_;
  std::shared_ptr<MemoryFile> file_;
  RangeSet shared_;  // of host addresses
};

}  // namespace scoria::memory
