// What the driver tells the race detector about a command's shaders, and what it learns of their accesses.
#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "checks/race/trail.hpp"
#include "checks/vocabulary.hpp"
#include "memory/shadow/patches.hpp"

namespace scoria::checks {

// An instruction that accesses memory.
struct AccessSite {
  AccessKey key;
  uint32_t sizeBytes = 0;
  bool isCoherent = false;
};

// Bytes of a page that an earlier command has accessed, with nothing to order a shader's access after that.
struct Hazard {
  PageBits bytes;
  const CommandNote* command = nullptr;
  AccessSite site;                     // for a command without a shader, only its key's act
  std::shared_ptr<const Trail> trail;  // may be null
  std::string_view lacks;
  bool isPlainStore = false;  // so that a store which leaves its values as they are is no race
};

// Several threads ask it at once. What its hazards point at lasts until the next command begins.
class EarlierCommands {
 public:
  virtual std::vector<Hazard> hazardsIn(uint64_t page, const AccessSite& site) const = 0;

 protected:
  ~EarlierCommands() = default;
};

// How the accesses to buffers and images within one command are checked against each other.
enum class Scrutiny : uint8_t {
  Apart,    // nothing can order two workgroups, so they may run anywhere and at any time
  InOrder,  // they take turns, and every access is compared with those before it
  None,
};

// One shader's part in a command.
struct ShaderRun {
  const compiler::Kernel* kernel = nullptr;
  const CommandNote* note = nullptr;
  const EarlierCommands* earlier = nullptr;  // null if none can matter
  Scrutiny scrutiny = Scrutiny::Apart;
  bool isPrompt = false;  // a race is reported before the access is made. It needs Scrutiny::InOrder.
};

struct Touch {
  AccessSite site;
  std::vector<memory::Patch> patches;
};

// What one thread has accessed for one shader. A byte is listed once for each use and act.
struct Footprint {
  size_t run = 0;  // among the command's
  std::vector<Touch> touches;
  std::shared_ptr<const Trail> trail;  // null unless it is of a dispatch
};

}  // namespace scoria::checks
