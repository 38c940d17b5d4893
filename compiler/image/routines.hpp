// The routines that a device's shaders have needed for their images so far. Safe to use from several threads.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

namespace scoria::compiler {

class Routine;
namespace image {
struct Variant;
}

class ImageRoutines {
 public:
  ImageRoutines();
  ~ImageRoutines();

  // Takes no lock once the routine exists. Null if the variant has an objection. Throws if compiling fails.
  const Routine* find(const image::Variant& variant);

 private:
  struct Entry;
  static constexpr size_t kBucketBits = 10;

  std::atomic<const Entry*>& bucketOf(const image::Variant& variant);
  const Routine* lookUp(const image::Variant& variant);
  const Routine* insert(const image::Variant& variant, const Routine* routine);

  std::array<std::atomic<const Entry*>, size_t{1} << kBucketBits> buckets_{};
  std::mutex mutex_;  // for the rest, and for writers of buckets_
  std::vector<std::unique_ptr<Entry>> entries_;
  std::vector<std::unique_ptr<Routine>> routines_;
};

}  // namespace scoria::compiler
