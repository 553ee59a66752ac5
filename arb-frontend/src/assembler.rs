//! A program's statements and declarations (ARB_vertex_program §2.14.3, ARB_fragment_program §3.11.3).

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use shader_ir::{Builder, Slot, Stage, StateVector, Value, attribute};

use crate::bindings::{Attribute, Binding};
use crate::options::Options;
use crate::tokens::{Result, Tokens, is_name};
use crate::{Counts, LIMITS, Parameter, Program, Texture, instructions};

pub type Vector = [Value; 4];

#[derive(Clone)]
pub enum Symbol {
    Temporary(usize),
    Address(usize),
    Attribute(Attribute),
    Output(Slot),
    Parameter(Binding),
    Array(Rc<[Binding]>),
}

pub struct Assembler<'a> {
    pub stage: Stage,
    pub tokens: Tokens<'a>,
    pub builder: Builder,
    pub options: Options,
    symbols: FxHashMap<&'a str, Symbol>,
    pub temporaries: Vec<Vector>,
    pub addresses: Vec<Value>,
    /// By the slot of their first component.
    pub outputs: BTreeMap<Slot, Vector>,
    pub attributes: FxHashSet<Attribute>,
    /// For each generic attribute that is bound, whether by its own name and not through a conventional alias.
    pub generic_uses: [Option<bool>; attribute::GENERIC_COUNT as usize],
    pub parameters: Vec<Parameter>,
    pub state: Vec<StateVector>,
    /// Where each array that takes a relative address starts in the two banks, by its own address.
    pub placed_arrays: FxHashMap<*const Binding, [usize; 2]>,
    pub textures: Vec<Texture>,
    /// The temporaries that were written since the last texture indirection.
    pub fresh_temporaries: FxHashSet<usize>,
    pub counts: Counts,
}

impl<'a> Assembler<'a> {
    pub fn new(stage: Stage, source: &'a [u8]) -> Result<Self> {
        Ok(Self {
            stage,
            tokens: Tokens::after_header(source, if stage == Stage::Vertex { "!!ARBvp1.0" } else { "!!ARBfp1.0" })?,
            builder: Builder::new(stage),
            options: Options::default(),
            symbols: FxHashMap::default(),
            temporaries: Vec::new(),
            addresses: Vec::new(),
            outputs: BTreeMap::new(),
            attributes: FxHashSet::default(),
            generic_uses: Default::default(),
            parameters: Vec::new(),
            state: Vec::new(),
            placed_arrays: FxHashMap::default(),
            textures: Vec::new(),
            fresh_temporaries: FxHashSet::default(),
            counts: Counts { texture_indirections: (stage == Stage::Fragment).into(), ..Counts::default() },
        })
    }

    pub fn is_vertex(&self) -> bool {
        self.stage == Stage::Vertex
    }

    /// Whatever follows `END` is ignored.
    pub fn run(mut self) -> Result<Program> {
        while self.tokens.accept("OPTION") {
            self.option()?;
            self.tokens.expect(";")?;
        }
        while !self.tokens.accept("END") {
            self.statement()?;
            self.tokens.expect(";")?;
            self.check_limits()?;
        }
        self.apply_options();
        self.write_outputs();
        let Self { builder, parameters, state, textures, counts, options, .. } = self;
        let shader = builder.finish();
        debug_assert_eq!(shader_ir::validate(&shader), Ok(()));
        Ok(Program { shader, parameters, state, textures, broadcasts_color: !options.draw_buffers, counts })
    }

    fn check_limits(&mut self) -> Result {
        let counts = &mut self.counts;
        (counts.temporaries, counts.address_registers, counts.attributes) =
            (self.temporaries.len(), self.addresses.len(), self.attributes.len());
        let rows = [
            ("instructions", counts.instructions, LIMITS.instructions),
            ("temporaries", counts.temporaries, LIMITS.temporaries),
            ("parameters", counts.parameters, LIMITS.parameters),
            ("attributes", counts.attributes, LIMITS.attributes),
            ("address registers", counts.address_registers, LIMITS.address_registers),
        ];
        match rows.into_iter().find(|(_, count, most)| count > most) {
            Some((what, _, most)) => fail!(self.tokens, "the program has more than {most} {what}"),
            None => Ok(()),
        }
    }

