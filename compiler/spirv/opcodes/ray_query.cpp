// Ray queries. Each instruction is one step that the runtime takes on the query's private memory.
#include "abi/ray_query.hpp"

#include <algorithm>

#include "compiler/spirv/opcodes/families.hpp"
#include "compiler/spirv/opcodes/regroup.hpp"

namespace scoria::compiler::spirv {
namespace {

struct QueryInstruction {
  spv::Op op;
  RayOperation operation;
};

constexpr QueryInstruction kQueryInstructions[] = {
    {spv::Op::OpRayQueryInitializeKHR, RayOperation::Initialize},
    {spv::Op::OpRayQueryProceedKHR, RayOperation::Proceed},
    {spv::Op::OpRayQueryConfirmIntersectionKHR, RayOperation::Confirm},
    {spv::Op::OpRayQueryGenerateIntersectionKHR, RayOperation::Generate},
    {spv::Op::OpRayQueryTerminateKHR, RayOperation::Terminate},
    {spv::Op::OpRayQueryGetRayTMinKHR, RayOperation::MinDistance},
    {spv::Op::OpRayQueryGetRayFlagsKHR, RayOperation::Flags},
    {spv::Op::OpRayQueryGetWorldRayOriginKHR, RayOperation::WorldOrigin},
    {spv::Op::OpRayQueryGetWorldRayDirectionKHR, RayOperation::WorldDirection},
    {spv::Op::OpRayQueryGetIntersectionTypeKHR, RayOperation::Type},
    {spv::Op::OpRayQueryGetIntersectionTKHR, RayOperation::Distance},
    {spv::Op::OpRayQueryGetIntersectionInstanceCustomIndexKHR, RayOperation::CustomIndex},
    {spv::Op::OpRayQueryGetIntersectionInstanceIdKHR, RayOperation::InstanceIndex},
    {spv::Op::OpRayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetKHR, RayOperation::BindingOffset},
    {spv::Op::OpRayQueryGetIntersectionGeometryIndexKHR, RayOperation::GeometryIndex},
    {spv::Op::OpRayQueryGetIntersectionPrimitiveIndexKHR, RayOperation::PrimitiveIndex},
    {spv::Op::OpRayQueryGetIntersectionBarycentricsKHR, RayOperation::Barycentrics},
    {spv::Op::OpRayQueryGetIntersectionFrontFaceKHR, RayOperation::IsFrontFace},
    {spv::Op::OpRayQueryGetIntersectionCandidateAABBOpaqueKHR, RayOperation::IsOpaque},
    {spv::Op::OpRayQueryGetIntersectionObjectRayOriginKHR, RayOperation::ObjectOrigin},
    {spv::Op::OpRayQueryGetIntersectionObjectRayDirectionKHR, RayOperation::ObjectDirection},
    {spv::Op::OpRayQueryGetIntersectionObjectToWorldKHR, RayOperation::ObjectToWorld},
    {spv::Op::OpRayQueryGetIntersectionWorldToObjectKHR, RayOperation::WorldToObject},
    {spv::Op::OpRayQueryGetIntersectionTriangleVertexPositionsKHR, RayOperation::Corners},
};

constexpr size_t kMostQueryScalars = 12;  // of a step's arguments, and of its results

void stepQuery(Translator& translator, const Instruction& instruction, RayOperation operation) {
  ir::Builder& builder = translator.builder();
  const Pointer query = translator.pointer(instruction.id(0));
  if (query.space != Space::Private || query.pointee->kind != Type::Kind::RayQuery) {
    instruction.reject("is not given a ray query");
  }
  const ir::Address address = addressOf(builder, query, kRayQueryBytes);
  Scalars operands{address.window, address.offset, address.valid};

  RayStep step{operation};
  const bool describesHit = operation >= RayOperation::Type;
  for (size_t i = 1; i < instruction.size(); ++i) {
    if (describesHit) {
      step.ofCommitted = translator.constant(instruction.id(i)) != 0;
    } else {
      std::ranges::copy(translator.operand(instruction, i).scalars, std::back_inserter(operands));
    }
  }
  const bool hasResult = instruction.result() != Id::None;
  const auto results = hasResult ? scalarTypes(translator.resultType(instruction)) : std::vector<ir::Type>();
  if (std::max(operands.size() - ir::kDataOperand, results.size()) > kMostQueryScalars) {
    instruction.reject("has an operand or a result of the wrong type");
  }
  const ir::Node* node = builder.effect(ir::Op::RayQuery, ir::Type::Void, operands, step.pack(), {}, results);
  if (hasResult) translator.define(instruction, node->results);
}

}  // namespace

bool translateRayQuery(Translator& translator, const Instruction& instruction) {
  if (instruction.op() == spv::Op::OpConvertUToAccelerationStructureKHR) {
    translator.define(instruction,
                      regroupBits(translator.builder(), translator.operand(instruction, 0).scalars, ir::Type::I64));
    return true;
  }
  const auto* found = std::ranges::find(kQueryInstructions, instruction.op(), &QueryInstruction::op);
  if (found == std::end(kQueryInstructions)) return false;
  stepQuery(translator, instruction, found->operation);
  return true;
}

}  // namespace scoria::compiler::spirv
