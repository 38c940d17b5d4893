// The oracle's variables and arrays. It finds bad accesses, and refuses races and reads of unwritten shared memory.
#pragma once

#include <string_view>

#include "tests/generated/program.hpp"

namespace scoria::tests::generated {

// Invocations may share an element only if all of them read it, or all of them combine values into it.
enum class Access : uint8_t { Read = 1, Write = 2, Combine = 4, Fetch = 8 };

class Storage {
 public:
  explicit Storage(const Program& program);

  void beginWorkgroup();
  void passBarrier() { ++phase_; }
  // Gives a function's variables and arrays, or the global ones, their first values.
  void enter(uint32_t function, uint32_t invocation);

  Value& variable(uint64_t id, uint32_t invocation) { return variables_[id * invocations_ + invocation]; }

  struct Found {
    Value* value = nullptr;  // null if the access does not happen
    std::string_view fault;  // its kind, if there is one
  };
  Found element(uint64_t id, int64_t index, uint32_t invocation, Access access);

  std::vector<Value> contents(uint32_t id) const;

 private:
  struct Cell {
    Value value{};
    uint32_t writtenInGroup = 0;
    // Who has used it since `phase` began, and how.
    uint32_t phase = 0;
    uint32_t firstUser = 0;
    uint32_t accesses = 0;
    bool contended = false;
  };

  void record(Cell& cell, bool shared, uint32_t invocation, Access access) const;

  const Program& program_;
  uint32_t invocations_;
  uint32_t group_ = 0;
  uint32_t phase_ = 0;
  std::vector<Value> variables_;
  std::vector<std::vector<Cell>> arrays_;
};

}  // namespace scoria::tests::generated
