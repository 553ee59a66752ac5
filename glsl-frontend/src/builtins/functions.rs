//! The table of built-in functions, but for those of textures and images (GLSL 4.60 §8).

use std::f64::consts::{LN_2, LOG2_E, PI};

use shader_ir::{Alu as A, Atomic, Derivative};

use super::Body::{Alu, Each, Intrinsic as Special, Pairs, Whole};
use super::Intrinsic::*;
use super::signature::Family;
use super::{Body, Table, bits, integers, math};
use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{COMPUTE, CONTROL, FRAGMENT, GEOMETRY, Gate, NEVER, VERTEX, only_with, since};
use crate::types::Scalar::{Bool, F32, F64, I32, I64, U32, U64};

const BIT_FIELDS: Gate = since(400, 310).or(ARB_gpu_shader5).or(MESA_shader_integer_functions);
const EARLY_INTEGERS: Gate = INTEGERS.tolerated_since(110, 100);
const LONG: Gate = LONG_INTEGERS;
const BIT_CASTS: Gate = since(330, 300).or(ARB_shader_bit_encoding).or(ARB_gpu_shader5);
const PACKING_400: Gate = since(400, 310).or(ARB_gpu_shader5).or(ARB_shading_language_packing);
const PACKING_420: Gate = since(420, 300).or(ARB_shading_language_packing);
const INTEGER_MIX: Gate = since(450, 310).or(EXT_shader_integer_mix).or(ARB_ES3_1_compatibility);
const TRINARY: Gate = only_with(AMD_shader_trinary_minmax);
const BUFFER_ATOMICS: Gate = STORAGE_BLOCKS.or(ARB_compute_shader);

const FLOATS: Family = &[(F32, ALWAYS)];
const FLOATS_130: Family = &[(F32, V130)];
const REALS: Family = &[(F32, ALWAYS), (F64, DOUBLES)];
const REALS_120: Family = &[(F32, V120), (F64, DOUBLES)];
const REALS_130: Family = &[(F32, V130), (F64, DOUBLES)];
const SIGNED: Family = &[(F32, ALWAYS), (I32, EARLY_INTEGERS), (F64, DOUBLES), (I64, LONG)];
const NUMBERS: Family =
    &[(F32, ALWAYS), (I32, EARLY_INTEGERS), (U32, INTEGERS), (F64, DOUBLES), (I64, LONG), (U64, LONG)];
const ORDERED: Family = &[(F32, ALWAYS), (I32, ALWAYS), (U32, INTEGERS), (F64, DOUBLES), (I64, LONG), (U64, LONG)];
const ALL: Family =
    &[(F32, ALWAYS), (I32, ALWAYS), (Bool, ALWAYS), (U32, INTEGERS), (F64, DOUBLES), (I64, LONG), (U64, LONG)];
const BOOLEANS: Family = &[(Bool, ALWAYS)];
const INTEGERS_400: Family = &[(I32, BIT_FIELDS), (U32, BIT_FIELDS)];
const UNSIGNED_400: Family = &[(U32, BIT_FIELDS)];
const TRINARIES: Family = &[(F32, TRINARY), (I32, TRINARY), (U32, TRINARY)];
const ATOMICS: Family = &[(I32, BUFFER_ATOMICS), (U32, BUFFER_ATOMICS)];
const FLOAT_ATOMICS: Family = &[(F32, only_with(INTEL_shader_atomic_float_minmax))];
const DERIVATIVES: Family = &[(F32, since(110, 300).or(OES_standard_derivatives).only_in(FRAGMENT))];
const CONTROLLED_DERIVATIVES: Family = &[(F32, since(450, NEVER).or(ARB_derivative_control).only_in(FRAGMENT))];
const INTERPOLANTS: Family = &[(F32, SAMPLE_INTERPOLATION.only_in(FRAGMENT))];
const MORE_INTEGERS: Gate = only_with(INTEL_shader_integer_functions2);
const SHORT_INTEGERS: Family = &[(I32, MORE_INTEGERS), (U32, MORE_INTEGERS)];
const ALL_INTEGERS: Family = &[(I32, MORE_INTEGERS), (U32, MORE_INTEGERS), (I64, MORE_INTEGERS), (U64, MORE_INTEGERS)];
const INTERLOCKS: Family = &[(F32, only_with(ARB_fragment_shader_interlock).only_in(FRAGMENT))];
const NOISE: Family = &[(F32, DESKTOP)];
const EMISSION: Family = &[(F32, ALWAYS.only_in(GEOMETRY))];
const STREAMS: Family = &[(F32, WIDE_CONVERSIONS.only_in(GEOMETRY))];
const COUNTER_OPERATIONS: Family = &[(U32, since(460, NEVER))];
const VOTES: Family = &[(Bool, since(460, NEVER))];
const BALLOTS: Gate = only_with(ARB_shader_ballot);
const BROADCASTS: Family = &[(F32, BALLOTS), (I32, BALLOTS), (U32, BALLOTS)];
const COUNTERS: Family = &[(U32, ATOMIC_COUNTERS)];

