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
  stream.list(kernel.tables);
  stream.list(kernel.locations);
  stream.list(kernel.object);
}

template <class Stream, class SomeCall>
void transferCall(Stream& stream, SomeCall& call) {
  stream.value(call.kind);
  stream.list(call.words);
  stream.list(call.text);
}

}  // namespace

std::vector<std::byte> storeKernel(const Kernel& kernel, const Digest& key) {
  ByteWriter writer;
  writer.value(key);
  transferLists(writer, kernel);
  writer.value(uint64_t{kernel.calls.size()});
  for (const ir::HostCall& call : kernel.calls) transferCall(writer, call);
  writer.value(digest(writer.bytes));
  return std::move(writer.bytes);
}

std::optional<Kernel> restoreKernel(std::span<const std::byte> bytes, const Digest& key) {
  if (bytes.size() < sizeof(Digest)) return std::nullopt;
  const auto contents = bytes.first(bytes.size() - sizeof(Digest));
  const Digest checksum = digest(contents);
  if (!std::ranges::equal(std::as_bytes(std::span(checksum)), bytes.last(sizeof(Digest)))) return std::nullopt;

  ByteReader reader(contents);
  Digest storedKey{};
  reader.value(storedKey);
  if (storedKey != key) return std::nullopt;
  Kernel kernel;
  transferLists(reader, kernel);
  uint64_t calls = 0;
  reader.value(calls);
  for (; calls > 0 && !reader.failed; --calls) transferCall(reader, kernel.calls.emplace_back());
  if (reader.failed) return std::nullopt;
  return kernel;
}

}  // namespace scoria::runtime
