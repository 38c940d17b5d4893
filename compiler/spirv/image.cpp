// Reads the operands of image instructions, for compiler/image to turn into code.
#include "compiler/spirv/image.hpp"

#include <algorithm>
#include <utility>

#include "compiler/image/lower.hpp"
#include "compiler/maths/elementary.hpp"
#include "compiler/spirv/reader/declarations.hpp"
#include "compiler/spirv/stage/fragment_shader.hpp"
#include "compiler/spirv/storage/descriptors.hpp"

namespace scoria::compiler::spirv {
namespace {

using image::Operation;
using image::Shape;
using ImageOperand = spv::ImageOperandsShift;
using Numbers = image::Declaration::Numbers;

constexpr std::pair<spv::ImageFormat, uint32_t> kImageFormats[] = {
#include "image/spirv_formats.inc"
};

// The operands of OpTypeImage.
struct ImageType {
  explicit ImageType(const Type& type) : definition(*imageOf(type).definition), component(*imageOf(type).element) {}

  static const Type& imageOf(const Type& type) {
    const Type& image = type.kind == Type::Kind::SampledImage ? *type.element : type;
    if (image.kind != Type::Kind::Image) type.definition->reject("is used as an image, but is not one");
    return image;
  }

  bool isCube() const { return definition.as<spv::Dim>(1) == spv::Dim::Cube; }
  bool isAttachment() const { return definition.as<spv::Dim>(1) == spv::Dim::SubpassData; }
  bool isArrayed() const { return definition.literal(3) != 0; }
  bool isMultisampled() const { return definition.literal(4) != 0; }

  Shape shape() const {
    switch (definition.as<spv::Dim>(1)) {
      case spv::Dim::Buffer: return Shape::Buffer;
      case spv::Dim::Dim1D: return Shape::Line;
      case spv::Dim::Dim2D:
      case spv::Dim::SubpassData:
      case spv::Dim::Cube: return Shape::Plane;
      case spv::Dim::Dim3D: return Shape::Volume;
      default: definition.reject("has a dimension that Vulkan does not have");
    }
  }

  uint32_t format() const {
    for (const auto& [declared, id] : kImageFormats) {
      if (declared == definition.as<spv::ImageFormat>(6)) return id;
    }
    return 0;
  }

  // An input attachment's layer is that of the view being drawn, whatever the image view's type.
  scoria::image::Layering layering() const {
    using enum scoria::image::Layering;
    if (isAttachment() || shape() == Shape::Buffer) return Unknown;
    if (isCube()) return isArrayed() ? CubeArray : Cube;
    return isArrayed() ? Array : Single;
  }

  const Instruction& definition;
  const Type& component;
};

image::Declaration declarationOf(const Type& given) {
  const ImageType type(given);
  return {.format = type.format(),
          .type = descriptorTypeOf(ImageType::imageOf(given)),
          .shape = type.shape(),
          .layering = type.layering(),
          .isMultisampled = type.isMultisampled(),
          .numbers = ir::isFloat(type.component.scalar) ? Numbers::Float : Numbers::Integer,
          .isWide = type.component.scalar == ir::Type::I64};
}

image::DescriptorPlace placeOf(const DescriptorReference& reference) {
  return {reference.slot, reference.offset, reference.valid};
}

// An image's value does not say which variable it came from.
bool declaresCoherentImage(const Module& module) {
  return std::ranges::any_of(module.globals(), [&](const Instruction& global) {
    return isVariable(global) && global.as<spv::StorageClass>(0) == spv::StorageClass::UniformConstant &&
           (module.has(global.result(), spv::Decoration::Coherent) ||
            module.has(global.result(), spv::Decoration::Volatile));
  });
}

image::Bindings bindingsOf(Translator& translator, const Object& object) {
  const bool hasSampler = object.type->kind == Type::Kind::SampledImage;
  return {.view = placeOf(imageReference(object)),
          .sampler = hasSampler ? placeOf(samplerReference(object)) : image::DescriptorPlace{},
          .read =
              [&translator](const image::DescriptorPlace& place, ir::Type type, uint32_t offsetBytes) {
                return descriptorWord(translator, {place.slot, place.offset, place.isValid}, type, offsetBytes);
              },
          .declaration = declarationOf(*object.type),
          .hints = translator.options().imageHints,
          .followsViews = translator.options().checks.lifetime,
          .checksUnset = translator.options().checks.uninit};
}

// Coordinates and the like may have any width.
Expr asImageOperand(Expr value, ir::Type type) {
  if (value.isFloat() != ir::isFloat(type)) return image::reinterpret(value, type);
  if (value.type() == type) return value;
  return value.isFloat() ? value.convert(ir::Op::FConvert, type) : value.sext(type);
}

// An instruction that reaches texels, while its operands are being read.
class TexelInstruction {
 public:
  TexelInstruction(Translator& translator, const Instruction& instruction, const Object& object, Operation::Kind kind,
                   ir::Type texelType)
      : translator_(translator), instruction_(instruction), bindings_(bindingsOf(translator, object)) {
    const ImageType type(*object.type);
    operation.kind = kind;
    operation.shape = type.shape();
    operation.type = texelType == ir::Type::I64 ? texelType : ir::isFloat(texelType) ? ir::Type::F32 : ir::Type::I32;
    operation.isCube = type.isCube() && operation.usesSampler();
    operation.isArrayed =
        (type.isArrayed() && kind != Operation::Kind::QueryLod) || (type.isCube() && !operation.usesSampler());
    operation.isMultisampled = type.isMultisampled();
    if (kind == Operation::Kind::QueryLod) bindings_.declaration.numbers = Numbers::Any;
    if (operation.usesSampler() &&
        (object.type->kind != Type::Kind::SampledImage || operation.shape == Shape::Buffer)) {
      instruction.reject("needs a sampled image");
    }
    const Object coordinate = translator.operand(instruction, 1);
    copyVector(coordinate, operands.position);
    if (operation.isArrayed) operands.layer = coordinate[operation.positionSize()];
    operands.sample = translator.u32(0);
    readAs(type.component.isSigned);
    bindings_.mayBeCoherent = instruction.op() == spv::Op::OpImageRead && declaresCoherentImage(translator.module());
    if (type.isAttachment()) startAtFragment();
    const bool isSampled = operation.usesSampler() || instruction.op() == spv::Op::OpImageFetch;
    use_ = type.isAttachment() ? MemoryUse::InputAttachment : isSampled ? MemoryUse::Sampled : MemoryUse::Storage;
  }

