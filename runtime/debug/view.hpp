// The memory that the stand-ins' DWARF describes: one invocation's variables, laid out as in C.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "abi/frame.hpp"
#include "compiler/interface/debug_map.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime::debug {

using namespace compiler::debug;

using Id3 = std::array<uint32_t, 3>;

class View {
 public:
  // Gives the frame the memory for its records. The frame has its dispatch.
  View(const Kernel& kernel, Frame& frame);

  uint64_t* words() { return words_.data(); }

  void beginWorkgroup();
  uint32_t headOf(uint32_t localIndex, uint32_t offsetBytes) const;  // kMarkOffset or kEndedOffset

  // A Note whose offset is not a constant: see Frame::slots.
  void note(uint32_t sizeBytes, uint64_t laneMask);

  // Takes the values of an invocation of the running workgroup, which is at `mark`.
  void show(uint32_t localIndex, uint32_t mark);
  const Id3& shownId() const { return builtins_.globalId; }

  // Undoes what the user has stored to the copies of variables. Returns whether there was anything.
  bool revertEdits();

 private:
  size_t positionOf(uint32_t localIndex, uint64_t offsetBytes, uint32_t sizeBytes) const;
  const void* addressOf(const Base& base) const;

  const Map& map_;
  const KernelLayout& layout_;
  Frame& frame_;
  std::vector<std::byte> records_;
  std::vector<std::byte> record_;
  std::vector<std::byte> unedited_;
  Builtins builtins_{};
  std::vector<uint64_t> words_;
};

}  // namespace scoria::runtime::debug
