// A sequence of recorded commands, and the data that they point at, packed into blocks that are reused. Pending work
// shares it, so the blocks come from the C++ heap: a queue's thread may not call the program's allocator.
#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

namespace scoria::icd {

class Executor;

class CommandList {
 public:
  CommandList() = default;
  ~CommandList();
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

  size_t size() const { return size_; }

  // The first `count` commands, while more may be appended. Stops early if the device is lost.
  void execute(Executor& executor, size_t count) const;

  void clear();  // keeps the blocks

 private:
  struct Command {
    virtual ~Command() = default;
    virtual void execute(Executor& executor) const = 0;
    Command* next = nullptr;
  };
  struct Block;

  void* allocate(size_t sizeBytes, size_t alignment);
  void link(Command* command);

  size_t size_ = 0;
  Command* first_ = nullptr;
  Command* last_ = nullptr;
  Block* firstBlock_ = nullptr;
  Block* block_ = nullptr;  // the one being filled
  size_t usedBytes_ = 0;
};

// What a command buffer held when it was submitted, or named in another. It stays so, whatever the program then does.
class Recording {
 public:
  // Null is an empty list.
  explicit Recording(std::shared_ptr<const CommandList> list)
      : list_(std::move(list)), size_(list_ ? list_->size() : 0) {}

  void execute(Executor& executor) const {
    if (size_ != 0) list_->execute(executor, size_);
  }

 private:
  std::shared_ptr<const CommandList> list_;
  size_t size_;
};

}  // namespace scoria::icd
