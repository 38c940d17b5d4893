#include "runtime/descriptor_mismatch.hpp"

#include <array>
#include <cstring>
#include <string_view>
#include <utility>

#include "image/format.hpp"

namespace scoria::runtime {
namespace {

using Numbers = compiler::image::Declaration::Numbers;

// By DescriptorType.
constexpr auto kDescriptorTypeNames = std::to_array<std::string_view>(
    {"a descriptor", "a sampler", "a combined image sampler", "a sampled image", "a storage image",
     "a uniform texel buffer", "a storage texel buffer", "a uniform buffer", "a storage buffer", "an input attachment",
     "an inline uniform block", "an acceleration structure"});

std::string differs(std::string_view declared, std::string_view but, std::string_view given) {
  return std::string("the shader declares ").append(declared).append(", but ").append(but).append(" ").append(given);
}

std::string dimensionsName(image::Shape shape, image::Layering layering) {
  using enum image::Layering;
  if (shape == image::Shape::Buffer) return "a texel buffer";
  if (layering >= Cube) return layering == Cube ? "a cube" : "a cube array";
  const char* sides = shape == image::Shape::Line ? "a 1D" : shape == image::Shape::Plane ? "a 2D" : "a 3D";
  return std::string(sides) + (layering == Array ? " array" : " image");
}

bool hasNumbers(const image::Format& format, const compiler::image::Declaration& declaration) {
  if (declaration.numbers == Numbers::Any) return true;
  if (declaration.numbers == Numbers::Float) return !format.isInteger();
  if (!format.isInteger() || declaration.isWide != (format.channels[0].bits == 64)) return false;
  return declaration.numbers == Numbers::Integer ||
         (declaration.numbers == Numbers::Signed) == (format.numeric == image::Numeric::Sint);
}

std::string numbersName(const compiler::image::Declaration& declaration) {
  if (declaration.numbers == Numbers::Float) return "texels of floats";
  const char* sign = declaration.numbers == Numbers::Signed     ? "signed "
                     : declaration.numbers == Numbers::Unsigned ? "unsigned "
                                                                : "";
  return std::string("texels of ") + sign + (declaration.isWide ? "64" : "32") + "-bit integers";
}

}  // namespace

std::string TypeMismatch::phrase() const {
  const std::string_view wanted = kDescriptorTypeNames[static_cast<size_t>(declared)];
  if (static_cast<size_t>(given) >= kDescriptorTypeNames.size())
    return differs(wanted, "the bytes in its place are", "not a descriptor");
  const std::string_view found = kDescriptorTypeNames[static_cast<size_t>(given)];
  if (culprit == Culprit::Write)
    return "the descriptor was written as " + std::string(found) + ", which is not the type of its binding";
  return differs(wanted, culprit == Culprit::Layout ? "the pipeline layout has" : "the descriptor is", found);
}

std::optional<TypeMismatch> findTypeMismatch(const Dispatch& dispatch, uint64_t place, DescriptorType declared) {
  using enum TypeMismatch::Culprit;
  if (place >> kSlotShift == kMismatchSlot)
    return TypeMismatch{Layout, static_cast<DescriptorType>(offsetOfPlace(place)), declared};
  const std::byte* bytes = findDescriptor(dispatch, place, sizeof(BufferDescriptor));
  if (bytes == nullptr) return std::nullopt;
  BufferDescriptor start;
  std::memcpy(&start, bytes, sizeof start);
  const auto given = static_cast<DescriptorType>(start.rangeBytes >> kDescriptorTypeShift);
  if (given == DescriptorType::Unknown) return std::nullopt;
  if (raw(start.address) == 0) return TypeMismatch{Write, given, declared};
  if (serves(given, declared) && declared != DescriptorType::Sampler) return std::nullopt;
  return TypeMismatch{Descriptor, given, declared, start.address};
}

std::string viewMismatch(const compiler::image::Declaration& declaration, const image::ViewDescriptor& view) {
  const image::ViewState& state = view.state;
  const image::Format* format = image::findFormat(state.format);
  if (format == nullptr) return {};  // the routine objects to it
  const bool knowsLayers =
      declaration.layering != image::Layering::Unknown && state.layering != image::Layering::Unknown;
  if (state.shape != declaration.shape || (knowsLayers && state.layering != declaration.layering)) {
    return differs("the dimensions of " + dimensionsName(declaration.shape, declaration.layering), "the view is",
                   dimensionsName(state.shape, state.layering));
  }
  if (declaration.isMultisampled != (view.sampleCount > 1)) {
    return differs(declaration.isMultisampled ? "a multisampled image" : "an image of one sample", "the view has",
                   view.sampleCount > 1 ? std::to_string(view.sampleCount) + " samples" : "one sample");
  }
  // A sampled image may declare a format too, but nothing depends on it.
  const image::Format* declared = image::findFormat(declaration.format);
  const bool isStorage =
      declaration.type == DescriptorType::StorageImage || declaration.type == DescriptorType::StorageTexelBuffer;
  if (declared == format) return {};
  if (declared != nullptr && isStorage)
    return differs("the format " + std::string(declared->name), "the view has", format->name);
  if (hasNumbers(*format, declaration)) return {};
  return differs(numbersName(declaration), "the view has the format", format->name);
}

bool differsOnlyInChannels(compiler::image::Declaration declaration, const image::ViewDescriptor& view) {
  const image::Format* declared = image::findFormat(std::exchange(declaration.format, view.state.format));
  const image::Format* given = image::findFormat(view.state.format);
  return declared != nullptr && given != nullptr && viewMismatch(declaration, view).empty() &&
         declared->channelCount != given->channelCount && declared->numeric == given->numeric &&
         declared->channels[0].bits == given->channels[0].bits;
}

}  // namespace scoria::runtime
