#include "tools/run/validation.hpp"

#include <dlfcn.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "diagnostics/text.hpp"
#include "tools/run/fault_list.hpp"
#include "tools/support/environment.hpp"

namespace scoria::tools {
namespace {

constexpr std::string_view kKhronosLayer = "VK_LAYER_KHRONOS_validation";
constexpr std::string_view kListenerLayer = "VK_LAYER_SCORIA_listener";

constexpr std::string_view kHowToInstall = R"(
  To get it:
  - Debian and Ubuntu: apt-get install vulkan-validationlayers
  - Fedora: dnf install vulkan-validation-layers
  - the Vulkan SDK: source its setup-env.sh
  If it is installed, see whether VK_LAYER_PATH or VK_LOADER_LAYERS_DISABLE hides it.)";

constexpr std::string_view kCausesOfNoLayer = R"(
  The likely causes:
  - it changes VK_INSTANCE_LAYERS, VK_LAYER_PATH or VK_ADD_LAYER_PATH: set them outside scoria run;
  - the layer's library cannot be loaded: VK_LOADER_DEBUG=error,layer says why;
  - Vulkan Configurator, or a settings file of the loader, chooses other layers;
  - it opens the driver without the Vulkan loader.)";

std::string variableOr(const char* name, const char* unset) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != 0 ? value : unset;
}

void prependToPath(const char* name, const std::string& folder, const char* unset = "") {
  const std::string rest = variableOr(name, unset);
  setVariable(name, folder + (rest.empty() ? "" : ":") + rest);
}

// Only the loader knows all the places where it looks.
bool loaderFinds(std::string_view layer) {
  const auto close = [](void* library) { dlclose(library); };
  const std::unique_ptr<void, decltype(close)> loader(dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL), close);
  const auto enumerate = reinterpret_cast<PFN_vkEnumerateInstanceLayerProperties>(
      loader ? dlsym(loader.get(), "vkEnumerateInstanceLayerProperties") : nullptr);
  if (enumerate == nullptr) {
    throw std::runtime_error(
        "--validate needs the Vulkan loader, libvulkan.so.1, and the Khronos validation layer; on Debian and Ubuntu: "
        "apt-get install libvulkan1 vulkan-validationlayers");
  }
  uint32_t count = 0;
  enumerate(&count, nullptr);
  std::vector<VkLayerProperties> layers(count);
  enumerate(&count, layers.data());
  return std::ranges::any_of(layers, [&](const VkLayerProperties& found) { return found.layerName == layer; });
}

// Its folder comes first, since some loaders stack layers in the order in which they find them.
void showListener(const Installation& installation) {
  const std::string folder = installation.dataFolder + "/vulkan/explicit_layer.d";
  prependToPath(variableOr("VK_LAYER_PATH", "").empty() ? "VK_ADD_LAYER_PATH" : "VK_LAYER_PATH", folder);
  if (loaderFinds(kListenerLayer)) return;
  // For a loader that is older than VK_ADD_LAYER_PATH.
  prependToPath("XDG_DATA_DIRS", installation.dataFolder, "/usr/local/share:/usr/share");
  if (!loaderFinds(kListenerLayer)) {
    throw std::runtime_error("--validate needs Scoria's own layer, but the Vulkan loader does not find it in " +
                             diagnostics::quote(folder));
  }
}

// The user's layers stay, nearer to the program.
std::string layerList() {
  std::string list;
  std::istringstream given(variableOr("VK_INSTANCE_LAYERS", ""));
  for (std::string layer; std::getline(given, layer, ':');) {
    if (!layer.empty() && layer != kKhronosLayer && layer != kListenerLayer) list.append(layer).append(":");
  }
  return list.append(kListenerLayer).append(":").append(kKhronosLayer);
}

}  // namespace

void enableValidation(const Installation& installation) {
  if (!loaderFinds(kKhronosLayer)) {
    throw std::runtime_error(
        std::string("--validate needs the Khronos validation layer, which is not installed").append(kHowToInstall));
  }
  showListener(installation);
  setVariable("VK_INSTANCE_LAYERS", layerList());
  // Or else errors that a rule suppresses could use up the layer's allowance for a VUID, and hide others.
  constexpr const char* kLimit = "VK_LAYER_DUPLICATE_MESSAGE_LIMIT";
  setVariable(kLimit, variableOr(kLimit, "0"));
}

std::string whyNotValidated(const FaultLog& log) {
  if (log.unvalidated().empty()) return {};
  return "a process ran without the validation layer, so the run is not validated" +
         listCommands(log.unvalidated(), "\n    ").append(kCausesOfNoLayer);
}

}  // namespace scoria::tools
