// The entry points for libFuzzer: scoria_fuzz TARGET CORPUS [OPTION...]. It adds the target's seeds to the corpus.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "tests/fuzz/target.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t sizeBytes, size_t mostBytes);

namespace {

const scoria::tests::FuzzTarget* target = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  const auto targets = scoria::tests::fuzzTargets();
  const auto found = std::ranges::find(targets, *count > 2 ? (*arguments)[1] : "", &scoria::tests::FuzzTarget::name);
  if (found == targets.end()) {
    std::cerr << "Usage: scoria_fuzz TARGET FOLDER|FILE [LIBFUZZER_OPTION...]\nThe targets:";
    for (const auto& each : targets) std::cerr << ' ' << each.name;
    std::cerr << '\n';
    std::exit(2);
  }
  target = &*found;
  (*arguments)[1] = (*arguments)[0];
  ++*arguments;
  --*count;

  const std::filesystem::path corpus = (*arguments)[1];
  if (std::filesystem::is_regular_file(corpus)) return 0;
  std::filesystem::create_directories(corpus);
  int number = 0;
  for (const std::string& seed : target->seeds()) {
    std::ofstream(corpus / ("seed-" + std::to_string(number++)), std::ios::binary) << seed;
  }
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t sizeBytes) {
  target->run({reinterpret_cast<const char*>(data), sizeBytes});
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t sizeBytes, size_t mostBytes, unsigned seed) {
  if (!target->mutate || seed % 4 == 0) return LLVMFuzzerMutate(data, sizeBytes, mostBytes);
  const std::string changed = target->mutate({reinterpret_cast<const char*>(data), sizeBytes}, seed);
  return changed.copy(reinterpret_cast<char*>(data), mostBytes);
}
