#include "tools/run/source_tree.hpp"

#include <algorithm>
#include <system_error>
#include <vector>

#include "tools/support/files.hpp"

namespace scoria::tools {
namespace {

namespace fs = std::filesystem;

// Bounds the search when the root is something like a home folder.
constexpr size_t kMostEntriesSearched = 500'000;

bool leavesFolder(const fs::path& relative) { return relative.empty() || *relative.begin() == ".."; }

}  // namespace

SourceTree::SourceTree(const std::string& root) {
  std::error_code error;
  root_ = fs::canonical(fs::path(root) / ".", error);
  if (error) throwFileError("use the source root", root, error.value());
}

const SourceTree::Index& SourceTree::index() {
  if (index_) return *index_;
  index_.emplace();
  std::error_code error;
  fs::recursive_directory_iterator entry(root_, fs::directory_options::skip_permission_denied, error);
  for (size_t seen = 0; entry != end(entry) && seen < kMostEntriesSearched; entry.increment(error), ++seen) {
    const std::string name = entry->path().filename();
    if (name.starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file(error)) {
      index_->emplace(name, entry->path().lexically_relative(root_));
    }
  }
  return *index_;
}

fs::path SourceTree::locate(std::string name) {
  std::ranges::replace(name, '\\', '/');
  fs::path path = fs::path(name).lexically_normal();
  std::error_code error;
  if (path.is_absolute()) {
    const fs::path relative = fs::weakly_canonical(path, error).lexically_relative(root_);
    return leavesFolder(relative) ? path : relative;
  }
  if (!leavesFolder(path) && fs::exists(root_ / path, error)) return path;

  std::string ending;
  for (const fs::path& part : path) {
    if (part != "..") ending += "/" + part.native();
  }
  std::vector<fs::path> candidates;
  for (auto [entry, last] = index().equal_range(path.filename()); entry != last; ++entry) {
    if (("/" + entry->second.native()).ends_with(ending)) candidates.push_back(entry->second);
  }
  return candidates.size() == 1 ? candidates.front() : path;
}

}  // namespace scoria::tools
