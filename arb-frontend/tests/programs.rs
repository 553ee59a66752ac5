//! Tests of the assembler through its public interface.

use arb_frontend::{Parameter, assemble};
use shader_ir::{MatrixName, Op, Slot, Stage, StateVector};

/// What a program of constants writes to `result.color`.
fn color(stage: Stage, body: &str) -> Vec<f32> {
    let header = if stage == Stage::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" };
    let shader = assemble(stage, format!("{header} {body}; END").as_bytes()).unwrap().shader;
    let mut color = Vec::new();
    shader.for_each_inst(|inst| {
        if matches!(inst.op, Op::Output(slot) if slot >= Slot::FRONT_COLOR) {
            color.push(f32::from_bits(shader.constant(inst.args[0]).unwrap() as u32));
        }
    });
    color
}

#[test]
fn instructions_compute_what_the_specs_say() {
    use Stage::{Fragment, Vertex};
    for (stage, body, expected) in [
        (Vertex, "MOV result.color, -{1, 2}.wzyx", [-1.0, 0.0, -2.0, -1.0]),
        (Vertex, "TEMP t; MOV t, {1, 2, 3, 4}; MOV t.xy, t.yxzw; MOV result.color, t", [2.0, 1.0, 3.0, 4.0]),
        (Vertex, "DPH result.color.xw, {1, 2, 3, 9}, {1, 1, 1, 4}", [10.0, 0.0, 0.0, 10.0]),
        (Vertex, "DST result.color, {0, 2, 3, 0}, {0, 4, 0, 5}", [1.0, 8.0, 3.0, 5.0]),
        (Vertex, "LIT result.color, {-1, 2, 0, 2}", [1.0, 0.0, 0.0, 1.0]),
        (Vertex, "LIT result.color, {.5, 0, 0, 0}", [1.0, 0.5, 1.0, 1.0]),
        (Vertex, "PARAM p = {5, 6}; SWZ result.color, p, -y, 0, -1, x", [-6.0, 0.0, -1.0, 5.0]),
        (Vertex, "SGE result.color, {1, 2, 3, 4}, 2", [0.0, 1.0, 1.0, 1.0]),
        (Fragment, "CMP result.color, {-1, 0, 1, -2}, 7, 8", [7.0, 8.0, 8.0, 7.0]),
        (Fragment, "LRP_SAT result.color.rgba, .25, {4, 0, 8, -1}, 0", [1.0, 0.0, 1.0, 0.0]),
        (Fragment, "XPD result.color.xyz, {1, 0, 0}, {0, 1, 0}", [0.0, 0.0, 1.0, 1.0]),
    ] {
        assert_eq!(color(stage, body), expected, "{body}");
    }
}

#[test]
fn an_array_with_a_relative_address_lies_whole_in_its_banks() {
    let text = b"!!ARBvp1.0 ADDRESS a; PARAM p[] = { program.env[3..4], state.matrix.mvp.row[1] };
        ARL a.x, vertex.position.x; MOV result.position, p[a.x - 1]; END";
    let program = assemble(Stage::Vertex, text).unwrap();
    assert_eq!(program.parameters[..2], [Parameter::Environment(3), Parameter::Environment(4)]);
    let name = MatrixName::ModelviewProjection;
    assert_eq!(program.state[2], StateVector::Matrix { name, inverse: false, transpose: true, column: 1 });
}

#[test]
fn an_error_gives_its_offset_line_and_column() {
    let error = assemble(Stage::Fragment, b"!!ARBfp1.0\r\n# caf\xE9\r\nMOV result.color, x;\r\nEND").unwrap_err();
    assert_eq!((error.position, &*error.message), (38, "0:3(19): error: expected a declared name, not `x`"));
}

#[test]
fn what_the_specs_forbid_is_refused() {
    for (stage, text, reason) in [
        (Stage::Vertex, "!!ARBfp1.0 END", "must start with"),
        (Stage::Vertex, "!!ARBvp1.0 TEMP t;", "the program ends"),
        (Stage::Vertex, "!!ARBvp1.0 TEMP t; MOV t.yx, t; END", "a write mask"),
        (Stage::Vertex, "!!ARBvp1.0 TEMP t; RCP t, t; END", "expected `.`"),
        (Stage::Vertex, "!!ARBvp1.0 TEMP t; ADD t, vertex.normal, vertex.attrib[2]; END", "both bound"),
        (Stage::Vertex, "!!ARBvp1.0 OPTION ARB_position_invariant; MOV result.position, 1; END", "cannot write"),
        (
            Stage::Vertex,
            "!!ARBvp1.0 ADDRESS a; PARAM p[] = { state.fog.color, state.fog.color }; ARL a.x, p[a.x].x;",
            "twice",
        ),
        (Stage::Fragment, "!!ARBfp1.0 OPTION ARB_fog_exp; OPTION ARB_fog_linear; END", "conflicts"),
        (Stage::Fragment, "!!ARBfp1.0 TEMP t; TEX t, t, texture, 2D; TEX t, t, texture[0], 3D; END", "two targets"),
    ] {
        let message = assemble(stage, text.as_bytes()).unwrap_err().message;
        assert!(message.contains(reason), "{message}");
    }
}