  // From the differences between the positions of a quad, so it comes after `project`.
  void useImplicitLod() {
    operation.lod = Operation::Lod::Gradients;
    for (uint32_t axis = 0; axis < 2; ++axis) {
      for (uint32_t i = 0; i < operation.positionSize(); ++i) {
        operands.gradients[axis][i] =
            stages::derivative(asImageOperand(operands.position[i], ir::Type::F32), axis, true);
      }
    }
  }

  // The coordinate's next component divides the others, and the reference.
  void project() {
    const Expr divisor = asImageOperand(translator_.operand(instruction_, 1)[operation.positionSize()], ir::Type::F32);
    const auto divide = [&](Expr& value) { value = asImageOperand(value, ir::Type::F32) / divisor; };
    std::for_each_n(operands.position.begin(), operation.positionSize(), divide);
    if (operation.compares) divide(operands.reference);
  }

  void compareWithOperand(size_t index) {
    operation.compares = true;
    operands.reference = translator_.operand(instruction_, index)[0];
  }

  // The optional mask at `index`, and the operands that it announces.
  void readImageOperands(size_t index) {
    const uint32_t mask = index < instruction_.size() ? instruction_.literal(index++) : 0;
    const auto next = [&] { return translator_.operand(instruction_, index++); };
    for (uint32_t rest = mask; rest != 0; rest &= rest - 1) {
      switch (static_cast<ImageOperand>(std::countr_zero(rest))) {
        case ImageOperand::Lod: setLod(next()[0]); break;
        case ImageOperand::Grad:
          operation.lod = Operation::Lod::Gradients;
          for (image::Vector3& gradient : operands.gradients) copyVector(next(), gradient);
          break;
        case ImageOperand::ConstOffset:
        case ImageOperand::Offset: setOffset(next()); break;
        case ImageOperand::ConstOffsets:
        case ImageOperand::Offsets: offsets_ = next(); break;
        case ImageOperand::Sample: operands.sample = next()[0]; break;
        case ImageOperand::MinLod:
          operation.hasMinLod = true;
          operands.minLod = next()[0];
          break;
        case ImageOperand::MakeTexelAvailable:
        case ImageOperand::MakeTexelVisible: ++index; [[fallthrough]];  // the CPU's caches are coherent
        case ImageOperand::VolatileTexel: bindings_.mayBeCoherent = true; break;
        case ImageOperand::SignExtend: readAs(true); break;
        case ImageOperand::ZeroExtend: readAs(false); break;
        case ImageOperand::Bias: addBias(next()[0]); break;
        default: break;
      }
    }
  }

  image::Values emit(ir::Access access = {}) {
    if (offsets_.type == nullptr || operation.kind != Operation::Kind::Gather) return emitOnce(access);
    // Each offset selects the texel (i0, j0) of a footprint of its own, which a gather gives last.
    image::Values results;
    for (uint32_t i = 0; i < 4; ++i) {
      setOffset(offsets_.part(i));
      results.push_back(emitOnce(access).back());
    }
    return results;
  }