    fn statement(&mut self) -> Result {
        let keyword = self.tokens.read();
        match keyword {
            "TEMP" => return self.registers(false),
            "ADDRESS" if self.is_vertex() => return self.registers(true),
            "ATTRIB" | "OUTPUT" | "PARAM" | "ALIAS" => {}
            _ => return self.instruction(keyword),
        }
        let name = self.new_name()?;
        let symbol = if keyword == "PARAM" && self.tokens.accept("[") {
            self.array()?
        } else {
            self.tokens.expect("=")?;
            match keyword {
                "ATTRIB" => Symbol::Attribute(self.attribute()?),
                "OUTPUT" => Symbol::Output(self.result()?),
                "PARAM" => {
                    self.counts.parameters += 1;
                    Symbol::Parameter(self.bindings(false)?[0])
                }
                _ => self.symbol()?,
            }
        };
        self.symbols.insert(name, symbol);
        Ok(())
    }

    fn new_name(&mut self) -> Result<&'a str> {
        let name = self.tokens.read();
        let own_words: &[&str] = if self.is_vertex() { &["ADDRESS", "vertex"] } else { &["fragment", "texture"] };
        let words = ["ALIAS", "ATTRIB", "END", "OPTION", "OUTPUT", "PARAM", "TEMP", "program", "result", "state"];
        if !is_name(name)
            || words.contains(&name)
            || own_words.contains(&name)
            || instructions::is_opcode(name, self.stage)
        {
            return Err(self.tokens.unexpected("a new name"));
        }
        require!(self.tokens, !self.symbols.contains_key(name), "`{name}` is already declared");
        Ok(name)
    }

    /// Reads a name that is declared.
    pub fn symbol(&mut self) -> Result<Symbol> {
        let name = self.tokens.read();
        self.symbols.get(name).cloned().ok_or_else(|| self.tokens.unexpected("a declared name"))
    }

    fn registers(&mut self, are_addresses: bool) -> Result {
        loop {
            let name = self.new_name()?;
            let symbol = if are_addresses {
                self.addresses.push(self.builder.i32(0));
                Symbol::Address(self.addresses.len() - 1)
            } else {
                self.temporaries.push([self.builder.f32(0.0); 4]);
                Symbol::Temporary(self.temporaries.len() - 1)
            };
            self.symbols.insert(name, symbol);
            self.check_limits()?;
            if !self.tokens.accept(",") {
                return Ok(());
            }
        }
    }

    /// Reads what follows `PARAM name[`.
    fn array(&mut self) -> Result<Symbol> {
        let size = (self.tokens.peek() != "]").then(|| self.tokens.integer_below(LIMITS.parameters + 1)).transpose()?;
        ["]", "=", "{"].into_iter().try_for_each(|symbol| self.tokens.expect(symbol))?;
        let mut items = Vec::new();
        while items.is_empty() || self.tokens.accept(",") {
            let bindings = self.bindings(true)?;
            self.counts.parameters += bindings.len();
            self.check_limits()?;
            items.extend(bindings);
        }
        self.tokens.expect("}")?;
        require!(
            self.tokens,
            size.is_none_or(|size| size == items.len()),
            "the array's size is not its {} items",
            items.len()
        );
        Ok(Symbol::Array(items.into()))
    }

    fn write_outputs(&mut self) {
        for (&slot, vector) in &self.outputs {
            let used = match slot {
                Slot::FOG_COORD | Slot::POINT_SIZE => &vector[..1],
                Slot::FRAG_DEPTH => &vector[2..3],
                _ => vector,
            };
            used.iter().enumerate().for_each(|(index, &value)| self.builder.output(slot.offset(index), value));
        }
    }
}
