#include "compiler/codegen/route.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "compiler/codegen/alignment.hpp"
#include "compiler/ir/access.hpp"
#include "compiler/ir/upper_bound.hpp"

namespace scoria::compiler::codegen {
namespace {

using namespace ir;
using analysis::AccessGroup;
using analysis::Shape;
using analysis::Term;
using Kind = LaneAddresses::Kind;

constexpr int64_t kSmallestPageBytes = 4096;
constexpr int64_t kLargestScale = int64_t{1} << 24;
constexpr int64_t kLargestIndex = std::numeric_limits<int32_t>::max();
constexpr size_t kMostGuessedGroups = 512;  // each guess doubles an access's code

bool isModest(int64_t bytes) { return bytes > -kLargestScale && bytes < kLargestScale; }
int64_t wrappingSum(int64_t a, int64_t b) {
  return static_cast<int64_t>(static_cast<uint64_t>(a) + static_cast<uint64_t>(b));
}

Val sumOfTerms(Emitter& emitter, std::span<const Term> terms, Val (Emitter::*valueOf)(const Node*), Type type) {
  Code& code = emitter.code;
  Val sum = code.zero({type});
  for (const Term& term : terms) {
    sum = code.add(sum, code.mul(code.resize((emitter.*valueOf)(term.index), type), term.scale));
  }
  return sum;
}

class Router {
 public:
  Router(Emitter& emitter, const AccessGroup& group, int64_t moreBytes = 0)
      : emitter_(emitter),
        moreBytes_(moreBytes),
        code_(emitter.code),
        group_(group),
        terms_(group.terms),
        windowNode_(group.first()->operands[kWindowOperand]),
        window_(emitter.windows.at(windowNode_)),
        laneStride_(wrappingSum(terms_.laneStride, window_.baseStrideBytes)),
        lowest_(
            std::ranges::min(group.members, {}, [&](const auto& member) { return distanceOf(member); }).constantBytes) {
  }

  Route general() {
    if (windowNode_->op == Op::HostWindow) return {unchecked(), code_.constant(Type::Bool, 1)};
    if (!window_.isUniform() || !isModest(laneStride_)) return finish(scattered());
    const bool dense = laneStride_ >= 0 && laneStride_ <= kDenseStrideBytes;
    const bool interleaved = windowNode_->op == Op::PrivateWindow;
    if (terms_.varying.empty() &&
        (interleaved ? laneStride_ == 0 : dense || emitter_.allLanesActive() || isProvenInside())) {
      return finish(linear(window_, sumOfShared(emitter_, terms_), laneStride_));
    }
    const bool modest =
        std::ranges::all_of(terms_.varying, [](const Term& term) { return term.scale != 0 && isModest(term.scale); });
    return finish(modest ? indexed() : scattered());
  }

  std::optional<Route> guessed() {
    if (windowNode_->op == Op::PrivateWindow || windowNode_->op == Op::HostWindow || group_.first()->op == Op::Atomic ||
        emitter_.accessGroups.all().size() > kMostGuessedGroups || emitter_.isTerse ||
        (window_.isUniform() && terms_.varying.empty())) {
      return std::nullopt;
    }
    std::vector<Term> terms = terms_.varying;
    if (!window_.isUniform()) {
      if (windowNode_->op != Op::PointerWindow) return std::nullopt;
      terms.push_back({windowNode_->operands[0], 1});
    }
    if (!isModest(laneStride_)) return std::nullopt;
    std::vector<int64_t> strides;
    int64_t stride = laneStride_;
    for (const Term& term : terms) {
      const std::optional<int64_t> guess = guessStride(term, terms.size() == 1 && laneStride_ == 0);
      if (!guess) return std::nullopt;
      strides.push_back(*guess);
      stride += *guess * term.scale;
    }
    if (stride < 0 || stride > 4 * kDenseStrideBytes) return std::nullopt;

    Val holds = code_.constant(Type::Bool, 1);
    Val offset = sumOfShared(emitter_, terms_);
    for (size_t i = 0; i < terms.size(); ++i) {
      Val values = emitter_.vector(terms[i].index);
      Val first = code_.extract(values, 0);
      Val expected = code_.add(first, code_.series(Code::formOf(values), strides[i]));
      holds = code_.both(holds, code_.op(Op::Eq, values, expected));
      if (i < terms_.varying.size())
        offset = code_.add(offset, code_.mul(code_.resize(first, Type::I64), terms[i].scale));
    }
    Window first = window_;
    for (Val* member : {&first.origin, &first.biasBytes, &first.spanBytes}) *member = code_.extract(*member, 0);
    Route route = linear(first, offset, stride);
    route.allowed = code_.both(route.allowed, emitter_.inAllActiveLanes(holds));
    return finish(route);
  }

