// Direct calls from a shader to routines: those of images, and the one that blends colours.
#include "compiler/codegen/emitter.hpp"
#include "compiler/codegen/instrument.hpp"
#include "compiler/image/operation.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;

void passArguments(Emitter& emitter, std::span<Node* const> arguments) {
  uint32_t slot = kArgumentSlot;
  for (const Node* argument : arguments) emitter.putInSlot(slot++, argument->type, emitter.operand(argument));
}

class ImageCall {
 public:
  ImageCall(Emitter& emitter, const Node* node)
      : emitter_(emitter),
        code_(emitter.code),
        node_(node),
        view_(node->operands[image::kViewOperand]),
        sampler_(node->operands[image::kSamplerOperand]),
        operation_(image::Operation::of(emitter.function.resources.calls[node->imm])) {}

  void emit() {
    passArguments(emitter_, std::span(node_->operands).subspan(image::kFirstArgumentOperand));
    const bool lanesAgree = emitter_.shape(view_).isUniform() && emitter_.shape(sampler_).isUniform();
    if (!lanesAgree) return emitTurns();
    call(emitter_.held(view_), emitter_.held(sampler_), emitter_.mask);
    for (const Node* result : node_->results) emitter_.define(result, valueOf(result));
  }

 private:
  bool isFixed() const { return view_->isConstant() && sampler_->isConstant(); }

  Val valueOf(const Node* result) {
    const uint32_t slot = result->imm < operation_.resultCount() ? result->imm : image::kUnsetResult;
    Place place = emitter_.inFrame(slotOffset(kResultSlot + slot));
    if (emitter_.shape(result).isUniform())
      place.address = code_.add(place.address, code_.mul(emitter_.firstActiveLane(), byteSize(result->type)));
    return code_.load(emitter_.formOf(result), place);
  }

  // Lanes with the same descriptors go together.
  void emitTurns() {
    Val views = emitter_.operand(view_);
    Val samplers = emitter_.operand(sampler_);
    std::vector<Val> results;
    for (const Node* result : node_->results) results.push_back(code_.variable(code_.zero(emitter_.formOf(result))));
    Val waiting = code_.variable(emitter_.mask);

    Label header = code_.beginLoop();
    Val rest = code_.get(waiting);
    Val first = code_.both(code_.op(Op::TrailingZeros, code_.bitsOf(rest)), emitter_.lanes - 1);
    Val view = code_.extract(views, first);
    Val sampler = code_.extract(samplers, first);
    Val lanes = code_.both(code_.both(rest, code_.op(Op::Eq, views, view)), code_.op(Op::Eq, samplers, sampler));
    call(view, sampler, lanes);
    for (const Node* result : node_->results) {
      code_.set(results[result->imm], code_.select(lanes, valueOf(result), code_.get(results[result->imm])));
    }
    rest = code_.op(Op::Xor, rest, lanes);
    code_.set(waiting, rest);
    Label done = code_.label();
    code_.branch(code_.any(rest), header, done, Odds::Unlikely);
    code_.endLoop();

    code_.enter(done);
    for (const Node* result : node_->results) emitter_.define(result, code_.get(results[result->imm]));
  }

  // The taps of a filter share their bindings. An instruction that could be inline keeps its own, for its hints.
  uint32_t firstBinding() {
    uint32_t& count = emitter_.result.kernel.layout.imageBindings;
    std::vector<uint32_t> words = emitter_.function.resources.calls[node_->imm].words;
    if (operation_.namesTexel()) words.push_back(node_->imm);
    const auto [entry, added] = emitter_.imageBindings.try_emplace({words, view_, sampler_}, count);
    if (added) count += isFixed() ? 1 : kImageBindingWays;
    return entry->second;
  }

