// Four words for each lane cost about as much to load as one. So a lane that reads its words in order gets those of
// the next three iterations with that of this one.
#include "compiler/codegen/read_ahead.hpp"

#include "compiler/analysis/streams.hpp"
#include "compiler/codegen/route.hpp"
#include "compiler/codegen/use_marks.hpp"

namespace scoria::compiler::codegen {

using namespace ir;
using analysis::AccessGroup;

void beginReadingAhead(Emitter& emitter, const Node* loop) {
  const Options& options = emitter.options;
  if (emitter.isTerse || options.isWatched()) return;
  Code& code = emitter.code;
  for (const AccessGroup* group : analysis::findStreams(loop, emitter.accessGroups)) {
    const bool gathers = !group->terms.varying.empty() || group->terms.laneStride > kDenseStrideBytes;
    if (!gathers || !emitter.shape(group->first()->operands[kWindowOperand]).isUniform()) continue;
    Emitter::WordsAhead& ahead = emitter.wordsAhead[group];
    ahead.count = code.variable(code.constant(Type::I32, 0));
    for (Val& word : ahead.words) word = code.variable(code.zero({rowOf(group->first()).type, emitter.lanes}));
  }
}

std::vector<Val> readAhead(Emitter& emitter, const AccessGroup& group, const Emitter::Choice& otherwise) {
  Code& code = emitter.code;
  const Emitter::WordsAhead& ahead = emitter.wordsAhead.at(&group);
  const auto takeFirst = [&](const std::vector<Val>& words, Val left) {
    for (size_t i = 1; i < words.size(); ++i) code.set(ahead.words[i - 1], words[i]);
    code.set(ahead.count, left);
    return std::vector{words[0]};
  };
  Val count = code.get(ahead.count);
  const auto recall = [&] {
    std::vector<Val> words;
    for (Val word : ahead.words) words.push_back(code.get(word));
    return takeFirst(words, code.add(count, -1));
  };
  const auto load = [&] {
    const auto more = static_cast<uint32_t>(ahead.words.size());
    const Route route = routeWithMore(emitter, group, int64_t{more} * kWordBytes);
    const auto loadAll = [&] {
      markUse(emitter, group);
      const LaneAddresses addresses = route.addresses + group.members[0].constantBytes;
      return takeFirst(loadLanes(emitter, addresses, {rowOf(group.first()).type, more + 1}),
                       code.constant(Type::I32, more));
    };
    return emitter.choose(route.allowed, Odds::Likely, loadAll, otherwise);
  };
  return emitter.choose(code.op(Op::Ne, count, 0), Odds::Even, recall, load);
}

}  // namespace scoria::compiler::codegen
