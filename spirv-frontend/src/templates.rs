//! The GLSL for each instruction that computes a value from its operands.
//!
//! In a template, `$0` is an operand as it is, `$s0` as signed integers and `$u0` as unsigned ones. `$i0` is one
//! `int`, and `$p0` what a pointer refers to. A bare name is a function of all the operands. `first | second` gives the
//! form for scalars and the form for vectors.

use rspirv::spirv::{GlslStd450Op, Op};

pub fn core(op: Op) -> Option<&'static str> {
    use Op::*;
    Some(match op {
        CopyObject | Image | ConvertFToS | ConvertFToU | FConvert => "$0",
        ConvertSToF | SConvert => "$s0",
        ConvertUToF | UConvert => "$u0",
        SNegate | FNegate => "-$0",
        IAdd => "$u0 + $u1",
        ISub => "$u0 - $u1",
        IMul => "$u0 * $u1",
        UDiv => "$u0 / $u1",
        SDiv => "$s0 / $s1",
        UMod => "$u0 % $u1",
        SRem => "$s0 % $s1",
        SMod => "$s0 % $s1 + $s1 * min(max(-sign($s0 % $s1) * sign($s1), 0), 1)",
        FAdd => "$0 + $1",
        FSub => "$0 - $1",
        FMul | VectorTimesScalar | MatrixTimesScalar | VectorTimesMatrix | MatrixTimesVector | MatrixTimesMatrix => {
            "$0 * $1"
        }
        FDiv => "$0 / $1",
        FRem => "$0 - $1 * trunc($0 / $1)",
        FMod => "mod",
        OuterProduct => "outerProduct",
        Dot => "dot",
        Transpose => "transpose",
        VectorExtractDynamic => "$0[$i1]",
        ShiftRightLogical => "$u0 >> $1",
        ShiftRightArithmetic => "$s0 >> $1",
        ShiftLeftLogical => "$0 << $1",
        BitwiseOr | LogicalOr => "$u0|$u1",
        BitwiseXor => "$u0 ^ $u1",
        BitwiseAnd | LogicalAnd => "$u0 & $u1",
        Not => "~$0",
        BitFieldInsert => "bitfieldInsert($0, $1, $i2, $i3)",
        BitFieldSExtract => "bitfieldExtract($s0, $i1, $i2)",
        BitFieldUExtract => "bitfieldExtract($u0, $i1, $i2)",
        BitReverse => "bitfieldReverse",
        BitCount => "bitCount",
        Any => "any",
        All => "all",
        IsNan => "isnan",
        IsInf => "isinf",
        LogicalNot => "!$0 | not($0)",
        LogicalEqual | FOrdEqual => "$0 == $1 | equal($0, $1)",
        LogicalNotEqual | FUnordNotEqual => "$0 != $1 | notEqual($0, $1)",
        IEqual => "$u0 == $u1 | equal($u0, $u1)",
        INotEqual => "$u0 != $u1 | notEqual($u0, $u1)",
        ULessThan => "$u0 < $u1 | lessThan($u0, $u1)",
        SLessThan => "$s0 < $s1 | lessThan($s0, $s1)",
        FOrdLessThan => "$0 < $1 | lessThan($0, $1)",
        ULessThanEqual => "$u0 <= $u1 | lessThanEqual($u0, $u1)",
        SLessThanEqual => "$s0 <= $s1 | lessThanEqual($s0, $s1)",
        FOrdLessThanEqual => "$0 <= $1 | lessThanEqual($0, $1)",
        UGreaterThan => "$u0 > $u1 | greaterThan($u0, $u1)",
        SGreaterThan => "$s0 > $s1 | greaterThan($s0, $s1)",
        FOrdGreaterThan => "$0 > $1 | greaterThan($0, $1)",
        UGreaterThanEqual => "$u0 >= $u1 | greaterThanEqual($u0, $u1)",
        SGreaterThanEqual => "$s0 >= $s1 | greaterThanEqual($s0, $s1)",
        FOrdGreaterThanEqual => "$0 >= $1 | greaterThanEqual($0, $1)",
        FUnordLessThan => "!($0 >= $1) | not(greaterThanEqual($0, $1))",
        FUnordLessThanEqual => "!($0 > $1) | not(greaterThan($0, $1))",
        FUnordGreaterThan => "!($0 <= $1) | not(lessThanEqual($0, $1))",
        FUnordGreaterThanEqual => "!($0 < $1) | not(lessThan($0, $1))",
        // Less and greater exclude each other, and with a NaN neither holds.
        FOrdNotEqual => "($0 < $1) != ($0 > $1) | notEqual(lessThan($0, $1), greaterThan($0, $1))",
        FUnordEqual => "($0 < $1) == ($0 > $1) | equal(lessThan($0, $1), greaterThan($0, $1))",
        DPdx => "dFdx",
        DPdy => "dFdy",
        Fwidth => "fwidth",
        DPdxFine => "dFdxFine",
        DPdyFine => "dFdyFine",
        FwidthFine => "fwidthFine",
        DPdxCoarse => "dFdxCoarse",
        DPdyCoarse => "dFdyCoarse",
        FwidthCoarse => "fwidthCoarse",
        EmitVertex => "EmitVertex",
        EndPrimitive => "EndPrimitive",
        EmitStreamVertex => "EmitStreamVertex($i0)",
        EndStreamPrimitive => "EndStreamPrimitive($i0)",
        ControlBarrier => "barrier()",
        MemoryBarrier => "memoryBarrier()",
        SubgroupAllKHR => "allInvocations",
        SubgroupAnyKHR => "anyInvocation",
        SubgroupAllEqualKHR => "allInvocationsEqual",
        SubgroupBallotKHR => "uvec4(unpackUint2x32(ballotARB($0)), 0, 0)",
        SubgroupFirstInvocationKHR => "readFirstInvocationARB",
        SubgroupReadInvocationKHR => "readInvocationARB($0, $u1)",
        _ => return None,
    })
}