 private:
  int64_t distanceOf(const AccessGroup::Member& member) const {
    return static_cast<int64_t>(static_cast<uint64_t>(member.constantBytes) -
                                static_cast<uint64_t>(group_.members[0].constantBytes));
  }

  // An index whose stride is known only at run time is most often one that makes the access contiguous.
  std::optional<int64_t> guessStride(const Term& term, bool isAlone) const {
    const Shape shape = emitter_.shape(term.index);
    if (!isModest(term.scale) || term.scale <= 0) return std::nullopt;
    if (shape.kind == Shape::Kind::Likely && isModest(shape.stride)) return shape.stride;
    if (shape.kind != Shape::Kind::Regular || !isAlone) return std::nullopt;
    return std::max<int64_t>(accessBytes(group_.first()) / term.scale, 1);
  }

  // From the lowest member's address to the end of all that one lane touches.
  int64_t extentBytes(std::optional<int64_t> stride, bool withOverreads = true) const {
    int64_t extent = 0;
    for (const AccessGroup::Member& member : group_.members) {
      const bool overreads = withOverreads && member.node->op == Op::Load && !window_.hasSlack;
      const uint32_t bytes = overreads ? reachBytes(rowOf(member.node), stride) : accessBytes(member.node);
      extent = std::max(
          extent,
          static_cast<int64_t>(static_cast<uint64_t>(member.constantBytes) - static_cast<uint64_t>(lowest_)) + bytes);
    }
    return extent + moreBytes_;
  }

  // Whether no lane, active or not, can leave a window of known size.
  bool isProvenInside() const {
    const std::optional<uint64_t> span = Code::known(window_.spanBytes);
    const bool uniform = terms_.varying.empty() && laneStride_ == 0;
    if (!span || moreBytes_ != 0 || (!uniform && (emitter_.hasSpareLanes || !window_.hasSlack))) return false;
    return std::ranges::all_of(group_.members, [&](const AccessGroup::Member& member) {
      const uint64_t bound = upperBound(member.node->operands[kOffsetOperand], emitter_.function.resources);
      return bound < *span && bound + accessBytes(member.node) <= *span;
    });
  }

  // With the bounds check off, a valid program needs only the window of its own live buffer, and accesses that read
  // no more than its active lanes do.
  bool skipsCheck(std::optional<int64_t> stride) const {
    const bool pointer = windowNode_->op == Op::PointerWindow && !window_.isGuess;
    const bool robust = emitter_.options.robustness.buffers;
    if (emitter_.options.checks.bounds || moreBytes_ != 0 ||
        !(pointer || (windowNode_->op == Op::BufferWindow && !robust)))
      return false;
    return std::ranges::all_of(group_.members, [&](const AccessGroup::Member& member) {
      if (member.node->op != Op::Load) return true;
      const bool readsInactive = stride.value_or(0) != 0 && !emitter_.allLanesActive();
      return !readsInactive && reachBytes(rowOf(member.node), stride) == accessBytes(member.node);
    });
  }

  // The positions at which `extent` bytes fit are those below the result. A misaligned access fits nowhere.
  Val limitFor(const Window& window, int64_t extent) {
    return code_.select(alignedForAllLanes(emitter_, group_), code_.subtractOrZero(window.spanBytes, extent - 1), 0);
  }

  // A gather of bytes reads whole words. What it drops may lie beyond the window, if that ends inside a page.
  Val limitForGathers() {
    const int64_t reach = extentBytes(std::nullopt);
    const int64_t needed = extentBytes(std::nullopt, false);
    if (reach == needed) return limitFor(window_, reach);
    Val end = code_.add(window_.origin, code_.op(Op::Sub, window_.spanBytes, window_.biasBytes));
    Val leftInPage = code_.both(code_.op(Op::Sub, code_.i64(0), end), kSmallestPageBytes - 1);
    return code_.select(code_.op(Op::ULt, leftInPage, reach - needed), limitFor(window_, reach),
                        limitFor(window_, needed));
  }

  Val isLive(const Window& window) { return emitter_.inAllActiveLanes(code_.op(Op::Ne, limitFor(window, 1), 0)); }

  // Private memory holds a copy of each byte for every lane.
  Val hostAddress(const Window& window, Val offset) {
    return code_.add(window.origin, code_.mul(offset, windowNode_->op == Op::PrivateWindow ? emitter_.lanes : 1));
  }

