// The routines that a device's shaders have needed for their images so far. Safe to use from several threads.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

#include "compiler/image/variant.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

class Routine;

// One thread's record of a site: the last states that it met there, and their routine.
struct ImageUse {
  compiler::ImageStates states;
  const Routine* routine = nullptr;
  uint64_t calls = 0;  // those that inline code could have saved
};



class ImageRoutines {
 public:
  ImageRoutines();
  ~ImageRoutines();

  // Takes no lock once the routine exists. Null if the variant has an objection. Throws if compiling fails.
  const Routine* find(const compiler::image::Variant& variant);

 private:
  struct Entry;
  static constexpr size_t kBucketBits = 10;

  std::atomic<const Entry*>& bucketOf(const compiler::image::Variant& variant);
  const Routine* lookUp(const compiler::image::Variant& variant);
  const Routine* insert(const compiler::image::Variant& variant, const Routine* routine);

  std::array<std::atomic<const Entry*>, size_t{1} << kBucketBits> buckets_{};
  std::mutex mutex_;  // for the rest, and for writers of buckets_
  std::vector<std::unique_ptr<Entry>> entries_;
  std::vector<std::unique_ptr<Routine>> routines_;
};

}  // namespace scoria::runtime
