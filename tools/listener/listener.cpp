#include "tools/listener/listener.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <span>

#include "diagnostics/layer_message.hpp"
#include "diagnostics/output/json_form.hpp"
#include "diagnostics/output/text_form.hpp"
#include "host/process.hpp"

namespace scoria::tools {
namespace {

using diagnostics::LayerMessage;

const char* orEmpty(const char* text) { return text != nullptr ? text : ""; }

LayerMessage::NamedObject::Type typeOf(VkObjectType type) {
  using Type = LayerMessage::NamedObject::Type;
  switch (type) {
    case VK_OBJECT_TYPE_BUFFER: return Type::Buffer;
    case VK_OBJECT_TYPE_IMAGE: return Type::Image;
    case VK_OBJECT_TYPE_PIPELINE: return Type::Pipeline;
    default: return Type::Other;
  }
}

LayerMessage messageOf(const VkDebugUtilsMessengerCallbackDataEXT& data) {
  LayerMessage message{orEmpty(data.pMessageIdName), static_cast<uint32_t>(data.messageIdNumber),
                       orEmpty(data.pMessage)};
  for (const VkDebugUtilsObjectNameInfoEXT& object : std::span(data.pObjects, data.objectCount)) {
    if (object.pObjectName != nullptr) message.objects.push_back({typeOf(object.objectType), object.pObjectName});
  }
  // The layer lists the innermost first.
  for (const std::span labels :
       {std::span(data.pQueueLabels, data.queueLabelCount), std::span(data.pCmdBufLabels, data.cmdBufLabelCount)}) {
    for (auto label = labels.rbegin(); label != labels.rend(); ++label)
      message.labels.emplace_back(orEmpty(label->pLabelName));
  }
  return message;
}

}  // namespace

Listener::Listener()
    : settings_(settings::readEnvironment()), commandLine_(host::commandLine()), executable_(host::executablePath()) {
  if (!settings_.suppressPath.empty()) suppressions_ = diagnostics::Suppressions::load(settings_.suppressPath);
  if (!settings_.reportPath.empty()) file_.emplace(settings_.reportPath);
  if (file_ && file_->leadsToLauncher()) {
    file_->append(diagnostics::instanceJson(diagnostics::InstanceStep::Validating, getpid(), commandLine_));
  }
}

Listener::~Listener() {
  if (!file_ || ledger_.counts().empty()) return;
  try {
    file_->append(diagnostics::summaryJson(getpid(), 0, 0, ledger_.counts(), commandLine_));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "scoria: error: %s\n", error.what());
  }
}

VkDebugUtilsMessengerCreateInfoEXT Listener::messenger(const void* next) {
  return {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
          .pNext = next,
          .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
          .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
          .pfnUserCallback = hear,
          .pUserData = this};
}

// The answer tells the layer whether to keep the call from the driver.
VkBool32 Listener::hear(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/, VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                        const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) noexcept {
  // The loader and the driver call messengers too, but do not number their messages.
  if (data->messageIdNumber == 0 || isProgramSpeaking) return VK_FALSE;
  Listener& listener = *static_cast<Listener*>(self);
  try {
    const diagnostics::Fault fault = diagnostics::faultOf(messageOf(*data));
    listener.report(fault, *fault.violation);
    return diagnostics::isAboutMissingObject(*fault.violation) ? VK_TRUE : VK_FALSE;
  } catch (const std::exception& error) {
    if (listener.file_ && listener.file_->leadsToLauncher()) listener.file_->tryAppend(diagnostics::kLostLine);
    std::fprintf(stderr, "scoria: error: a validation error could not be reported: %s\n", error.what());
    return VK_FALSE;
  }
}

uint32_t Listener::suppressionFor(const diagnostics::Fault& fault, const diagnostics::Violation& violation) const {
  auto subject = diagnostics::Suppressions::Subject::of(fault.kind, fault.origin);
  subject.buffer = violation.resource;
  subject.vuid = violation.vuid;
  subject.program = commandLine_.front();
  subject.executable = executable_;
  const auto* rule = suppressions_.match(subject);
  return rule != nullptr ? rule->lineNumber : 0;
}

void Listener::report(const diagnostics::Fault& fault, const diagnostics::Violation& violation) {
  auto key = diagnostics::FaultKey::of(fault.kind, fault.origin);
  key.vuid = violation.vuid;
  key.suppressedBy = suppressionFor(fault, violation);
  const std::lock_guard lock(mutex_);
  if (ledger_.countRepeats(key, 1)) return;
  const uint64_t id = ledger_.enter(key, 1);
  if (file_) file_->append(diagnostics::faultJson(fault, {getpid(), id, key.suppressedBy, commandLine_}));
  if (key.suppressedBy != 0) return;
  std::fputs((diagnostics::textForm(fault) + '\n').c_str(), stderr);
  if (settings_.onFault == settings::OnFault::Trap) std::raise(SIGTRAP);
}

}  // namespace scoria::tools
