#include "diagnostics/output/text_form.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "diagnostics/text.hpp"

namespace scoria::diagnostics {
namespace {

using std::to_string;

constexpr size_t kLineNumberWidth = 5;

std::string concat(std::initializer_list<std::string_view> parts) {
  std::string text;
  for (const std::string_view part : parts) text += part;
  return text;
}

// "scale.comp:14". Empty unless both are known.
std::string fileAndLine(const std::optional<SourceLine>& source) {
  if (!source || source->file.empty() || source->line == 0) return {};
  return concat({printable(source->file), ":", to_string(source->line)});
}

std::string fileAndLine(const Origin& origin) {
  return origin.shader ? fileAndLine(origin.shader->location.source) : "";
}

std::string unlessEmpty(std::string_view opening, std::string_view text) {
  return text.empty() ? "" : concat({opening, text});
}

std::string accessPhrase(const Access& access) {
  if (access.sizeBytes == 0) return std::string(nameOf(access.kind));
  return concat({nameOf(access.kind), " of ", byteCount(access.sizeBytes)});
}

std::string_view nounOf(const Place& place) { return place.isImage ? "image" : "buffer"; }

std::string nameAndExtent(const Place& place) {
  const std::string extent = concat({" (", byteCount(place.sizeBytes), " at ", hex(place.address), ")"});
  if (place.name.empty()) return concat({"an unnamed ", nounOf(place), extent});
  return concat({nounOf(place), " ", quote(place.name), extent});
}

std::string shortName(const Place& place) {
  return place.name.empty() ? nameAndExtent(place) : concat({nounOf(place), " ", quote(place.name)});
}

// Completes "... buffer" for an access that is not wholly inside `extentBytes`. Empty for one that is.
std::string overrunPhrase(int64_t offsetBytes, uint64_t accessBytes, uint64_t extentBytes) {
  const auto offset = static_cast<uint64_t>(offsetBytes);
  if (offsetBytes < 0) return byteCount(0 - offset) + " before the start of ";
  if (offset >= extentBytes) return byteCount(offset - extentBytes) + " past the end of ";
  if (accessBytes <= extentBytes - offset) return {};
  return concat({"reaches ", byteCount(accessBytes - (extentBytes - offset)), " past the end of "});
}

std::string positionPhrase(const Place& place, uint64_t accessBytes) {
  if (!place.offsetBytes) return concat({"in ", nameAndExtent(place)});
  const std::string overrun = overrunPhrase(*place.offsetBytes, accessBytes, place.sizeBytes);
  if (!overrun.empty()) return overrun + nameAndExtent(place);
  return concat({"at offset ", to_string(*place.offsetBytes), " of ", nameAndExtent(place)});
}

std::string unlessZero(std::string_view noun, uint32_t number) {
  return number != 0 ? concat({", ", noun, " ", to_string(number)}) : "";
}

std::string triple(const std::array<uint32_t, 3>& id) {
  return concat({"(", to_string(id[0]), ",", to_string(id[1]), ",", to_string(id[2]), ")"});
}

std::string invocationPhrase(const ComputeInvocation& id) { return concat({"invocation ", triple(id.global)}); }
std::string invocationPhrase(const RayInvocation& id) { return concat({"launch id ", triple(id.launch)}); }

std::string invocationPhrase(const VertexInvocation& id) {
  return concat({"vertex ", to_string(id.vertex), unlessZero("instance", id.instance), unlessZero("view", id.view)});
}

std::string invocationPhrase(const FragmentInvocation& id) {
  return concat({"pixel (", to_string(id.pixel[0]), ",", to_string(id.pixel[1]), ")", unlessZero("sample", id.sample),
                 ", primitive ", to_string(id.primitive), unlessZero("instance", id.instance),
                 unlessZero("view", id.view)});
}

std::string callerPhrase(const ShaderInfo& caller) {
  const std::string place = fileAndLine(caller.location.source);
  return concat({"called by the ", caller.stage, " shader ",
                 place.empty() ? concat({quote(caller.entry), " of module ", caller.module}) : concat({"at ", place})});
}

class TextWriter {
 public:
  explicit TextWriter(const Fault& fault) : fault_(fault) {}

  std::string write() && {
    headline();
    if (fault_.violation) {
      violation(*fault_.violation);
      return std::move(text_);
    }
    code(fault_.origin);
    if (!fault_.detail.empty()) note({printable(fault_.detail)});
    address();
    if (fault_.buffer) buffer(*fault_.buffer);
    if (fault_.release) release(*fault_.release);
    if (fault_.neighbour && fault_.buffer) neighbour(*fault_.neighbour, *fault_.buffer);
    if (fault_.hint) hint(*fault_.hint);
    context(fault_.origin);
    if (fault_.conflict) conflict(*fault_.conflict);
    return std::move(text_);
  }

 private:
  void note(std::initializer_list<std::string_view> parts) { text_.append("\n  ").append(concat(parts)); }

