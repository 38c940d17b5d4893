#include "checks/race/meetings.hpp"

#include <algorithm>
#include <tuple>

#include "checks/race/race_faults.hpp"

namespace scoria::checks {
namespace {

using Page = Collector::Page;

bool writesIntoRecordsOf(const Page& writer, const Page& other) {
  if (writer.writes == nullptr) return false;
  for (const Collector::Record* record = other.records; record != nullptr; record = record->next) {
    if (!(record->bytes & writer.writes->written).isEmpty()) return true;
  }
  return false;
}

bool mayMeet(std::span<const Page* const> pages) {
  return std::ranges::any_of(pages, [&](const Page* page) {
    return page->meetings != nullptr || std::ranges::any_of(pages, [&](const Page* other) {
             return other != page && writesIntoRecordsOf(*page, *other);
           });
  });
}

std::vector<uint64_t> invocationsAt(std::span<const Trail* const> trails, AccessKey key, uint64_t host) {
  std::vector<uint64_t> numbers;
  for (const Trail* trail : trails) trail->find(key, host, numbers);
  std::ranges::sort(numbers);
  return numbers;
}

}  // namespace

void Meetings::search(const memory::AddressSpace& space, std::span<const Collector* const> collectors, size_t own,
                      Collector& scratch) {
  std::vector<const Page*> alike;
  for (const Page* page : collectors[own]->pages()) {
    if (page->writes == nullptr) continue;
    alike.clear();
    for (const Collector* collector : collectors) {
      if (const Page* found = collector->findPage(page->number)) alike.push_back(found);
    }
    const bool isFirstWriter = *std::ranges::find_if(alike, &Page::writes) == page;
    if (!isFirstWriter || !mayMeet(alike)) continue;
    for (const Page* each : alike) scratch.absorb(*each);
    judge(space, *scratch.pages()[0]);
    scratch.clear();
  }
}

void Meetings::judge(const memory::AddressSpace& space, const Page& page) {
  for (const Collector::Meeting* meeting = page.meetings; meeting != nullptr; meeting = meeting->next) {
    PageBits raced = meeting->bytes;
    if (meeting->further.act() == Act::Store && meeting->nearer.act() == Act::Store) raced &= page.writes->mixed;
    if (raced.isEmpty()) continue;
    const Collector::Record& further = page.recordOf(meeting->further);
    const uint32_t size = further.site.sizeBytes;

    // The values may differ only in the later bytes of an element.
    uint32_t offset = raced.nextIn();
    while (offset % size != 0 && meeting->bytes.has(offset - 1)) --offset;
    const uint64_t host = page.number * kPageBytes + offset;
    uint64_t hostOffset = further.hostOffset;
    add({deviceAddressOf(space, host, hostOffset), host, further.site, page.recordOf(meeting->nearer).site,
         (raced.count() + size - 1) / size});
  }
}

void Meetings::add(const Finding& finding) {
  const auto [entry, isNew] = findings_.try_emplace(finding.further.key, finding);
  if (isNew) return;
  Finding& known = entry->second;
  const uint64_t count = known.count + finding.count;
  if (std::tuple(raw(finding.address), finding.nearer.key) < std::tuple(raw(known.address), known.nearer.key))
    known = finding;
  known.count = count;
}

void Meetings::merge(const Meetings& other) {
  for (const auto& [key, finding] : other.findings_) add(finding);
}

void Meetings::report(const CommandNote* note, Stage stage, std::span<const Trail* const> trails,
                      Observer& observer) const {
  for (const auto& [key, finding] : findings_) {
    ShaderFault fault = raceAt(finding.further, {kUnknownWorkgroup, {}, stage}, finding.address);
    fault.count = static_cast<uint32_t>(std::min<uint64_t>(finding.count, UINT32_MAX));
    fault.earlier = earlierAccessAt(finding.nearer, note);

    const std::vector<uint64_t> laters = invocationsAt(trails, key, finding.host);
    const std::vector<uint64_t> earliers = invocationsAt(trails, finding.nearer.key, finding.host);
    // Of one instruction's two invocations, the second is to blame.
    for (size_t i = key == finding.nearer.key ? 1 : 0; i < laters.size() && !fault.earlier.invocation; ++i) {
      const Grid& grid = trails[0]->grid;
      const auto apart = std::ranges::find_if(earliers, [&](uint64_t earlier) {
        return earlier / grid.groupInvocations() != laters[i] / grid.groupInvocations();
      });
      if (apart == earliers.end()) continue;
      fault.invocation = grid.invocation(laters[i]);
      fault.earlier.invocation = grid.invocation(*apart);
    }
    observer.onFault(fault);
  }
}

}  // namespace scoria::checks
