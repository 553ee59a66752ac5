//! Which words are keywords or reserved in which dialects (GLSL 4.60 §3.6). Type names are in `types::names`.

use glsl_lang::lexer::Token;

use crate::extension::Extension::*;
use crate::language::gates::*;
use crate::language::{Gate, Language, NEVER, since};

const LAYOUTS: Gate = UNIFORM_BLOCKS
    .or(ARB_explicit_attrib_location)
    .or(ARB_fragment_coord_conventions)
    .or(ARB_conservative_depth)
    .or(AMD_conservative_depth)
    .or(ARB_separate_shader_objects)
    .or(ARB_shading_language_420pack)
    .or(ARB_shader_image_load_store)
    .or(ARB_compute_shader)
    .or(ARB_tessellation_shader)
    .or(EXT_shader_framebuffer_fetch_non_coherent)
    .or(KHR_blend_equation_advanced)
    .or(EXT_blend_func_extended)
    .or(ARB_post_depth_coverage)
    .or(ARB_shader_storage_buffer_object)
    .or(ARB_shader_atomic_counters)
    .or(EXT_separate_shader_objects);
const MEMORY_QUALIFIERS: Gate = IMAGES.or(ARB_shader_storage_buffer_object);

/// The token for `word`, and the dialects in which it is one.
pub fn keyword(word: &str) -> Option<(Token, Gate)> {
    Some(match word {
        "void" => (Token::Void, ALWAYS),
        "const" => (Token::Const, ALWAYS),
        "uniform" => (Token::Uniform, ALWAYS),
        "attribute" => (Token::Attribute, ALWAYS),
        "varying" => (Token::Varying, ALWAYS),
        "in" => (Token::In, ALWAYS),
        "out" => (Token::Out, ALWAYS),
        "inout" => (Token::InOut, ALWAYS),
        "true" => (Token::BoolConstant(true), ALWAYS),
        "false" => (Token::BoolConstant(false), ALWAYS),
        "if" => (Token::If, ALWAYS),
        "else" => (Token::Else, ALWAYS),
        "for" => (Token::For, ALWAYS),
        "while" => (Token::While, ALWAYS),
        "do" => (Token::Do, ALWAYS),
        "break" => (Token::Break, ALWAYS),
        "continue" => (Token::Continue, ALWAYS),
        "discard" => (Token::Discard, ALWAYS),
        "return" => (Token::Return, ALWAYS),
        "struct" => (Token::Struct, ALWAYS),
        "invariant" => (Token::Invariant, since(120, 100)),
        "centroid" => (Token::Centroid, V120.or(EXT_gpu_shader4)),
        "switch" => (Token::Switch, V130),
        "case" => (Token::Case, V130),
        "default" => (Token::Default, V130),
        "flat" => (Token::Flat, INTEGERS),
        "smooth" => (Token::Smooth, V130),
        "noperspective" => {
            (Token::NoPerspective, since(130, NEVER).or(EXT_gpu_shader4).or(NV_shader_noperspective_interpolation))
        }
        "precision" => (Token::Precision, PRECISION),
        "lowp" => (Token::LowPrecision, PRECISION),
        "mediump" => (Token::MediumPrecision, PRECISION),
        "highp" => (Token::HighPrecision, PRECISION),
        "layout" => (Token::Layout, LAYOUTS),
        "patch" => (Token::Patch, TESSELLATION),
        "sample" => (Token::Sample, SAMPLE_INTERPOLATION),
        "precise" => (Token::Precise, GPU_SHADER5),
        "subroutine" => (Token::Subroutine, SUBROUTINES),
        "buffer" => (Token::Buffer, STORAGE_BLOCKS),
        "shared" => (Token::Shared, COMPUTE_SHADERS),
        "coherent" => (Token::Coherent, MEMORY_QUALIFIERS),
        "volatile" => (Token::Volatile, MEMORY_QUALIFIERS),
        "restrict" => (Token::Restrict, MEMORY_QUALIFIERS),
        "readonly" => (Token::ReadOnly, MEMORY_QUALIFIERS),
        "writeonly" => (Token::WriteOnly, MEMORY_QUALIFIERS),
        _ => return None,
    })
}