  void headline() {
    text_.append("scoria: ");
    if (const std::string place = fileAndLine(fault_.origin); !place.empty()) text_.append(place).append(": ");
    text_.append("error: ").append(nameOf(fault_.kind));
    if (fault_.kind == FaultKind::BarrierDivergence) text_ += ": part of the workgroup skips this barrier";
    if (!fault_.access) return;
    const bool isNoun = fault_.kind == FaultKind::UninitializedRead || fault_.kind == FaultKind::DescriptorMismatch;
    text_.append(isNoun ? ": " : " ").append(accessPhrase(*fault_.access));
  }

  // The message holds users' names, so each of its lines is marked as a quotation.
  void violation(const Violation& broken) {
    text_.append(": ").append(printable(broken.vuid));
    const std::string lines = printableLines(broken.message);
    for (size_t at = 0, end = 0; at < lines.size(); at = end + 1) {
      end = std::min(lines.find('\n', at), lines.size());
      if (end != at) note({"| ", std::string_view(lines).substr(at, end - at)});
    }
    const auto list = [&](std::string_view opening, std::string_view separator, const std::vector<std::string>& names) {
      std::string line;
      for (const std::string& name : names) line.append(line.empty() ? opening : separator).append(quote(name));
      if (!line.empty()) note({line});
    };
    list("about ", ", ", broken.objects);
    list("in ", " > ", fault_.origin.labels);
  }

  void code(const Origin& origin) {
    if (!origin.shader) return;
    const ShaderInfo& shader = *origin.shader;
    const std::optional<SourceLine>& source = shader.location.source;
    if (source && source->text) {
      std::string number = to_string(source->line);
      number.insert(0, kLineNumberWidth - std::min(kLineNumberWidth, number.size()), ' ');
      text_ += concat({"\n", number, " | ", printable(*source->text)});
    } else if (!shader.location.instruction.empty()) {
      text_ += concat({"\n      | ", printable(shader.location.instruction)});
    }
    if (!fileAndLine(source).empty()) return;
    const bool hasLine = source && source->line != 0;
    note({hasLine ? concat({"on line ", to_string(source->line), " of "}) : "in ", shader.stage, " shader ",
          quote(shader.entry), " of module ", shader.module,
          hasLine || shader.location.instruction.empty() ? "" : "; compile it with -g to see the source line"});
  }

  void address() {
    if (!fault_.access || !fault_.access->address) return;
    const std::string address = hex(*fault_.access->address);
    if (fault_.kind == FaultKind::Misaligned) {
      note({"address ", address, " is not a multiple of ", to_string(fault_.alignmentBytes),
            !fault_.origin.shader   ? ", as the command requires"
            : fault_.detail.empty() ? ", as the shader declares it to be"
                                    : ""});
    } else if (fault_.buffer) {
      return;
    } else if (fault_.kind == FaultKind::NullPointer) {
      note({"at address ", address});
    } else if (fault_.kind == FaultKind::WildPointer) {
      note({"no buffer ever had the address ", address});
    } else if (fault_.kind == FaultKind::UseAfterFree) {
      note({"address ", address, " was in a buffer that was destroyed too long ago to name"});
    }
  }

  void buffer(const Place& place) {
    const uint64_t accessBytes = fault_.access ? fault_.access->sizeBytes : 0;
    if (fault_.region && place.offsetBytes) return region(*fault_.region, place, accessBytes);
    const std::optional<DescriptorRange>& range = fault_.descriptor;
    if (range && place.offsetBytes && (range->offsetBytes != 0 || range->sizeBytes != place.sizeBytes)) {
      const auto offset = static_cast<int64_t>(static_cast<uint64_t>(*place.offsetBytes) - range->offsetBytes);
      if (const std::string overrun = overrunPhrase(offset, accessBytes, range->sizeBytes); !overrun.empty()) {
        return note({overrun, "the descriptor's range, ", byteCount(range->sizeBytes), " at offset ",
                     to_string(range->offsetBytes), " of ", nameAndExtent(place)});
      }
    }
    note({positionPhrase(place, accessBytes)});
  }

  void region(const Region& region, const Place& place, uint64_t accessBytes) {
    const auto offset = static_cast<int64_t>(static_cast<uint64_t>(place.offsetBytes.value_or(0)) - region.offsetBytes);
    const std::string overrun = overrunPhrase(offset, accessBytes, region.sizeBytes);
    note({overrun.empty() ? concat({"at offset ", to_string(offset), " of "}) : overrun,
          region.name.empty() ? "an unnamed region" : "region " + quote(region.name), ", ", byteCount(region.sizeBytes),
          " at offset ", to_string(region.offsetBytes), " of ", nameAndExtent(place)});
  }

