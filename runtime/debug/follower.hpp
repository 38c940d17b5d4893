// Moves a shader's stand-ins along with the invocation that the user has chosen, for one call of Program::run.
// The stand-ins of a shader that another has called are called by that one's, on the same fiber.
#pragma once

#include <optional>
#include <vector>

#include "runtime/debug/fiber.hpp"
#include "runtime/debug/stand_ins.hpp"
#include "runtime/debug/view.hpp"
#include "runtime/vocabulary.hpp"

namespace scoria::runtime::debug {

class Follower {
 public:
  // The frame has its dispatch. Throws std::bad_alloc.
  Follower(const Kernel& kernel, const StandIns& standIns, Frame& frame);
  ~Follower();
  Follower(const Follower&) = delete;
  Follower& operator=(const Follower&) = delete;

  // Before each workgroup, which is Frame::firstGroup.
  void beginWorkgroup();

  // These lanes of the followed invocation's subgroup have come to a mark.
  void reach(uint32_t mark, uint64_t laneMask);

  void note(uint32_t sizeBytes, uint64_t laneMask) { view_.note(sizeBytes, laneMask); }

  // Chooses the invocation that faulted, and raises SIGTRAP on its line. False if it is not running.
  bool stopAt(const ShaderFault& fault);

 private:
  static constexpr uint32_t kNobody = 1U << 31;

  Invocation split(const Id3& global) const;
  uint32_t localIndexOf(const Invocation& invocation) const;  // kNobody outside the running workgroup
  std::optional<Outcome> whyNeverRuns(const Invocation& invocation) const;
  void readChoice();

  Fiber& fiber();
  void enterEntryPoint();
  void rebuildFrames();
  void rebuildCallers();
  void forgetFrames();
  uint64_t callFrom(uint32_t mark, uint32_t function) const;

  std::vector<uint32_t> chainOf(uint32_t mark) const;
  uint64_t jumpTo(uint32_t mark, Jump kind) const;
  uint64_t callOf(uint32_t calleeMark) const;
  bool proceed(uint64_t jump);  // false if the user chose another invocation meanwhile
  bool userChoseAnother();
  void walkTo(uint32_t mark);
  void trapAtFrames();
  void trapAt(uint32_t localIndex, uint32_t mark);
  void followChoice();
  bool awaitsGoal(uint32_t mark);

  const Map& map_;
  const KernelLayout& layout_;
  const StandIns& standIns_;
  Frame& frame_;
  View view_;
  std::optional<Fiber> fiber_;
  Id3 followed_{};
  std::vector<uint32_t> frames_;  // the mark of each stand-in on the fiber, outermost first
  uint32_t shownMark_ = kNoMark;
  uint32_t shownIndex_ = 0;
  Follower* outer_;
  Follower* caller_;  // that of the shader which called this one, if one did
};

// For a fault that the calling thread's shader has just made. False if that shader is not compiled for a debugger.
bool stopAtFault(const ShaderFault& fault);

}  // namespace scoria::runtime::debug
