// Machine code by cache key, in memory, and its stored form: the part of a VkPipelineCache after the API's header.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "runtime/program.hpp"

namespace scoria::runtime {

using CachedCode = std::shared_ptr<const std::vector<std::byte>>;

// Safe to use from several threads. Code is not checked here: load refuses what is damaged.
class CodeStore {
 public:
  CachedCode find(const Digest& key) const;  // null if absent
  void store(const Digest& key, std::span<const std::byte> code);
  void merge(const CodeStore& other);

  // Adds the entries up to the first that is cut short.
  void deserialize(std::span<const std::byte> bytes);
  size_t serializedBytes() const;

  struct Written {
    size_t sizeBytes = 0;
    bool complete = true;
  };
  // Writes the whole entries that fit.
  Written serialize(std::span<std::byte> out) const;

 private:
  mutable std::mutex mutex_;
  std::map<Digest, CachedCode> entries_;
};

}  // namespace scoria::runtime
