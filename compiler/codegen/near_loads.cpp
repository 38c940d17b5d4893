// Neighbouring invocations mostly sample neighbouring texels, in one or two rows. Two whole-vector loads and a
// permutation then take a fraction of a gather's time.
#include <array>

#include "compiler/codegen/lane_memory.hpp"

namespace scoria::compiler::codegen {

using namespace ir;

bool mayLoadNearby(const Emitter& emitter, const LaneAddresses& addresses, Row row) {
  const host::CpuCapabilities& cpu = emitter.code.capabilities();
  return addresses.whole != nullptr && row.type == Type::I32 && cpu.hasGather && emitter.lanes == cpu.registerLanes;
}

// One stretch of memory begins at the first lane's words, and the other ends at the last lane's.
std::vector<Val> loadNearby(Emitter& emitter, const LaneAddresses& addresses, Row row,
                            const Emitter::Choice& otherwise) {
  Code& code = emitter.code;
  const Window& whole = *addresses.whole;
  const bool isAligned =
      addresses.places.unitBytes % kWordBytes == 0 && addresses.places.place.offsetBytes % kWordBytes == 0;
  const int32_t neededWords = static_cast<int32_t>(row.components) + (isAligned ? 0 : 1);
  const auto stretchWords = static_cast<int32_t>(emitter.lanes * (row.components > 2 ? 2 : 1));

  Val skipped = code.resize(code.op(Op::Sub, emitter.addressOf(addresses.places.place), whole.origin), Type::I32);
  Val offsets = code.add(code.mul(addresses.places.index, addresses.places.unitBytes), skipped);
  Val words = isAligned ? code.add(code.mul(addresses.places.index, addresses.places.unitBytes / kWordBytes),
                                   code.op(Op::LShr, skipped, 2))
                        : code.op(Op::LShr, offsets, 2);
  Val lastStart = code.add(code.resize(code.op(Op::LShr, whole.spanBytes, 2), Type::I32), -stretchWords);
  Val lastLanes = code.add(code.extract(words, emitter.lanes - 1), neededWords - stretchWords);
  const std::array starts{code.op(Op::UMin, code.extract(words, 0), lastStart),
                          code.op(Op::UMin, code.op(Op::SMax, lastLanes, 0), lastStart)};
  const std::array places{code.op(Op::Sub, words, starts[0]), code.op(Op::Sub, words, starts[1])};
  const auto isIn = [&](Val place) { return code.op(Op::ULe, place, stretchWords - neededWords); };
  Val fits = code.both(emitter.inAllActiveLanes(code.either(isIn(places[0]), isIn(places[1]))),
                       code.op(Op::SLt, code.constant(Type::I32, ~0U), lastStart));
  if (isAligned) fits = code.both(fits, code.op(Op::Eq, code.both(skipped, kWordBytes - 1), 0));

  return emitter.choose(
      fits, Odds::Even,
      [&] {
        const auto stretch = [&](Val start) {
          return code.load({Type::I32, static_cast<uint32_t>(stretchWords)},
                           {code.add(whole.origin, code.mul(code.resize(start, Type::I64), kWordBytes))});
        };
        Val table = code.concatenate(std::array{stretch(starts[0]), stretch(starts[1])});
        Val place = code.select(isIn(places[0]), places[0], code.add(places[1], stretchWords));
        std::vector<Val> components;
        for (uint32_t i = 0; i < row.components; ++i) {
          Val word = code.permute(table, code.add(place, i));
          if (!isAligned) {
            Val bits = code.mul(code.both(offsets, kWordBytes - 1), 8);
            Val next = code.op(Op::Shl, code.permute(table, code.add(place, i + 1)), 8);
            word = code.either(code.op(Op::LShr, word, bits), code.op(Op::Shl, next, code.op(Op::Xor, bits, 24)));
          }
          components.push_back(word);
        }
        return components;
      },
      otherwise);
}

}  // namespace scoria::compiler::codegen
