// Counts faults, so that each shader, source line and kind gets one record however often it happens.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "diagnostics/fault.hpp"

namespace scoria::diagnostics {

// Faults with equal keys share a record.
struct FaultKey {
  FaultKind kind = FaultKind::OutOfBounds;
  std::string culprit;  // the shader's module and entry point, or the command if there is no shader
  std::string file;
  uint32_t line = 0;
  uint32_t instructionWord = 0;  // zero when there is a line
  uint32_t suppressedBy = 0;     // the line of the suppression file that matched, or zero

  std::string vuid;

  static FaultKey of(FaultKind kind, const Origin& origin);
  auto operator<=>(const FaultKey&) const = default;
};

struct FaultCount {
  FaultKey key;
  uint64_t id = 0;
  uint64_t count = 0;
};

// The caller serialises its use.
class Ledger {
 public:
  // Adds to the count of a known fault. False if the fault is new.
  bool countRepeats(const FaultKey& key, uint64_t count);
  // Enters a new fault, and returns an id that no other ledger has given.
  uint64_t enter(const FaultKey& key, uint64_t count);

  // In the order of entry.
  const std::vector<FaultCount>& counts() const { return counts_; }

 private:
  std::vector<FaultCount> counts_;
  std::map<FaultKey, size_t> indices_;
};

}  // namespace scoria::diagnostics
