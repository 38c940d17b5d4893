// Compares a descriptor with what the shader declares, and puts the difference into words.
#pragma once

#include <optional>
#include <string>

#include "abi/descriptor_place.hpp"
#include "compiler/image/declaration.hpp"

namespace scoria::runtime {

struct TypeMismatch {
  enum class Culprit : uint8_t { Layout, Descriptor, Write };

  std::string phrase() const;

  Culprit culprit = Culprit::Layout;
  DescriptorType given = DescriptorType::Unknown;
  DescriptorType declared = DescriptorType::Unknown;
  memory::DeviceAddress address{};  // that the descriptor names
};

// A sampler's bytes have no type, so ask about one only if it was never written.
std::optional<TypeMismatch> findTypeMismatch(const Dispatch& dispatch, uint64_t place, DescriptorType declared);

// About the dimensions, samples and format of a view that is not null. Empty if they match.
std::string viewMismatch(const compiler::image::Declaration& declaration, const image::ViewDescriptor& view);

// Whether a view that does not match has only another number of the declared channels, as R8 has of RGBA8. Every device
// makes such an access, and widely used programs rely on that.
bool differsOnlyInChannels(compiler::image::Declaration declaration, const image::ViewDescriptor& view);

}  // namespace scoria::runtime