  Route linear(const Window& window, Val offset, int64_t stride) {
    const Place place{hostAddress(window, offset)};
    const LaneAddresses addresses{.kind = Kind::Linear, .places = {place}, .strideBytes = stride};
    if (isProvenInside()) return {addresses, code_.constant(Type::Bool, 1)};
    if (skipsCheck(stride)) return {addresses, isLive(window)};

    const int64_t acrossLanes = stride * (emitter_.lanes - 1);
    Val position =
        code_.add(code_.add(window.biasBytes, wrappingSum(lowest_, std::min<int64_t>(acrossLanes, 0))), offset);
    if (window.hasSlack && stride > 0 && stride <= kDenseStrideBytes && !emitter_.allLanesActive()) {
      Val limit =
          code_.subtractOrZero(limitFor(window, extentBytes(stride)), code_.mul(emitter_.lastActiveLane(), stride));
      return {addresses, code_.op(Op::ULt, position, limit)};
    }
    return {addresses, code_.op(Op::ULt, position, limitFor(window, std::abs(acrossLanes) + extentBytes(stride)))};
  }

  // The scale that x86's gathers apply for free.
  uint32_t unitBytes() const {
    auto multiples = static_cast<uint64_t>(laneStride_);
    for (const Term& term : terms_.varying) multiples |= static_cast<uint64_t>(term.scale);
    const uint32_t element = std::max(byteSize(componentType(group_.first())), 4U);
    return multiples % element == 0 ? element : multiples % 4 == 0 ? 4 : 1;
  }

  // The term as a 32-bit number of units. Clears `fits` in lanes where that is `reach` or more from zero.
  Val unitsOf(const Term& term, int64_t unit, int64_t reach, Val& fits) {
    const int64_t factor = term.scale / unit;
    const int64_t bound = reach / std::abs(factor);
    Val index = emitter_.vector(term.index);
    if (emitter_.hasSpareLanes || upperBound(term.index, emitter_.function.resources) >= static_cast<uint64_t>(bound)) {
      fits = code_.both(fits, code_.op(Op::ULt, code_.add(index, bound), 2 * bound));
    }
    return code_.mul(code_.resize(index, Type::I32), factor);
  }

  Val clampedIndex(Val wide, int64_t reach) {
    return code_.resize(code_.op(Op::SMin, code_.op(Op::SMax, wide, -reach), reach), Type::I32);
  }

  Route indexed() {
    const uint32_t unit = unitBytes();
    const auto& varying = terms_.varying;
    const bool single = varying.size() == 1 && laneStride_ == 0 && varying[0].index->type == Type::I32 &&
                        varying[0].scale > 0 && std::has_single_bit(static_cast<uint64_t>(varying[0].scale));

    // `tested` is compared with the window's ends, and counts steps of `step` bytes. The index is it times `factor`.
    Val fits = code_.constant(Type::Bool, 1);
    Val tested =
        single ? emitter_.vector(varying[0].index) : code_.series({Type::I32, emitter_.lanes}, laneStride_ / unit);
    const int64_t step = single ? varying[0].scale : unit;
    const int64_t factor = step / unit;
    for (const Term& term : std::span(varying).first(single ? 0 : varying.size())) {
      tested = code_.add(tested, unitsOf(term, unit, kLargestIndex / 2 / static_cast<int64_t>(varying.size()), fits));
    }

    Val offset = sumOfShared(emitter_, terms_);
    const Place place{hostAddress(window_, offset)};
    LaneAddresses addresses{.kind = Kind::Indexed, .places = {place, code_.mul(tested, factor), unit}};
    if (isProvenInside()) return {addresses, code_.constant(Type::Bool, 1)};

    const int shift = std::countr_zero(static_cast<uint64_t>(step));
    Val position = code_.add(code_.add(window_.biasBytes, lowest_), offset);
    Val limit = limitForGathers();
    const auto stepsUpTo = [&](Val end) {
      return code_.op(Op::AShr, code_.add(code_.op(Op::Sub, end, position), -1), shift);
    };
    // An index can be huge and still fit, if the rest of the offset cancels it. Such lanes are left to the runtime,
    // since the index stays in 32 bits when it is scaled: for private memory up to bytes of all lanes, plus the lane's
    // own place.
    const int64_t reach = kLargestIndex / (windowNode_->op == Op::PrivateWindow ? 2 * step * emitter_.lanes : factor);
    Val below = clampedIndex(stepsUpTo(code_.i64(0)), reach);
    Val above = clampedIndex(code_.add(stepsUpTo(limit), 1), reach);
    addresses.spareIndex = code_.mul(code_.add(below, 1), factor);
    // Any other index may have overflowed, or is also used for the inactive lanes.
    const bool isExact = single && factor == 1 && code_.capabilities().hasGather && !loadsRows();
    if (isExact && skipsCheck(std::nullopt)) return {addresses, isLive(window_)};
    fits = code_.both(fits, code_.both(code_.op(Op::SLt, below, tested), code_.op(Op::SLt, tested, above)));
    return {addresses, emitter_.inAllActiveLanes(fits)};
  }