/// The instructions whose result is a structure of two values, `$r.m0` and `$r.m1`.
pub fn pair(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::IAddCarry => "$r.m0 = uaddCarry($0, $1, $r.m1)",
        Op::ISubBorrow => "$r.m0 = usubBorrow($0, $1, $r.m1)",
        Op::UMulExtended => "umulExtended($0, $1, $r.m1, $r.m0)",
        Op::SMulExtended => "imulExtended($s0, $s1, $r.m1, $r.m0)",
        _ => return None,
    })
}

/// The GLSL.std.450 set. `None` stands for the function of the same name, with its first letter in lower case.
pub fn extended(op: GlslStd450Op) -> Option<&'static str> {
    use GlslStd450Op::*;
    Some(match op {
        FAbs => "abs",
        SAbs => "abs($s0)",
        FSign => "sign",
        SSign => "sign($s0)",
        Atan2 => "atan",
        InverseSqrt => "inversesqrt",
        MatrixInverse => "inverse",
        Modf => "modf($0, $p1)",
        ModfStruct => "$r.m0 = modf($0, $r.m1)",
        Frexp => "frexp($0, $p1)",
        FrexpStruct => "$r.m0 = frexp($0, $r.m1)",
        Ldexp => "ldexp($0, $s1)",
        FMin => "min",
        UMin => "min($u0, $u1)",
        SMin => "min($s0, $s1)",
        NMin => "mix(mix(min($0, $1), $0, isnan($1)), $1, isnan($0))",
        FMax => "max",
        UMax => "max($u0, $u1)",
        SMax => "max($s0, $s1)",
        NMax => "mix(mix(max($0, $1), $0, isnan($1)), $1, isnan($0))",
        FClamp => "clamp",
        UClamp => "clamp($u0, $u1, $u2)",
        SClamp => "clamp($s0, $s1, $s2)",
        NClamp => "clamp(mix($0, $1, isnan($0)), $1, $2)",
        FMix => "mix",
        SmoothStep => "smoothstep",
        FaceForward => "faceforward",
        PackDouble2x32 => "packDouble2x32($u0)",
        FindILsb => "findLSB",
        FindSMsb => "findMSB($s0)",
        FindUMsb => "findMSB($u0)",
        InterpolateAtCentroid => "interpolateAtCentroid($p0)",
        InterpolateAtSample => "interpolateAtSample($p0, $i1)",
        InterpolateAtOffset => "interpolateAtOffset($p0, $1)",
        _ => return None,
    })
}
