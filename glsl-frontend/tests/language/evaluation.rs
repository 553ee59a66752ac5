//! The values of operators and built-in functions, which constant folding and shaders compute with the same code.

use crate::red;

fn value(expression: &str) -> f32 {
    red(format!(
        "#version 460 compatibility\nvoid main() {{ const float x = float({expression}); gl_FragColor = vec4(x); }}"
    ))
}

#[test]
fn exact_results() {
    for (expression, expected) in [
        ("(mat2(1, 2, 3, 4) * vec2(5, 6)).y", 34.0),
        ("(vec2(5, 6) * mat2(1, 2, 3, 4)).y", 39.0),
        ("(mat2x3(1, 2, 3, 4, 5, 6) * mat3x2(1, 2, 3, 4, 5, 6))[2][1]", 40.0),
        ("mat3(mat2(5))[2][2] + mat3(mat2(5))[1][1]", 6.0),
        ("transpose(mat2x3(1, 2, 3, 4, 5, 6))[2].y", 6.0),
        ("outerProduct(vec2(1, 2), vec3(3, 4, 5))[2][1]", 10.0),
        ("determinant(mat3(2, 0, 1, 1, 3, 2, 1, 1, 4))", 18.0),
        ("inverse(mat2(1, 2, 3, 4))[1][0]", 1.5),
        ("cross(vec3(1, 2, 3), vec3(4, 5, 6)).y", 6.0),
        ("reflect(vec2(1, -1), vec2(0, 1)).y", 1.0),
        ("faceforward(2.0, 1.0, 1.0)", -2.0),
        ("mod(-1.0, 3.0)", 2.0),
        ("smoothstep(0.0, 2.0, 1.0)", 0.5),
        ("-7 / 2", -3.0),
        ("-8 >> 1", -4.0),
        ("int[](1, 2, 3) == int[3](1, 2, 3)", 1.0),
        ("ivec4(1, 2, 3, 4).wzyx.yx[1]", 4.0),
        ("bitfieldExtract(0xF0, 4, 4)", -1.0),
        ("bitfieldInsert(0xFFu, 2u, 2, 3)", 235.0),
        ("findMSB(-8) + 10 * findLSB(8) + 100 * findLSB(0)", -68.0),
        ("packSnorm4x8(vec4(-1, 1, 0, 0))", 32641.0),
        ("unpackHalf2x16(0xC0003C00u).y", -2.0),
        ("ldexp(0.75lf, 4)", 12.0),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn transcendental_functions_are_close_to_the_exact_ones() {
    type Exact = fn(f64) -> f64;
    let functions: [(&str, Exact); 9] = [
        ("asin(X)", f64::asin),
        ("acos(X)", f64::acos),
        ("atan(4.0 * X)", |x| (4.0 * x).atan()),
        ("atan(X, -0.3)", |x| x.atan2(-0.3)),
        ("tan(8.0 * X)", |x| (8.0 * x).tan()),
        ("exp(X)", f64::exp),
        ("tanh(100.0 * X)", |x| (100.0 * x).tanh()),
        ("asinh(X)", f64::asinh),
        ("atanh(X / 2.0)", |x| (x / 2.0).atanh()),
    ];
    for (call, exact) in functions {
        for x in [-1.0, -0.625, -0.125, 0.0, 0.25, 0.875, 1.0] {
            let found = value(&call.replace('X', &format!("({x:?})")));
            assert!((f64::from(found) - exact(x)).abs() < 2e-5, "{call} at {x} is {found}");
        }
    }
}
