// Loads. In order of preference: one scalar, one wide load with shuffles, a 16-byte load for each lane, and gathers.
#include "compiler/codegen/lane_memory.hpp"
#include "compiler/codegen/transpose.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using Kind = LaneAddresses::Kind;

constexpr uint32_t kRowBytes = 16;

bool loadsByRows(Row row) { return row.componentBytes() == kWordBytes && row.components >= 3; }

bool loadsWide(Row row, int64_t stride) {
  const int64_t size = row.componentBytes();
  return !loadsByRows(row) && stride >= row.bytes() && stride % size == 0 &&
         stride <= std::min<int64_t>(4 * size, kRowBytes);
}

Val withSafeIndices(Emitter& emitter, const LaneAddresses& addresses) {
  Val index = addresses.places.index;
  return addresses.spareIndex ? emitter.code.select(emitter.mask, index, addresses.spareIndex) : index;
}

Val withSafeAddresses(Emitter& emitter, const LaneAddresses& addresses, size_t spareOffset) {
  return emitter.code.select(emitter.mask, addressVector(emitter, addresses),
                             emitter.addressOf(emitter.inFrame(spareOffset)));
}

Val gatherWords(Emitter& emitter, const LaneAddresses& addresses, Type type) {
  Code& code = emitter.code;
  Val everyLane = code.constant(Type::Bool, 1);
  Places places = addresses.places;
  if (addresses.kind == Kind::Linear) {
    if (addresses.strideBytes != static_cast<int32_t>(addresses.strideBytes * emitter.lanes) / int64_t{emitter.lanes}) {
      return code.gather(type, {{addressVector(emitter, addresses)}}, everyLane);
    }
    return code.gather(type, {places.place, code.series({Type::I32, emitter.lanes}, addresses.strideBytes)}, everyLane);
  }
  if (addresses.kind == Kind::Indexed && !addresses.spareIndex) return code.gather(type, places, everyLane);
  if (code.capabilities().hasGather) return code.gather(type, places, emitter.mask);
  if (addresses.kind == Kind::Indexed) {
    places.index = withSafeIndices(emitter, addresses);
  } else {
    places.place = {withSafeAddresses(emitter, addresses, offsetof(Frame, zeros))};
  }
  return code.gather(type, places, everyLane);
}

// x86 gathers nothing smaller than a word, and small components share theirs.
std::vector<Val> gatherComponents(Emitter& emitter, const LaneAddresses& addresses, Row row) {
  Code& code = emitter.code;
  const uint32_t size = row.componentBytes();
  if (size == kWordBytes && row.components == 2) {  // a gather's time goes by its count of elements
    Val pairs = code.reinterpret(gatherWords(emitter, addresses, Type::I64), {row.type, 2 * emitter.lanes});
    return {code.slice(pairs, 0, emitter.lanes, 2), code.slice(pairs, 1, emitter.lanes, 2)};
  }
  std::vector<Val> components;
  Val word = nullptr;
  for (uint32_t at = 0; at < row.bytes(); at += size) {
    if (at % kWordBytes == 0) word = gatherWords(emitter, addresses + at, size < kWordBytes ? Type::I32 : row.type);
    components.push_back(size < kWordBytes ? code.resize(code.op(Op::LShr, word, 8 * (at % kWordBytes)), row.type)
                                           : word);
  }
  return components;
}

}  // namespace

uint32_t reachBytes(Row row, std::optional<int64_t> strideBytes) {
  if (strideBytes == 0) return row.bytes();
  if (strideBytes && loadsWide(row, *strideBytes)) return static_cast<uint32_t>(*strideBytes);
  return loadsByRows(row) ? kRowBytes : (row.bytes() + kWordBytes - 1) / kWordBytes * kWordBytes;
}

Val addressVector(Emitter& emitter, const LaneAddresses& addresses) {
  Code& code = emitter.code;
  const Places& places = addresses.places;
  Val start = emitter.addressOf(places.place);
  if (addresses.kind == Kind::Linear)
    return code.add(start, code.series({Type::I64, emitter.lanes}, addresses.strideBytes));
  return places.index ? code.add(start, code.mul(code.resize(places.index, Type::I64), places.unitBytes)) : start;
}

std::vector<Place> placesOfLanes(Emitter& emitter, const LaneAddresses& addresses, size_t spareOffset, bool writes) {
  Code& code = emitter.code;
  const Place start = addresses.places.place;
  const bool redirects = !emitter.allLanesActive() && (writes || addresses.kind == Kind::Scattered);
  // The members of a group that count from the same place share the work of taking its vector apart.
  const int64_t beyondBytes = redirects && addresses.startBytes ? start.offsetBytes - *addresses.startBytes : 0;
  Val vector = redirects                         ? withSafeAddresses(emitter, addresses + -beyondBytes, spareOffset)
               : addresses.kind == Kind::Indexed ? withSafeIndices(emitter, addresses)
                                                 : start.address;
  const bool wasCold = code.setCold(true);  // hoisted lanes would each take a register
  std::vector<Place> places;
  for (uint32_t lane = 0; lane < emitter.lanes; ++lane) {
    Val element = code.extract(vector, lane);
    if (redirects) {
      places.push_back({element, beyondBytes});
    } else if (addresses.kind == Kind::Indexed) {
      places.push_back({code.add(start.address, code.mul(code.resize(element, Type::I64), addresses.places.unitBytes)),
                        start.offsetBytes});
    } else {
      places.push_back({element, start.offsetBytes + lane * addresses.strideBytes});
    }
  }
  code.setCold(wasCold);
  return places;
}

std::vector<Val> loadLanes(Emitter& emitter, const LaneAddresses& addresses, Row row) {
  Code& code = emitter.code;
  if (mayLoadNearby(emitter, addresses, row)) {
    LaneAddresses apart = addresses;
    apart.whole = nullptr;
    return loadNearby(emitter, addresses, row, [&] { return loadLanes(emitter, apart, row); });
  }
  std::vector<Val> components;
  if (addresses.isUniform()) {
    for (uint32_t at = 0; at < row.bytes(); at += row.componentBytes()) {
      components.push_back(code.load({row.type}, (addresses + at).places.place));
    }
  } else if (addresses.kind == Kind::Linear &&
             (loadsWide(row, addresses.strideBytes) || (loadsByRows(row) && addresses.strideBytes == kRowBytes))) {
    const auto step = static_cast<uint32_t>(addresses.strideBytes) / row.componentBytes();
    Val wide = code.load({row.type, step * emitter.lanes}, addresses.places.place);
    for (uint32_t i = 0; i < row.components; ++i) components.push_back(code.slice(wide, i, emitter.lanes, step));
  } else if (loadsByRows(row) && !(emitter.isTerse && code.capabilities().hasGather)) {
    std::vector<Val> rows;
    for (const Place& place : placesOfLanes(emitter, addresses, offsetof(Frame, zeros), false)) {
      rows.push_back(code.load({row.type, 4}, place));
    }
    components = columnsOf(code, rows);
    components.resize(row.components);
  } else {
    components = gatherComponents(emitter, addresses, row);
  }
  return components;
}

}  // namespace scoria::compiler::codegen
