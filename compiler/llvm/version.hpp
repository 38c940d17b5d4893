// All that differs between the versions of LLVM that Scoria builds with, apart from the names of passes.
#pragma once

#include <llvm/Config/llvm-config.h>
#include <llvm/TargetParser/Triple.h>

#include <string>

namespace scoria::compiler {

// A target in the form that modules and the registry of targets take, and the feature that allows 512-bit vectors.
#if LLVM_VERSION_MAJOR >= 22
using TargetTriple = llvm::Triple;
inline constexpr const char* kWideVectorFeature = "";
#else
using TargetTriple = std::string;
inline constexpr const char* kWideVectorFeature = ",+evex512";
#endif

}  // namespace scoria::compiler
