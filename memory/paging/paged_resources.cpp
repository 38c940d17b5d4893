#include "memory/paging/paged_resources.hpp"

#include <algorithm>
#include <bit>

#include "memory/heaps.hpp"

namespace scoria::memory {

Stretch PagedResources::Paged::stretchAt(uint64_t address) const {
  const Runs::Span* run = runs.at(address);
  if (run == nullptr) {
    const Range gap = runs.gapAround(address, range);
    return {sparseness.mayHaveHoles ? Stretch::Kind::Zeros : Stretch::Kind::Unbound, gap.begin, gap.end, range.end};
  }
  const Source& source = *run->value.source;
  if (source.pages == nullptr) return {Stretch::Kind::Freed, run->begin, run->end, range.end, 0, nullptr, source.freed};
  return {Stretch::Kind::Bytes,
          run->begin,
          run->end,
          range.end,
          run->value.hostOffset,
          source.pages->backing().hostCopy.get()};
}

void PagedResources::add(Extent extent, Sparseness sparseness) {
  const std::lock_guard lock(lock_);
  Paged& paged = resources_[extent.address];
  paged.range = extent.range();
  paged.sparseness = sparseness;
  findWhole(paged);
}

void PagedResources::remove(DeviceAddress resource) noexcept {
  const std::lock_guard lock(lock_);
  const auto node = resources_.extract(resource);
  if (node.empty()) return;
  const Paged& paged = node.mapped();
  for (const auto* run = paged.runs.atOrAfter(0); run != nullptr; run = paged.runs.atOrAfter(run->end)) {
    run->value.source->users.erase(resource);
  }
  if (paged.mirror != nullptr) mappings_.letGo(paged.mirrorKeeper);
}

void PagedResources::bind(DeviceAddress resource, std::span<const PageBinding> bindings, Moment now) {
  const std::lock_guard lock(lock_);
  Paged& paged = resources_.at(resource);
  paged.whole.kind = Stretch::Kind::Unbound;  // in case this fails
  for (const PageBinding& binding : bindings) {
    if (binding.sizeBytes != 0) bindOne(paged, binding, now);
  }
  const Runs::Span* first = paged.runs.atOrAfter(0);
  const bool isScattered = first != nullptr && Range{first->begin, first->end} != paged.range;
  if (paged.sparseness.needsOnePiece && isScattered && paged.mirror == nullptr) makeMirror(paged);
  findWhole(paged);
}

void PagedResources::bindOne(Paged& paged, const PageBinding& binding, Moment now) {
  const uint64_t begin = paged.range.begin + binding.offsetBytes;
  Runs::Span run{begin, begin + binding.sizeBytes};
  if (const std::shared_ptr<Backing> backing = binding.memory.lock()) {
    run.value = {sourceOf(backing), std::bit_cast<uint64_t>(backing->data()) + binding.memoryOffsetBytes - begin};
    run.value.source->users.insert(DeviceAddress{paged.range.begin});
  } else if (binding.hasMemory) {
    run.value.source = std::make_shared<Source>(Source{.freed = now});
  }
  if (paged.mirror != nullptr) showInMirror(paged, run);
  if (!binding.hasMemory) return paged.runs.erase({run.begin, run.end});

  // Pages that follow each other in their memory become one run, which compiled code can use without help.
  if (const auto* left = paged.runs.at(run.begin - 1); left != nullptr && left->value == run.value)
    run.begin = left->begin;
  if (const auto* right = paged.runs.at(run.end); right != nullptr && right->value == run.value) run.end = right->end;
  paged.runs.assign(std::move(run));
}

const std::shared_ptr<PagedResources::Source>& PagedResources::sourceOf(const std::shared_ptr<Backing>& backing) {
  std::shared_ptr<Source>& known = sources_[backing->id()];
  if (known) return known;
  const auto pages = std::make_shared<SharedPages>(backing);
  auto source = std::make_shared<Source>(Source{.pages = pages.get()});
  source->keeper = mappings_.keep({pages, backing.get()});
  return known = std::move(source);
}

void PagedResources::prepare(const PageBinding& binding) {
  if (const std::shared_ptr<Backing> backing = binding.memory.lock()) {
    share(*sourceOf(backing), {backing->data() + binding.memoryOffsetBytes, binding.sizeBytes});
  }
}

void PagedResources::share(const Source& source, std::span<std::byte> bytes) {
  if (!file_) file_ = SharedPages::makeFile();
  source.pages->share(file_, bytes);
}

void PagedResources::showInMirror(const Paged& paged, const Runs::Span& run) {
  const Source* source = run.value.source.get();
  const uint64_t sizeBytes = run.end - run.begin;
  if (source == nullptr || source->pages == nullptr) {
    SharedPages::blank({paged.inMirror(run.begin), sizeBytes});
    return;
  }
  const std::span bytes(std::bit_cast<std::byte*>(run.begin + run.value.hostOffset), sizeBytes);
  share(*source, bytes);
  source->pages->show(bytes, paged.inMirror(run.begin));
}

void PagedResources::makeMirror(Paged& paged) {
  const auto mirror = std::make_shared<Backing>(paged.range.length(), Backing::Use::Sparse);
  paged.mirrorKeeper = mappings_.keep(mirror);
  paged.mirror = mirror->data();
  for (const auto* run = paged.runs.atOrAfter(0); run != nullptr; run = paged.runs.atOrAfter(run->end)) {
    showInMirror(paged, *run);
  }
}

void PagedResources::findWhole(Paged& paged) noexcept {
  const auto [begin, end] = paged.range;
  Stretch& whole = paged.whole = paged.stretchAt(begin);
  if (whole.end == end) return;
  if (paged.mirror == nullptr) {
    whole.kind = Stretch::Kind::Unbound;
  } else {
    Stretch worst = whole;
    for (uint64_t next = whole.end; next < end && isImageAddress(DeviceAddress{begin});) {
      const Stretch stretch = paged.stretchAt(next);
      if (stretch.kind > worst.kind) worst = stretch;
      next = stretch.end;
    }
    whole = {.kind = isImageAddress(DeviceAddress{begin}) ? worst.kind : Stretch::Kind::Bytes,
             .hostOffset = std::bit_cast<uint64_t>(paged.mirror) - begin,
             .freed = worst.freed};
  }
  whole.begin = begin;
  whole.end = whole.resourceEnd = end;
}

void PagedResources::free(const Backing& backing, Moment now, host::FunctionRef<void(DeviceAddress)> changed) noexcept {
  const auto node = sources_.extract(backing.id());
  if (node.empty() || !node.mapped()) return;
  Source& source = *node.mapped();
  {
    const std::lock_guard lock(lock_);
    source.pages = nullptr;
    source.freed = now;
    for (const DeviceAddress user : source.users) {
      const auto found = resources_.find(user);
      if (found == resources_.end()) continue;
      Paged& paged = found->second;
      const Runs::Span* run = paged.mirror != nullptr ? paged.runs.atOrAfter(0) : nullptr;
      for (; run != nullptr; run = paged.runs.atOrAfter(run->end)) {
        if (run->value.source.get() == &source) SharedPages::blank({paged.inMirror(run->begin), run->end - run->begin});
      }
      findWhole(paged);
    }
  }
  mappings_.letGo(source.keeper);
  for (const DeviceAddress user : std::exchange(source.users, {})) changed(user);
}

const PagedResources::Paged* PagedResources::find(DeviceAddress address) const {
  const auto after = resources_.upper_bound(address);
  if (after == resources_.begin()) return nullptr;
  const Paged& paged = std::prev(after)->second;
  return raw(address) < paged.range.end ? &paged : nullptr;
}

Stretch PagedResources::stretchAt(DeviceAddress address) const {
  const std::lock_guard lock(lock_.forReading());
  const Paged* paged = find(address);
  if (paged == nullptr) return {};
  return isImageAddress(address) ? paged->whole : paged->stretchAt(raw(address));
}

Stretch PagedResources::wholeAt(DeviceAddress address) const {
  const std::lock_guard lock(lock_.forReading());
  const Paged* paged = find(address);
  return paged != nullptr ? paged->whole : Stretch{};
}

}  // namespace scoria::memory
