//! How each command relates to `glBegin`/`glEnd` and to display lists. The registry does not say.

use anyhow::{Context, Result};

use super::registry::Prototype;

/// Commands that specify vertices, without their size and type suffixes. They compile themselves into lists.
#[rustfmt::skip]
const VERTEX_FAMILIES: &[&str] = &[
    "Begin", "End", "ArrayElement", "Vertex", "Color", "SecondaryColor", "Normal", "TexCoord", "MultiTexCoord",
    "FogCoord", "Index", "EdgeFlag", "VertexAttrib", "PrimitiveRestartNV", "Material", "Rect",
];

/// GL 4.6 compatibility §10.7.5: what else may come between `glBegin` and `glEnd`.
const ALSO_INSIDE_PRIMITIVES: &[&str] = &["EvalCoord", "EvalPoint", "CallList", "CallLists"];

/// GL 4.6 compatibility §21.4.1: name prefixes of the commands that run at once and never enter a list.
#[rustfmt::skip]
const UNLISTED_PREFIXES: &[&str] = &[
    "Get", "Is", "Gen", "Delete", "Create", "Are", "Check", "NewList", "EndList", "FeedbackBuffer", "SelectBuffer",
    "RenderMode", "Client", "EnableClient", "DisableClient", "EnableVertex", "DisableVertex", "InterleavedArrays",
    "LockArrays", "UnlockArrays", "PrimitiveRestartIndex", "BindVertex", "VertexArray", "VertexBinding",
    "VertexAttribBinding", "PushClient", "PopClient", "PixelStore", "ReadPixels", "ReadnPixels", "TexBuffer",
    "TexStorage", "TextureStorage", "TextureView", "TexImage2DMultisample", "TexImage3DMultisample", "BindBuffer",
    "Buffer", "NamedBuffer", "MapBuffer", "MapNamedBuffer", "Unmap", "CopyBuffer", "CopyNamedBuffer", "ClearBufferData",
    "ClearBufferSubData", "ClearNamedBuffer", "ClearTex", "Invalidate", "Discard", "TransformFeedbackVaryings", "Attach", "Detach",
    "BindAttribLocation", "BindFragDataLocation", "Compile", "Shader", "Link", "Validate", "ProgramBinary",
    "ProgramParameteri", "ReleaseShaderCompiler", "BindFramebuffer", "BindRenderbuffer", "Renderbuffer", "Framebuffer",
    "NamedFramebuffer", "NamedRenderbuffer", "FenceSync", "Finish", "Flush", "Debug", "PushDebug", "PopDebug", "Object",
    "PrioritizeTextures", "EGLImage", "NamedString", "BindProgramPipeline", "Specialize", "MaxShaderCompilerThreads",
    "TextureBuffer", "MultiTexBuffer", "NamedCopyBuffer", "TransformFeedbackBuffer",
    "BindTextures", "BindSamplers", "BindImageTextures", "CopyImageSubData", "ClearNamedFramebuffer", "DispatchComputeIndirect", "Label",
    "BeginFragmentShader", "EndFragmentShader", "PassTexCoord", "SampleMap", "ColorFragmentOp", "AlphaFragmentOp",
    "MemoryObject", "ImportMemory", "MakeTextureHandle", "MakeImageHandle",
];

const PATCH_DEFAULT_OUTER_LEVEL: u32 = 0x8e74;

const ARRAY_DRAW_PREFIXES: &[&str] = &["DrawArrays", "DrawElements", "DrawRangeElements", "MultiDraw", "MultiModeDraw"];

fn is_in_family(command: &Prototype, families: &[&str]) -> bool {
    let is_suffix =
        |rest: &str| rest.trim_end_matches("ARB").chars().all(|letter| "12346bsifdxhuvNILPV".contains(letter));
    families.iter().any(|family| command.canonical[2..].strip_prefix(family).is_some_and(is_suffix))
}

