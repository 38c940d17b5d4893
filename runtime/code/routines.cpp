#include "runtime/code/routines.hpp"

#include <cstring>
#include <string_view>

#include "compiler/stages/fragment_stage.hpp"
#include "host/float_mode.hpp"
#include "runtime/cache/keys.hpp"

namespace scoria::runtime {
namespace {

struct ColorVariant {
  graphics::FragmentState state;
  uint16_t lanes = 0;
  uint8_t writtenColors = 0;
  bool shadesSamples = false;
};

template <class Variant>
std::span<const std::byte> bytesOfVariant(const Variant& variant) {
  static_assert(std::has_unique_object_representations_v<Variant>);
  return std::as_bytes(std::span(&variant, 1));
}

// Their sizes tell the two kinds apart.
static_assert(sizeof(ColorVariant) != sizeof(compiler::image::Variant));

}  // namespace

std::atomic<Routines::Entry*>& Routines::bucketOf(std::span<const std::byte> variant) {
  const std::string_view text(reinterpret_cast<const char*>(variant.data()), variant.size());
  return buckets_[std::hash<std::string_view>()(text) % kBucketCount];
}

Routines::Entry* Routines::lookUp(std::span<const std::byte> variant) {
  Entry* entry = bucketOf(variant).load(std::memory_order_acquire);
  const auto matches = [&] {
    return entry->variant.size() == variant.size() &&
           std::memcmp(entry->variant.data(), variant.data(), variant.size()) == 0;
  };
  while (entry != nullptr && !matches()) entry = entry->next;
  return entry;
}

Routines::Entry& Routines::entryFor(std::span<const std::byte> variant) {
  const std::scoped_lock lock(mutex_);
  if (Entry* found = lookUp(variant)) return *found;
  std::atomic<Entry*>& bucket = bucketOf(variant);
  Entry& entry = entries_.emplace_back();
  entry.variant.assign(variant.begin(), variant.end());
  entry.next = bucket.load(std::memory_order_relaxed);
  bucket.store(&entry, std::memory_order_release);
  return entry;
}

Routine Routines::obtain(std::span<const std::byte> variant, uint32_t lanes,
                         const std::function<ir::Function()>& build) {
  if (const Entry* known = lookUp(variant); known != nullptr && known->routine != nullptr) return known->routine;
  Entry& entry = entryFor(variant);
  const std::scoped_lock lock(entry.making);
  const Digest key = routineKey(cpu_, variant);
  if (!entry.code) entry.code = supply_.load(key, {}, "routine");
  if (!entry.code) {
    entry.code = supply_.make(key, {}, "routine", [&](const compiler::DumpSink& dump) {
      const host::ScopedFloatMode mode;  // the builder folds constants, and a shader may have set another
      return compiler::compileRoutine(build(), cpu_, lanes, dump);
    });
  }
  return entry.routine = entry.code->entry();
}

Routine Routines::forImage(const compiler::image::Variant& variant, uint64_t& waitedNs) {
  if (const Entry* known = lookUp(bytesOfVariant(variant)); known != nullptr && known->routine != nullptr)
    return known->routine;
  if (objection(variant) != nullptr) return nullptr;
  const uint64_t startNs = host::nowNs();
  const compiler::image::Variant simplest = simplified(variant);
  const Routine routine = obtain(bytesOfVariant(simplest), variant.lanes, [&] { return buildRoutine(simplest); });
  waitedNs += host::nowNs() - startNs;
  return entryFor(bytesOfVariant(variant)).routine = routine;
}

Routine Routines::forColors(const graphics::FragmentState& state, const graphics::Linkage& linkage) {
  const ColorVariant variant{
      {.colors = state.colors, .samples = state.samples, .hasLogicOp = state.hasLogicOp, .logicOp = state.logicOp},
      static_cast<uint16_t>(linkage.lanes),
      linkage.writtenColors,
      linkage.shadesSamples};
  return obtain(bytesOfVariant(variant), linkage.lanes,
                [&] { return compiler::stages::buildColorRoutine(variant.state, linkage); });
}

}  // namespace scoria::runtime