  void defineResult() {
    const image::Values results = emit();
    const ir::Type type = translator_.resultType(instruction_).scalar;
    translator_.defineEach(instruction_, [&](size_t i) {
      if (i >= results.size()) instruction_.reject("has too many components in its result");
      return asImageOperand(results[i], type).value();
    });
  }

  Operation operation;
  image::Operands operands;

 private:
  void copyVector(const Object& from, image::Vector3& to) const {
    for (uint32_t i = 0; i < operation.positionSize(); ++i) to[i] = from[i];
  }

  // Only what is read needs the signedness of the view's format.
  void readAs(bool isSigned) {
    Numbers& numbers = bindings_.declaration.numbers;
    if (numbers <= Numbers::Float || operation.kind == Operation::Kind::Write ||
        operation.kind == Operation::Kind::Atomic)
      return;
    numbers = isSigned ? Numbers::Signed : Numbers::Unsigned;
  }

  // An input attachment is read at the fragment's own pixel and layer.
  void startAtFragment() {
    const stages::Fragments& fragments = FragmentShader::of(translator_, instruction_).fragments();
    for (uint32_t axis = 0; axis < 2; ++axis) {
      operands.position[axis] = asImageOperand(operands.position[axis], ir::Type::I32) +
                                image::toInteger(fragments.inFramebuffer(fragments.centre(), axis));
    }
    operation.isArrayed = true;
    operands.layer =
        stages::batchField(translator_.builder(), ir::Type::I32, offsetof(graphics::Batch, fragments.layer));
  }

  // One more level of detail is gradients twice as long.
  void addBias(Expr bias) {
    if (operation.lod != Operation::Lod::Gradients)
      instruction_.reject("has a bias, which needs an implicit level of detail");
    const Expr scale = maths::exp2(
        clamp(asImageOperand(bias, ir::Type::F32), -scoria::image::kMaxLodBias, scoria::image::kMaxLodBias));
    for (image::Vector3& gradient : operands.gradients) {
      for (uint32_t i = 0; i < operation.positionSize(); ++i) gradient[i] = gradient[i] * scale;
    }
  }

  void setLod(Expr lod) {
    if (!lod.value()->isConstant(0)) operation.lod = Operation::Lod::Explicit;
    operands.lod = lod;
  }

  void setOffset(const Object& offset) {
    operation.hasOffset = operation.usesSampler();
    for (uint32_t i = 0; i < operation.dimensions(); ++i) {
      operands.offset[i] = asImageOperand(offset[i], ir::Type::I32);
      if (!operation.hasOffset)
        operands.position[i] = asImageOperand(operands.position[i], ir::Type::I32) + operands.offset[i];
    }
  }

  image::Values emitOnce(ir::Access access) {
    image::forEachOperand(operation, operands,
                          [](Expr& operand, ir::Type type) { operand = asImageOperand(operand, type); });
    if (translator_.options().checks.race) {
      access.use = use_;
      access.isCoherent = bindings_.mayBeCoherent || declaresCoherentImage(translator_.module());
    }
    return image::lowerAccess(operation, operands, bindings_, access);
  }

