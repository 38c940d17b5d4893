// The faults of one dispatch, counted by location and kind. Worker threads add to it, and a repeat takes no lock.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "icd/faults/blame.hpp"

namespace scoria::icd::faults {

class Tally {
 public:
  // The fault of the lowest invocation, standing for `count` of them.
  struct Sample {
    abi::ShaderFault fault;  // without its detail and its chain
    std::string detail;
    std::vector<abi::ShaderLink> chain;
    Verdict verdict;
    uint64_t sequence = 0;  // orders the samples of one workgroup
    uint64_t count = 0;
  };

  // With `byBuffer`, faults in different buffers are kept apart, as suppressions by buffer name need.
  explicit Tally(bool byBuffer) : byBuffer_(byBuffer) {}

  // True if the fault became a sample.
  bool add(const abi::ShaderFault& fault, Verdict verdict);

  // What has been added since the last call, in the order in which one thread would have met it. A sample that has
  // been taken once does not change afterwards.
  std::vector<Sample> take();

 private:
  struct Key {
    abi::Stage stage{};
    uint32_t shader = 0;  // in a ray tracing pipeline
    abi::LocationId location{};
    diagnostics::FaultKind kind{};
    abi::AccessKind access{};  // a copy has two, and a suppression may name one
    uint64_t granule = 0;
    uint64_t region = 0;

    auto operator<=>(const Key&) const = default;
  };

  struct Site {
    Key key;
    std::atomic<uint64_t> count = 0;
    std::atomic<uint64_t> workgroup = UINT64_MAX;  // that of the sample, by rank
    bool taken = false;
    Sample sample;
  };

  bool offer(Site& site, const abi::ShaderFault& fault, Verdict verdict);

  const bool byBuffer_;
  std::array<std::atomic<Site*>, 256> cache_{};  // by a hash of the key
  std::mutex mutex_;
  std::map<Key, Site> sites_;
  uint64_t sequence_ = 0;
};

}  // namespace scoria::icd::faults
