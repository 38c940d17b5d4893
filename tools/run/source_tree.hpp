// Turns the file names in a shader's debug information into paths in a repository.
//
// Those names are whatever the shader compiler was given, in whatever folder it ran, but a code host needs a path
// from the repository's root.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace scoria::tools {

class SourceTree {
 public:
  // Throws if `root` is not a folder.
  explicit SourceTree(const std::string& root);

  const std::filesystem::path& root() const { return root_; }

  // A path relative to the root if the name lies below it, or if it is the end of just one path there.
  // Otherwise the name itself, tidied.
  std::filesystem::path locate(std::string name);

 private:
  using Index = std::multimap<std::string, std::filesystem::path>;  // by file name
  const Index& index();

  std::filesystem::path root_;
  std::optional<Index> index_;
};

}  // namespace scoria::tools
