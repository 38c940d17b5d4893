// A sequence of recorded commands, and the data that they point at, packed into blocks that are reused.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include "icd/base/allocation.hpp"

namespace scoria::icd {

class Executor;

class CommandList {
 public:
  explicit CommandList(const Allocator& allocator) : allocator_(allocator) {}
  ~CommandList() { release(); }
  CommandList(const CommandList&) = delete;
  CommandList& operator=(const CommandList&) = delete;

  template <class Body>
  void append(Body body) {
    struct Node : Command {
      explicit Node(Body&& moved) : body(std::move(moved)) {}
      void execute(Executor& executor) const override { body(executor); }
      Body body;
    };
    link(new (allocate(sizeof(Node), alignof(Node))) Node(std::move(body)));
  }

  // Value-initialised items that last as long as the commands.
  template <class T>
  std::span<T> make(size_t count) {
    static_assert(std::is_trivially_destructible_v<T>);
    T* items = static_cast<T*>(allocate(sizeof(T) * count, alignof(T)));
    std::uninitialized_value_construct_n(items, count);
    return {items, count};
  }

  // Stops early if the device is lost.
  void execute(Executor& executor) const;

  void clear();    // keeps the blocks
  void release();  // frees them too

 private:
  struct Command {
    virtual ~Command() = default;
    virtual void execute(Executor& executor) const = 0;
    Command* next = nullptr;
  };
  struct Block;

  void* allocate(size_t sizeBytes, size_t alignment);
  void link(Command* command);

  const Allocator& allocator_;
  Command* first_ = nullptr;
  Command* last_ = nullptr;
  Block* firstBlock_ = nullptr;
  Block* block_ = nullptr;  // the one being filled
  size_t usedBytes_ = 0;
};

}  // namespace scoria::icd
