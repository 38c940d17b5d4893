#include "icd/base/extension_set.hpp"

#include <array>
#include <string_view>

namespace scoria::icd {
namespace {

struct ExtensionRow {
  std::string_view name;
  uint32_t revision;
  ExtensionScope scope;
};

// In the order of the Extension enumeration.
constexpr std::array<ExtensionRow, kExtensionCount> kExtensionRows{{
#include "icd/extensions.inc"
}};

}  // namespace

bool ExtensionSet::enable(ExtensionScope scope, const char* name) {
  for (size_t index = 0; index < kExtensionCount; ++index) {
    if (kExtensionRows[index].scope == scope && kExtensionRows[index].name == name) {
      enabled_.set(index);
      return true;
    }
  }
  return false;
}

ExtensionScope scopeOf(Extension extension) { return kExtensionRows[static_cast<size_t>(extension)].scope; }

VkResult enumerateExtensions(ExtensionScope scope, uint32_t* count, VkExtensionProperties* properties) {
  OutArray out(count, properties);
  for (const ExtensionRow& row : kExtensionRows) {
    if (row.scope != scope) continue;
    VkExtensionProperties extension{.specVersion = row.revision};
    copyText(row.name, extension.extensionName);
    out.append(extension);
  }
  return out.result();
}

}  // namespace scoria::icd
