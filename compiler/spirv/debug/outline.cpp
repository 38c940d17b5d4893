#include "compiler/spirv/debug/outline.hpp"

#include <algorithm>
#include <map>
#include <ranges>

#include "compiler/spirv/reader/tools.hpp"

namespace scoria::compiler::spirv {
namespace {

// Beyond this many pairs of a line and a variable, the function gets one scope for all of them.
constexpr size_t kMostScopeEntries = 1 << 20;

// The operands that may name a variable. Others, such as indices and memory operands, may be literals.
std::span<const uint32_t> pointerOperands(const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpLoad:
    case spv::Op::OpStore:
    case spv::Op::OpAccessChain:
    case spv::Op::OpInBoundsAccessChain:
    case spv::Op::OpCopyObject: return instruction.operands().first(1);
    case spv::Op::OpCopyMemorySized:
    case spv::Op::OpCopyMemory: return instruction.operands().first(2);
    case spv::Op::OpFunctionCall: return instruction.operands();
    case spv::Op::OpExtInst: return instruction.operands().subspan(std::min<size_t>(instruction.size(), 2));
    default: return {};
  }
}

}  // namespace

uint32_t FileTable::source(Id name) {
  if (const auto found = sources_.find(name); found != sources_.end()) return found->second;
  const std::string path = info_.text(name);
  const auto index = static_cast<uint32_t>(std::ranges::find(files_, path, &debug::File::name) - files_.begin());
  if (index == files_.size()) files_.push_back({path, info_.fileText(path)});
  return sources_[name] = index;
}

uint32_t FileTable::listing() {
  if (listing_) return *listing_;
  std::string text = disassembleCode(module_);
  // Strings may take several lines, but they all come before the functions.
  auto line = static_cast<uint32_t>(std::ranges::count(text, '\n'));
  for (const Instruction& instruction : module_.instructions() | std::views::reverse) {
    if (instruction.op() == spv::Op::OpFunction) functionLines_[instruction.result()] = line;
    if (!module_.isCommentary(instruction)) --line;
  }
  listing_ = static_cast<uint32_t>(files_.size());
  files_.push_back({"shader.spvasm", std::move(text)});
  return *listing_;
}

uint32_t FileTable::lineInListing(const Instruction& function) {
  listing();
  return functionLines_[function.result()];
}

Outline::Outline(const Module& module, const DebugInfo& info, FileTable& files, Id id, debug::Function& function)
    : module_(module), info_(info), instructions_(module.function(id)), positions_(instructions_.size()) {
  const std::vector<DebugInfo::Line> lines = info.linesOf(instructions_);
  isListing_ = std::ranges::none_of(
      instructions_, [&](const Instruction& each) { return runs(each) && lines[indexOf(each)].isInOwnBlock; });

  std::map<std::pair<uint32_t, uint32_t>, uint32_t> stops;
  uint32_t listingLine = isListing_ ? files.lineInListing(instructions_[0]) - 1 : 0;
  uint32_t current = 0;
  for (size_t i = 0; i < instructions_.size(); ++i) {
    if (!module.isCommentary(instructions_[i])) ++listingLine;
    if (!runs(instructions_[i])) continue;
    positions_[i].isOwn = isListing_ || lines[i].isInOwnBlock;
    if (positions_[i].isOwn) {
      const auto where = isListing_ ? std::pair(files.listing(), listingLine)
                                    : std::pair(files.source(lines[i].file), lines[i].number);
      const auto [entry, added] = stops.try_emplace(where, function.stops.size());
      if (added) {
        function.stops.push_back({where.first, where.second});
        firstRuns_.push_back({i, i});
      }
      if (current == entry->second && current + 1 == firstRuns_.size()) firstRuns_.back().last = i;
      current = entry->second;
    }
    positions_[i].stop = current;
  }

  function.file = function.stops[0].file;
  function.line = function.stops[0].line;
  if (isListing_) function.line = files.lineInListing(instructions_[0]);
  if (!isListing_ && lines[0].number != 0 && files.source(lines[0].file) == function.file) {
    function.line = std::min(function.line, lines[0].number);
  }
}

