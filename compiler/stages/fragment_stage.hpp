// The fixed-function work around a fragment shader, and its order: which lanes run, when they are tested, what they
// write.
#pragma once

#include <array>

#include "compiler/image/operation.hpp"
#include "compiler/stages/fragments.hpp"

namespace scoria::compiler::stages {

// What a fragment shader may do, as far as that decides the order of the work around it.
struct FragmentTraits {
  bool forcesEarlyTests = false;
  bool hasSideEffects = false;
  bool writesDepth = false;
  bool dropsSamples = false;  // by discarding, or through its sample mask
  bool needsHelpers = false;
  bool checksUnset = false;  // of the pixels that it blends with
};

// What the shader does not write has no value.
struct FragmentOutputs {
  std::array<image::Texel, kMaxColorAttachments> colors;
  image::Texel secondColor;
  Expr depth;
  Expr sampleMask;
};

// Decides whether the tests come before the shader, and notes what follows from that. `linkage` has its colours.
void placeTests(const FragmentState& state, const FragmentTraits& traits, Linkage& linkage);

class FragmentStage {
 public:
  // Lanes that need not run the shader jump to `end`.
  FragmentStage(ir::Builder& builder, const FragmentState& state, const Linkage& linkage, const FragmentTraits& traits,
                ir::Node* end);

  const Fragments& fragments() const { return fragments_; }

  Expr isHelper() const;
  void demote();

  void write(const FragmentOutputs& outputs, bool callsColorRoutine);

 private:
  Expr depthOfSample(uint32_t sample) const;
  Expr anySample() const;
  void test(Expr depth);
  void count(size_t counterOffset, const image::Values& flags) const;
  void dropSamples(const FragmentOutputs& outputs);

  ir::Builder& builder_;
  const FragmentState& state_;
  const Linkage& linkage_;
  FragmentTraits traits_;
  Fragments fragments_;
  image::Values coverage_;
  ir::Variable isHelper_;
};

// Blends a step's colours into the tile as `state` says, for a shader that leaves that to it.
ir::Function buildColorRoutine(const FragmentState& state, const Linkage& linkage);

// A value of another lane of the quad: the lane whose number is the own one's, with `cleared` and then `flipped` bits.
Expr inQuad(Expr value, uint32_t cleared, uint32_t flipped);

// A coarse derivative is the same in all of a quad.
Expr derivative(Expr value, uint32_t axis, bool isCoarse);

}  // namespace scoria::compiler::stages