  bool loadsRows() const {
    return std::ranges::any_of(group_.members, [](const auto& member) { return componentsOf(member.node).size() > 2; });
  }

  // A routine keeps the offsets of all its lanes inside its window. Unless the window says otherwise they are below
  // 2^30, so neither they nor their terms overflow an index of 32 bits.
  LaneAddresses unchecked() {
    const Place place{hostAddress(window_, sumOfShared(emitter_, terms_))};
    if (terms_.varying.empty()) return {.places = {place}, .strideBytes = laneStride_};
    if (windowNode_->imm != 0 || laneStride_ != 0) return scattered().addresses;
    const uint32_t unit = unitBytes();
    Val index = code_.zero({Type::I32});
    for (const Term& term : terms_.varying) {
      index = code_.add(index, code_.mul(code_.resize(emitter_.vector(term.index), Type::I32), term.scale / unit));
    }
    return {.kind = Kind::Indexed,
            .places = {place, code_.splat(index, emitter_.lanes), unit},
            .whole = Code::known(window_.spanBytes) != 0 ? &window_ : nullptr};
  }

  // Members of a structure are the usual case for a pointer in each lane. They can be checked in 32 bits.
  bool hasShortOffsets() const {
    return std::ranges::all_of(group_.members, [&](const AccessGroup::Member& member) {
      return upperBound(member.node->operands[kOffsetOperand], emitter_.function.resources) < kLargestScale;
    });
  }

  Route scattered() {
    Val offset = code_.add(sumOfShared(emitter_, terms_), sumOfVarying(emitter_, terms_));
    if (laneStride_ != 0) offset = code_.add(offset, code_.series({Type::I64, emitter_.lanes}, laneStride_));
    const LaneAddresses addresses{.kind = Kind::Scattered,
                                  .places = {{code_.splat(hostAddress(window_, offset), emitter_.lanes)}}};
    if (skipsCheck(std::nullopt)) return {addresses, isLive(window_)};
    if (Code::countOf(window_.base) > 1 && Code::known(window_.biasBytes) == 0 && hasShortOffsets()) {
      Val span = code_.resize(code_.op(Op::UMin, window_.spanBytes, kLargestIndex), Type::I32);
      Val shortOffset = code_.add(sumOfShared(emitter_, terms_, Type::I32), sumOfVarying(emitter_, terms_, Type::I32));
      shortOffset = code_.add(shortOffset, code_.series({Type::I32, emitter_.lanes}, laneStride_));
      Val last = code_.add(shortOffset, lowest_ + extentBytes(std::nullopt) - 1);
      return {addresses, emitter_.inAllActiveLanes(code_.op(Op::SLt, last, span))};
    }
    Val position = code_.add(code_.add(window_.biasBytes, lowest_), offset);
    return {addresses,
            emitter_.inAllActiveLanes(code_.op(Op::ULt, position, limitFor(window_, extentBytes(std::nullopt))))};
  }

  Route finish(Route route) {
    route.addresses.isOwn = window_.hasSlack;
    if (windowNode_->op != Op::PrivateWindow && std::cmp_less_equal(extentBytes(std::nullopt), sizeof(Frame::discard)))
      route.addresses.startBytes = lowest_;
    if (group_.valid && (emitter_.options.checks.bounds || emitter_.options.checks.strict)) {
      route.allowed = code_.both(route.allowed, emitter_.inAllActiveLanes(emitter_.operand(group_.valid)));
    }
    return route;
  }

  Emitter& emitter_;
  int64_t moreBytes_;
  Code& code_;
  const AccessGroup& group_;
  const analysis::OffsetTerms& terms_;
  const Node* windowNode_;
  const Window& window_;
  int64_t laneStride_;  // of the offset and the window together
  int64_t lowest_;      // of the members' constants
};

}  // namespace

Route generalRoute(Emitter& emitter, const AccessGroup& group) { return Router(emitter, group).general(); }
Route routeWithMore(Emitter& emitter, const AccessGroup& group, int64_t moreBytes) {
  return Router(emitter, group, moreBytes).general();
}
std::optional<Route> guessedRoute(Emitter& emitter, const AccessGroup& group) {
  return Router(emitter, group).guessed();
}

Val sumOfShared(Emitter& emitter, const analysis::OffsetTerms& terms, Type type) {
  return sumOfTerms(emitter, terms.shared, &Emitter::held, type);
}

Val sumOfVarying(Emitter& emitter, const analysis::OffsetTerms& terms, Type type) {
  return sumOfTerms(emitter, terms.varying, &Emitter::vector, type);
}

Row rowOf(const Node* access) {
  return {Emitter::storedType(componentType(access)), static_cast<uint32_t>(componentsOf(access).size())};
}

}  // namespace scoria::compiler::codegen
