// Turns what the Khronos validation layer tells a messenger into a fault.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "diagnostics/fault.hpp"

namespace scoria::diagnostics {

// Any of the text may be, or hold, the user's.
struct LayerMessage {
  struct NamedObject {
    enum class Type : uint8_t { Buffer, Image, Pipeline, Other };
    Type type = Type::Other;
    std::string_view name;
  };

  std::string_view vuid;
  uint32_t number = 0;
  std::string_view text;
  std::vector<NamedObject> objects;
  std::vector<std::string> labels;  // outermost first
};

// Its command is the entry point that the message names, if it names one.
Fault faultOf(const LayerMessage& message);

// Whether the call was given the handle of an object that does not exist, which no driver could survive.
bool isAboutMissingObject(const Violation& violation);

}  // namespace scoria::diagnostics