/// Names, signatures (see [`super::signature`]), scalars, and the body.
#[rustfmt::skip]
const ROWS: &[(&str, &str, Family, Body)] = &[
    // §8.1 and §8.2
    ("radians", "T(T)", FLOATS, Each(|b, x| math::scale(b, x[0], PI / 180.0))),
    ("degrees", "T(T)", FLOATS, Each(|b, x| math::scale(b, x[0], 180.0 / PI))),
    ("sin", "T(T)", FLOATS, Alu(A::Sin)),
    ("cos", "T(T)", FLOATS, Alu(A::Cos)),
    ("tan", "T(T)", FLOATS, Each(math::tan)),
    ("asin", "T(T)", FLOATS, Each(math::asin)),
    ("acos", "T(T)", FLOATS, Each(math::acos)),
    ("atan", "T(T) T(T,T)", FLOATS, Each(math::atan)),
    ("sinh", "T(T)", FLOATS_130, Each(|b, x| math::hyperbolic(b, x[0], A::Sub))),
    ("cosh", "T(T)", FLOATS_130, Each(|b, x| math::hyperbolic(b, x[0], A::Add))),
    ("tanh", "T(T)", FLOATS_130, Each(math::tanh)),
    ("asinh", "T(T)", FLOATS_130, Each(math::asinh)),
    ("acosh", "T(T)", FLOATS_130, Each(|b, x| math::area(b, x[0], -1.0))),
    ("atanh", "T(T)", FLOATS_130, Each(math::atanh)),
    ("pow", "T(T,T)", FLOATS, Alu(A::Pow)),
    ("exp", "T(T)", FLOATS, Each(|b, x| math::exp2_of_multiple(b, x[0], LOG2_E))),
    ("log", "T(T)", FLOATS, Each(|b, x| math::multiple_of_log2(b, x[0], LN_2))),
    ("exp2", "T(T)", FLOATS, Alu(A::Exp2)),
    ("log2", "T(T)", FLOATS, Alu(A::Log2)),
    ("sqrt", "T(T)", REALS, Alu(A::Sqrt)),
    ("inversesqrt", "T(T)", REALS, Alu(A::InverseSqrt)),
    // §8.3
    ("abs", "T(T)", SIGNED, Alu(A::Abs)),
    ("sign", "T(T)", SIGNED, Each(math::sign)),
    ("floor", "T(T)", REALS, Alu(A::Floor)),
    ("ceil", "T(T)", REALS, Alu(A::Ceil)),
    ("trunc", "T(T)", REALS_130, Alu(A::Trunc)),
    ("round roundEven", "T(T)", REALS_130, Alu(A::RoundEven)),
    ("round", "T(T)", &[(F32, only_with(EXT_gpu_shader4))], Alu(A::RoundEven)),
    ("truncate", "T(T)", &[(F32, only_with(EXT_gpu_shader4))], Alu(A::Trunc)),
    ("fract", "T(T)", REALS, Alu(A::Fract)),
    ("mod", "T(T,T) V(V,t)", REALS, Each(math::modulo)),
    ("modf", "T(T,&T)", REALS_130, Pairs(math::modf)),
    ("min", "T(T,T) V(V,t)", NUMBERS, Each(|b, x| math::bound(b, A::Min, x))),
    ("max", "T(T,T) V(V,t)", NUMBERS, Each(|b, x| math::bound(b, A::Max, x))),
    ("min3", "T(T,T,T)", TRINARIES, Each(|b, x| math::reduce(b, A::Min, x))),
    ("max3", "T(T,T,T)", TRINARIES, Each(|b, x| math::reduce(b, A::Max, x))),
    ("mid3", "T(T,T,T)", TRINARIES, Each(math::median)),
    ("clamp", "T(T,T,T) V(V,t,t)", NUMBERS, Each(math::clamp)),
    ("mix", "T(T,T,T) V(V,V,t)", REALS, Each(math::mix)),
    ("mix", "T(T,T,B)", REALS_130, Each(|b, x| b.select(x[2], x[1], x[0]))),
    ("mix", "T(T,T,B)", &[(I32, INTEGER_MIX), (U32, INTEGER_MIX), (Bool, INTEGER_MIX), (I64, LONG), (U64, LONG)], Each(|b, x| b.select(x[2], x[1], x[0]))),
    ("step", "T(T,T) V(t,V)", REALS, Each(math::step)),
    ("smoothstep", "T(T,T,T) V(t,t,V)", REALS, Each(math::smoothstep)),
    ("isnan", "B(T)", REALS_130, Each(|b, x| b.not_equal(x[0], x[0]))),
    ("isinf", "B(T)", REALS_130, Each(math::is_infinite)),
    ("floatBitsToInt", "I(T)", &[(F32, BIT_CASTS)], Each(|b, x| b.bitcast(x[0], I32))),
    ("floatBitsToUint", "U(T)", &[(F32, BIT_CASTS)], Each(|b, x| b.bitcast(x[0], U32))),
    ("intBitsToFloat", "F(T)", &[(I32, BIT_CASTS)], Each(|b, x| b.bitcast(x[0], F32))),
    ("uintBitsToFloat", "F(T)", &[(U32, BIT_CASTS)], Each(|b, x| b.bitcast(x[0], F32))),
    ("doubleBitsToInt64", "L(T)", &[(F64, LONG)], Each(|b, x| b.bitcast(x[0], I64))),
    ("doubleBitsToUint64", "W(T)", &[(F64, LONG)], Each(|b, x| b.bitcast(x[0], U64))),
    ("int64BitsToDouble", "D(T)", &[(I64, LONG)], Each(|b, x| b.bitcast(x[0], F64))),
    ("uint64BitsToDouble", "D(T)", &[(U64, LONG)], Each(|b, x| b.bitcast(x[0], F64))),
    ("fma", "T(T,T,T)", &[(F32, GPU_SHADER5), (F64, DOUBLES)], Each(|b, x| math::multiply_add(b, x[0], x[1], x[2]))),
    ("frexp", "T(T,&I)", &[(F32, BIT_FIELDS), (F64, DOUBLES)], Pairs(bits::frexp)),
    ("ldexp", "T(T,I)", &[(F32, BIT_FIELDS), (F64, DOUBLES)], Each(bits::ldexp)),
    // §8.4
    ("packUnorm2x16", "uint(vec2)", &[(F32, since(400, 300).or(ARB_gpu_shader5).or(ARB_shading_language_packing))], Whole(bits::pack::<false>)),
    ("packSnorm2x16", "uint(vec2)", &[(F32, PACKING_420)], Whole(bits::pack::<true>)),
    ("packUnorm4x8", "uint(vec4)", &[(F32, PACKING_400)], Whole(bits::pack::<false>)),
    ("packSnorm4x8", "uint(vec4)", &[(F32, PACKING_400)], Whole(bits::pack::<true>)),
    ("unpackUnorm2x16", "vec2(uint)", &[(F32, since(400, 300).or(ARB_gpu_shader5).or(ARB_shading_language_packing))], Whole(bits::unpack::<2, false>)),
    ("unpackSnorm2x16", "vec2(uint)", &[(F32, PACKING_420)], Whole(bits::unpack::<2, true>)),
    ("unpackUnorm4x8", "vec4(uint)", &[(F32, PACKING_400)], Whole(bits::unpack::<4, false>)),
    ("unpackSnorm4x8", "vec4(uint)", &[(F32, PACKING_400)], Whole(bits::unpack::<4, true>)),
    ("packHalf2x16", "uint(vec2)", &[(F32, PACKING_420)], Whole(bits::pack_halves)),
    ("unpackHalf2x16", "vec2(uint)", &[(F32, PACKING_420)], Whole(bits::unpack_halves)),
    ("packDouble2x32", "double(uvec2)", &[(F64, DOUBLES)], Whole(|b, x| bits::join(b, x, F64))),
    ("unpackDouble2x32", "uvec2(double)", &[(F64, DOUBLES)], Whole(|b, x| bits::split(b, x, U32))),
    ("packInt2x32", "int64_t(ivec2)", &[(I64, LONG)], Whole(|b, x| bits::join(b, x, I64))),
    ("packUint2x32", "uint64_t(uvec2)", &[(U64, LONG)], Whole(|b, x| bits::join(b, x, U64))),
    ("unpackInt2x32", "ivec2(int64_t)", &[(I64, LONG)], Whole(|b, x| bits::split(b, x, I32))),
    ("unpackUint2x32", "uvec2(uint64_t)", &[(U64, LONG)], Whole(|b, x| bits::split(b, x, U32))),
    // §8.5
    ("length", "t(T)", REALS, Whole(|b, x| math::one(math::length(b, &x[0].values)))),
    ("distance", "t(T,T)", REALS, Whole(math::distance)),
    ("dot", "t(T,T)", REALS, Whole(|b, x| math::one(b.dot(&x[0].values, &x[1].values)))),
    ("cross", "vec3(vec3,vec3)", FLOATS, Whole(math::cross)),
    ("cross", "dvec3(dvec3,dvec3)", &[(F64, DOUBLES)], Whole(math::cross)),
    ("normalize", "T(T)", REALS, Whole(math::normalize)),
    ("faceforward", "T(T,T,T)", REALS, Whole(math::face_forward)),
    ("reflect", "T(T,T)", REALS, Whole(math::reflect)),
    ("refract", "T(T,T,t)", REALS, Whole(math::refract)),
    ("ftransform", "vec4()", &[(F32, FIXED_FUNCTION.only_in(VERTEX))], Special(FixedTransform)),
    // §8.6
    ("matrixCompMult", "M(M,M)", REALS, Alu(A::Mul)),
    ("outerProduct", "M(C,R)", REALS_120, Whole(math::outer_product)),
    ("transpose", "N(M)", REALS_120, Whole(math::transpose)),
    ("determinant", "t(S)", &[(F32, since(150, 300).tolerated_since(120, 300)), (F64, DOUBLES)], Whole(math::determinant)),
    ("inverse", "S(S)", &[(F32, since(140, 300)), (F64, DOUBLES)], Whole(math::inverse)),
    // §8.7
    ("lessThan", "B(V,V)", ORDERED, Alu(A::Less)),
    ("lessThanEqual", "B(V,V)", ORDERED, Alu(A::LessEqual)),
    ("greaterThan", "B(V,V)", ORDERED, Each(|b, x| b.less(x[1], x[0]))),
    ("greaterThanEqual", "B(V,V)", ORDERED, Each(|b, x| b.less_equal(x[1], x[0]))),
    ("equal", "B(V,V)", ALL, Alu(A::Equal)),
    ("notEqual", "B(V,V)", ALL, Alu(A::NotEqual)),
    ("any", "t(V)", BOOLEANS, Whole(|b, x| math::one(math::reduce(b, A::Or, &x[0].values)))),
    ("all", "t(V)", BOOLEANS, Whole(|b, x| math::one(math::reduce(b, A::And, &x[0].values)))),
    ("not", "V(V)", BOOLEANS, Alu(A::Not)),
    // §8.8
    ("uaddCarry", "T(T,T,&T)", UNSIGNED_400, Pairs(bits::add_with_carry)),
    ("usubBorrow", "T(T,T,&T)", UNSIGNED_400, Pairs(bits::subtract_with_borrow)),
    ("umulExtended", "void(T,T,&T,&T)", UNSIGNED_400, Pairs(|b, x| [b.alu(A::MulHigh, x), b.alu(A::Mul, x)])),
    ("imulExtended", "void(T,T,&T,&T)", &[(I32, BIT_FIELDS)], Pairs(|b, x| [b.alu(A::MulHigh, x), b.alu(A::Mul, x)])),
    ("bitfieldExtract", "T(T,int,int)", INTEGERS_400, Each(bits::extract)),
    ("bitfieldInsert", "T(T,T,int,int)", INTEGERS_400, Each(bits::insert)),
    ("bitfieldReverse", "T(T)", INTEGERS_400, Alu(A::ReverseBits)),
    ("bitCount", "I(T)", INTEGERS_400, Each(bits::count)),
    ("findLSB", "I(T)", INTEGERS_400, Each(bits::find_lowest)),
    ("findMSB", "I(T)", INTEGERS_400, Each(bits::find_highest)),
    ("countLeadingZeros", "T(T)", &[(U32, MORE_INTEGERS)], Alu(A::LeadingZeros)),
    ("countTrailingZeros", "T(T)", &[(U32, MORE_INTEGERS)], Each(integers::trailing_zeros)),
    ("absoluteDifference", "U(T,T)", SHORT_INTEGERS, Each(integers::absolute_difference)),
    ("absoluteDifference", "W(T,T)", &[(I64, MORE_INTEGERS), (U64, MORE_INTEGERS)], Each(integers::absolute_difference)),
    ("addSaturate", "T(T,T)", ALL_INTEGERS, Each(|b, x| integers::saturating(b, x, A::Add))),
    ("subtractSaturate", "T(T,T)", ALL_INTEGERS, Each(|b, x| integers::saturating(b, x, A::Sub))),
    ("average", "T(T,T)", ALL_INTEGERS, Each(|b, x| integers::average(b, x, A::And, A::Add))),
    ("averageRounded", "T(T,T)", ALL_INTEGERS, Each(|b, x| integers::average(b, x, A::Or, A::Sub))),
    ("multiply32x16", "T(T,T)", SHORT_INTEGERS, Each(integers::multiply_by_low_half)),
    // §8.10 and §8.11
    ("atomicCounter", "uint(atomic_uint)", COUNTERS, Special(Count(0))),
    ("atomicCounterIncrement", "uint(atomic_uint)", COUNTERS, Special(Count(1))),
    ("atomicCounterDecrement", "uint(atomic_uint)", COUNTERS, Special(Count(-1))),
    ("atomicCounterSubtract", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(SubtractFromCounter)),
    ("atomicCounterAdd", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Add))),
    ("atomicCounterMin", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Min))),
    ("atomicCounterMax", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Max))),
    ("atomicCounterAnd", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::And))),
    ("atomicCounterOr", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Or))),
    ("atomicCounterXor", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Xor))),
    ("atomicCounterExchange", "uint(atomic_uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::Exchange))),
    ("atomicCounterCompSwap", "uint(atomic_uint,uint,uint)", COUNTER_OPERATIONS, Special(AtomicCounter(Atomic::CompareExchange))),
    ("atomicAdd", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Add))),
    ("atomicMin", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Min))),
    ("atomicMax", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Max))),
    ("atomicAnd", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::And))),
    ("atomicOr", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Or))),
    ("atomicXor", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Xor))),
    ("atomicExchange", "t(&t,t)", ATOMICS, Special(Atomic(Atomic::Exchange))),
    ("atomicCompSwap", "t(&t,t,t)", ATOMICS, Special(Atomic(Atomic::CompareExchange))),
    ("atomicAdd", "t(&t,t)", &[(F32, only_with(NV_shader_atomic_float))], Special(Atomic(Atomic::Add))),
    ("atomicMin", "t(&t,t)", FLOAT_ATOMICS, Special(Atomic(Atomic::Min))),
    ("atomicMax", "t(&t,t)", FLOAT_ATOMICS, Special(Atomic(Atomic::Max))),
    ("atomicExchange", "t(&t,t)", &[(F32, FLOAT_ATOMICS[0].1.or(NV_shader_atomic_float))], Special(Atomic(Atomic::Exchange))),
    ("atomicCompSwap", "t(&t,t,t)", FLOAT_ATOMICS, Special(Atomic(Atomic::CompareExchange))),
    // §8.13 to §8.17
    ("EmitVertex", "void()", EMISSION, Special(EmitVertex)),
    ("EndPrimitive", "void()", EMISSION, Special(EndPrimitive)),
    ("EmitStreamVertex", "void(int)", STREAMS, Special(EmitVertex)),
    ("EndStreamPrimitive", "void(int)", STREAMS, Special(EndPrimitive)),
    ("dFdx", "T(T)", DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::X))),
    ("dFdy", "T(T)", DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::Y))),
    ("fwidth", "T(T)", DERIVATIVES, Each(|b, x| math::width(b, x[0], [Derivative::X, Derivative::Y]))),
    ("dFdxFine", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::X))),
    ("dFdyFine", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::Y))),
    ("fwidthFine", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::width(b, x[0], [Derivative::X, Derivative::Y]))),
    ("dFdxCoarse", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::CoarseX))),
    ("dFdyCoarse", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::derivative(b, x[0], Derivative::CoarseY))),
    ("fwidthCoarse", "T(T)", CONTROLLED_DERIVATIVES, Each(|b, x| math::width(b, x[0], [Derivative::CoarseX, Derivative::CoarseY]))),
    ("interpolateAtCentroid", "T(T)", INTERPOLANTS, Special(InterpolateAtCentroid)),
    ("interpolateAtOffset", "T(T,vec2)", INTERPOLANTS, Special(InterpolateAtOffset)),
    ("interpolateAtSample", "T(T,int)", INTERPOLANTS, Special(InterpolateAtSample)),
    ("helperInvocationEXT", "bool()", &[(Bool, only_with(EXT_demote_to_helper_invocation).only_in(FRAGMENT))], Special(IsHelper)),
    ("clock2x32ARB", "uvec2()", &[(U32, only_with(ARB_shader_clock))], Special(Clock)),
    ("clock2x32EXT", "uvec2()", &[(U32, only_with(EXT_shader_clock))], Special(Clock)),
    ("clockEXT", "uint64_t()", &[(U64, only_with(EXT_shader_clock))], Special(Clock)),
    ("clockARB", "uint64_t()", &[(U64, only_with(ARB_shader_clock))], Special(Clock)),
    ("beginInvocationInterlockARB", "void()", INTERLOCKS, Special(Interlock { earlier_calls: 0 })),
    ("endInvocationInterlockARB", "void()", INTERLOCKS, Special(Interlock { earlier_calls: 1 })),
    ("noise1", "float(T)", NOISE, Special(Noise)),
    ("noise2", "vec2(T)", NOISE, Special(Noise)),
    ("noise3", "vec3(T)", NOISE, Special(Noise)),
    ("noise4", "vec4(T)", NOISE, Special(Noise)),
    ("barrier", "void()", &[(F32, ALWAYS.only_in(CONTROL | COMPUTE))], Special(Barrier)),
    ("memoryBarrier", "void()", &[(F32, IMAGES)], Special(MemoryBarrier)),
    ("memoryBarrierAtomicCounter memoryBarrierBuffer memoryBarrierImage", "void()", &[(F32, COMPUTE_SHADERS)], Special(MemoryBarrier)),
    ("memoryBarrierShared groupMemoryBarrier", "void()", &[(F32, ALWAYS.only_in(COMPUTE))], Special(MemoryBarrier)),
    // §8.18. Each invocation is a group of its own, so that no result depends on how the work is batched.
    ("anyInvocation allInvocations", "bool(bool)", VOTES, Special(OwnValue)),
    ("allInvocationsEqual", "bool(bool)", VOTES, Special(Agreement)),
    ("ballotARB", "uint64_t(bool)", &[(U64, BALLOTS)], Special(OwnValue)),
    ("readFirstInvocationARB", "T(T)", BROADCASTS, Special(OwnValue)),
    ("readInvocationARB", "T(T,uint)", BROADCASTS, Special(OwnValue)),
];

pub(super) fn add_to(table: &mut Table) {
    for &(names, signatures, family, body) in ROWS {
        table.add_row(names, signatures, family, body);
        // The extensions that these came from spell them with a suffix.
        for (promoted, suffix, extension) in [
            (COUNTER_OPERATIONS, "ARB", ARB_shader_atomic_counter_ops),
            (VOTES, "ARB", ARB_shader_group_vote),
            (VOTES, "EXT", EXT_shader_group_vote),
        ] {
            if family == promoted {
                let suffixed: Vec<String> = names.split(' ').map(|name| format!("{name}{suffix}")).collect();
                table.add_row(&suffixed.join(" "), signatures, &[(family[0].0, only_with(extension))], body);
            }
        }
    }
}
