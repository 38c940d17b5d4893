// The launcher's own messages, in colour where that is wanted.
#pragma once

#include <cstdint>
#include <cstdio>
#include <string>
#include <string_view>

namespace scoria::tools {

// The launcher's own failures, as opposed to those of what it runs.
inline constexpr int kTroubleStatus = 2;

enum class Tone : uint8_t { Good, Warning, Bad, Heading };

// A terminal that understands control sequences.
bool isTerminal(std::FILE* stream);

// The text in the tone's colour if `stream` is a terminal and NO_COLOR is unset or empty; otherwise as it is.
std::string painted(std::FILE* stream, Tone tone, std::string_view text);

void print(std::FILE* stream, std::string_view text);

// Each writes "scoria: ..." and a line ending to stderr.
void say(std::string_view message);
void warn(std::string_view message);
void complain(std::string_view message);

// "1 fault", "2 faults", "2 processes"
std::string counted(uint64_t count, std::string_view noun);

}  // namespace scoria::tools
