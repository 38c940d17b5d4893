#include "compiler/spirv/debug/annotator.hpp"

#include <algorithm>

#include "compiler/spirv/reader/declarations.hpp"
#include "compiler/spirv/storage/aggregates.hpp"

namespace scoria::compiler::spirv {
namespace {

constexpr uint64_t kLargestListedValue = 16;  // scalars

// glslang copies arguments, and arrays that are indexed as values, into variables of its own.
bool isTemporary(const std::string& name) { return name == "param" || name == "indexable"; }

}  // namespace

Annotator::Annotator(Translator& translator)
    : translator_(translator),
      info_(translator.module()),
      files_(translator.module(), info_, map_->files),
      variables_(translator, info_, *map_) {}

Annotator::Function& Annotator::functionFor(Id id) {
  if (const auto found = functions_.find(id); found != functions_.end()) return found->second;
  const auto index = static_cast<uint32_t>(map_->functions.size());
  debug::Function& described = map_->functions.emplace_back();
  described.name = info_.functionName(id);
  if (described.name.empty()) described.name = index == 0 ? translator_.options().entryPoint : numberedName(id);
  const Type& result = translator_.resultType(translator_.module().definition(id));
  if (TypeTable::canShow(result)) described.result = variables_.allocate("", result);
  return functions_.emplace(id, Function{index, Outline(translator_.module(), info_, files_, id, described)})
      .first->second;
}

void Annotator::addCallee(uint32_t function) {
  const uint32_t stop = map_->marks[currentMark_].stop;
  std::vector<uint32_t>& callees = map_->functions[calls_.back().function->index].stops[stop].callees;
  if (std::ranges::count(callees, function) == 0) callees.push_back(function);
}

void Annotator::callShader(const Instruction& instruction) {
  emit(markOf(calls_.back().function->outline.stopOf(instruction)));
  addCallee(debug::kOtherShader);
}

void Annotator::enter(Id id, std::span<const Instruction* const> parameters) {
  Function& function = functionFor(id);
  if (!calls_.empty()) addCallee(function.index);
  calls_.push_back({&function, static_cast<uint32_t>(map_->activations.size())});
  map_->activations.push_back({function.index, currentMark_});
  for (const Instruction* parameter : parameters) passParameter(function, *parameter);
  emit(markOf(0));
}

void Annotator::passParameter(Function& function, const Instruction& parameter) {
  const Id id = parameter.result();
  const Object argument = translator_.object(id);
  const bool isValue = TypeTable::canShow(*argument.type);
  // An untyped pointer may point at another type in each call.
  const std::optional<debug::Place> referent =
      isValue || argument.type->isUntyped ? std::nullopt : variables_.placeOf(argument.pointer);
  if (!isValue && !referent) {
    function.hiddenParameters.insert(id);
    return;
  }
  const auto [entry, added] = function.parameters.try_emplace(id);
  if (added) {
    const std::string name = variables_.nameOf(id);
    entry->second = isValue ? variables_.allocate(name, *argument.type) : variables_.refer(name, *argument.pointer);
  }
  if (isValue)
    return variables_.note(entry->second, *argument.type, translator_.aggregates().asScalars(argument).scalars);
  map_->activations.back().parameters.push_back({entry->second.place.base, *referent});
}

void Annotator::leave(const Scalars& result) {
  const Call call = std::move(calls_.back());
  calls_.pop_back();
  const auto& variable = map_->functions[call.function->index].result;
  if (variable) variables_.note(*variable, translator_.resultType(call.function->outline.instructions()[0]), result);
  if (!calls_.empty()) emit(map_->activations[call.activation].callerMark);
}

void Annotator::beginBlock(const BasicBlock& block) {
  calls_.back().block = &block;
  atBlockStart_ = true;
  for (const Instruction* phi : block.phis) after(*phi);
}

void Annotator::before(const Instruction& instruction) {
  noteBindings(instruction);
  const Outline& outline = calls_.back().function->outline;
  if (!outline.hasOwnLine(instruction) && instruction.op() != spv::Op::OpFunctionCall) return;
  const uint32_t mark = markOf(outline.stopOf(instruction));
  if (mark != currentMark_ || atBlockStart_) emit(mark);
}

// In the disassembly, every result can be printed.
void Annotator::after(const Instruction& instruction) {
  if (!calls_.back().function->outline.isListing() || instruction.resultType() == Id::None) return;
  const Type& type = translator_.resultType(instruction);
  if (!TypeTable::canShow(type) || type.scalarCount > kLargestListedValue) return;
  noteValue(instruction.result(), variables_.nameOf(instruction.result()), translator_.object(instruction.result()));
}

void Annotator::noteValue(Id key, const std::string& name, const Object& value) {
  const auto [entry, added] = calls_.back().function->values.try_emplace(key);
  if (added) entry->second = variables_.allocate(name, *value.type);
  variables_.note(entry->second, *value.type, translator_.aggregates().asScalars(value).scalars);
}

// Where an optimiser has removed a variable, DebugValues tell what it would hold.
void Annotator::noteBindings(const Instruction& next) {
  const auto isSkipped = [&](const Instruction& instruction) {
    return translator_.module().isCommentary(instruction) || instruction.op() == spv::Op::OpSelectionMerge ||
           instruction.op() == spv::Op::OpLoopMerge;
  };
  const Instruction* first = &next;
  while (isSkipped(first[-1])) --first;
  for (const Instruction& instruction : std::span(first, &next)) {
    const auto binding = info_.bindingOf(instruction);
    if (!binding || !binding->isValue || !isAvailable(binding->object, instruction)) continue;
    const Object value = translator_.object(binding->object);
    if (TypeTable::canShow(*value.type)) noteValue(binding->variable, info_.nameOf(binding->variable), value);
  }
}

// Debug instructions are not validated, so their operands need not be values, or dominate them.
bool Annotator::isAvailable(Id value, const Instruction& user) const {
  const Module& module = translator_.module();
  const Instruction* definition = module.find(value);
  if (!definition || definition > &user || definition->resultType() == Id::None || module.isCommentary(*definition) ||
      definition->op() == spv::Op::OpFunction || isVariable(*definition) ||
      !TypeTable::canShow(translator_.resultType(*definition))) {
    return false;
  }
  if (definition < module.globals().data() + module.globals().size()) return true;
  if (definition->op() == spv::Op::OpFunctionParameter) {
    return definition > calls_.back().function->outline.instructions().data();
  }
  for (const BasicBlock* block = calls_.back().block; block; block = block->dominator) {
    if (definition > module.find(block->label) && definition < block->terminator) return true;
  }
  return false;
}

uint32_t Annotator::markOf(uint32_t stop) {
  const auto [entry, added] = calls_.back().marks.try_emplace(stop, map_->marks.size());
  if (added) map_->marks.push_back({calls_.back().activation, stop});
  return entry->second;
}

void Annotator::emit(uint32_t mark) {
  map_->markOfLocation.resize(translator_.resources().locations.size(), currentMark_);
  translator_.builder().effect(ir::Op::Mark, ir::Type::Void, {}, mark);
  currentMark_ = mark;
  atBlockStart_ = false;
}

void Annotator::finishFunction(const Function& function) {
  debug::Function& described = map_->functions[function.index];
  std::vector<Id> ids;
  std::unordered_set<Id> seen;
  const auto addLocal = [&](Id id, const debug::Variable& variable) {
    if (variable.name.empty() || !seen.insert(id).second) return;
    ids.push_back(id);
    described.locals.push_back(variable);
  };
  for (const Instruction& instruction : function.outline.instructions()) {
    const auto binding = info_.bindingOf(instruction);
    const Id id = binding && binding->isValue ? binding->variable : instruction.result();
    if (const auto found = function.values.find(id); found != function.values.end()) addLocal(id, found->second);
    if (const auto found = function.parameters.find(id); found != function.parameters.end()) {
      if (!function.hiddenParameters.contains(id)) described.parameters.push_back(found->second);
    }
    const debug::Variable* local = variables_.local(id);
    if (local && (function.outline.isListing() || (!info_.nameOf(id).empty() && !isTemporary(local->name)))) {
      addLocal(id, *local);
    }
  }
  function.outline.findScopes(ids, described);
}

void Annotator::finish() {
  emit(debug::kEndMark);
  for (const auto& [id, function] : functions_) finishFunction(function);
  variables_.finish();
  translator_.resources().debugMap = map_;
}

}  // namespace scoria::compiler::spirv
