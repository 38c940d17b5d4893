// A program being generated, with the rules for using each array and variable that keep it free of races.
#pragma once

#include <optional>

#include "tests/generated/program.hpp"
#include "tests/generated/random.hpp"

namespace scoria::tests::generated {

enum class Use : uint8_t {
  Input,     // anyone reads any element
  Owned,     // each invocation reads and writes elements of its own
  Combined,  // anyone applies one atomic operation to any element
  Free,      // a private array
};

// Which elements an invocation owns, as a function of its id and of a slot below `slots`.
struct Ownership {
  enum class Form : uint8_t {
    Strided,   // id * slots + slot + constant
    Planes,    // slot * invocations + id
    Reversed,  // (invocations - 1 - id) * slots + slot
    Swizzled,  // (id ^ constant) * slots + slot
    Rows,      // id / n * (n + 1) + id % n, where n is argument number `constant`
    RunTime,   // id * n
    Halved,    // id / 2 * slots + slot, for even ids only
    Leader,    // workgroup * slots + slot, for one invocation of each workgroup only
  };

  Form form = Form::Strided;
  uint32_t slots = 1;
  uint32_t constant = 0;
  bool rowMajor = false;  // ids run along rows of the whole grid, not through each workgroup
};

struct ArrayRules {
  Use use = Use::Input;
  uint32_t reach = 0;    // indices stay below this; pointers may be advanced into the rest
  bool overrun = false;  // indices may be a little out of bounds
  Ownership ownership;
  Op combine = Op::Add;
  uint32_t members = 1;  // of its family
};

// Without such roles, every variable would soon differ arbitrarily between lanes.
enum class Role : uint8_t {
  Data,
  Steady,   // is assigned only values that all lanes share, though perhaps not by all lanes
  Index,    // is assigned only index expressions
  Counter,  // is assigned only by its loop
};

inline constexpr uint64_t kUnbounded = 0xFFFFFFFF;

struct VariableRules {
  Role role = Role::Data;
  uint64_t bound = kUnbounded;
};

// Who is known to run a statement together.
enum class Level : uint8_t { Unknown, Subgroup, Workgroup };

// Where a kind of jump is allowed. One that leaves barriers behind must be taken by the whole workgroup.
enum class Jump : uint8_t { Never, Together, Always };

// What may be generated at one point in a program.
struct Context {
  uint32_t function = 0;
  uint32_t depth = 0;
  Level level = Level::Subgroup;
  Jump onBreak = Jump::Never;
  Jump onContinue = Jump::Never;
  Jump onReturn = Jump::Never;
  std::vector<uint32_t> uniformCounters;
  // Shared arrays are inputs, except for one at a time that is being written between two barriers.
  std::optional<uint32_t> openArray;
  Use openUse = Use::Owned;
};

inline constexpr uint32_t kResults = 1;   // the array that receives each invocation's checksum
inline constexpr uint32_t kChecksum = 0;  // the variable

struct Draft {
  // Chooses the grid, the features, the types and the global arrays and variables.
  Draft(uint64_t seed, bool plantFaults);

  uint32_t addVariable(const Variable& variable, const VariableRules& rules);
  // Adds a function's own variables and arrays.
  void addLocals(uint32_t function);

  // In records.cpp. Gives the array's number.
  uint32_t addRecord(Array record, Use use);

  Use useOf(uint32_t array, const Context& context) const {
    return context.openArray == array ? context.openUse : arrayRules[array].use;
  }
  uint32_t argument(uint32_t index) const {
    return static_cast<uint32_t>(program.arrays[kArguments].contents[index][0]);
  }
  // The number of invocations that share an array.
  uint32_t usersOf(Space space) const {
    return space == Space::Shared ? program.invocationsPerGroup() : program.invocationCount();
  }

  Random random;
  Program program;
  std::vector<ArrayRules> arrayRules;
  std::vector<VariableRules> variableRules;
  std::vector<Type> types;        // the few that this program computes with
  std::vector<Type> recordTypes;  // a matrix, if there is one, comes first
  bool faults = false;
  bool subgroups = false;
  bool barriers = false;
  bool bigSwitches = false;
  bool manyCalls = false;  // of one large function

 private:
  void chooseGrid();
  void chooseTypes();
  Ownership chooseOwnership(Space space);
  uint32_t ownedLength(const Ownership& ownership, Space space) const;
  std::vector<Value> chooseContents(Type type, uint32_t length);
  void addArray(Space space, Use use, uint32_t function = kGlobal);
  void addImage();
  Type addShape(const Shape& shape);
  bool isSequence(Type type) const { return type.isAggregate() && program.shapeOf(type).kind == Shape::Kind::Sequence; }
  void chooseRecordTypes();
  void addGlobalRecords();
  void addFamily(Array array, const ArrayRules& rules);
};

}  // namespace scoria::tests::generated
