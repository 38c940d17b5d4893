#include "compiler/spirv/storage/rebuilds.hpp"

#include <algorithm>

namespace scoria::compiler::spirv {

const Rebuilds::Origin* Rebuilds::originOf(Id value) const {
  const auto found = origins_.find(value);
  return found != origins_.end() ? &found->second : nullptr;
}

const Rebuilds::Store* Rebuilds::wholeStore(const Instruction& instruction) const {
  const auto found = stores_.find(&instruction);
  return found != stores_.end() ? &found->second : nullptr;
}

const Type& Rebuilds::typeOf(Id value) const { return translator_.resultType(translator_.module().definition(value)); }

void Rebuilds::scan(const BasicBlock& block) {
  const Body body = block.body;
  for (size_t i = 0, matchedUpTo = 0; i < body.size(); ++i) {
    if (body[i]->op() == spv::Op::OpCompositeConstruct) noteConstruct(*body[i]);
    if (body[i]->op() != spv::Op::OpCompositeExtract) continue;
    noteExtract(*body[i]);
    if (i >= matchedUpTo) matchedUpTo = i + noteStores(body.subspan(i));
  }
}

void Rebuilds::noteExtract(const Instruction& extract) {
  const Origin* outer = originOf(extract.id(0));
  if (!outer && !typeOf(extract.id(0)).isLarge()) return;
  Origin origin = outer ? *outer : Origin{extract.id(0)};
  origin.path.insert(origin.path.end(), extract.operands().begin() + 1, extract.operands().end());
  origins_.emplace(extract.result(), std::move(origin));
}

void Rebuilds::noteConstruct(const Instruction& construct) {
  const Origin* first = construct.size() > 0 ? originOf(construct.id(0)) : nullptr;
  if (!first || first->path.empty()) return;
  Origin whole = *first;
  for (uint32_t i = 0; i < construct.size(); ++i) {
    const Origin* part = originOf(construct.id(i));
    whole.path.back() = i;
    if (!part || part->root != whole.root || part->path != whole.path) return;
  }
  whole.path.pop_back();
  const Type* source = &typeOf(whole.root);
  for (const uint32_t index : whole.path) source = partOf(*source, index).type;
  if (!matchLogically(*source, translator_.resultType(construct))) return;
  origins_.emplace(construct.result(), std::move(whole));
  if (source->isLarge()) markSteps(construct.result());
}

void Rebuilds::markSteps(Id value) {
  for (std::vector pending{value}; !pending.empty();) {
    const Instruction& step = translator_.module().definition(pending.back());
    pending.pop_back();
    if (!originOf(step.result()) || !steps_.insert(&step).second) continue;
    const size_t ids = step.op() == spv::Op::OpCompositeExtract ? 1 : step.size();
    for (size_t i = 0; i < ids; ++i) pending.push_back(step.id(i));
  }
}

size_t Rebuilds::noteStores(Body body) {
  if (body.size() < 2 || body[1]->op() != spv::Op::OpAccessChain) return 0;
  const Store store{body[1]->id(0), body[0]->id(0)};
  const size_t length = typeOf(store.value).isLarge() ? matchStores(body, store) : 0;
  const Type* pointee = typeOf(store.pointer).element;
  if (length == 0 || !pointee || !matchLogically(*pointee, typeOf(store.value))) return 0;
  body = body.first(length);
  steps_.insert(body.begin(), body.end());
  stores_.emplace(*std::ranges::find(body, spv::Op::OpStore, &Instruction::op), store);
  return length;
}

// Either one store, or for each part in turn: an extraction, an access chain, and the same again.
size_t Rebuilds::matchStores(Body body, Store store) const {
  if (!body.empty() && body[0]->op() == spv::Op::OpStore) {
    const Instruction& only = *body[0];
    const bool isPlain = only.size() == 2 || only.as<spv::MemoryAccessMask>(2) == spv::MemoryAccessMask::Aligned;
    return isPlain && only.id(0) == store.pointer && only.id(1) == store.value ? 1 : 0;
  }
  size_t length = 0;
  const uint64_t parts = typeOf(store.value).count;
  for (uint64_t i = 0; i < parts; ++i) {
    if (body.size() < length + 3) return 0;
    const Instruction& extract = *body[length];
    const Instruction& chain = *body[length + 1];
    if (extract.op() != spv::Op::OpCompositeExtract || extract.size() != 2 || extract.id(0) != store.value ||
        extract.literal(1) != i || chain.op() != spv::Op::OpAccessChain || chain.size() != 2 ||
        chain.id(0) != store.pointer) {
      return 0;
    }
    const Instruction& index = translator_.module().definition(chain.id(1));
    if (index.op() != spv::Op::OpConstant || index.size() != 1 || index.literal(0) != i) return 0;
    const size_t inner = matchStores(body.subspan(length + 2), {chain.result(), extract.result()});
    if (inner == 0) return 0;
    length += 2 + inner;
  }
  return length;
}

}  // namespace scoria::compiler::spirv