pub fn specifies_vertices(command: &Prototype) -> bool {
    is_in_family(command, VERTEX_FAMILIES)
}

pub fn is_allowed_inside_primitives(command: &Prototype) -> bool {
    is_in_family(command, ALSO_INSIDE_PRIMITIVES)
}

/// The expression for the command's `gl_core::command::Listing`.
pub fn listing(command: &Prototype) -> Result<String> {
    let name = &command.canonical[2..];
    if ARRAY_DRAW_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
        return Ok("Vertices".to_owned());
    }
    let sets_array = name.contains("Pointer") || (name.starts_with("VertexAttrib") && name.ends_with("Format"));
    if sets_array || UNLISTED_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
        return Ok("Never".to_owned());
    }
    let pointers = command.parameters.iter().enumerate().filter(|(_, parameter)| parameter.kind.pointers > 0);
    let listing = match pointers.map(|(index, _)| index).collect::<Vec<_>>()[..] {
        [] => Some("Words".to_owned()),
        [pointer] => payload(command, pointer).map(|payload| format!("WithData({pointer}, |w| {payload})")),
        _ => None,
    };
    listing.with_context(|| format!("say in {} how much data a display list copies for {}", file!(), command.name))
}

/// The expression for the data behind the pointer, in terms of the argument words `w`.
fn payload(command: &Prototype, pointer: usize) -> Option<String> {
    let name = &command.canonical[2..];
    let parameter = &command.parameters[pointer];
    let size = parameter.kind.element_size();
    let word = |name: &str| command.position(name).map(|index| format!("w[{index}]"));
    let side = |name: &str| word(name).unwrap_or_else(|| "1".to_owned());
    let defines_image = name.contains("TexImage") || name.contains("TextureImage");
    let proxy = if defines_image { format!(".unless_proxy({})", word("target")?) } else { String::new() };
    Some(match name {
        "Bitmap" => "Payload::bitmap(w[0], w[1])".to_owned(),
        "PolygonStipple" => "Payload::bitmap(32, 32)".to_owned(),
        "ViewportArrayv" | "ScissorArrayv" | "DepthRangeArrayv" => "Payload::array(w[1], 16)".to_owned(),
        "DepthRangeArrayfvOES" => "Payload::array(w[1], 8)".to_owned(),
        "PatchParameterfv" => format!("Payload::array(if w[0] == {PATCH_DEFAULT_OUTER_LEVEL} {{ 4 }} else {{ 2 }}, 4)"),
        "CallLists" => "Payload::list_names(w[0], w[1])".to_owned(),
        "Map1f" | "Map1d" => format!("Payload::control_points(w[0], &[(w[3], w[4])], {size})"),
        "Map2f" | "Map2d" => format!("Payload::control_points(w[0], &[(w[3], w[4]), (w[7], w[8])], {size})"),
        _ if name.starts_with("PixelMap") => format!("Payload::unpacked_array(w[1], {size})"),
        _ if name.starts_with("Compressed") => format!("Payload::unpacked_array({}, 1){proxy}", word("imageSize")?),
        _ if name.starts_with("ClearBuffer") => "Payload::clear_value(w[0])".to_owned(),
        _ if word("format").is_some() && word("type").is_some() => {
            let (format, kind) = (word("format")?, word("type")?);
            let (width, height, depth) = (side("width"), side("height"), side("depth"));
            let dimensions = 2 + usize::from(word("depth").is_some());
            format!("Payload::image({format}, {kind}, [{width}, {height}, {depth}], {dimensions}){proxy}")
        }
        _ if word("pname").is_some() => format!("Payload::parameter({}, {size})", word("pname")?),
        _ => {
            let length = parameter.length.as_deref()?;
            let (count, factor) = length.split_once('*').unwrap_or((length, "1"));
            let count = word(count).or_else(|| count.parse::<usize>().ok().map(|count| count.to_string()))?;
            format!("Payload::array({count}, {})", factor.parse::<usize>().ok()? * size)
        }
    })
}
