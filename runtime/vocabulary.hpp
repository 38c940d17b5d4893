// The compiler's names that the whole runtime speaks in.
#pragma once

#include "abi/frame.hpp"
#include "compiler/compiler.hpp"
#include "compiler/llvm/digest.hpp"

namespace scoria::runtime {

namespace ir = compiler::ir;
using compiler::CompileError;
using compiler::Digest;
using compiler::digest;
using compiler::Kernel;
using compiler::KernelLayout;
using compiler::Options;
using compiler::Site;
using compiler::Synopsis;
using compiler::Tier;
using host::CpuLevel;

}  // namespace scoria::runtime
