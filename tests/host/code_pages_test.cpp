// Pages for machine code take few mappings, and are never writable and executable at once.
#include "host/code_pages.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <list>
#include <set>

namespace scoria::host {
namespace {

// The protection of each mapping that holds any of the pages.
std::multiset<std::string> mappingsOf(const std::list<CodePages>& all) {
  std::set<uintptr_t> starts;
  for (const CodePages& pages : all) starts.insert(reinterpret_cast<uintptr_t>(pages.bytes().data()));
  std::multiset<std::string> protections;
  std::ifstream maps("/proc/self/maps");
  for (std::string range, protection, rest; std::getline(maps >> range >> protection, rest);) {
    const auto next = starts.lower_bound(std::stoull(range, nullptr, 16));
    if (next != starts.end() && *next < std::stoull(range.substr(range.find('-') + 1), nullptr, 16))
      protections.insert(protection);
  }
  return protections;
}

TEST(CodePages, AreWritableUntilTheyAreSealed) {
  std::list<CodePages> one;
  EXPECT_GE(one.emplace_back(5000).bytes().size(), 5000U);
  EXPECT_EQ(mappingsOf(one), std::multiset<std::string>{"rw-p"});
  one.back().seal();
  EXPECT_EQ(mappingsOf(one), std::multiset<std::string>{"r-xp"});
}

TEST(CodePages, ThousandsThatComeAndGoShareAFewMappings) {
  std::list<CodePages> all;
  for (size_t i = 0; i < 10'000; ++i) {
    const CodePages& pages = all.emplace_back(1 + i % 4 * 3000);
    ASSERT_EQ(pages.bytes()[0], std::byte{0}) << "earlier code was left in the pages";
    pages.bytes()[0] = std::byte{1};
    pages.seal();
    if (i % 3 == 0) all.pop_front();
  }
  EXPECT_LE(mappingsOf(all).size(), 100U);
}

}  // namespace
}  // namespace scoria::host
