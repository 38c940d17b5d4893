#include "tests/fuzz/spirv_mutation.hpp"

#include <algorithm>
#include <random>

namespace scoria::tests {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr size_t kBoundWord = 3;
constexpr uint32_t kLengthShift = 16;
constexpr uint32_t kEdgeValues[] = {0, 1, 2, 3, 4, 8, 16, 64, 0xFFFF, 0x7FFF'FFFF, 0x8000'0000, 0xFFFF'FFFF};

class Mutation {
 public:
  Mutation(const Spirv& words, uint32_t seed) : random_(seed) {
    auto next = words.begin() + static_cast<std::ptrdiff_t>(std::min(words.size(), kHeaderWords));
    header_.assign(words.begin(), next);
    while (next != words.end()) {
      const auto end = next + std::clamp<std::ptrdiff_t>(*next >> kLengthShift, 1, words.end() - next);
      instructions_.emplace_back(next, end);
      next = end;
    }
  }

  void apply() {
    if (instructions_.empty()) return;
    const auto place = instructions_.begin() + below(instructions_.size());
    Spirv& instruction = *place;
    uint32_t& word = instruction[instruction.size() - 1 - below(std::max<size_t>(instruction.size() - 1, 1))];
    const Spirv other = instructions_[below(instructions_.size())];
    // Small steps from an id or an opcode tend to reach another of the same kind.
    switch (below(11)) {
      case 0: header_[kGeneratorWord] = below(128); break;
      case 1: instruction[0] += below(9) - 4; break;
      case 2: instruction[0] = other[0]; break;
      case 3: word += below(17) - 8; break;
      case 4: word = below(std::max(header_[kBoundWord], 1U)); break;
      case 5: word = kEdgeValues[below(std::size(kEdgeValues))]; break;
      case 6: word = other[below(other.size())]; break;
      case 7: instruction.resize(std::max<size_t>(instruction.size() + below(3) - 1, 1), other.back()); break;
      case 8: instructions_.insert(place, other); break;
      case 9: instruction.swap(instructions_[below(instructions_.size())]); break;
      default: instructions_.erase(place);
    }
  }

  std::string bytes() const {
    Spirv words = header_;
    for (const Spirv& instruction : instructions_) {
      words.push_back(static_cast<uint32_t>(instruction.size()) << kLengthShift |
                      static_cast<uint16_t>(instruction[0]));
      words.insert(words.end(), instruction.begin() + 1, instruction.end());
    }
    return {reinterpret_cast<const char*>(words.data()), words.size() * sizeof(uint32_t)};
  }

 private:
  uint32_t below(size_t limit) { return static_cast<uint32_t>(random_() % limit); }

  std::minstd_rand random_;
  Spirv header_;
  std::vector<Spirv> instructions_;
};

}  // namespace

Spirv wordsOf(std::string_view bytes) {
  Spirv words(bytes.size() / sizeof(uint32_t));
  bytes.copy(reinterpret_cast<char*>(words.data()), words.size() * sizeof(uint32_t));
  return words;
}

std::string mutateSpirv(std::string_view input, uint32_t seed) {
  Mutation mutation(wordsOf(input), seed);
  mutation.apply();
  return mutation.bytes();
}

}  // namespace scoria::tests
