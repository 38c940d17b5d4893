#include "checks/race/collector.hpp"

#include <algorithm>
#include <cstring>
#include <map>

namespace scoria::checks {

const Collector::Record& Collector::Page::recordOf(AccessKey key) const {
  const Record* record = records;
  while (record->site.key != key) record = record->next;
  return *record;
}

Collector::Page& Collector::pageAt(uint64_t number) {
  if (Page* known = pagesByNumber_.find(number)) return *known;
  Page& page = arena_.make<Page>();
  page.number = number;
  pages_.push_back(&page);
  pagesByNumber_.add(number, page);
  return page;
}

Collector::Record& Collector::add(uint64_t page, const AccessSite& site, uint64_t hostOffset,
                                  std::vector<Hazard> hazards) {
  Page& owner = pageAt(page);
  Record& record = arena_.make<Record>();
  record.site = site;
  record.page = &owner;
  record.hostOffset = hostOffset;
  if (!hazards.empty()) record.hazards = &hazards_.emplace_back(std::move(hazards));
  record.isQuiet = record.hazards == nullptr && owner.writes == nullptr;
  records_.add(numberOf(page, site.key), record);
  Record** link = &owner.records;
  while (*link != nullptr && (*link)->site.key < site.key) link = &(*link)->next;
  record.next = std::exchange(*link, &record);
  return record;
}

Collector::Writes& Collector::addWrites(Page& page) {
  page.writes = &arena_.make<Writes>();
  for (Record* record = page.records; record != nullptr; record = record->next) record->isQuiet = false;
  return *page.writes;
}

PageBits& Collector::meetingOf(Page& page, AccessKey a, AccessKey b) {
  const auto [nearer, further] = std::minmax(a, b);
  for (Meeting* meeting = page.meetings; meeting != nullptr; meeting = meeting->next) {
    if (meeting->further == further && meeting->nearer == nearer) return meeting->bytes;
  }
  Meeting& meeting = arena_.make<Meeting>();
  meeting.further = further;
  meeting.nearer = nearer;
  meeting.next = std::exchange(page.meetings, &meeting);
  return meeting.bytes;
}

bool Collector::addMeeting(const Record& record, const Record& other, uint32_t offset, uint32_t size) {
  PageBits& met = meetingOf(*record.page, record.site.key, other.site.key);
  uint64_t added = 0;
  PageBits::forEachWord(offset, size, [&](uint32_t index, uint64_t mask) {
    mask &= other.bytes.words[index];
    added |= mask & ~met.words[index];
    met.words[index] |= mask;
  });
  return added != 0;
}

void Collector::keepValues(Writes& writes, uint32_t offset, std::span<const std::byte> values) {
  std::byte* const kept = &writes.values[offset];
  if (writes.stored.hasAny(offset, values.size())) {
    for (uint32_t i = 0; i < values.size(); ++i) {
      if (writes.stored.has(offset + i) && kept[i] != values[i]) writes.mixed.add(offset + i, 1);
    }
  }
  writes.stored.add(offset, values.size());
  std::memcpy(kept, values.data(), values.size());
}

void Collector::absorb(const Page& other) {
  Page& page = pageAt(other.number);
  for (const Record* theirs = other.records; theirs != nullptr; theirs = theirs->next) {
    for (const Record* ours = page.records; ours != nullptr; ours = ours->next) {
      if (!ours->site.key.conflictsWith(theirs->site.key)) continue;
      const PageBits common = ours->bytes & theirs->bytes;
      if (!common.isEmpty()) meetingOf(page, ours->site.key, theirs->site.key) |= common;
    }
  }
  for (const Record* theirs = other.records; theirs != nullptr; theirs = theirs->next) {
    Record* ours = find(page.number, theirs->site.key);
    if (ours == nullptr) {
      ours = &add(page.number, theirs->site, theirs->hostOffset,
                  theirs->hazards != nullptr ? *theirs->hazards : std::vector<Hazard>());
    }
    ours->bytes |= theirs->bytes;
  }
  for (const Meeting* meeting = other.meetings; meeting != nullptr; meeting = meeting->next) {
    meetingOf(page, meeting->further, meeting->nearer) |= meeting->bytes;
  }
  if (other.writes == nullptr) return;
  Writes& writes = writesOf(page);
  writes.written |= other.writes->written;
  writes.mixed |= other.writes->mixed;
  other.writes->stored.forEachRun([&](uint32_t offset, uint32_t size) {
    keepValues(writes, offset, std::span(other.writes->values).subspan(offset, size));
  });
}

std::vector<Touch> Collector::summarise() {
  struct Making {
    AccessSite site;
    memory::PatchMaker patches;
  };
  std::map<AccessKey, Making> byKey;
  std::ranges::sort(pages_, {}, &Page::number);
  for (const Page* page : pages_) {
    for (const Record* record = page->records; record != nullptr; record = record->next) {
      const AccessKey key = record->site.key;
      PageBits unlisted = record->bytes;
      for (const Record* nearer = page->records; nearer != record; nearer = nearer->next) {
        if (nearer->site.key.use() == key.use() && nearer->site.key.act() == key.act()) unlisted -= nearer->bytes;
      }
      Making& making = byKey[key];
      making.site = record->site;
      making.patches.add(page->number, unlisted, record->hostOffset);
    }
  }
  std::vector<Touch> touches;
  for (auto& [key, making] : byKey) {
    if (std::vector<memory::Patch> patches = making.patches.take(); !patches.empty())
      touches.push_back({making.site, std::move(patches)});
  }
  return touches;
}

void Collector::clear() {
  if (pages_.empty()) return;
  records_.clear();
  pagesByNumber_.clear();
  pages_.clear();
  hazards_.clear();
  arena_.rewind();
}

}  // namespace scoria::checks