  void release(const Release& release) {
    constexpr std::array kWays{"it was destroyed ", "its memory was freed ", "the region was freed "};
    const std::string& command = fault_.origin.command;  // all that run shaders are numbered together
    const std::string noun = command == "draw" || command == "trace" ? command + " or dispatch" : "dispatch";
    const std::string when = release.afterDispatch == 0
                                 ? "before the first " + noun
                                 : concat({"after ", noun, " ", to_string(release.afterDispatch)});
    note({kWays[static_cast<size_t>(release.by)], to_string(release.ageMs), " ms earlier, ",
          release.afterDispatch == fault_.origin.number && release.afterDispatch != 0
              ? "during this " + fault_.origin.command
              : when});
  }

  void neighbour(const Neighbour& neighbour, const Place& blamed) {
    const bool reads = fault_.access && fault_.access->kind == AccessKind::Load;
    const int64_t offset = neighbour.place.offsetBytes.value_or(0);
    const bool before = blamed.offsetBytes.value_or(0) < 0;
    std::string_view padding;
    if (offset < 0) padding = "the padding before ";
    if (offset >= 0 && static_cast<uint64_t>(offset) >= neighbour.place.sizeBytes) padding = "the padding after ";
    std::string_view where = "in the same memory";
    if (neighbour.adjacent) where = before ? "just before it in the same memory" : "next in the same memory";
    note({"on a GPU this would ", reads ? "read " : "overwrite ", padding, shortName(neighbour.place), ", bound ",
          where});
  }

  void hint(const Hint& hint) {
    const std::string meant = hint.place ? positionPhrase(*hint.place, 0) : "";
    if (hint.kind == Hint::Kind::Truncated) return note({"hint: this may be an address cut to 32 bits, ", meant});
    if (hint.kind == Hint::Kind::LostCarry)
      return note({"hint: this may have lost a carry into its high 32 bits, ", meant});
    const std::string_view user = fault_.origin.shader ? "a shader" : "the command";
    if (!hint.place) return note({"hint: this is a host pointer; ", user, " needs vkGetBufferDeviceAddress"});
    note({"hint: this is a mapped host pointer, ", meant, "; ", user, " needs vkGetBufferDeviceAddress"});
  }

  void context(const Origin& origin) {
    if (origin.shader) calls(origin.shader->location);
    if (!origin.chain.empty()) chain(origin);
    std::string line;
    if (origin.invocation)
      line = std::visit([](const auto& id) { return invocationPhrase(id); }, *origin.invocation) + " of ";
    line += origin.command;
    if (origin.number != 0) line.append(" ").append(to_string(origin.number));
    for (const std::string& label : origin.labels) {
      line.append(&label == &origin.labels.front() ? " in " : " > ").append(quote(label));
    }
    if (!origin.pipeline.empty()) line.append(", pipeline ").append(quote(origin.pipeline));
    note({line});
  }

  void chain(const Origin& origin) {
    const auto* id = origin.invocation ? std::get_if<RayInvocation>(&*origin.invocation) : nullptr;
    std::string hit;
    if (id != nullptr && id->hit) {
      hit = concat({", for instance ", to_string(id->hit->instance), ", geometry ", to_string(id->hit->geometry),
                    ", primitive ", to_string(id->hit->primitive)});
    }
    if (origin.shader) note({"in the ", origin.shader->stage, " shader", hit});
    // A recursion is told once.
    for (auto caller = origin.chain.begin(); caller != origin.chain.end();) {
      const std::string phrase = callerPhrase(*caller);
      const auto next =
          std::find_if(caller, origin.chain.end(), [&](const auto& other) { return callerPhrase(other) != phrase; });
      note({phrase, next - caller > 1 ? concat({", ", to_string(next - caller), " times"}) : ""});
      calls(caller->location);
      caller = next;
    }
  }

  // A stripped module has calls, but nothing to say about them.
  void calls(const ShaderLocation& location) {
    std::string_view callee = location.function;
    for (const CallSite& site : location.callers) {
      const std::string from =
          unlessEmpty(" from ", printable(site.function)) + unlessEmpty(" at ", fileAndLine(site.source));
      if (!from.empty()) {
        note({"in ", callee.empty() ? "a function" : printable(callee) + ",", " called", from});
      } else if (!callee.empty() && &site == &location.callers.front()) {
        note({"in ", printable(callee)});
      }
      callee = site.function;
    }
  }

  void conflict(const Conflict& earlier) {
    if (earlier.origin.command == Conflict::kHost) {
      note({"nothing orders it before or after a store by the host"});
    } else {
      note({"nothing orders it after this ", accessPhrase(earlier.access),
            unlessEmpty(" at ", fileAndLine(earlier.origin))});
      code(earlier.origin);
      context(earlier.origin);
    }
    if (!earlier.lacks.empty()) note({earlier.lacks});
  }

  const Fault& fault_;
  std::string text_;
};

}  // namespace

std::string textForm(const Fault& fault) { return TextWriter(fault).write(); }

}  // namespace scoria::diagnostics
