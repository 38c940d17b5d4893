// Reads and writes of files. They report failure by their result, with the reason in errno, and never by a signal.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

namespace scoria::host {

// Nothing unless it is a regular file of at most `maxBytes`. Works on files in /proc, whose size is unknown.
std::optional<std::string> readFile(const std::string& path, size_t maxBytes);

// A pipe whose reader has gone fails with EPIPE, and `ulimit -f` with EFBIG.
bool writeAll(int descriptor, std::span<const std::byte> bytes);
bool resizeFile(int descriptor, uint64_t sizeBytes);

// Creates or overwrites.
bool writeFile(const std::string& path, std::span<const std::byte> bytes);

// Makes the folder and any missing parents. True if it exists afterwards.
bool makeFolders(const std::string& path, unsigned permissions);

// Two lower-case digits a byte.
std::string hexName(std::span<const std::byte> bytes);

}  // namespace scoria::host
