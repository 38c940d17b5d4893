#include "compiler/stages/blend.hpp"

#include "compiler/image/texels/convert.hpp"
#include "compiler/image/texels/view.hpp"
#include "compiler/ir/taint.hpp"

namespace scoria::compiler::stages {
namespace {

using image::Format;
using image::Numeric;
using image::Texel;
using image::Values;

constexpr size_t kAlpha = 3;

class Blender {
 public:
  Blender(const Fragments& fragments, const Format& format, const Texel& source, const Texel& second,
          const Texel& destination)
      : format_(format), destination_(destination) {
    for (size_t i = 0; i < source_.size(); ++i) {
      source_[i] = inRange(source[i]);
      second_[i] = inRange(second[i]);
      constant_[i] =
          inRange(fragments.uniform(ir::Type::F32, offsetof(FragmentUniforms, blendConstants) + i * sizeof(float)));
    }
  }

  Expr blend(const BlendEquation& equation, size_t channel) const {
    const Expr source = source_[channel];
    const Expr destination = destination_[channel];
    if (equation.op == BlendOp::Min) return min(source, destination);
    if (equation.op == BlendOp::Max) return max(source, destination);
    Expr sum;
    const auto add = [&](Expr value, BlendFactor which) {
      if (which == BlendFactor::Zero) return;
      if (which == BlendFactor::One) {
        sum = sum.value() != nullptr ? sum + value : value;
      } else {
        sum = sum.value() != nullptr ? fma(value, factor(which, channel), sum) : value * factor(which, channel);
      }
    };
    add(equation.op == BlendOp::ReverseSubtract ? -source : source, equation.source);
    add(equation.op == BlendOp::Subtract ? -destination : destination, equation.destination);
    return sum.value() != nullptr ? sum : source.like(0);
  }

 private:
  Expr inRange(Expr value) const { return image::clampToFormat(format_, value); }

  // One minus a signed value may reach two. The specification clamps that too, but the Khronos suite fails a driver
  // that does.
  Expr factor(BlendFactor which, size_t channel) const {
    switch (which) {
      case BlendFactor::SourceColor: return source_[channel];
      case BlendFactor::DestinationColor: return destination_[channel];
      case BlendFactor::SourceAlpha: return source_[kAlpha];
      case BlendFactor::DestinationAlpha: return destination_[kAlpha];
      case BlendFactor::ConstantColor: return constant_[channel];
      case BlendFactor::ConstantAlpha: return constant_[kAlpha];
      case BlendFactor::SecondColor: return second_[channel];
      case BlendFactor::SecondAlpha: return second_[kAlpha];
      case BlendFactor::SourceAlphaSaturate:
        return channel == kAlpha ? source_[kAlpha].like(1) : min(source_[kAlpha], 1 - destination_[kAlpha]);
      default: return 1 - factor(static_cast<BlendFactor>(static_cast<uint8_t>(which) - 1), channel);
    }
  }

  const Format& format_;
  Texel source_;
  Texel second_;
  Texel destination_;
  Texel constant_;
};

Expr applyLogicOp(uint8_t truthTable, Expr source, Expr destination) {
  Expr result = source.like(0);
  for (uint32_t row = 0; row < 4; ++row) {
    if ((truthTable >> row & 1) == 0) continue;
    result = result | (((row & 2) != 0 ? ~source : source) & ((row & 1) != 0 ? ~destination : destination));
  }
  return result;
}

// The bits of a word that belong to channels outside the write mask.
uint64_t keptBits(const Format& format, uint8_t writeMask, size_t word) {
  uint64_t kept = 0;
  for (uint32_t i = 0; i < format.channelCount; ++i) {
    const auto [offset, bits] = format.channels[i];
    if ((writeMask >> i & 1) != 0 || offset / (8 * format.wordBytes) != static_cast<int>(word)) continue;
    kept |= ((uint64_t{1} << bits) - 1) << offset % (8 * format.wordBytes);
  }
  return kept;
}

Texel withType(Texel texel, ir::Type type) {
  for (Expr& component : texel) component = image::reinterpret(component, type);
  return texel;
}

// That is only a copy, even of an unset pixel.
bool keepsDestination(const BlendEquation& equation) {
  return equation.op == BlendOp::Add && equation.source == BlendFactor::Zero &&
         equation.destination == BlendFactor::One;
}

Texel destinationOf(const Format& format, const Values& words, bool checksUnset) {
  Values channels = image::decodeWords(format, words);
  if (checksUnset && format.blockBytes % sizeof(uint32_t) == 0) {
    const Expr isUnset = image::looksUnset(format, words);
    for (Expr& channel : channels)
      channel = channel.like(ir::taintIf(channel.builder(), channel, isUnset, TaintSource::UnsetAttachment));
  }
  return image::expand(channels, image::ViewState{}.swizzle);
}

}  // namespace

void writeColor(const Fragments& fragments, const FragmentState& state, uint32_t attachment, uint32_t sample,
                const Texel& color, const Texel& second, Expr covered, bool checksUnset) {
  const ColorTarget& target = state.colors[attachment];
  const Format& format = *scoria::image::findFormat(target.format);
  const TileTexel texel = fragments.texel(attachment, format, sample);
  const Values old = texel.load();

  Texel result = withType(color, image::channelType(format));
  if (target.blends && !state.hasLogicOp && !format.isInteger()) {
    const Blender blender(fragments, format, result, withType(second, ir::Type::F32),
                          destinationOf(format, old, checksUnset));
    const Texel untainted = destinationOf(format, old, false);
    for (size_t i = 0; i < result.size(); ++i) {
      const BlendEquation& equation = i == kAlpha ? target.alpha : target.color;
      result[i] = keepsDestination(equation) ? untainted[i] : blender.blend(equation, i);
    }
  }

  // What the mask leaves out must not taint the word that it shares.
  for (size_t i = 0; i < result.size(); ++i) {
    if ((target.writeMask >> i & 1) == 0) result[i] = result[i].like(0);
  }

  const bool takesLogicOp = format.isInteger() || format.numeric == Numeric::Unorm || format.numeric == Numeric::Snorm;
  Values words = image::encodeWords(format, result);
  for (size_t i = 0; i < words.size(); ++i) {
    if (state.hasLogicOp && takesLogicOp) words[i] = applyLogicOp(state.logicOp, words[i], old[i]);
    if (const uint64_t kept = keptBits(format, target.writeMask, i); kept != 0)
      words[i] = (words[i] & ~kept) | (old[i] & kept);
  }
  texel.store(words, covered);
}

}  // namespace scoria::compiler::stages
