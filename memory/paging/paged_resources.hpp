// The resources whose bytes are found through a list of runs, not through the translation table: those that are sparse,
// and those in memory that is not coherent. A run leads to the memory's own bytes, so aliases have one host address.
#pragma once

#include <map>
#include <memory>
#include <set>
#include <span>

#include "host/function_ref.hpp"
#include "memory/paging/shared_pages.hpp"
#include "memory/span_map.hpp"
#include "memory/stretch.hpp"
#include "memory/striped_lock.hpp"
#include "memory/translation/mappings.hpp"

namespace scoria::memory {

// The caller serialises the members that are not const. The others may be called from any thread.
class PagedResources {
 public:
  // What running work may still use is left with `mappings`.
  explicit PagedResources(Mappings& mappings) : mappings_(mappings) {}

  void add(Extent extent, Sparseness sparseness);
  void remove(DeviceAddress resource) noexcept;

  // The bindings lie inside the resource and their memory. Throws OutOfMemory.
  void bind(DeviceAddress resource, std::span<const PageBinding> bindings, Moment now);
  // See AddressSpace::preparePages.
  void prepare(const PageBinding& binding);

  // The memory is freed. `changed` is called for each resource that may have had some of it.
  void free(const Backing& backing, Moment now, host::FunctionRef<void(DeviceAddress)> changed) noexcept;

  // An image is one stretch, of the worst kind that any of its pages has.
  Stretch stretchAt(DeviceAddress address) const;

  // The resource around `address` in one piece, of the kind Bytes if there is such a piece.
  Stretch wholeAt(DeviceAddress address) const;

 private:
  // A memory object that has been bound to some resource here.
  struct Source {
    SharedPages* pages = nullptr;  // null once it is freed
    Mappings::Handle keeper;
    Moment freed;
    std::set<DeviceAddress> users;
  };

  struct Run {
    std::shared_ptr<Source> source;
    uint64_t hostOffset = 0;

    bool operator==(const Run&) const = default;
  };
  using Runs = SpanMap<Run>;

  struct Paged {
    Range range;
    Sparseness sparseness;
    Runs runs;
    Stretch whole;
    std::byte* mirror = nullptr;  // a second mapping of its pages, in order
    Mappings::Handle mirrorKeeper;

    Stretch stretchAt(uint64_t address) const;
    std::byte* inMirror(uint64_t address) const { return mirror + (address - range.begin); }
  };

  const Paged* find(DeviceAddress address) const;
  const std::shared_ptr<Source>& sourceOf(const std::shared_ptr<Backing>& backing);
  void bindOne(Paged& paged, const PageBinding& binding, Moment now);
  void share(const Source& source, std::span<std::byte> bytes);
  void showInMirror(const Paged& paged, const Runs::Span& run);
  void makeMirror(Paged& paged);
  static void findWhole(Paged& paged) noexcept;

  Mappings& mappings_;
  StripedLock lock_;
  std::map<DeviceAddress, Paged> resources_;
  std::map<uint64_t, std::shared_ptr<Source>> sources_;  // by Backing::id
  std::shared_ptr<MemoryFile> file_;                     // from the first mirror on
};

}  // namespace scoria::memory