bool Outline::runs(const Instruction& instruction) const {
  using enum spv::Op;
  constexpr std::array kDeclarations{OpFunction, OpFunctionParameter, OpLabel,    OpVariable,
                                     OpPhi,      OpSelectionMerge,    OpLoopMerge};
  return !module_.isCommentary(instruction) && std::ranges::count(kDeclarations, instruction.op()) == 0;
}

// A range of {0, 0} means none: the first instruction is the OpFunction.
std::vector<Outline::Range> Outline::mentionsOf(std::span<const Id> ids) const {
  std::unordered_map<Id, size_t> indices;
  for (const Id id : ids) indices.emplace(id, indices.size());
  std::vector<Range> mentions(ids.size());
  for (size_t i = 0; i < instructions_.size(); ++i) {
    const Instruction& instruction = instructions_[i];
    const auto mention = [&](Id id) {
      const auto found = indices.find(id);
      if (found == indices.end()) return;
      Range& range = mentions[found->second];
      range = {range.first != 0 ? range.first : i, i};
    };
    if (instruction.op() == spv::Op::OpVariable && instruction.size() > 1) mention(instruction.result());
    if (const auto binding = info_.bindingOf(instruction)) {
      mention(binding->isValue ? binding->variable : binding->object);
    } else if (!module_.isCommentary(instruction)) {
      for (const uint32_t word : pointerOperands(instruction)) mention(Id{word});
    }
  }
  return mentions;
}

// From each header to its merge block, outer ones first.
std::vector<Outline::Range> Outline::constructs() const {
  std::vector<Range> found;
  for (const Instruction& instruction : instructions_) {
    if (instruction.op() != spv::Op::OpSelectionMerge && instruction.op() != spv::Op::OpLoopMerge) continue;
    found.push_back({indexOf(instruction), indexOf(module_.definition(instruction.id(0)))});
  }
  return found;
}

// Plain OpLine and OpName say nothing of scopes, and compilers' DebugLexicalBlocks leave many out. So a variable is in
// scope from its first mention to the end of the innermost construct that holds all its mentions.
void Outline::findScopes(std::span<const Id> ids, debug::Function& function) const {
  if (isListing_ || ids.size() * firstRuns_.size() > kMostScopeEntries) {
    const auto all = std::views::iota(uint32_t{0}, static_cast<uint32_t>(ids.size()));
    function.scopes.emplace_back(all.begin(), all.end());
    return;
  }
  const std::vector<Range> mentions = mentionsOf(ids);
  std::vector<size_t> ends(ids.size(), instructions_.size());
  for (const Range& construct : constructs()) {
    for (size_t i = 0; i < ids.size(); ++i) {
      if (construct.first < mentions[i].first && mentions[i].last < construct.last) ends[i] = construct.last;
    }
  }

  std::map<std::vector<uint32_t>, uint32_t> scopes;
  for (size_t stop = 0; stop < firstRuns_.size(); ++stop) {
    const Range& run = firstRuns_[stop];
    // Of several with one name, the latest that is still in use.
    const auto rank = [&](uint32_t local) {
      return std::pair(mentions[local].last >= run.first, mentions[local].first);
    };
    std::map<std::string_view, uint32_t> byName;
    for (uint32_t i = 0; i < ids.size(); ++i) {
      if (mentions[i].first == 0 || mentions[i].first > run.last || ends[i] <= run.first) continue;
      uint32_t& chosen = byName.try_emplace(function.locals[i].name, i).first->second;
      if (rank(i) > rank(chosen)) chosen = i;
    }
    std::vector<uint32_t> visible;
    std::ranges::copy(byName | std::views::values, std::back_inserter(visible));
    std::ranges::sort(visible);
    const auto [entry, added] = scopes.try_emplace(visible, scopes.size());
    if (added) function.scopes.push_back(std::move(visible));
    function.stops[stop].scope = entry->second;
  }
}

}  // namespace scoria::compiler::spirv
