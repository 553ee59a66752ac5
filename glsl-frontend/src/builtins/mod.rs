//! The built-in variables (GLSL 4.60 §7) and functions (§8). Their tables are expanded once in a process.

mod bits;
mod functions;
mod image;
mod integers;
mod math;
mod signature;
mod state;
mod texture;
mod variables;

use once_cell::race::OnceBox;
use rustc_hash::FxHashMap;
use shader_ir::{Alu, Atomic, Builder, Value};
pub use state::StateUniform;
pub use texture::TextureCall;
pub use variables::{Binding, is_per_vertex_member, max_len, per_vertex_fields, variable};

use crate::language::Gate;
use crate::lower::{Operand, Scalars};
use crate::tree::Parameter;
use crate::types::Type;

/// How a built-in function computes its result, followed by the values of any `out` parameters.
#[derive(Clone, Copy)]
pub enum Body {
    /// One operation for each component. A scalar argument serves for every component.
    Alu(Alu),
    /// The same, with several operations.
    Each(fn(&mut Builder, &[Value]) -> Value),
    /// The same, with two values for each component.
    Pairs(fn(&mut Builder, &[Value]) -> [Value; 2]),
    Whole(fn(&mut Builder, &[Operand]) -> Scalars),
    Texture(TextureCall),
    Intrinsic(Intrinsic),
}

/// A function that needs more than its arguments' values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intrinsic {
    /// The checker turns it into a product.
    FixedTransform,
    Noise,
    EmitVertex,
    EndPrimitive,
    Barrier,
    MemoryBarrier,
    InterpolateAtCentroid,
    InterpolateAtOffset,
    InterpolateAtSample,
    /// The first argument, as the result's type.
    OwnValue,
    /// True.
    Agreement,
    IsHelper,
    Clock,
    /// The start of a critical section, or after one earlier call its end.
    Interlock {
        earlier_calls: u8,
    },
    AtomicCounter(Atomic),
    SubtractFromCounter,
    Atomic(Atomic),
    /// Adds this much to an atomic counter.
    Count(i32),
    LoadImage,
    StoreImage,
    AtomicImage(Atomic),
    ImageSize,
    ImageSamples,
}

/// What an argument must be, beyond its type.
#[derive(Clone, Copy)]
pub enum Demand {
    TexelOffset,
    GatherOffset,
    Constant,
    Component,
    Stream,
    Input,
    Memory,
    /// Of the call itself: in a control shader, every invocation must reach it.
    UniformFlow,
}

pub struct Overload {
    pub parameters: Vec<Parameter>,
    pub result: Type,
    pub gate: Gate,
    /// Each with the position of its argument.
    pub demands: Vec<(usize, Demand)>,
    pub body: Body,
}

impl Overload {
    /// Whether it only computes a result from its arguments, cheaply.
    pub fn is_pure(&self) -> bool {
        matches!(self.body, Body::Alu(_) | Body::Each(_) | Body::Whole(_))
    }

    /// Runs any body but an intrinsic on the arguments that are passed in.
    pub fn compute(&self, builder: &mut Builder, operands: &[Operand]) -> Scalars {
        let components = (0..operands.iter().map(|operand| operand.values.len()).max().unwrap_or(0))
            .map(|index| operands.iter().map(|operand| operand.component(index)).collect::<Scalars>());
        match self.body {
            Body::Alu(op) => components.map(|arguments| builder.alu(op, &arguments)).collect(),
            Body::Each(compute) => components.map(|arguments| compute(builder, &arguments)).collect(),
            Body::Pairs(compute) => {
                let pairs: Vec<[Value; 2]> = components.map(|arguments| compute(builder, &arguments)).collect();
                (0..2).flat_map(|side| pairs.iter().map(move |pair| pair[side])).collect()
            }
            Body::Whole(compute) => compute(builder, operands),
            Body::Texture(call) => call.lower(builder, operands, &self.result),
            Body::Intrinsic(_) => Scalars::new(),
        }
    }
}

#[derive(Default)]
struct Table(FxHashMap<String, Vec<Overload>>);

impl Table {
    fn add(&mut self, name: &str, overload: Overload) {
        match self.0.get_mut(name) {
            Some(overloads) => overloads.push(overload),
            None => _ = self.0.insert(name.to_owned(), vec![overload]),
        }
    }
}

fn all_functions() -> Table {
    let mut table = Table::default();
    functions::add_to(&mut table);
    texture::add_to(&mut table);
    table
}

/// The overloads of every dialect.
pub fn overloads(name: &str) -> &'static [Overload] {
    static FUNCTIONS: OnceBox<Table> = OnceBox::new();
    FUNCTIONS.get_or_init(|| Box::new(all_functions())).0.get(name).map_or(&[], Vec::as_slice)
}
