#include "compiler/codegen/slow_path.hpp"

#include <algorithm>

#include "compiler/codegen/route.hpp"
#include "compiler/ir/access.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using analysis::AccessGroup;

// What the members' sites share, and the scalar operands of their call.
struct Description {
  Site site;
  std::array<Val, 3> baseOffsetRange{};
};

bool comparesIndexWithLength(const Node* test) {
  return test->op == Op::ULt && test->operands[0]->type == Type::I32 && test->operands[1]->isConstant();
}

// The indices themselves take no more code than the flag, and let the report name the one that is wrong.
void passValidity(Emitter& emitter, const Node* valid, Site& site) {
  std::vector<const Node*> tests{valid};
  if (valid->op == Op::And) tests.assign(valid->operands.begin(), valid->operands.end());
  site.validInSlot = !std::ranges::all_of(tests, comparesIndexWithLength);
  if (site.validInSlot) return emitter.putInSlot(kValidSlot, Type::Bool, emitter.operand(valid));
  for (size_t i = 0; i < tests.size(); ++i) {
    site.arrayLengths[i] = static_cast<uint32_t>(tests[i]->operands[1]->imm);
    emitter.code.store(emitter.vector(tests[i]->operands[0]), emitter.inFrame(arrayIndexOffset(i)));
  }
}

Description describeAddresses(Emitter& emitter, const AccessGroup& group) {
  Code& code = emitter.code;
  const Node* windowNode = group.first()->operands[kWindowOperand];
  const Window& window = emitter.windows.at(windowNode);
  Site site{
      .window = windowNode->op, .laneStrideBytes = group.terms.laneStride, .baseStrideBytes = window.baseStrideBytes};

  const auto& varying = group.terms.varying;
  if (!varying.empty()) {
    Val index = varying.size() == 1 ? emitter.vector(varying[0].index) : sumOfVarying(emitter, group.terms);
    site.indexType = Code::formOf(index).type;
    site.indexScaleBytes = varying.size() == 1 ? varying[0].scale : 1;
    emitter.putInSlot(kIndexSlot, site.indexType, index);
  }
  if (group.valid) passValidity(emitter, group.valid, site);
  const auto pass = [&](Val value, uint32_t slot, bool& inSlot) {
    inSlot = value && Code::countOf(value) > 1;
    if (inSlot) emitter.putInSlot(slot, Type::I64, value);
    return inSlot ? code.i64(0) : value;
  };
  Val base = pass(window.base, kBaseSlot, site.baseInSlot);
  const Node* origin = windowNode->op == Op::PointerWindow ? analysis::derivedFrom(windowNode->operands[0]) : nullptr;
  site.originAsRange = origin != nullptr;
  Val range = pass(origin ? emitter.operand(origin) : window.rangeBytes, kRangeSlot, site.rangeInSlot);
  return {site, {base, sumOfShared(emitter, group.terms), range}};
}

Site siteOf(Site site, const AccessGroup::Member& member) {
  site.op = member.node->op;
  site.type = componentType(member.node);
  site.components = static_cast<uint8_t>(componentsOf(member.node).size());
  site.access = member.node->access;
  site.location = member.node->location;
  site.constantBytes = member.constantBytes;
  return site;
}

}  // namespace

std::vector<Val> accessSlowly(Emitter& emitter, const AccessGroup& group) {
  const Description description = describeAddresses(emitter, group);
  const auto firstSite = static_cast<uint32_t>(emitter.result.kernel.sites.size());
  uint32_t slot = kDataSlot;
  for (const AccessGroup::Member& member : group.members) {
    const Node* node = member.node;
    Site site = siteOf(description.site, member);
    site.followers = static_cast<uint8_t>(&group.members.back() - &member);
    site.uniform = !node->results.empty() && emitter.shape(node->results[0]).isUniform();
    emitter.addSite(site);
    for (const Node* data : std::span(node->operands).subspan(kDataOperand)) {
      emitter.putInSlot(slot++, data->type, emitter.operand(data));
    }
  }
  emitter.callRuntime(firstSite, emitter.mask, description.baseOffsetRange);

  std::vector<Val> results;
  slot = kDataSlot;
  for (const AccessGroup::Member& member : group.members) {
    for (const Node* result : member.node->results)
      results.push_back(emitter.takeFromSlot(slot++, emitter.formOf(result)));
  }
  return results;
}

void reportMisaligned(Emitter& emitter, const AccessGroup& group, const AccessGroup::Member& member, Val lanes,
                      uint32_t counter) {
  const Description description = describeAddresses(emitter, group);
  Site site = siteOf(description.site, member);
  site.kind = Site::Kind::Misaligned;
  site.index = counter;
  emitter.callRuntime(emitter.addSite(site), lanes, description.baseOffsetRange);
}

}  // namespace scoria::compiler::codegen
