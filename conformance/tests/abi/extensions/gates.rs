//! A context refuses the commands and enums that the registry gives to neither its version nor its extensions.

use std::collections::{BTreeMap, BTreeSet};

use conformance::gl;
use conformance::harness::{Context, run_in_child};

use super::commands::call_with_zeros;
use super::registry::{APIS, Api, all, listed};

/// The names that one command may have: with no vendor's suffix, and by the registry's aliases.
fn families() -> BTreeMap<&'static str, [&'static str; 2]> {
    let plain = |name: &'static str| ["EXT", "OES"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    let family = |command: roxmltree::Node<'static, 'static>| {
        let name = command.descendants().find(|node| node.has_tag_name("name"))?.text()?;
        let alias =
            command.children().find(|node| node.has_tag_name("alias")).and_then(|alias| alias.attribute("name"));
        Some((name, [plain(name), plain(alias.unwrap_or(name))]))
    };
    all("command").filter_map(family).collect()
}

fn offered(api: Api, context: &Context, kind: &str) -> BTreeSet<&'static str> {
    api.of_version(context, kind)
        .into_iter()
        .chain(api.required(context, kind).into_iter().map(|pair| pair.1))
        .collect()
}

/// All that `glGet` gives.
fn state(context: &Context, names: &BTreeSet<u32>) -> Vec<[u32; 64]> {
    let changes_by_itself = |name: u32| matches!(name, gl::TIMESTAMP | 0x87fb..=0x87fd | 0x9049 | 0x8243 | 0x9145);
    let read = |&name: &u32| {
        let mut values = [0.0_f32; 256];
        unsafe { gl::GetFloatv(name, values.as_mut_ptr()) };
        (context.error() == gl::NO_ERROR).then(|| std::array::from_fn(|at| values[at].to_bits()))
    };
    names.iter().filter(|&&name| !changes_by_itself(name)).filter_map(read).collect()
}

#[test]
fn what_a_context_does_not_offer_is_refused() {
    let values = all("enum").filter_map(|node| {
        let value = u32::from_str_radix(node.attribute("value")?.strip_prefix("0x")?, 16).ok()?;
        Some((node.attribute("name")?.trim_start_matches("GL_"), value)).filter(|_| (0x100..0x10000).contains(&value))
    });
    let (values, families): (BTreeMap<&str, u32>, _) = (values.collect(), families());
    let (every_value, mut accepted) = (values.values().copied().collect(), Vec::new());
    for api in APIS {
        let Some(context) = api.any_version() else { continue };
        let before = state(&context, &every_value);
        let mut own: BTreeSet<&str> =
            offered(api, &context, "command").iter().flat_map(|name| families[name]).collect();
        // The registry has no entry for it.
        let has_samplers = listed(&context).contains("GL_MESA_sampler_objects");
        own.extend(families.keys().filter(|name| has_samplers && name.contains("Sampler")));
        let foreign: Vec<_> =
            families.iter().filter(|(_, family)| !family.iter().any(|name| own.contains(name))).collect();
        assert!(foreign.len() > 500 && before.len() > 100, "{api:?}");
        for (name, _) in foreign {
            if call_with_zeros(&context, name) && context.error() != gl::INVALID_OPERATION {
                accepted.push(format!("{api:?} {name}"));
            }
        }

        let own: BTreeSet<u32> =
            offered(api, &context, "enum").iter().filter_map(|name| values.get(name).copied()).collect();
        let probes: [fn(u32, *mut i32); 7] = [
            |value, _| unsafe { gl::Enable(value) },
            |value, out| unsafe { gl::GetIntegerv(value, out) },
            |value, _| unsafe { gl::BindBuffer(value, 0) },
            |value, _| unsafe { gl::BindTexture(value, 0) },
            |value, _| unsafe { gl::TexParameteri(gl::TEXTURE_2D, value, 0) },
            |value, _| unsafe { gl::TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_WRAP_S, value as i32) },
            |value, out| unsafe { gl::GetTexParameteriv(gl::TEXTURE_2D, value, out) },
        ];
        let is_unregistered =
            |value: u32| value == gl::ALIASED_POINT_SIZE_RANGE || has_samplers && value == gl::SAMPLER_BINDING;
        for &value in every_value.difference(&own).filter(|&&value| !is_unregistered(value)) {
            for (number, probe) in probes.iter().enumerate() {
                probe(value, [0; 256].as_mut_ptr());
                if context.error() != gl::INVALID_ENUM {
                    accepted.push(format!("{api:?} {value:#06x} in probe {number}"));
                }
            }
        }
        assert!(state(&context, &every_value) == before, "{api:?}");
    }
    assert!(accepted.is_empty(), "{accepted:#?}");
}

