// Values for ranges of addresses that do not overlap. It is a tree of two levels, since a search among a million ranges
// should miss the cache a few times, not twenty.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include "memory/allocation/range_set.hpp"

namespace scoria::memory {

// Pointers to spans last until the next change. A change that throws may have erased some of the span that it cut.
template <class Value>
class SpanMap {
 public:
  struct Span {
    uint64_t begin = 0;
    uint64_t end = 0;
    Value value;
  };

  // The span that contains `position`, or else the next. Null if there is none.
  const Span* atOrAfter(uint64_t position) const {
    const Cursor cursor = find(position);
    return cursor.chunk < chunks_.size() ? &chunks_[cursor.chunk][cursor.index] : nullptr;
  }

  const Span* at(uint64_t position) const {
    const Span* span = atOrAfter(position);
    return span != nullptr && span->begin <= position ? span : nullptr;
  }

  // The last span that ends at or before `position`.
  const Span* before(uint64_t position) const {
    const Cursor cursor = find(position);
    if (cursor.index != 0) return &chunks_[cursor.chunk][cursor.index - 1];
    return cursor.chunk != 0 ? &chunks_[cursor.chunk - 1].back() : nullptr;
  }

  // The part of `bounds` around `position` that no span covers.
  Range gapAround(uint64_t position, Range bounds) const {
    if (const Span* previous = before(position)) bounds.begin = std::max(bounds.begin, previous->end);
    if (const Span* next = atOrAfter(position)) bounds.end = std::min(bounds.end, next->begin);
    return bounds;
  }

  // Whether a search is likely to miss the cache.
  bool isLarge() const { return chunks_.size() > 256; }

  // Starts to load what a search will need, so that the cache misses of several searches overlap.
  void prefetch(uint64_t position) const {
    const size_t chunk = chunkFor(position);
    if (chunk == chunks_.size()) return;
    __builtin_prefetch(&chunks_[chunk][guessIn(chunk, position)]);
    std::atomic_signal_fence(std::memory_order_seq_cst);  // or GCC finds that the function does nothing
  }

  // The span is not empty, and replaces whatever it covers.
  void assign(Span span) {
    erase({span.begin, span.end});
    insert(std::move(span));
  }

  // Allocates only if the range lies in the middle of a span.
  void erase(Range range) {
    for (Cursor cursor = find(range.begin); cursor.chunk < chunks_.size(); cursor = find(range.begin)) {
      Chunk& chunk = chunks_[cursor.chunk];
      const auto first = chunk.begin() + static_cast<ptrdiff_t>(cursor.index);
      if (first->begin >= range.end) return;
      if (first->end > range.end) {
        const uint64_t begin = std::exchange(first->begin, range.end);
        if (begin < range.begin) insert({begin, range.begin, first->value});
        return;
      }
      if (first->begin < range.begin) {
        first->end = range.begin;
      } else {
        chunk.erase(first, std::find_if(first, chunk.end(), [&](const Span& span) { return span.end > range.end; }));
      }
      noteChange(cursor.chunk);
    }
  }

 private:
  static constexpr size_t kChunkSpans = 64;
  using Chunk = std::vector<Span>;

  struct Cursor {
    size_t chunk = 0;
    size_t index = 0;
  };

  // A search without branches, since each would be mispredicted half the time.
  size_t chunkFor(uint64_t position) const {
    if (ends_.empty()) return 0;
    size_t first = 0;
    for (size_t count = ends_.size(); count > 1; count -= count / 2) {
      first += ends_[first + count / 2 - 1] <= position ? count / 2 : 0;
    }
    return first + (ends_[first] <= position ? 1 : 0);
  }

  // Where in its chunk the span would be if all were of one size. `position` is below the chunk's end.
  size_t guessIn(size_t chunk, uint64_t position) const {
    const uint64_t begin = chunk != 0 ? ends_[chunk - 1] : std::min(chunks_[0][0].begin, position);
    const uint64_t stride = (ends_[chunk] - begin) / chunks_[chunk].size();
    return std::min<uint64_t>((position - begin) / std::max<uint64_t>(stride, 1), chunks_[chunk].size() - 1);
  }

  // Of the first span that ends after `position`.
  Cursor find(uint64_t position) const {
    const size_t chunk = chunkFor(position);
    if (chunk == chunks_.size()) return {chunk, 0};
    const Chunk& spans = chunks_[chunk];
    size_t index = guessIn(chunk, position);
    while (spans[index].end <= position) ++index;
    while (index != 0 && spans[index - 1].end > position) --index;
    return {chunk, index};
  }

  void insert(Span span) {
    Cursor cursor = find(span.begin);
    if (cursor.chunk == chunks_.size()) {
      if (chunks_.empty() || chunks_.back().size() == kChunkSpans) return addChunk(cursor.chunk, {std::move(span)});
      cursor = {chunks_.size() - 1, chunks_.back().size()};
    } else if (chunks_[cursor.chunk].size() == kChunkSpans) {
      split(cursor.chunk);
      cursor = find(span.begin);
    }
    Chunk& chunk = chunks_[cursor.chunk];
    chunk.insert(chunk.begin() + static_cast<ptrdiff_t>(cursor.index), std::move(span));
    noteChange(cursor.chunk);
  }

  void split(size_t chunk) {
    addChunk(chunk + 1, Chunk(chunks_[chunk].begin() + kChunkSpans / 2, chunks_[chunk].end()));
    chunks_[chunk].resize(kChunkSpans / 2);
    noteChange(chunk);
  }

  void addChunk(size_t place, Chunk chunk) {
    if (ends_.size() == ends_.capacity()) ends_.reserve(2 * ends_.size() + 1);  // so that both grow, or neither
    const uint64_t end = chunk.back().end;
    chunks_.insert(chunks_.begin() + static_cast<ptrdiff_t>(place), std::move(chunk));
    ends_.insert(ends_.begin() + static_cast<ptrdiff_t>(place), end);
  }

  void noteChange(size_t chunk) {
    if (!chunks_[chunk].empty()) {
      ends_[chunk] = chunks_[chunk].back().end;
      return;
    }
    chunks_.erase(chunks_.begin() + static_cast<ptrdiff_t>(chunk));
    ends_.erase(ends_.begin() + static_cast<ptrdiff_t>(chunk));
  }

  std::vector<Chunk> chunks_;   // none is empty
  std::vector<uint64_t> ends_;  // of each chunk's last span
};

}  // namespace scoria::memory
