// How the runtime reaches the `race` and `uninit` checks, which are built on top of it.
#pragma once

#include <span>

#include "runtime/lane_accesses.hpp"

namespace scoria::runtime {

struct Checkers {
  Hooks hooks;  // for compiled code

  // Before and after accesses that the runtime makes itself.
  void (*checkOrder)(const LaneAccesses& accesses, uint64_t lanes);
  void (*checkValues)(const LaneAccesses& accesses) noexcept;

  // Memory that the runtime reads on behalf of a lane, such as an acceleration structure. No shader writes it.
  void (*noteRead)(Frame& frame, LocationId location, uint32_t lane, MemoryUse use, memory::DeviceAddress address,
                   std::span<const std::byte> bytes);

  // With the race check, around each use of a frame. The second must follow the first even if the shader fails.
  void (*enter)(Frame& frame);
  void (*leave)(Frame& frame) noexcept;
};

// Shows a frame to the race check, if that is on, for as long as code may run in it.
class WatchedFrame {
 public:
  explicit WatchedFrame(Frame& frame) : frame_(frame) {
    if (frame.dispatch->races != nullptr) frame.dispatch->checkers->enter(frame);
  }
  ~WatchedFrame() {
    if (frame_.dispatch->races != nullptr) frame_.dispatch->checkers->leave(frame_);
  }
  WatchedFrame(const WatchedFrame&) = delete;
  WatchedFrame& operator=(const WatchedFrame&) = delete;

 private:
  Frame& frame_;
};

}  // namespace scoria::runtime
