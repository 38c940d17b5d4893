// The bytes that some workgroups have accessed: a bit for each byte and instruction, in pages. It keeps nothing about
// who or when, and forgets nothing, so it comes out the same in whatever order, and on however many threads, they run.
//
// Two workgroups meet at a byte if their accesses conflict. That is a race, unless all stores there have one value.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "checks/race/pointer_table.hpp"
#include "checks/race/shader_run.hpp"
#include "memory/shadow/arena.hpp"

namespace scoria::checks {

class Collector {
 public:
  struct Page;

  struct Record {
    bool isQuiet = true;  // the page has no writes, and the site no hazards in it
    uint32_t latestSighting = 0;
    AccessSite site;
    Page* page = nullptr;
    Record* next = nullptr;  // of the page, by rising key
    const std::vector<Hazard>* hazards = nullptr;
    uint64_t hostOffset = 0;  // as in a Patch
    PageBits bytes;
  };

  struct Writes {
    PageBits written;  // by any store or atomic
    PageBits stored;   // those of `values` that are set
    PageBits mixed;    // stores have given them different values
    std::array<std::byte, kPageBytes> values;
  };

  struct Meeting {
    Meeting* next = nullptr;
    AccessKey further;  // on in the shader
    AccessKey nearer;
    PageBits bytes;
  };

  struct Page {
    const Record& recordOf(AccessKey key) const;

    uint64_t number = 0;
    Record* records = nullptr;
    Writes* writes = nullptr;
    Meeting* meetings = nullptr;
    uint64_t contestedIn = 0;  // for the owner to use
  };

  [[gnu::always_inline]] Record* find(uint64_t page, AccessKey key) const { return records_.find(numberOf(page, key)); }
  const Page* findPage(uint64_t number) const { return pagesByNumber_.find(number); }
  std::span<Page* const> pages() const { return pages_; }

  // The record is new.
  Record& add(uint64_t page, const AccessSite& site, uint64_t hostOffset, std::vector<Hazard> hazards = {});

  Writes& writesOf(Page& page) { return page.writes != nullptr ? *page.writes : addWrites(page); }

  // For bytes that a workgroup has accessed, and that no conflicting record has from the same one. Gives whether there
  // is a new meeting.
  bool meet(const Record& record, uint32_t offset, uint32_t size) {
    bool isNew = false;
    for (const Record* other = record.page->records; other != nullptr; other = other->next) {
      if (record.site.key.conflictsWith(other->site.key) && other->bytes.hasAny(offset, size)) [[unlikely]] {
        isNew |= addMeeting(record, *other, offset, size);
      }
    }
    return isNew;
  }

  // A store has put these bytes at an offset in the page.
  static void keepValues(Writes& writes, uint32_t offset, std::span<const std::byte> values);

  // Adds a page of other workgroups' accesses.
  void absorb(const Page& other);

  // Sorts the pages.
  std::vector<Touch> summarise();

  void clear();
  void releaseMemory() noexcept { arena_.release(); }  // after `clear`

 private:
  // Host addresses have 47 bits, and none is in the first page.
  static uint64_t numberOf(uint64_t page, AccessKey key) {
    return uint64_t{key.bits()} << (64 - AccessKey::kBits) | page;
  }

  Page& pageAt(uint64_t number);
  Writes& addWrites(Page& page);
  PageBits& meetingOf(Page& page, AccessKey a, AccessKey b);
  bool addMeeting(const Record& record, const Record& other, uint32_t offset, uint32_t size);

  memory::Arena arena_;
  PointerTable<Record> records_;
  PointerTable<Page> pagesByNumber_;
  std::vector<Page*> pages_;
  std::deque<std::vector<Hazard>> hazards_;
};

}  // namespace scoria::checks
