#include "compiler/spirv/stage/fragment_shader.hpp"

#include <algorithm>

#include "compiler/spirv/stage/survey.hpp"
#include "compiler/spirv/storage/transfer.hpp"

namespace scoria::compiler::spirv {

using graphics::Primitive;

namespace {

bool isFlatInput(const InterfaceScalar& scalar) {
  return scalar.isFlat || (scalar.type != ir::Type::F32 && scalar.type != ir::Type::F16);
}

}  // namespace

FragmentShader::FragmentShader(Translator& translator)
    : GraphicsShader(translator), traits_(surveyFragmentShader(translator.module(), translator.entryPoint())) {
  const graphics::FragmentState& state = translator.options().fragment;
  traits_.checksUnset = translator.options().checks.uninit;
  for (const InterfaceVariable& output : outputs_) {
    for (const InterfaceScalar& scalar : output.scalars) {
      traits_.writesDepth |= scalar.builtin == spv::BuiltIn::FragDepth;
      traits_.dropsSamples |= scalar.builtin == spv::BuiltIn::SampleMask;
      const uint32_t attachment = scalar.slot / 4;
      if (scalar.builtin || attachment >= state.colors.size()) continue;
      if (state.colors[attachment].format != 0 && state.colors[attachment].writeMask != 0)
        linkage_.writtenColors |= 1U << attachment;
    }
  }
  link();
}

void FragmentShader::link() {
  const Options& options = translator_.options();
  bool shadesSamples = options.fragment.shadesSamples;
  linkage_.mixesPrimitives = !options.debug;  // a debugger follows one lane of a step
  for (const InterfaceVariable& input : inputs_) {
    for (const InterfaceScalar& scalar : input.scalars) {
      shadesSamples |= scalar.isAtSample || scalar.builtin == spv::BuiltIn::SampleId ||
                       scalar.builtin == spv::BuiltIn::SamplePosition;
      linkage_.mixesPrimitives &= scalar.builtin != spv::BuiltIn::PrimitiveId;
      linkage_.readsFacing |= scalar.builtin == spv::BuiltIn::FrontFacing;
    }
  }
  linkage_.shadesSamples = shadesSamples && options.fragment.samples > 1;
  addVaryings(true);
  linkage_.flatVaryings = linkage_.varyings.count;
  addVaryings(false);
  stages::placeTests(options.fragment, traits_, linkage_);
  linkage_.onlyTests &= !options.debug;
}

void FragmentShader::addVaryings(bool areFlat) {
  graphics::Varyings& varyings = linkage_.varyings;
  for (const InterfaceVariable& input : inputs_) {
    for (const InterfaceScalar& scalar : input.scalars) {
      const std::optional<uint32_t> first = varyingSlot(scalar);
      for (uint32_t i = 0; first && isFlatInput(scalar) == areFlat && i < scalar.slotCount(); ++i) {
        if (varyings_.at(*first + i)) continue;
        varyings_[*first + i] = varyings.count;
        varyings.slots[varyings.count++] = static_cast<uint8_t>(*first + i);
      }
    }
  }
}

FragmentShader& FragmentShader::of(Translator& translator, const Instruction& user) {
  if (translator.options().stage != Stage::Fragment) user.reject("is allowed only in a fragment shader");
  return static_cast<FragmentShader&>(*translator.graphicsShader());
}

Expr FragmentShader::varying(const InterfaceScalar& scalar, const stages::Point& point) const {
  const uint32_t slot = varyingSlot(scalar).value_or(0);
  if (*varyings_[slot] < linkage_.flatVaryings) {
    const auto word = [&](uint32_t index) { return fragments().flat(*varyings_[slot + index]); };
    return fromSlots(scalar.type, word(0), word(scalar.slotCount() - 1));
  }
  return fragments().interpolate(*varyings_[slot], point, scalar.hasPerspective).convert(ir::Op::FConvert, scalar.type);
}

Expr FragmentShader::builtin(const InterfaceVariable& input, const InterfaceScalar& scalar) {
  const stages::Fragments& at = fragments();
  const stages::Point point = at.shadingPosition();
  const uint32_t axis = scalar.slot % 2;
  switch (scalar.builtin.value_or(spv::BuiltIn::Max)) {
    case spv::BuiltIn::FragCoord:
      if (scalar.slot < 2) return at.inFramebuffer(point, axis);
      return at.evaluate(scalar.slot == 2 ? graphics::Plane::Depth : graphics::Plane::InverseW, point);
    case spv::BuiltIn::PointCoord:
      return fma(at.fromOrigin(point, axis), at.ofPrimitive(ir::Type::F32, offsetof(Primitive, inversePointSize)), 0.5);
    case spv::BuiltIn::FrontFacing: return eq(at.ofEveryPrimitive(ir::Type::I32, offsetof(Primitive, isBack)), 0);
    case spv::BuiltIn::PrimitiveId: return at.ofEveryPrimitive(ir::Type::I32, offsetof(Primitive, number));
    case spv::BuiltIn::HelperInvocation: return isHelper();
    case spv::BuiltIn::SampleId: return at.sampleNumber(0);
    case spv::BuiltIn::SamplePosition: return point[axis];
    case spv::BuiltIn::SampleMask: {
      Expr mask = translator_.u32(0);
      for (uint32_t i = 0; scalar.slot == 0 && i < at.sampleCount(); ++i)
        mask = mask | select(at.coverage()[i], 1 << at.sampleNumber(i), 0);
      return mask;
    }
    case spv::BuiltIn::Layer:  // it is zero in every view
      return stages::batchField(translator_.builder(), ir::Type::I32, offsetof(graphics::Batch, fragments.layer)) -
             stages::batchField(translator_.builder(), ir::Type::I32, offsetof(graphics::Batch, view));
    case spv::BuiltIn::ViewportIndex: return translator_.u32(0);
    default: return commonBuiltin(input, scalar);
  }
}

void FragmentShader::fillInput(const InterfaceVariable& input) {
  fill(input, [&](const InterfaceScalar& scalar) {
    if (!varyingSlot(scalar)) return builtin(input, scalar);
    return varying(scalar, scalar.isAtCentroid ? fragments().centroid() : fragments().shadingPosition());
  });
}

void FragmentShader::begin(ir::Node* end) {
  stage_ = std::make_unique<stages::FragmentStage>(translator_.builder(), translator_.options().fragment, linkage_,
                                                   traits_, end);
  for (const InterfaceVariable& input : inputs_) fillInput(input);
  initializeOutputs();
}

void FragmentShader::finish() {
  stages::FragmentOutputs outputs;
  forEachOutput([&](const InterfaceScalar& scalar, Expr value) {
    if (scalar.builtin == spv::BuiltIn::FragDepth) outputs.depth = toSlots(value)[0].asFloat();
    if (scalar.builtin == spv::BuiltIn::SampleMask && scalar.slot == 0) outputs.sampleMask = toSlots(value)[0];
    const uint32_t attachment = scalar.slot / 4;
    if (scalar.builtin || attachment >= outputs.colors.size()) return;
    const image::Format* format = scoria::image::findFormat(translator_.options().fragment.colors[attachment].format);
    const bool isSigned = format != nullptr && format->numeric == image::Numeric::Sint && ir::isInteger(value.type());
    const Expr word = isSigned ? value.sext(ir::Type::I32) : toSlots(value)[0];
    (scalar.isSecondSource ? outputs.secondColor : outputs.colors[attachment])[scalar.slot % 4] =
        value.isFloat() ? word.asFloat() : word;
  });
  stage_->write(outputs, translator_.options().callsColorRoutine);
}

void FragmentShader::demote() {
  stage_->demote();
  for (const InterfaceVariable& input : inputs_) {
    if (input.scalars.size() == 1 && input.scalars[0].builtin == spv::BuiltIn::HelperInvocation) fillInput(input);
  }
}

Object FragmentShader::interpolateAt(const Pointer& pointer, const stages::Point& point) {
  const auto input = std::ranges::find(inputs_, pointer.origin, &InterfaceVariable::definition);
  if (input == inputs_.end())
    throw CompileError("invalid SPIR-V: what is interpolated is not an input of the entry point");
  const Object whole = valueOf(*input, [&](const InterfaceScalar& scalar) {
    return varyingSlot(scalar) ? varying(scalar, point) : builtin(*input, scalar);
  });
  return loadPart(translator_, whole, pointer);
}

Expr isHelperInvocation(Translator& translator) {
  const bool hasHelpers = translator.options().stage == Stage::Fragment;
  return hasHelpers ? FragmentShader::of(translator, translator.entryPoint()).isHelper()
                    : translator.expr(translator.builder().boolean(false));
}

}  // namespace scoria::compiler::spirv
