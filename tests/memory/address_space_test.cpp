#include <gmock/gmock.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <atomic>
#include <map>
#include <random>
#include <thread>
#include <vector>

#include "memory/translation/table.hpp"
#include "tests/memory/process_size.hpp"
#include "tests/memory/space_fixture.hpp"

namespace scoria::memory {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Traces hold these numbers. Changing one, or the room that a buffer takes, breaks every stored trace.
TEST(Heaps, BoundsAreAStoredFormat) {
  const auto expectHeap = [](Heap heap, uint64_t begin, uint64_t end, uint64_t unitBytes) {
    EXPECT_EQ(layoutOf(heap).begin, begin);
    EXPECT_EQ(layoutOf(heap).end, end);
    EXPECT_EQ(layoutOf(heap).unitBytes, unitBytes);
  };
  expectHeap(Heap::Buffers, 0x010000000000, 0x200000000000, 0x1000000);
  expectHeap(Heap::ReplayBuffers, 0x200000000000, 0x340000000000, 0x1000000);
  expectHeap(Heap::Images, 0x340000000000, 0x3c0000000000, 0x1000000);
  expectHeap(Heap::ReplayImages, 0x3c0000000000, 0x3f0000000000, 0x1000000);
  expectHeap(Heap::Memory, 0x3f0000000000, 0x3f8000000000, 0x1000);
  expectHeap(Heap::ReplayMemory, 0x3f8000000000, 0x400000000000, 0x1000);
  EXPECT_EQ(granulesFor(8 * kMiB), 1U);
  EXPECT_EQ(granulesFor(8 * kMiB + 1), 2U);
}

TEST_F(Space, AddressesDependOnlyOnTheOrderOfCalls) {
  EXPECT_EQ(raw(space.reserve(Heap::Buffers, 400)), 0x10002000000U);
  EXPECT_EQ(raw(space.reserve(Heap::ReplayBuffers, 400)), 0x200002000000U);
  EXPECT_EQ(raw(space.reserve(Heap::Buffers, 400)), 0x10403000000U);
  EXPECT_EQ(raw(space.reserve(Heap::ReplayMemory, kGiB)), 0x3f8000002000U);
}

TEST_F(Space, TranslatesOnlyWhatIsWhollyInside) {
  const DeviceAddress buffer = place("a", 256, 400);
  EXPECT_EQ(space.translate(buffer, 400), memory->data() + 256);
  EXPECT_EQ(space.translate(buffer + 396, 4), memory->data() + 652);
  EXPECT_EQ(space.translate(buffer + 397, 4), nullptr);
  EXPECT_EQ(space.translate(buffer - 1, 4), nullptr);
  EXPECT_EQ(space.translate(buffer + 8, UINT64_MAX), nullptr);
  for (const uint64_t address : {uint64_t{0}, asInteger(memory->data()), UINT64_MAX, raw(buffer) | uint64_t{1} << 63}) {
    EXPECT_EQ(space.translate(DeviceAddress{address}, 1), nullptr);
    EXPECT_EQ(space.translate(DeviceAddress{address}, 0), nullptr);
  }
}

TEST_F(Space, TableHasAnEntryForEachGranuleOfABuffer) {
  memory = std::make_shared<Backing>(40 * kMiB);
  const DeviceAddress buffer = place("a", 0, 40 * kMiB);
  const TableEntry* entries = space.table() + (raw(buffer) >> kGranuleShift);
  for (int i = 0; i < 3; ++i) {
    EXPECT_EQ(entries[i].begin, raw(buffer));
    EXPECT_EQ(entries[i].end, raw(buffer) + 40 * kMiB);
    EXPECT_EQ(entries[i].hostOffset + raw(buffer), asInteger(memory->data()));
  }
  EXPECT_EQ(entries[-1].end, 0U);
  EXPECT_EQ(entries[3].end, 0U);
}

TEST_F(Space, AwkwardBuffersCrossEverySecondMultipleWhileThoseLast) {
  std::vector<uint64_t> crossed;
  for (int i = 0; i < 1500; ++i) {
    const uint64_t address = raw(space.reserve(Heap::ReplayBuffers, kMiB, {}, 256));
    ASSERT_EQ(address % 512, 256U);
    if (address >> 32 != (address + kMiB) >> 32) crossed.push_back(address >> 32);
  }
  EXPECT_EQ(crossed.size(), 1279U);
  EXPECT_EQ(std::ranges::adjacent_find(crossed, [](uint64_t a, uint64_t b) { return b != a + 2; }), crossed.end());
}

TEST_F(Space, RefusedRequestsSayWhyAndChangeNothing) {
  const DeviceAddress taken = space.reserve(Heap::ReplayBuffers, 20 * kMiB);
  const auto expectRefusal = [&](Heap heap, DeviceAddress address, uint64_t sizeBytes, const char* reason) {
    EXPECT_THAT([&] { space.reserve(heap, sizeBytes, address); }, ThrowsMessage<AddressUnavailable>(HasSubstr(reason)));
  };
  expectRefusal(Heap::ReplayBuffers, taken, 4, "0x200002000000 is in use");
  expectRefusal(Heap::ReplayBuffers, taken + kGranuleBytes, 4, "in use");
  expectRefusal(Heap::ReplayBuffers, taken - kGranuleBytes, kGranuleBytes, "in use");
  expectRefusal(Heap::ReplayBuffers, taken + kGiB + 32, 4, "not one that Scoria gives");
  expectRefusal(Heap::ReplayBuffers, DeviceAddress{0x10002000000}, 4, "not one that Scoria gives");
  expectRefusal(Heap::ReplayBuffers, DeviceAddress{0x340000000000} - kGranuleBytes, kGiB, "not one that Scoria gives");
  expectRefusal(Heap::ReplayBuffers, DeviceAddress{~(kGranuleBytes - 1)}, 4, "not one that Scoria gives");
  expectRefusal(Heap::ReplayMemory, taken, 4, "not one that Scoria gives");
  expectRefusal(Heap::Buffers, DeviceAddress{0x10002000000}, 4, "created for capture and replay");
  EXPECT_THROW(space.reserve(Heap::ReplayBuffers, UINT64_MAX), OutOfMemory);

  AddressSpace untouched;
  untouched.reserve(Heap::ReplayBuffers, 20 * kMiB);
  EXPECT_EQ(space.reserve(Heap::ReplayBuffers, 4), untouched.reserve(Heap::ReplayBuffers, 4));
  EXPECT_EQ(space.reserve(Heap::ReplayBuffers, 4, taken - kGranuleBytes), taken - kGranuleBytes);
}

TEST_F(Space, NewObjectsInAReplayAvoidTheCapturedAddresses) {
  std::vector<DeviceAddress> captured(5000);
  for (DeviceAddress& address : captured) address = space.reserve(Heap::ReplayBuffers, 64);
  AddressSpace replay;
  for (const DeviceAddress address : captured) {
    ASSERT_EQ(replay.reserve(Heap::ReplayBuffers, 64, address), address);
    replay.reserve(Heap::ReplayBuffers, 64);
  }
}

TEST_F(Space, FullHeapRefusesUntilSomethingIsReleased) {
  const DeviceAddress first = space.reserve(Heap::Buffers, 20'000 * kGiB);
  EXPECT_THAT([&] { space.reserve(Heap::Buffers, 20'000 * kGiB); },
              ThrowsMessage<OutOfMemory>(HasSubstr("no free range for 21474836480000 bytes")));
  space.release(first);
  EXPECT_NO_THROW(space.reserve(Heap::Buffers, 20'000 * kGiB));
}

TEST_F(Space, BindingMustFitAndHappensOnce) {
  const DeviceAddress buffer = space.reserve(Heap::Buffers, 4096);
  EXPECT_THROW(space.bind(buffer, memory, kMiB - 4095), BadBinding);
  EXPECT_THROW(space.bind(buffer, memory, UINT64_MAX), BadBinding);
  EXPECT_EQ(space.translate(buffer, 1), nullptr);
  space.bind(buffer, memory, kMiB - 4096);
  EXPECT_THROW(space.bind(buffer, memory, 0), BadBinding);
}

TEST_F(Space, FreedMemoryStaysMappedUntilOlderWorkEnds) {
  const DeviceAddress buffer = place("a", 0, 64);
  const std::weak_ptr<Backing> watched = memory;
  auto older = std::make_unique<AddressSpace::WorkGuard>(space);
  std::byte* host = space.translate(buffer, 64);
  space.unbindAll(*memory);
  memory.reset();
  const AddressSpace::WorkGuard newer(space);

  EXPECT_EQ(space.translate(buffer, 1), nullptr);
  ASSERT_FALSE(watched.expired());
  host[63] = std::byte{1};
  older.reset();
  EXPECT_TRUE(watched.expired());
}

TEST_F(Space, ClaimOfARangeInUseByRunningWorkLeavesItsEntryAlone) {
  const DeviceAddress buffer = place("old", 0, 4096, Heap::ReplayBuffers);
  const TableEntry& entry = space.table()[raw(buffer) >> kGranuleShift];
  const auto other = std::make_shared<Backing>(64);
  {
    const AddressSpace::WorkGuard running(space);
    space.release(buffer);
    space.bind(space.reserve(Heap::ReplayBuffers, 64, buffer), other, 0);
    EXPECT_EQ(entry.hostOffset + raw(buffer), asInteger(memory->data()));
    EXPECT_EQ(space.translate(buffer + 60, 4), other->data() + 60);
    EXPECT_EQ(space.translate(buffer + 61, 4), nullptr);
  }
  EXPECT_EQ(entry.hostOffset + raw(buffer), asInteger(other->data()));
  EXPECT_EQ(entry.end, raw(buffer) + 64);
}

TEST_F(Space, ReadersSurviveConcurrentFreesAndClaims) {
  const DeviceAddress buffer = space.reserve(Heap::ReplayBuffers, 1);
  space.release(buffer);
  std::atomic<int> hits = 0;
  const std::jthread reader([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      const AddressSpace::WorkGuard guard(space);
      std::byte* host = space.translate(buffer + 60'000, 1);
      std::this_thread::yield();
      if (host == nullptr) continue;
      EXPECT_EQ(*host, std::byte{7});
      ++hits;
    }
  });
  for (int round = 0; hits < 50; ++round) {
    const uint64_t sizeBytes = round % 2 == 0 ? 65'536 : 16;
    const auto backing = std::make_shared<Backing>(sizeBytes);
    std::fill_n(backing->data(), sizeBytes, std::byte{7});
    space.bind(space.reserve(Heap::ReplayBuffers, sizeBytes, buffer), backing, 0);
    std::this_thread::yield();
    space.release(buffer);
  }
}

TEST_F(Space, HugeBufferIsCommittedLazily) {
  const uint64_t before = tests::processSize().residentBytes;
  memory = std::make_shared<Backing>(6 * kGiB);
  const DeviceAddress buffer = place("weights", 0, 6 * kGiB);
  *space.translate(buffer + (6 * kGiB - 1), 1) = std::byte{9};
  EXPECT_EQ(memory->data()[6 * kGiB - 1], std::byte{9});
  EXPECT_LT(tests::processSize().residentBytes, before + 64 * kMiB);
}

TEST_F(Space, AMillionBuffersFitInTheSmallerBufferHeap) {
  constexpr uint64_t kCount = uint64_t{1} << 20;
  std::vector<DeviceAddress> buffers(kCount);
  for (uint64_t i = 0; i < kCount; ++i) space.bind(buffers[i] = space.reserve(Heap::ReplayBuffers, 1), memory, i);
  uint64_t wrong = 0;
  for (uint64_t i = 0; i < kCount; ++i) wrong += space.translate(buffers[i], 1) != memory->data() + i ? 1 : 0;
  EXPECT_EQ(wrong, 0U);
}

TEST_F(Space, ChurnGivesTheTablesPagesBack) {
  // Each buffer has a page of the table to itself, and together they go round the heap several times.
  memory = std::make_shared<Backing>(2 * kGiB);
  for (int i = 0; i < 40'000; ++i) space.release(place("frame", 0, 2 * kGiB));
  std::vector<unsigned char> resident(kTableEntries * sizeof(TableEntry) / kPageBytes);
  ASSERT_EQ(mincore(const_cast<TableEntry*>(space.table()), resident.size() * kPageBytes, resident.data()), 0);
  EXPECT_LE(std::ranges::count_if(resident, [](unsigned char page) { return (page & 1) != 0; }), Table::kSparePages);
}

TEST(AddressSpaceDeathTest, NamesTheAddressSpaceLimit) {
  const auto createUnderLimit = [] {
    const rlim_t limit = tests::processSize().mappedBytes + 32 * kMiB;
    const rlimit both{limit, limit};
    setrlimit(RLIMIT_AS, &both);
    try {
      const AddressSpace space;
    } catch (const OutOfMemory& error) {
      std::fputs(error.what(), stderr);
      _exit(3);
    }
  };
  EXPECT_EXIT(createUnderLimit(), testing::ExitedWithCode(3), "refused to map [0-9]+ bytes.*ulimit -v");
}

// Random calls, checked against a plain map of the live buffers.
class SpaceModel : public Space, public testing::WithParamInterface<unsigned> {
 protected:
  struct Live {
    uint64_t sizeBytes = 0;
    std::byte* host = nullptr;
    const Backing* backing = nullptr;
    Tenancy tenancy = Tenancy::Unbound;
  };

  uint64_t below(uint64_t limit) { return random_() % limit; }
  auto anyLive() { return std::next(live_.begin(), static_cast<long>(below(live_.size()))); }

  bool isFree(DeviceAddress address, uint64_t sizeBytes) const {
    return std::ranges::none_of(live_, [&](const auto& other) {
      return address < other.first + (other.second.sizeBytes + kGapBytes) &&
             other.first < address + (sizeBytes + kGapBytes);
    });
  }

  void create() {
    const uint64_t sizeBytes = below(4) == 0 ? (1 + below(8)) * kGapBytes + below(3) - 1 : 1 + below(100 * kMiB);
    const DeviceAddress request = below(2) == 0 ? kWindow + below(64) * kGranuleBytes : DeviceAddress{};
    if (request != DeviceAddress{} && !isFree(request, sizeBytes)) {
      ASSERT_THROW(space.reserve(Heap::ReplayBuffers, sizeBytes, request), AddressUnavailable);
      return;
    }
    const DeviceAddress address = space.reserve(Heap::ReplayBuffers, sizeBytes, request);
    ASSERT_TRUE(request == DeviceAddress{} || address == request);
    ASSERT_TRUE(isFree(address, sizeBytes));
    live_[address] = {sizeBytes};
  }

  void bind() {
    auto& [address, buffer] = *anyLive();
    if (buffer.tenancy != Tenancy::Unbound) return;
    const std::shared_ptr<Backing>& backing = memories_[below(memories_.size())];
    const uint64_t offsetBytes = below(backing->sizeBytes() - buffer.sizeBytes);
    space.bind(address, backing, offsetBytes);
    buffer = {buffer.sizeBytes, backing->data() + offsetBytes, backing.get(), Tenancy::Bound};
  }

  void destroy() {
    const auto buffer = anyLive();
    space.release(buffer->first);
    ASSERT_EQ(space.tenancy(buffer->first), Tenancy::Destroyed);
    ASSERT_EQ(space.owner(buffer->first).value().sizeBytes, buffer->second.sizeBytes);
    live_.erase(buffer);
  }

  void replaceMemory(std::shared_ptr<Backing>& backing) {
    space.unbindAll(*backing);
    for (auto& [address, buffer] : live_) {
      if (buffer.backing == backing.get()) buffer = {.sizeBytes = buffer.sizeBytes, .tenancy = Tenancy::MemoryFreed};
    }
    backing = newMemory();
  }

  void probe() {
    const auto& [near, buffer] = *anyLive();
    ASSERT_EQ(space.tenancy(near + below(buffer.sizeBytes)), buffer.tenancy);
    const DeviceAddress edge = below(2) == 0 ? near + below(2) * buffer.sizeBytes : kWindow + below(kGiB);
    const DeviceAddress address = edge + below(32) - 16;
    const uint64_t sizeBytes = 1 + below(16);
    std::byte* expected = nullptr;
    for (const auto& [begin, other] : live_) {
      const bool inside = begin <= address && address + sizeBytes <= begin + other.sizeBytes;
      if (inside && other.host != nullptr) expected = other.host + (raw(address) - raw(begin));
    }
    ASSERT_EQ(space.translate(address, sizeBytes), expected);
  }

  void step() {
    const uint64_t action = live_.empty() ? 0 : below(100);
    if (action < 30) return create();
    if (action < 65) return bind();
    if (action < 92) return destroy();
    if (action < 94) return replaceMemory(memories_[below(memories_.size())]);
    std::unique_ptr<AddressSpace::WorkGuard>& guard = guards_[below(guards_.size())];
    guard = guard ? nullptr : std::make_unique<AddressSpace::WorkGuard>(space);
  }

  void run() {
    for (int i = 0; i < 5000 && !HasFatalFailure(); ++i) {
      step();
      for (int k = 0; k < 4 && !live_.empty(); ++k) probe();
    }
  }

 private:
  static constexpr DeviceAddress kWindow{layoutOf(Heap::ReplayBuffers).begin};  // where requests collide
  static std::shared_ptr<Backing> newMemory() { return std::make_shared<Backing>(256 * kMiB); }

  std::mt19937_64 random_{GetParam()};
  std::map<DeviceAddress, Live> live_;
  std::array<std::shared_ptr<Backing>, 2> memories_{newMemory(), newMemory()};
  std::array<std::unique_ptr<AddressSpace::WorkGuard>, 2> guards_;
};

TEST_P(SpaceModel, Agrees) { run(); }

INSTANTIATE_TEST_SUITE_P(Seeds, SpaceModel, testing::Range(0U, 8U));

}  // namespace
}  // namespace scoria::memory
