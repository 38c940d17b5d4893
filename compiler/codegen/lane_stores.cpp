// Stores. Bytes that belong to inactive lanes are never written, unless the memory is the thread's own.
#include <array>
#include <bit>

#include "compiler/codegen/lane_memory.hpp"
#include "compiler/codegen/transpose.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

// One integer for each lane that holds its components, which fit in eight bytes.
Val packed(Code& code, std::span<const Val> components, Row row) {
  const Type wide = integerType(8 * std::bit_ceil(row.bytes()));
  Val result = code.zero({wide});
  for (uint32_t i = 0; i < row.components; ++i) {
    Val bits = code.convert(Op::Bitcast, integerType(bitWidth(row.type)), components[i]);
    result = code.either(result, code.op(Op::Shl, code.convert(Op::ZExt, wide, bits), i * bitWidth(row.type)));
  }
  return result;
}

void storeTersely(Emitter& emitter, const LaneAddresses& addresses, std::span<const Val> components, Row row) {
  Code& code = emitter.code;
  if (code.capabilities().hasScatter && row.componentBytes() >= kWordBytes) {
    Places places = addresses.places;
    if (addresses.kind == LaneAddresses::Kind::Linear) places = {{addressVector(emitter, addresses)}};
    for (Val component : components) {
      code.scatter(component, places, emitter.mask);
      places.place.offsetBytes += row.componentBytes();
    }
    return;
  }
  emitter.putInSlot(kIndexSlot, Type::I64, addressVector(emitter, addresses));
  for (uint32_t i = 0; i < row.components; ++i) emitter.putInSlot(kDataSlot + i, row.type, components[i]);
  emitter.forEachLane(emitter.mask, [&](auto inSlot) {
    Val address = code.load({Type::I64}, inSlot(kIndexSlot, Type::I64));
    for (uint32_t i = 0; i < row.components; ++i)
      code.store(code.load({row.type}, inSlot(kDataSlot + i, row.type)), {address, i * row.componentBytes()});
  });
}

// A scatter instruction is no faster than this.
void storeEachLane(Emitter& emitter, const LaneAddresses& addresses, std::span<const Val> components, Row row) {
  if (emitter.isTerse) return storeTersely(emitter, addresses, components, row);
  Code& code = emitter.code;

  const std::vector<Place> places = placesOfLanes(emitter, addresses, offsetof(Frame, discard), true);
  if (row.componentBytes() == 4 && row.components >= 3) {
    const std::vector<Val> rows =
        rowsOf(code, std::array{components[0], components[1], components[2], components.back()});
    for (uint32_t lane = 0; lane < emitter.lanes; ++lane)
      code.store(code.slice(rows[lane], 0, row.components), places[lane]);
    return;
  }
  const bool fits = row.bytes() <= sizeof(uint64_t);
  const std::vector<Val> parts =
      fits ? std::vector{packed(code, components, row)} : std::vector(components.begin(), components.end());
  const bool wasCold = code.setCold(true);  // hoisted lanes would each take a register
  for (uint32_t lane = 0; lane < emitter.lanes; ++lane) {
    Place place = places[lane];
    for (Val part : parts) {
      fits ? code.storeLowBytes(code.extract(part, lane), row.bytes(), place)
           : code.store(code.extract(part, lane), place);
      place.offsetBytes += row.componentBytes();
    }
  }
  code.setCold(wasCold);
}

// Each lane's elements of the vectors in turn.
Val interleaved(Code& code, std::span<const Val> vectors) {
  const uint32_t lanes = Code::countOf(vectors[0]);
  std::vector<int> sources;
  for (size_t i = 0; i < lanes * vectors.size(); ++i)
    sources.push_back(static_cast<int>(i % vectors.size() * lanes + i / vectors.size()));
  Val all = code.concatenate(vectors);
  return code.shuffle(all, all, sources);
}

void storeContiguous(Emitter& emitter, const LaneAddresses& addresses, std::span<const Val> components, Row row) {
  Code& code = emitter.code;
  const Place place = addresses.places.place;
  const bool isWide = row.bytes() > sizeof(uint64_t);
  Val values = row.components == 1 ? components[0]
               : isWide            ? interleaved(code, components)
                                   : packed(code, components, row);
  const auto mask = [&] {
    return isWide ? interleaved(code, std::vector(row.components, emitter.mask)) : emitter.mask;
  };

  if (emitter.allLanesActive()) return code.store(values, place);
  if (addresses.isOwn) return code.store(code.select(mask(), values, code.load(Code::formOf(values), place)), place);

  const uint32_t least = code.capabilities().leastMaskedStoreBytes;
  const bool canMask = least != 0 && row.bytes() >= least;
  if (canMask && emitter.isTerse) return code.storeMasked(values, place, mask());

  // Most masks are full, and on AMD's CPUs a masked store is slow even then, with AVX2 or AVX-512.
  Label whole = code.label();
  Label partial = code.label();
  Label done = code.label();
  code.branch(code.any(code.complement(emitter.mask)), partial, whole);
  code.enter(whole);
  code.store(values, place);
  code.jump(done);
  code.enter(partial);
  if (canMask) {
    code.storeMasked(values, place, mask());
  } else {
    storeEachLane(emitter, addresses, components, row);
  }
  code.jump(done);
  code.enter(done);
}

}  // namespace

void storeLanes(Emitter& emitter, const LaneAddresses& addresses, std::span<const Val> components) {
  Code& code = emitter.code;
  const Row row{Code::formOf(components[0]).type, static_cast<uint32_t>(components.size())};
  if (addresses.isUniform()) {
    for (uint32_t i = 0; i < row.components; ++i) {
      Val value = code.extract(components[i], code.both(emitter.lastActiveLane(), emitter.lanes - 1));
      code.store(value, (addresses + int64_t{i} * row.componentBytes()).places.place);
    }
    return;
  }
  std::vector<Val> vectors;
  for (Val component : components) vectors.push_back(code.splat(component, emitter.lanes));
  const bool contiguous = addresses.kind == LaneAddresses::Kind::Linear && addresses.strideBytes == row.bytes() &&
                          std::has_single_bit(row.bytes()) && row.bytes() <= 2 * sizeof(uint64_t);
  contiguous ? storeContiguous(emitter, addresses, vectors, row) : storeEachLane(emitter, addresses, vectors, row);
}

}  // namespace scoria::compiler::codegen