#[test]
fn a_lowered_version_lacks_what_is_above_it() {
    for (desktop, es) in [("2.1", "2.0"), ("3.3", "3.0")] {
        let variables = [("MESA_GL_VERSION_OVERRIDE", desktop), ("MESA_GLES_VERSION_OVERRIDE", es)];
        run_in_child("extensions::gates::what_a_context_does_not_offer_is_refused", &variables);
    }
}

#[test]
fn overrides_change_what_is_reported() {
    let expect = |variables: &[(&str, &str)], wanted: &[&str], unwanted: &[&str]| {
        let output = run_in_child("extensions::gates::describe_contexts", variables);
        let is_right =
            wanted.iter().all(|text| output.contains(text)) && !unwanted.iter().any(|text| output.contains(text));
        assert!(is_right, "{variables:?}: {output}");
    };
    let (version, extensions) = ("MESA_GL_VERSION_OVERRIDE", "MESA_EXTENSION_OVERRIDE");
    expect(&[], &["Compatibility: 4.6 (Compat", "Core: 4.6 (Core", "GLSL 4.60", "takes 330", "GL_ARB_sync "], &[]);
    expect(
        &[(version, "2.1")],
        &["Compatibility: 2.1 F", "GLSL 1.20", "Es: OpenGL ES 3.2"],
        &["Core:", "takes 330", "GL_ARB_sync "],
    );
    expect(&[(version, "3.3FC")], &["Compatibility: 3.3 (Core", "GLSL 3.30"], &["(Compat"]);
    expect(&[(version, "4.5COMPAT")], &["Core: 4.5 (Compat"], &["(Core"]);
    expect(&[(version, "4.7")], &["Core: 4.6 (Core", "is ignored"], &[]);
    expect(
        &[("MESA_GLES_VERSION_OVERRIDE", "2.0")],
        &["Es: OpenGL ES 2.0", "GLSL ES 1.00"],
        &["GL_OES_geometry_shader "],
    );
    expect(&[("MESA_GLSL_VERSION_OVERRIDE", "130")], &["Core: 4.6", "GLSL 1.30"], &["takes 330"]);
    let choices = "+GL_ARB_sync -GL_ARB_multitexture GL_EXT_mesh_shader";
    expect(
        &[(version, "2.1"), (extensions, choices)],
        &["GL_ARB_sync ", "not built"],
        &["GL_ARB_multitexture ", "GL_EXT_mesh_shader "],
    );
    expect(&[("MESA_EXTENSION_MAX_YEAR", "2001")], &["GL_ARB_multitexture ", "takes 330"], &["GL_ARB_sync "]);
}

#[test]
#[ignore = "runs in a child process"]
fn describe_contexts() {
    for api in [Api::Compatibility, Api::Core, Api::Es] {
        let Some(context) = api.any_version() else { continue };
        let [version, language] = [gl::VERSION, gl::SHADING_LANGUAGE_VERSION].map(|name| context.string(name));
        println!("{api:?}: {version}, GLSL {language}, {} ", Vec::from_iter(listed(&context)).join(" "));
        let (shader, mut status) = (unsafe { gl::CreateShader(gl::VERTEX_SHADER) }, 0);
        unsafe {
            gl::ShaderSource(shader, 1, &c"#version 330\nvoid main() {}".as_ptr(), std::ptr::null());
            gl::CompileShader(shader);
            gl::GetShaderiv(shader, gl::COMPILE_STATUS, &mut status);
        }
        println!("{} 330", if status == 1 { "takes" } else { "refuses" });
    }
}
