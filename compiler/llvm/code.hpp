// An LLVM function and its callees under construction, behind an interface that needs none of LLVM's headers.
//
// Operations take scalars and vectors alike, and widen a scalar that meets a vector. Addresses are I64 values. A pure
// operation is placed outside every loop that its operands do not depend on, so no later pass has to hoist it.
#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/ir/ops.hpp"

namespace llvm {
class BasicBlock;
class Value;
}  // namespace llvm

namespace scoria::compiler {

using Val = llvm::Value*;
using Label = llvm::BasicBlock*;

// A scalar or a vector. An F16 is held as its bits. A vector of Bool is a mask, in the form that suits the CPU.
struct Form {
  ir::Type type = ir::Type::I32;
  uint32_t count = 1;
};

struct Place {
  Val address = nullptr;
  int64_t offsetBytes = 0;
};

// Lane i's address is place + index[i] * unitBytes. With no index, the place's address is itself a vector.
struct Places {
  Place place;
  Val index = nullptr;
  uint32_t unitBytes = 1;
};

// A value, or a number that takes the type of the other operand.
struct Operand {
  Operand(Val given) : value(given) {}  // NOLINT(google-explicit-constructor)
  template <std::integral Number>
  Operand(Number given) : number(static_cast<uint64_t>(given)) {}  // NOLINT(google-explicit-constructor)

  Val value = nullptr;
  uint64_t number = 0;
};

enum class Odds : uint8_t { Even, Likely, Unlikely };

// A function that Code has finished.
struct Callee {
  Val function = nullptr;
  bool canLeave = false;
};

class Code {
 public:
  // The function is `void name(i64, i64, i64)`.
  Code(std::string_view name, CpuLevel cpu, Tier tier = Tier::Best);
  ~Code();
  Code(const Code&) = delete;
  Code& operator=(const Code&) = delete;

  CpuLevel cpu() const;
  const host::CpuCapabilities& capabilities() const;
  Val argument(uint32_t index = 0) const;
  struct State;
  State& state() { return *state_; }

  // Values.
  Val constant(ir::Type type, uint64_t bits);
  Val i64(int64_t number) { return constant(ir::Type::I64, static_cast<uint64_t>(number)); }
  Val series(Form form, int64_t stride);  // 0, stride, 2 * stride...
  Val zero(Form form);
  static uint32_t countOf(Val value);
  static Form formOf(Val value);
  static std::optional<uint64_t> known(Val value);  // the bits of an integer constant that all lanes share
  static std::optional<std::vector<int>> knownLanes(Val value);

  // Arithmetic, as ir::Op defines it, on any type but F16.
  Val op(ir::Op op, Val a);
  Val op(ir::Op op, Val a, Operand b);
  Val add(Val a, Operand b) { return op(ir::Op::Add, a, b); }
  Val mul(Val a, Operand b) { return op(ir::Op::Mul, a, b); }
  Val both(Val a, Operand b) { return op(ir::Op::And, a, b); }
  Val either(Val a, Operand b) { return op(ir::Op::Or, a, b); }
  Val complement(Val a) { return op(ir::Op::Xor, a, -1); }
  Val subtractOrZero(Val a, Operand b);
  Val chooseNumber(ir::Op op, Val a, Val b);  // FMin or FMax that ignores a NaN
  Val fma(Val a, Val b, Val c);
  Val select(Val condition, Val a, Operand b);
  Val convert(ir::Op op, ir::Type type, Val a);
  Val resize(Val a, ir::Type type);  // an integer, with its sign
  Val fromHalf(Val bits);            // to F32
  Val toHalf(Val number);

  // Vectors.
  Val splat(Val value, uint32_t count);   // leaves a vector as it is
  Val extract(Val vector, Operand lane);  // leaves a scalar as it is
  Val insert(Val vector, Val element, uint32_t lane);
  Val shuffle(Val a, Val b, std::span<const int> lanes);
  Val permute(Val words, Val indices);  // of at least a register of I32s, modulo their count
  Val slice(Val vector, uint32_t first, uint32_t count, uint32_t step = 1);
  Val concatenate(std::span<const Val> vectors);
  Val reinterpret(Val value, Form form);
  Val bitsOf(Val mask);  // I64
  Val any(Val mask);

  // Memory.
  Val constantData(std::span<const std::byte> bytes, size_t spareBytes);  // the address of a copy, with zeros after it
  Val load(Form form, Place place);
  Val loadUnchanging(Form form, Place place);  // counts as pure, so the place must always be readable
  Val loadMasked(Form form, Place place, Val mask);
  Val gather(ir::Type type, const Places& places, Val mask);
  void store(Val value, Place place);
  void scatter(Val values, const Places& places, Val mask);
  void storeLowBytes(Val integer, uint32_t bytes, Place place);
  void storeMasked(Val value, Place place, Val mask);
  void clear(Place place, uint32_t bytes);
  Val atomic(ir::AtomicOp op, ir::Type type, Place place, Val value = nullptr, Val comparator = nullptr);
  void fence();  // x86 keeps the order that acquire and release need, so this only restrains the compiler
  void call(Val address, std::span<const Val> arguments);
  void callPreservingRegisters(Val address, std::span<const Val> arguments);
  // Gives `values`, unless the scalar `isNeeded` holds. Then `inputs` and `values` are stored side by side, the
  // function whose address is at `function` is called with `arguments` and their address, preserving registers, and
  // `values` are loaded again. It counts as pure, though it ends up as a branch.
  std::vector<Val> revise(Val isNeeded, Place function, std::span<const Val> arguments, std::span<const Val> inputs,
                          std::span<const Val> values);

  // Variables, which end up in registers.
  Val variable(Form form);
  Val variable(Val initial);
  Val memo(Val initial);  // one that stays in memory, and is set to the constant `initial` as the function starts
  Val get(Val variable);
  void set(Val variable, Val value);

  // Control flow.
  Label label();
  Label here() const;
  void enter(Label label);
  void jump(Label target);
  void branch(Val condition, Label yes, Label no, Odds odds = Odds::Even);
  void leave();
  Val phi(std::span<const Val> values, std::span<const Label> sources);
  Label beginLoop();  // enters the loop's first block, and returns it
  void endLoop();
  bool setCold(bool cold);  // nothing is hoisted out of cold code; returns the earlier setting

  // Callees. Between these two, code goes to a new function, which can use no earlier value but constants. It is given
  // the first two of `argument()`, and parameters of the forms of `arguments`, which are returned.
  std::vector<Val> beginCallee(std::span<const Val> arguments, std::span<const Form> results);
  Callee endCallee(std::span<const Val> results);
  // Gives the results, and then a Bool for whether the callee ended in `leave()`, and so has none.
  std::vector<Val> call(const Callee& callee, std::span<const Val> arguments);

  // Coroutines: one body that several instances run in turn. Each value that lives across a pause is kept in the
  // instance's part of `storage`. `resume` goes on after the pause of that number: zero is the start, and any
  // other number goes straight to `suspended`.
  void resume(Val number, Val instance, Place storage, Label suspended);
  void pause(uint32_t number);

 private:
  std::unique_ptr<State> state_;
};

}  // namespace scoria::compiler
