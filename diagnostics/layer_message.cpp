#include "diagnostics/layer_message.hpp"

#include <algorithm>

#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

using ObjectType = LayerMessage::NamedObject::Type;

constexpr std::string_view kLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
constexpr size_t kMostPartBytes = 8192;

// Older layers begin with what a messenger is also given apart:
// "Validation Error: [ VUID ] Object 0: handle = 0x1, name = NAME, type = TYPE; | MessageID = 0x2 | ".
std::string_view withoutPreamble(const LayerMessage& message) {
  const std::string_view text = message.text;
  if (!text.starts_with("Validation Error: [ ")) return text;
  // A name may look like the end of the preamble.
  size_t at = 0;
  for (const LayerMessage::NamedObject& object : message.objects) {
    const std::string member = std::string(", name = ").append(object.name);
    if (const size_t found = text.find(member, at); found != std::string_view::npos) at = found + member.size();
  }
  const std::string end = "| MessageID = " + hex(message.number) + " |";
  at = text.find(end, at);
  return at != std::string_view::npos ? text.substr(at + end.size()) : text;
}

std::string trimmedPart(std::string_view part) {
  constexpr std::string_view kSpaces = " \r\n";
  part.remove_prefix(std::min(part.find_first_not_of(kSpaces), part.size()));
  part = part.substr(0, part.find_last_not_of(kSpaces) + 1);
  return std::string(prefixWithin(part, kMostPartBytes)).append(part.size() > kMostPartBytes ? "..." : "");
}

// The layer's own words, and then its quotation from the specification on a new line.
std::string bodyOf(const LayerMessage& message) {
  const std::string_view text = withoutPreamble(message);
  const size_t quotation = std::min(text.rfind("The Vulkan spec states: "), text.size());
  const std::string words = trimmedPart(text.substr(0, quotation));
  const std::string rule = trimmedPart(text.substr(quotation));
  return words + (words.empty() || rule.empty() ? "" : "\n") + rule;
}

// The name of an entry point, if the text begins with one and then one of `followers`.
std::string_view leadingCommand(std::string_view text, std::string_view followers) {
  const size_t end = text.find_first_not_of(kLetters);
  const bool isFollowed = end != std::string_view::npos && followers.find(text[end]) != std::string_view::npos;
  return text.starts_with("vk") && isFollowed ? text.substr(0, end) : "";
}

// Newer layers begin every message with the call. For older ones, many a VUID holds it.
std::string_view commandOf(const Violation& violation) {
  constexpr std::string_view kPrefix = "VUID-";
  const std::string_view called = leadingCommand(violation.message, "(:");
  if (!called.empty() || !violation.vuid.starts_with(kPrefix)) return called;
  return leadingCommand(std::string_view(violation.vuid).substr(kPrefix.size()), "-");
}

}  // namespace

Fault faultOf(const LayerMessage& message) {
  Fault fault{.kind = FaultKind::Validation};
  Violation& violation = fault.violation.emplace();
  violation.vuid = message.vuid;
  violation.message = bodyOf(message);
  fault.origin.command = commandOf(violation);
  fault.origin.labels = message.labels;
  for (const auto& [type, name] : message.objects) {
    if (name.empty()) continue;
    violation.objects.emplace_back(name);
    if (type == ObjectType::Pipeline && fault.origin.pipeline.empty()) fault.origin.pipeline = name;
    if ((type == ObjectType::Buffer || type == ObjectType::Image) && violation.resource.empty()) {
      violation.resource = name;
      violation.resourceIsImage = type == ObjectType::Image;
    }
  }
  return fault;
}

// "Invalid VkPipeline Object 0x1". A user's name always follows a handle, so it cannot pass for these words.
bool isAboutMissingObject(const Violation& violation) {
  constexpr std::string_view kOpening = "Invalid Vk";
  const std::string_view text = violation.message;
  const size_t start = text.find(kOpening);
  if (start == std::string_view::npos || text.substr(0, start).find(" 0x") != std::string_view::npos) return false;
  const size_t typeEnd = std::min(text.find_first_not_of(kLetters, start + kOpening.size()), text.size());
  return text.substr(typeEnd).starts_with(" Object 0x");
}

}  // namespace scoria::diagnostics
