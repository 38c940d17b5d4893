#include "runtime/cache/disk_cache.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <memory>
#include <string_view>
#include <vector>

#include "host/clock.hpp"
#include "host/files.hpp"

namespace scoria::runtime {
namespace {

// The user may name a folder that holds other things, so only files with this in their names are ever removed.
constexpr std::string_view kEntrySuffix = ".scoria-code";
constexpr unsigned kCachePermissions = 0700;  // what is in it gets executed
constexpr uint64_t kDiskBlockBytes = 4096;

uint64_t occupiedBytes(uint64_t sizeBytes) { return (sizeBytes / kDiskBlockBytes + 1) * kDiskBlockBytes; }

struct CacheFile {
  std::pair<time_t, long> lastUse;
  std::string name;
  uint64_t sizeBytes;
};

// What a killed process left half written counts as an entry, and so ages out like one.
void shrinkBucket(const std::string& bucket, uint64_t allowedBytes) {
  const auto close = [](DIR* open) { closedir(open); };
  const std::unique_ptr<DIR, decltype(close)> folder(opendir(bucket.c_str()));
  if (!folder) return;
  std::vector<CacheFile> files;
  uint64_t totalBytes = 0;
  while (const dirent* entry = readdir(folder.get())) {
    struct stat status{};
    if (std::string_view(entry->d_name).find(kEntrySuffix) == std::string_view::npos ||
        fstatat(dirfd(folder.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
      continue;
    }
    files.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec}, entry->d_name, occupiedBytes(status.st_size)});
    totalBytes += files.back().sizeBytes;
  }
  if (totalBytes <= allowedBytes) return;
  std::ranges::sort(files, {}, &CacheFile::lastUse);
  for (auto file = files.begin(); totalBytes > allowedBytes; ++file) {
    unlinkat(dirfd(folder.get()), file->name.c_str(), 0);
    totalBytes -= file->sizeBytes;
  }
}

}  // namespace

std::string DiskCache::bucketOf(const Digest& key) const {
  const auto bucket = static_cast<std::byte>(key[0] % kBucketCount);
  return folder_ + "/" + host::hexName({&bucket, 1});
}

std::string DiskCache::pathOf(const Digest& key) const {
  return bucketOf(key) + "/" + host::hexName(std::as_bytes(std::span(key))) + std::string(kEntrySuffix);
}

std::optional<std::string> DiskCache::read(const Digest& key) const {
  if (!enabled()) return std::nullopt;
  const std::string path = pathOf(key);
  std::optional<std::string> code = host::readFile(path, bucketBytes_);
  if (code) utimensat(AT_FDCWD, path.c_str(), nullptr, 0);
  return code;
}

void DiskCache::write(const Digest& key, std::span<const std::byte> code) const {
  if (!enabled() || occupiedBytes(code.size()) > bucketBytes_) return;
  const std::string bucket = bucketOf(key);
  if (!host::makeFolders(bucket, kCachePermissions)) return;
  shrinkBucket(bucket, bucketBytes_ - occupiedBytes(code.size()));

  // Containers that share the folder may use the same thread ids, hence the time.
  const std::string path = pathOf(key);
  const std::string draft = path + "." + std::to_string(gettid()) + "." + std::to_string(host::nowNs());
  if (!host::writeFile(draft, code) || std::rename(draft.c_str(), path.c_str()) != 0) unlink(draft.c_str());
}

}  // namespace scoria::runtime
