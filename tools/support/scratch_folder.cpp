#include "tools/support/scratch_folder.hpp"

#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "tools/support/files.hpp"

namespace scoria::tools {

ScratchFolder::ScratchFolder() {
  const char* parent = std::getenv("TMPDIR");
  const std::filesystem::path folder = std::filesystem::absolute(parent != nullptr && *parent != 0 ? parent : "/tmp");
  path_ = folder / "scoria-XXXXXX";
  if (mkdtemp(path_.data()) == nullptr) throwFileError("make a temporary folder in", folder.native());
  path_ = std::filesystem::canonical(path_);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  if (!keep_) std::filesystem::remove_all(path_, ignored);
}

}  // namespace scoria::tools
