// Moves queries through their scenes, several at a time. What each finds does not depend on the others, or on the CPU.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>

#include "host/cpu.hpp"
#include "rays/query.hpp"
#include "rays/structure.hpp"

namespace scoria::rays {

// A structure that a ray has come to. If it has a flaw, the ray misses it.
struct Encounter {
  uint32_t lane = 0;
  memory::DeviceAddress address{};
  std::optional<uint32_t> instanceIndex;  // of the instance that named it; none for the scene
};

class Witness {
 public:
  virtual void onFlaw(const Encounter& encounter, Flaw flaw) const = 0;
  // A sound structure is about to be read. This is not repeated for rays that follow each other into it.
  virtual void onRead(const Encounter& encounter, std::span<const std::byte> bytes) const = 0;

 protected:
  ~Witness() = default;
};

// Where rays find their structures.
struct World {
  const memory::AddressSpace& space;
  const Census* census = nullptr;
  const std::atomic<uint32_t>* stop = nullptr;  // non-zero ends every query where it is
  host::CpuLevel cpu = host::CpuLevel::V2;      // not Native
};

// It costs nothing to make, and must not outlast the address space's WorkGuard. It needs the default float mode.
class Tracer {
 public:
  Tracer(const World& world, const Witness& witness) : world_(world), witness_(witness) {}

  // Moves `queries[lane]` on, for each of `lanes`, and gives the lanes that have stopped at a candidate: a box, or a
  // triangle that is not opaque. The others are done. Opaque triangles are committed on the way.
  uint64_t proceed(Query* const* queries, uint64_t lanes);

  // The rest of what there is to know about one of a query's two hits. All is zero if there is no such hit.
  Instance instanceOf(const Query& query, const Hit& hit);
  Corners cornersOf(const Query& query, const Hit& hit);

  // Null if it has a flaw, which the witness is told of. It is valid until the next call for the same level.
  const Structure* open(const Encounter& encounter) {
    Opened& last = encounter.instanceIndex ? lastObject_ : lastScene_;
    const bool isOpen = last.address == encounter.address && last.structure.flaw == Flaw::None;
    return isOpen ? &last.structure : openAnother(encounter, last);
  }

  const World& world() const { return world_; }
  const Witness& witness() const { return witness_; }

 private:
  struct Opened {
    memory::DeviceAddress address{};
    Structure structure;
  };

  const Structure* openAnother(const Encounter& encounter, Opened& last);
  const Structure& reopen(memory::DeviceAddress address, Level level);

  World world_;
  const Witness& witness_;
  Opened lastScene_;
  Opened lastObject_;
  Opened hitScene_;
  Opened hitObject_;
};

// The ray in an instance's space, exactly as traversal has it.
Point objectOrigin(const Instance& instance, const Ray& ray);
Point objectDirection(const Instance& instance, const Ray& ray);

}  // namespace scoria::rays