  Translator& translator_;
  const Instruction& instruction_;
  image::Bindings bindings_;
  Object offsets_;
  MemoryUse use_ = MemoryUse::Storage;
};

void translateTexelRead(Translator& translator, const Instruction& instruction, Operation::Kind kind) {
  const spv::Op op = instruction.op();
  TexelInstruction read(translator, instruction, translator.operand(instruction, 0), kind,
                        translator.resultType(instruction).scalar);
  size_t next = 2;
  // The eight sampling instructions count through explicit, comparing and projective, as bits.
  const uint32_t form = static_cast<uint32_t>(op) - static_cast<uint32_t>(spv::Op::OpImageSampleImplicitLod);
  const bool isSample = kind == Operation::Kind::Sample;
  if ((isSample && (form & 2) != 0) || op == spv::Op::OpImageDrefGather) read.compareWithOperand(next++);
  if (isSample && (form & 4) != 0) read.project();
  if ((isSample && (form & 1) == 0) || kind == Operation::Kind::QueryLod) read.useImplicitLod();
  if (op == spv::Op::OpImageGather) read.operation.gatheredComponent = translator.constant(instruction.id(next++)) % 4;
  if (kind == Operation::Kind::Gather && read.operation.shape != Shape::Plane)
    instruction.reject("needs a 2D image or a cube");
  read.readImageOperands(next);
  read.defineResult();
}

void translateTexelWrite(Translator& translator, const Instruction& instruction) {
  const Object texel = translator.operand(instruction, 2);
  TexelInstruction write(translator, instruction, translator.operand(instruction, 0), Operation::Kind::Write,
                         texel[0].type());
  for (size_t i = 0; i < 4; ++i) write.operands.texel[i] = i < texel.size() ? texel[i] : texel[0].like(0);
  write.readImageOperands(3);
  const Expr happens = ~isHelperInvocation(translator);
  translator.builder().beginIf(happens);
  write.emit();
  translator.builder().endIf();
}

image::Values sizeOfImage(const ImageType& type, const image::ViewSize& size, Expr level) {
  const image::Vector3 extent = level.value()->isConstant(0) ? size.extent : size.ofLevel(level);
  image::Values sides(extent.begin(), extent.begin() + Operation{.shape = type.shape()}.dimensions());
  if (type.isArrayed()) sides.push_back(udiv(size.layerCount, type.isCube() ? scoria::image::kCubeFaces : 1));
  for (Expr& side : sides) side = select(ult(level, size.levelCount), side, 0);
  return sides;
}

void translateImageQuery(Translator& translator, const Instruction& instruction) {
  const Object object = translator.operand(instruction, 0);
  image::Bindings bindings = bindingsOf(translator, object);
  bindings.declaration.format = 0;  // a query touches no texel
  bindings.declaration.numbers = Numbers::Any;
  const image::ViewSize size = image::lowerQuery(bindings);
  image::Values answer{instruction.op() == spv::Op::OpImageQueryLevels ? size.levelCount : size.sampleCount};
  if (instruction.op() == spv::Op::OpImageQuerySize || instruction.op() == spv::Op::OpImageQuerySizeLod) {
    const Expr level = instruction.size() > 1 ? translator.operand(instruction, 1)[0] : translator.u32(0);
    answer = sizeOfImage(ImageType(*object.type), size, asImageOperand(level, ir::Type::I32));
  }
  translator.defineEach(instruction, [&](size_t i) {
    if (i >= answer.size()) instruction.reject("has too many components in its result");
    return asImageOperand(answer[i], translator.resultType(instruction).scalar).value();
  });
}

}  // namespace

bool translateImage(Translator& translator, const Instruction& instruction) {
  switch (instruction.op()) {
    case spv::Op::OpImageRead:
    case spv::Op::OpImageFetch: translateTexelRead(translator, instruction, Operation::Kind::Read); break;
    case spv::Op::OpImageQueryLod: translateTexelRead(translator, instruction, Operation::Kind::QueryLod); break;
    case spv::Op::OpImageSampleImplicitLod:
    case spv::Op::OpImageSampleDrefImplicitLod:
    case spv::Op::OpImageSampleProjImplicitLod:
    case spv::Op::OpImageSampleProjDrefImplicitLod:
    case spv::Op::OpImageSampleExplicitLod:
    case spv::Op::OpImageSampleDrefExplicitLod:
    case spv::Op::OpImageSampleProjExplicitLod:
    case spv::Op::OpImageSampleProjDrefExplicitLod:
      translateTexelRead(translator, instruction, Operation::Kind::Sample);
      break;
    case spv::Op::OpImageGather:
    case spv::Op::OpImageDrefGather: translateTexelRead(translator, instruction, Operation::Kind::Gather); break;
    case spv::Op::OpImageWrite: translateTexelWrite(translator, instruction); break;
    case spv::Op::OpImageQuerySize:
    case spv::Op::OpImageQuerySizeLod:
    case spv::Op::OpImageQueryLevels:
    case spv::Op::OpImageQuerySamples: translateImageQuery(translator, instruction); break;
    default: return false;
  }
  return true;
}

ir::Value imageAtomic(Translator& translator, const Instruction& texelPointer, ir::Type type, ir::Access access,
                      ir::Value value, ir::Value comparator) {
  const Object object = loadDescriptors(translator, translator.pointer(texelPointer.id(0)));
  if (object.type->kind != Type::Kind::Image) texelPointer.reject("is not given a pointer to an image");
  TexelInstruction atomic(translator, texelPointer, object, Operation::Kind::Atomic, type);
  if (atomic.operation.type != type) texelPointer.reject("points at a texel that is narrower than 32 bits");
  ir::Value zero = translator.builder().constant(type, 0);
  atomic.operation.atomic = access.atomic;
  atomic.operands.sample = translator.operand(texelPointer, 2)[0];
  atomic.operands.texel = {translator.expr(value != nullptr ? value : zero),
                           translator.expr(comparator != nullptr ? comparator : zero)};
  return atomic.emit(access)[0];
}

}  // namespace scoria::compiler::spirv
