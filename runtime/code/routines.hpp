// The routines that a device's shaders have needed so far. Safe to use from several threads.
#pragma once

#include <array>
#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "compiler/image/variant.hpp"
#include "runtime/code/supply.hpp"

namespace scoria::runtime {

class Routines {
 public:
  Routines(Supply& supply, CpuLevel cpu) : supply_(supply), cpu_(cpu) {}

  CpuLevel cpu() const { return cpu_; }

  // Neither takes a lock once the routine exists. Both throw if compiling fails.
  // The first gives null for a variant that has an objection, and adds to `waitedNs` if it has to wait.
  Routine forImage(const compiler::image::Variant& variant, uint64_t& waitedNs);
  Routine forColors(const graphics::FragmentState& state, const graphics::Linkage& linkage);

 private:
  // Only its routine changes once a bucket leads to it.
  struct Entry {
    std::vector<std::byte> variant;
    Entry* next = nullptr;
    std::atomic<Routine> routine = nullptr;
    std::mutex making;  // the other threads need the same routine, so they lose nothing by waiting for it
    std::unique_ptr<const Executable> code;
  };

  static constexpr size_t kBucketCount = 1024;

  std::atomic<Entry*>& bucketOf(std::span<const std::byte> variant);
  Entry* lookUp(std::span<const std::byte> variant);
  Entry& entryFor(std::span<const std::byte> variant);
  Routine obtain(std::span<const std::byte> variant, uint32_t lanes, const std::function<ir::Function()>& build);

  Supply& supply_;
  const CpuLevel cpu_;
  std::array<std::atomic<Entry*>, kBucketCount> buckets_{};
  std::mutex mutex_;  // for writers of buckets_, and for entries_
  std::list<Entry> entries_;
};

}  // namespace scoria::runtime
