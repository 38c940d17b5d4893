// The layout: the key, the kernel's members, and a digest of all that.
#include "runtime/cache/stored_kernel.hpp"

#include <algorithm>

#include "runtime/cache/byte_stream.hpp"

namespace scoria::runtime {
namespace {

template <class Stream, class SomeKernel>
void transferLists(Stream& stream, SomeKernel& kernel) {
  stream.value(kernel.layout);
  stream.list(kernel.sites);

  stream.list(kernel.locations);
  stream.list(kernel.imageHints);
  stream.list(kernel.object);
}

template <class Stream, class SomeCall>
void transferCall(Stream& stream, SomeCall& call) {
  stream.value(call.kind);
  stream.list(call.words);
  stream.list(call.text);
}

std::vector<std::byte> sealed(ByteWriter writer) {
  writer.value(digest(writer.bytes));
  return std::move(writer.bytes);
}

// A reader that is past the key, and has failed unless that and the checksum are right.
ByteReader opened(std::span<const std::byte> bytes, const Digest& key) {
  const auto contents = bytes.first(bytes.size() - std::min(bytes.size(), sizeof(Digest)));
  const Digest checksum = digest(contents);
  ByteReader reader(contents);
  Digest storedKey{};
  reader.value(storedKey);
  reader.failed = reader.failed || storedKey != key ||
                  !std::ranges::equal(std::as_bytes(std::span(checksum)), bytes.subspan(contents.size()));
  return reader;
}

}  // namespace

std::vector<std::byte> storeKernel(const Kernel& kernel, const Digest& key) {
  ByteWriter writer;
  writer.value(key);
  transferLists(writer, kernel);
  writer.value(uint64_t{kernel.calls.size()});
  for (const ir::HostCall& call : kernel.calls) transferCall(writer, call);
  return sealed(std::move(writer));
}

std::optional<Kernel> restoreKernel(std::span<const std::byte> bytes, const Digest& key) {
  ByteReader reader = opened(bytes, key);
  Kernel kernel;
  transferLists(reader, kernel);
  uint64_t calls = 0;
  reader.value(calls);
  for (; calls > 0 && !reader.failed; --calls) transferCall(reader, kernel.calls.emplace_back());
  if (reader.failed) return std::nullopt;
  return kernel;
}

std::vector<std::byte> storeSynopsis(const Synopsis& synopsis, const Digest& key) {
  ByteWriter writer;
  writer.value(key);
  writer.value(synopsis);
  return sealed(std::move(writer));
}

std::optional<Synopsis> restoreSynopsis(std::span<const std::byte> bytes, const Digest& key) {
  ByteReader reader = opened(bytes, key);
  Synopsis synopsis;
  reader.value(synopsis);
  if (reader.failed) return std::nullopt;
  return synopsis;
}

}  // namespace scoria::runtime
