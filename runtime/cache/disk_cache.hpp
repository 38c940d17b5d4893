// Machine code by cache key, in a folder that any number of threads and processes share without locks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "runtime/vocabulary.hpp"

namespace scoria::runtime {

// An entry is a file, which appears whole or not at all. Keys spread the files over buckets, each with an equal share
// of the capacity, so that staying within it takes a look at one small folder. A folder that cannot be read or written
// is simply a cache that never hits. Code is not checked here: restoreKernel refuses what is damaged.
class DiskCache {
 public:
  static constexpr uint32_t kBucketCount = 128;
  static constexpr uint64_t kDefaultCapacityBytes = uint64_t{512} << 20;

  // An empty `folder` turns the cache off. Nothing is made until the first write.
  explicit DiskCache(std::string folder, uint64_t capacityBytes = kDefaultCapacityBytes)
      : folder_(std::move(folder)), bucketBytes_(capacityBytes / kBucketCount) {}

  bool enabled() const { return !folder_.empty(); }

  std::optional<std::string> read(const Digest& key) const;

  // Makes room by removing the bucket's least recently used entries. Code larger than a bucket is not kept.
  void write(const Digest& key, std::span<const std::byte> code) const;

 private:
  std::string bucketOf(const Digest& key) const;
  std::string pathOf(const Digest& key) const;

  std::string folder_;
  uint64_t bucketBytes_;
};

}  // namespace scoria::runtime
