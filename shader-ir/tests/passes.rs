//! What each pass does, as the text of the optimised shader.

use shader_ir::passes::optimize;
use shader_ir::{Alu, Builder, Slot, Stage, Stmt, Type, Value};

/// Optimises a shader that writes what `build` makes of one attribute.
fn optimized(build: impl FnOnce(&mut Builder, Value) -> Value) -> Vec<String> {
    let mut builder = Builder::new(Stage::Vertex);
    let input = builder.attribute(0, 0, Type::F32);
    let result = build(&mut builder, input);
    builder.output(Slot::POSITION, result);
    let text = optimize(builder.finish()).to_string();
    text.lines().map(|line| line.rsplit("= ").next().unwrap().split_whitespace().next().unwrap().to_owned()).collect()
}

#[test]
fn repeats_identities_and_dead_code_go() {
    let ops = optimized(|b, x| {
        let one = b.f32(1.0);
        let (first, same) = (b.alu(Alu::Sqrt, &[x]), b.mul(x, one));
        let second = b.alu(Alu::Sqrt, &[same]);
        b.alu(Alu::Sin, &[x]);
        b.add(first, second)
    });
    assert_eq!(ops, ["Attribute", "Sqrt", "Add", "Output(Slot(0))"]);
}

#[test]
fn a_whole_power_becomes_products() {
    let ops = optimized(|b, x| {
        let ten = b.f32(10.0);
        b.alu(Alu::Pow, &[x, ten])
    });
    assert_eq!(ops, ["Attribute", "Mul", "Mul", "Mul", "Mul", "Output(Slot(0))"]);
}

#[test]
fn an_early_return_becomes_a_select() {
    let ops = optimized(|b, x| {
        let (result, label, zero) = (b.var(Type::F32), b.label(), b.f32(0.0));
        let body = b.block(|b| {
            let condition = b.less(x, zero);
            let accept = b.block(|b| {
                b.store(result, zero);
                b.push(Stmt::Break(label));
            });
            b.push(Stmt::If { condition, accept, reject: Vec::new() });
            let root = b.alu(Alu::Sqrt, &[x]);
            b.store(result, root);
        });
        b.push(Stmt::Scope { label, body });
        b.load(result)
    });
    assert_eq!(ops, ["Attribute", "Less", "Sqrt", "Select", "Output(Slot(0))"]);
}

#[test]
fn a_counted_loop_over_an_array_leaves_only_its_arithmetic() {
    let ops = optimized(|b, x| {
        let (array, counter, label) = (b.array(Type::F32, 4), b.var(Type::I32), b.label());
        let (zero, one, three) = (b.i32(0), b.i32(1), b.i32(3));
        b.store_element(array, zero, x);
        let body = b.block(|b| {
            let index = b.load(counter);
            let condition = b.equal(index, three);
            b.push(Stmt::If { condition, accept: vec![Stmt::Break(label)], reject: Vec::new() });
            let (element, next) = (b.load_element(array, index), b.add(index, one));
            let root = b.alu(Alu::Sqrt, &[element]);
            b.store_element(array, next, root);
            b.store(counter, next);
        });
        b.push(Stmt::Loop { label, body });
        b.load_element(array, three)
    });
    assert_eq!(ops, ["Attribute", "Sqrt", "Sqrt", "Sqrt", "Output(Slot(0))"]);
}

#[test]
fn min_and_max_pass_over_a_nan_on_either_side() {
    let [nan, number] = [f32::NAN, -3.0].map(|value| u64::from(value.to_bits()));
    for op in [shader_ir::Alu::Min, shader_ir::Alu::Max] {
        for args in [[nan, number, 0], [number, nan, 0]] {
            assert_eq!(shader_ir::evaluate(op, shader_ir::Type::F32, shader_ir::Type::F32, args), number);
        }
    }
}
