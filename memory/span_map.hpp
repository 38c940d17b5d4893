// Values for ranges of addresses that do not overlap. It is a tree of two levels, since a search among a million ranges
// should miss the cache a few times, not twenty.
#pragma once

#include <algorithm>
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

  // Of the first span that ends after `position`.
  Cursor find(uint64_t position) const {
    const auto chunk = static_cast<size_t>(std::ranges::upper_bound(ends_, position) - ends_.begin());
    if (chunk == chunks_.size()) return {chunk, 0};
    const Chunk& spans = chunks_[chunk];
    return {chunk, static_cast<size_t>(std::ranges::upper_bound(spans, position, {}, &Span::end) - spans.begin())};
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
