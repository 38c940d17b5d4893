// The compiler's names that the whole runtime speaks in.
#pragma once

#include "abi/frame.hpp"
#include "compiler/interface/kernel.hpp"
#include "compiler/interface/options.hpp"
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
using compiler::Words;
using host::CpuLevel;

}  // namespace scoria::runtime
