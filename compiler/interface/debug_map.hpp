// What a debugger is told of a shader: its files, functions, lines and variables, and where the values are.
//
// Compiled code keeps a record for each invocation, into which it copies whatever is stored to a variable, and
// the number of the last mark that the invocation passed. The records of a subgroup are interleaved like private
// memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/interface/options.hpp"
#include "compiler/ir/ops.hpp"

namespace scoria::compiler::debug {

using TypeIndex = uint32_t;

struct Type {
  enum class Kind : uint8_t { Scalar, Struct, Array, DevicePointer };

  struct Member {
    std::string name;
    TypeIndex type = 0;
    uint64_t offsetBytes = 0;
  };

  Kind kind = Kind::Scalar;
  std::string name;  // may be empty
  uint64_t sizeBytes = 0;
  ir::Type scalar = ir::Type::Void;
  bool isSigned = false;
  TypeIndex element = 0;  // of an array, or what a pointer points to
  uint64_t count = 0;     // zero for a runtime array
  uint64_t strideBytes = 0;
  std::vector<Member> members;
};

// Where a group of variables begins.
struct Base {
  enum class Kind : uint8_t {
    Record,
    Builtins,
    Constants,
    Shared,
    Push,
    Buffer,       // the memory behind the binding's descriptor
    Descriptors,  // the binding's bytes in its set
    Parameter,    // what a pointer parameter refers to: see Activation::parameters
    ShaderRecord,
  };

  Kind kind = Kind::Record;
  BindingLayout binding;
};

// Map::bases begins with these.
inline constexpr uint32_t kFixedBases = static_cast<uint32_t>(Base::Kind::Push) + 1;

struct Place {
  uint32_t base = 0;
  uint64_t offsetBytes = 0;
};

constexpr Place placeIn(Base::Kind fixed, uint64_t offsetBytes) { return {static_cast<uint32_t>(fixed), offsetBytes}; }

struct Variable {
  std::string name;
  TypeIndex type = 0;
  Place place;
};

struct File {
  std::string name;
  std::string text;  // empty if the module does not have it
};

// Among a stop's callees, the entry point of whichever shader the line calls.
inline constexpr uint32_t kOtherShader = ~0U;

// A function has one stop for each of its lines.
struct Stop {
  uint32_t file = 0;
  uint32_t line = 0;
  uint32_t scope = 0;             // an index into Function::scopes
  std::vector<uint32_t> callees;  // the functions that the line calls
};

struct Function {
  std::string name;
  uint32_t file = 0;
  uint32_t line = 0;
  std::vector<Variable> parameters;
  std::vector<Variable> locals;
  std::vector<std::vector<uint32_t>> scopes;  // each lists the locals that can be seen in it
  std::vector<Stop> stops;                    // a call begins at the first
  std::optional<Variable> result;             // in the record
};

// One of the places where a function is inlined.
struct Activation {
  struct Parameter {
    uint32_t base = 0;
    Place referent;
  };

  uint32_t function = 0;
  uint32_t callerMark = 0;
  std::vector<Parameter> parameters;
};

struct Mark {
  uint32_t activation = 0;
  uint32_t stop = 0;
};

inline constexpr uint32_t kNoMark = 0;
inline constexpr uint32_t kEndMark = 1;  // the invocation has returned from its entry point
inline constexpr uint32_t kFirstMark = 2;

// The head of each record.
inline constexpr uint32_t kMarkOffset = 0;
inline constexpr uint32_t kEndedOffset = 4;  // kNoMark or kEndMark
inline constexpr uint32_t kRecordHeadBytes = 8;

struct Builtins {
  using Vector = std::array<uint32_t, 3>;

  Vector globalId;
  Vector localId;
  Vector workgroupId;
  Vector workgroupSize;
  Vector workgroupCount;
  uint32_t localIndex;
  uint32_t subgroupSize;
  uint32_t subgroupCount;
  uint32_t subgroupId;
  uint32_t lane;
};

struct Map {
  std::vector<File> files;
  std::vector<Type> types;
  TypeIndex idType = 0;  // uvec3
  std::vector<Base> bases;
  std::vector<Variable> globals;
  std::vector<Function> functions;  // the first is the entry point
  std::vector<Activation> activations;
  std::vector<Mark> marks = std::vector<Mark>(kFirstMark);
  std::vector<uint32_t> markOfLocation;  // by LocationId
  std::vector<std::byte> constants;

  // For each byte of a record, the size of the scalar that begins there, or zero.
  std::vector<uint8_t> scalarBytes{4, 0, 0, 0, 4, 0, 0, 0};

  uint64_t recordBytes() const { return scalarBytes.size(); }
};

}  // namespace scoria::compiler::debug