  Place bindingFor(Val view, Val sampler) {
    constexpr uint64_t kOdd = 0x9E3779B97F4A7C15;
    Place binding{emitter_.loadAddress(emitter_.inFrame(offsetof(Frame, imageBindings))),
                  static_cast<int64_t>(firstBinding() * sizeof(ImageBinding))};
    if (isFixed()) return binding;
    Val hash = code_.mul(code_.add(code_.mul(sampler, 3), view), kOdd);
    Val way = code_.op(Op::LShr, hash, 64 - std::countr_zero(kImageBindingWays));
    binding.address = code_.add(binding.address, code_.mul(way, sizeof(ImageBinding)));
    return binding;
  }

  uint32_t site(Site::Kind kind) {
    return emitter_.addSite({.kind = kind, .location = node_->location, .index = static_cast<uint32_t>(node_->imm)});
  }

  void call(Val view, Val sampler, Val lanes) {
    const Place binding = bindingFor(view, sampler);
    const auto member = [&](size_t offsetBytes) {
      return Place{binding.address, binding.offsetBytes + static_cast<int64_t>(offsetBytes)};
    };
    const auto read = [&](size_t offsetBytes) { return code_.load({Type::I64}, member(offsetBytes)); };
    const bool wasCold = code_.setCold(true);  // nothing here is worth a register throughout a loop

    Val isStale =
        code_.op(Op::Ne, read(offsetof(ImageBinding, viewTag)), code_.op(Op::Xor, view, ImageBinding::tagOf(0)));
    if (!sampler_->isConstant()) {
      isStale = code_.either(isStale, code_.op(Op::Ne, read(offsetof(ImageBinding, samplerPlace)), sampler));
    }
    emitter_.rarely(isStale, [&] {
      emitter_.callRuntime(site(Site::Kind::BindImage), lanes, {view, sampler, emitter_.addressOf(binding)});
    });
    if (node_->operands.size() == image::kFirstArgumentOperand) {  // it only has its descriptors checked
      code_.setCold(wasCold);
      return;
    }
    code_.call(read(offsetof(ImageBinding, routine)),
               std::array{code_.argument(), emitter_.addressOf(binding), code_.bitsOf(lanes)});
    instrumentImageCall(emitter_, node_, lanes, emitter_.addressOf(binding));

    const auto tell = [&](Site::Kind kind, Val condition) {
      Val concerned = code_.both(lanes, condition);
      emitter_.rarely(code_.any(concerned), [&] {
        emitter_.callRuntime(site(kind), concerned, {view, sampler, emitter_.addressOf(binding)});
      });
    };
    if (operation_.namesTexel()) {
      code_.store(code_.add(read(offsetof(ImageBinding, calls)), 1), member(offsetof(ImageBinding, calls)));
      const Options& options = emitter_.options;
      const bool isExcused = operation_.missesAreDefined(options.robustness);
      if (!operation_.missesAreDefined({}) && (isExcused ? options.checks.robust : options.checks.bounds)) {
        tell(Site::Kind::ImageMiss,
             emitter_.takeFromSlot(kResultSlot + image::kMissedResult, {Type::Bool, emitter_.lanes}));
      }
    }
    if (node_->results.size() > operation_.resultCount()) {
      Val unsetBits = emitter_.takeFromSlot(kResultSlot + image::kUnsetResult, {Type::I32, emitter_.lanes});
      tell(Site::Kind::UnsetTexel, code_.op(Op::Ne, unsetBits, 0));
    }
    code_.setCold(wasCold);
  }

  Emitter& emitter_;
  Code& code_;
  const Node* node_;
  const Node* view_;
  const Node* sampler_;
  image::Operation operation_;
};

}  // namespace

void emitImageCall(Emitter& emitter, const Node* node) { ImageCall(emitter, node).emit(); }

void emitColorCall(Emitter& emitter, const Node* node) {
  Code& code = emitter.code;
  passArguments(emitter, node->operands);
  code.call(code.load({Type::I64}, emitter.inFrame(offsetof(Frame, colorRoutine))),
            std::array{code.argument(), code.argument(1), code.bitsOf(emitter.mask)});
}

}  // namespace scoria::compiler::codegen
