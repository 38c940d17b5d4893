#include "runtime/image/routines.hpp"

#include <bit>
#include <cstring>
#include <type_traits>

#include "compiler/image/variant.hpp"
#include "runtime/routine.hpp"

namespace scoria::runtime {

using compiler::image::Variant;
static_assert(std::has_unique_object_representations_v<Variant>);

// Never changes once a bucket leads to it.
struct ImageRoutines::Entry {
  Variant variant;
  const Routine* routine;
  const Entry* next;
};

ImageRoutines::ImageRoutines() = default;
ImageRoutines::~ImageRoutines() = default;

std::atomic<const ImageRoutines::Entry*>& ImageRoutines::bucketOf(const Variant& variant) {
  constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
  uint64_t folded = 0;
  for (const uint32_t word : std::bit_cast<std::array<uint32_t, sizeof(Variant) / sizeof(uint32_t)>>(variant)) {
    folded = std::rotl(folded, 7) ^ word;
  }
  return buckets_[folded * kOdd >> (64 - kBucketBits)];
}

const Routine* ImageRoutines::lookUp(const Variant& variant) {
  for (const Entry* entry = bucketOf(variant).load(std::memory_order_acquire); entry != nullptr; entry = entry->next) {
    if (std::memcmp(&entry->variant, &variant, sizeof(Variant)) == 0) return entry->routine;
  }
  return nullptr;
}

const Routine* ImageRoutines::insert(const Variant& variant, const Routine* routine) {
  std::atomic<const Entry*>& bucket = bucketOf(variant);
  entries_.push_back(std::make_unique<Entry>(Entry{variant, routine, bucket.load(std::memory_order_relaxed)}));
  bucket.store(entries_.back().get(), std::memory_order_release);
  return routine;
}

const Routine* ImageRoutines::find(const Variant& variant) {
  if (const Routine* routine = lookUp(variant)) return routine;
  if (compiler::image::objection(variant) != nullptr) return nullptr;

  // The other threads of a dispatch need the same routine, so they lose nothing by waiting for it.
  const std::scoped_lock lock(mutex_);
  const Variant simplest = compiler::image::simplified(variant);
  const Routine* routine = lookUp(simplest);
  if (routine == nullptr) {
    routines_.push_back(compileRoutine(compiler::image::buildRoutine(simplest), variant.cpu, variant.lanes));
    routine = insert(simplest, routines_.back().get());
  }
  return lookUp(variant) != nullptr ? routine : insert(variant, routine);
}

}  // namespace scoria::runtime