/// Whether `word`, which is no keyword in this dialect, is barred as a name all the same.
pub fn is_reserved(word: &str, language: &Language) -> bool {
    language.has(match word {
        "double" if language.is_lenient => since(130, 100),
        "asm"
        | "class"
        | "union"
        | "enum"
        | "typedef"
        | "template"
        | "this"
        | "goto"
        | "switch"
        | "default"
        | "inline"
        | "noinline"
        | "volatile"
        | "public"
        | "static"
        | "extern"
        | "external"
        | "interface"
        | "long"
        | "short"
        | "double"
        | "half"
        | "fixed"
        | "unsigned"
        | "input"
        | "output"
        | "hvec2"
        | "hvec3"
        | "hvec4"
        | "dvec2"
        | "dvec3"
        | "dvec4"
        | "fvec2"
        | "fvec3"
        | "fvec4"
        | "sampler1D"
        | "sampler3D"
        | "sampler1DShadow"
        | "sampler2DShadow"
        | "sampler2DRect"
        | "sampler3DRect"
        | "sampler2DRectShadow"
        | "sizeof"
        | "cast"
        | "namespace"
        | "using" => ALWAYS,
        "packed" => return language.version.number < 140 && !language.has(UNIFORM_BLOCKS),
        "row_major" => return language.has(since(130, NEVER)) && !language.has(UNIFORM_BLOCKS),
        "image1DShadow" | "image2DShadow" | "image1DArrayShadow" | "image2DArrayShadow" => since(130, NEVER),
        "lowp" | "mediump" | "highp" | "precision" => since(120, 100),
        "flat" => since(NEVER, 100),
        "superp" => since(130, 100),
        "common" | "partition" | "active" | "filter" | "noperspective" | "samplerBuffer" => V130,
        "patch" | "sample" | "coherent" | "restrict" | "readonly" | "writeonly" | "atomic_uint" => since(NEVER, 300),
        "subroutine" => since(400, 300),
        "resource" => since(420, 300),
        "samplerExternalOES" => return false,
        _ if word.contains("samplerCubeArray") && crate::types::builtin_type(word).is_some() => since(NEVER, 310),
        _ if word.contains("image") && crate::types::builtin_type(word).is_some() => V130,
        _ if word.contains("sampler") && crate::types::builtin_type(word).is_some() => since(NEVER, 300),
        _ => return false,
    })
}

pub fn symbol(text: &str) -> Option<Token> {
    Some(match text {
        "(" => Token::LeftParen,
        ")" => Token::RightParen,
        "[" => Token::LeftBracket,
        "]" => Token::RightBracket,
        "{" => Token::LeftBrace,
        "}" => Token::RightBrace,
        "." => Token::Dot,
        "," => Token::Comma,
        ":" => Token::Colon,
        ";" => Token::Semicolon,
        "?" => Token::Question,
        "++" => Token::IncOp,
        "--" => Token::DecOp,
        "+" => Token::Plus,
        "-" => Token::Dash,
        "!" => Token::Bang,
        "~" => Token::Tilde,
        "*" => Token::Star,
        "/" => Token::Slash,
        "%" => Token::Percent,
        "<<" => Token::LeftOp,
        ">>" => Token::RightOp,
        "<" => Token::LeftAngle,
        ">" => Token::RightAngle,
        "<=" => Token::LeOp,
        ">=" => Token::GeOp,
        "==" => Token::EqOp,
        "!=" => Token::NeOp,
        "&" => Token::Ampersand,
        "^" => Token::Caret,
        "|" => Token::VerticalBar,
        "&&" => Token::AndOp,
        "^^" => Token::XorOp,
        "||" => Token::OrOp,
        "=" => Token::Equal,
        "*=" => Token::MulAssign,
        "/=" => Token::DivAssign,
        "%=" => Token::ModAssign,
        "+=" => Token::AddAssign,
        "-=" => Token::SubAssign,
        "<<=" => Token::LeftAssign,
        ">>=" => Token::RightAssign,
        "&=" => Token::AndAssign,
        "^=" => Token::XorAssign,
        "|=" => Token::OrAssign,
        _ => return None,
    })
}
