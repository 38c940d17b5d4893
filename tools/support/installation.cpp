#include "tools/support/installation.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "diagnostics/suppressions/typed_file.hpp"
#include "diagnostics/text.hpp"

namespace scoria::tools {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kManifestName = "scoria_icd.json";

fs::path libraryOf(const fs::path& manifest) {
  fs::path library;
  try {
    library = nlohmann::json::parse(diagnostics::readFile(manifest)).at("ICD").at("library_path").get<std::string>();
  } catch (const nlohmann::json::exception&) {
    throw std::runtime_error(diagnostics::quote(manifest.native()) + " is not a Vulkan driver manifest");
  }
  library = fs::weakly_canonical(manifest.parent_path() / library);
  if (!fs::is_regular_file(library)) {
    throw std::runtime_error("the driver " + diagnostics::quote(library.native()) + " is missing");
  }
  return library;
}

}  // namespace

Installation findInstallation() {
  const fs::path buildTree = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path installed = (buildTree / SCORIA_DATA_FROM_BIN).lexically_normal();
  for (const fs::path& folder : {buildTree, installed}) {
    if (const fs::path manifest = folder / kManifestName; fs::exists(manifest)) {
      return {manifest, libraryOf(manifest), folder / "expected-failures.txt", folder / "scoria_gdb.py", folder};
    }
  }
  throw std::runtime_error("cannot find " + std::string(kManifestName) + " in " +
                           diagnostics::quote(buildTree.native()) + " or " + diagnostics::quote(installed.native()));
}

}  // namespace scoria::tools
