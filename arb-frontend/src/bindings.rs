//! What a program's names can stand for: attributes, results, parameters and state (ARB_vertex_program §2.14.3).

use shader_ir::{LightProperty, MaterialProperty, MatrixName, Slot, StateVector, attribute};

use crate::assembler::Assembler;
use crate::tokens::Result;
use crate::{PARAMETER_COUNT, Parameter};

/// Of lights, clip planes, sets of texture coordinates, program matrices and draw buffers.
const UNIT_COUNT: usize = 8;

const MATERIAL_NAMES: [&str; 5] = ["ambient", "diffuse", "specular", "emission", "shininess"];
const MATERIAL_PROPERTIES: [MaterialProperty; 5] = {
    use MaterialProperty::*;
    [Ambient, Diffuse, Specular, Emission, Shininess]
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Attribute {
    Vertex { location: u8 },
    Fragment(Slot),
    FragmentPosition,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Program(Parameter),
    State(StateVector),
}

/// The generic attribute that may share its storage with a conventional one (ARB_vertex_program table X.1).
fn generic_alias(location: u8) -> u8 {
    match location {
        attribute::NORMAL => 2,
        attribute::COLOR => 3,
        attribute::SECONDARY_COLOR => 4,
        attribute::FOG_COORD => 5,
        attribute::TEX_COORD.. => location - attribute::TEX_COORD + 8,
        generic => generic,
    }
}

impl Assembler<'_> {
    pub fn attribute_keyword(&self) -> &'static str {
        if self.is_vertex() { "vertex" } else { "fragment" }
    }

    /// Reads `vertex.…` or `fragment.…`.
    pub fn attribute(&mut self) -> Result<Attribute> {
        self.tokens.expect(self.attribute_keyword())?;
        let attribute = if self.is_vertex() { self.vertex_attribute()? } else { self.fragment_attribute()? };
        self.attributes.insert(attribute);
        Ok(attribute)
    }

    fn vertex_attribute(&mut self) -> Result<Attribute> {
        let tokens = &mut self.tokens;
        let name = tokens.member()?;
        let location = match name {
            "position" => attribute::POSITION,
            "normal" => attribute::NORMAL,
            "color" => attribute::COLOR + tokens.accept_member(&["primary", "secondary"]).unwrap_or(0) as u8,
            "fogcoord" => attribute::FOG_COORD,
            "texcoord" => attribute::TEX_COORD + tokens.optional_index_below(UNIT_COUNT)?,
            "attrib" => tokens.index_below(attribute::GENERIC_COUNT.into())?,
            _ => return Err(tokens.unexpected("a vertex attribute")),
        };
        let alias = generic_alias(location);
        let uses = &mut self.generic_uses[usize::from(alias)];
        let is_generic = name == "attrib";
        require!(
            tokens,
            *uses.get_or_insert(is_generic) == is_generic,
            "generic attribute {alias} and its conventional alias are both bound"
        );
        Ok(Attribute::Vertex { location })
    }

    fn fragment_attribute(&mut self) -> Result<Attribute> {
        let tokens = &mut self.tokens;
        Ok(Attribute::Fragment(match tokens.member()? {
            "position" => return Ok(Attribute::FragmentPosition),
            "color" => Slot::FRONT_COLOR.offset(4 * tokens.accept_member(&["primary", "secondary"]).unwrap_or(0)),
            "fogcoord" => Slot::FOG_COORD,
            "texcoord" => Slot::TEX_COORD.offset(4 * usize::from(tokens.optional_index_below(UNIT_COUNT)?)),
            _ => return Err(tokens.unexpected("a fragment attribute")),
        }))
    }

    /// Reads `result.…`.
    pub fn result(&mut self) -> Result<Slot> {
        let (is_vertex, tokens) = (self.is_vertex(), &mut self.tokens);
        tokens.expect("result")?;
        Ok(match (tokens.member()?, is_vertex) {
            ("position", true) => Slot::POSITION,
            ("fogcoord", true) => Slot::FOG_COORD,
            ("pointsize", true) => Slot::POINT_SIZE,
            ("texcoord", true) => Slot::TEX_COORD.offset(4 * usize::from(tokens.optional_index_below(UNIT_COUNT)?)),
            ("color", true) => {
                let side = [Slot::FRONT_COLOR, Slot::BACK_COLOR][tokens.accept_member(&["front", "back"]).unwrap_or(0)];
                side.offset(4 * tokens.accept_member(&["primary", "secondary"]).unwrap_or(0))
            }
            ("color", false) if self.options.draw_buffers => {
                Slot::FRAG_COLOR.offset(4 * usize::from(tokens.optional_index_below(UNIT_COUNT)?))
            }
            ("color", false) => Slot::FRAG_COLOR,
            ("depth", false) => Slot::FRAG_DEPTH,
            _ => return Err(tokens.unexpected("a result")),
        })
    }

    /// Reads a constant, `program.…` or `state.…`. It gives one vector, unless `allows_many`.
    pub fn bindings(&mut self, allows_many: bool) -> Result<Vec<Binding>> {
        if self.tokens.accept("program") {
            let kind = [Parameter::Environment, Parameter::Local][self.tokens.expect_member(&["env", "local"])?];
            return Ok(self
                .tokens
                .range_below(PARAMETER_COUNT, allows_many)?
                .map(kind)
                .map(Binding::Program)
                .collect());
        }
        if !self.tokens.accept("state") {
            return Ok(vec![Binding::Program(Parameter::Constant(self.constant()?))]);
        }
        if self.tokens.accept_member(&["matrix"]).is_some() {
            return self.matrix_rows(allows_many);
        }
        Ok(vec![Binding::State(self.state_vector()?)])
    }

    fn constant(&mut self) -> Result<[f32; 4]> {
        let tokens = &mut self.tokens;
        if !tokens.accept("{") {
            return Ok([tokens.signed_number()?; 4]);
        }
        let mut vector = [tokens.signed_number()?, 0.0, 0.0, 1.0];
        for component in &mut vector[1..] {
            if tokens.accept(",") {
                *component = tokens.signed_number()?;
            }
        }
        tokens.expect("}").map(|()| vector)
    }

    fn matrix_rows(&mut self, allows_many: bool) -> Result<Vec<Binding>> {
        let tokens = &mut self.tokens;
        let name = match tokens.member()? {
            "modelview" => tokens.optional_index_below(1).map(|_| MatrixName::Modelview)?,
            "projection" => MatrixName::Projection,
            "mvp" => MatrixName::ModelviewProjection,
            "texture" => MatrixName::Texture(tokens.optional_index_below(UNIT_COUNT)?),
            "program" => MatrixName::Program(tokens.index_below(UNIT_COUNT)?),
            _ => return Err(tokens.unexpected("a matrix")),
        };
        let form = tokens.accept_member(&["inverse", "transpose", "invtrans"]).map_or(0, |position| position + 1);
        let rows = match tokens.accept_member(&["row"]) {
            Some(_) => tokens.range_below(4, allows_many)?,
            None if allows_many => 0..=3,
            None => fail!(tokens, "a whole matrix can be bound only in an array"),
        };
        // A row is a column of the transpose.
        let (inverse, transpose) = (form & 1 != 0, form & 2 == 0);
        Ok(rows
            .map(|row| Binding::State(StateVector::Matrix { name, inverse, transpose, column: row as u8 }))
            .collect())
    }

    fn side(&mut self) -> u8 {
        self.tokens.accept_member(&["front", "back"]).unwrap_or(0) as u8
    }

    fn state_vector(&mut self) -> Result<StateVector> {
        Ok(match (self.tokens.member()?, self.is_vertex()) {
            ("material", _) => StateVector::Material {
                side: self.side(),
                property: MATERIAL_PROPERTIES[self.tokens.expect_member(&MATERIAL_NAMES)?],
            },
            ("light", _) => {
                StateVector::Light { light: self.tokens.index_below(UNIT_COUNT)?, property: self.light_property()? }
            }
            ("lightmodel", _) if self.tokens.accept_member(&["ambient"]).is_some() => StateVector::LightModelAmbient,
            ("lightmodel", _) => {
                let side = self.side();
                self.tokens.expect_member(&["scenecolor"]).map(|_| StateVector::SceneColor { side })?
            }
            ("lightprod", _) => StateVector::LightProduct {
                light: self.tokens.index_below(UNIT_COUNT)?,
                side: self.side(),
                property: MATERIAL_PROPERTIES[self.tokens.expect_member(&MATERIAL_NAMES[..3])?],
            },
            ("fog", _) => {
                [StateVector::FogColor, StateVector::FogParameters][self.tokens.expect_member(&["color", "params"])?]
            }
            ("texgen", true) => StateVector::TextureGeneration {
                unit: self.tokens.optional_index_below(UNIT_COUNT)?,
                eye: self.tokens.expect_member(&["eye", "object"])? == 0,
                coordinate: self.tokens.expect_member(&["s", "t", "r", "q"])? as u8,
            },
            ("clip", true) => {
                let plane = self.tokens.index_below(UNIT_COUNT)?;
                self.tokens.expect_member(&["plane"]).map(|_| StateVector::ClipPlane(plane))?
            }
            ("point", true) => [StateVector::PointSize, StateVector::PointAttenuation]
                [self.tokens.expect_member(&["size", "attenuation"])?],
            ("texenv", false) => {
                let unit = self.tokens.optional_index_below(UNIT_COUNT)?;
                self.tokens.expect_member(&["color"]).map(|_| StateVector::TextureEnvironmentColor(unit))?
            }
            ("depth", false) => self.tokens.expect_member(&["range"]).map(|_| StateVector::DepthRange)?,
            _ => return Err(self.tokens.unexpected("state that this kind of program can read")),
        })
    }

    fn light_property(&mut self) -> Result<LightProperty> {
        Ok(match self.tokens.member()? {
            "ambient" => LightProperty::Ambient,
            "diffuse" => LightProperty::Diffuse,
            "specular" => LightProperty::Specular,
            "position" => LightProperty::Position,
            "attenuation" => LightProperty::Attenuation,
            "half" => LightProperty::HalfVector,
            "spot" => self.tokens.expect_member(&["direction"]).map(|_| LightProperty::SpotDirection)?,
            _ => return Err(self.tokens.unexpected("a property of a light")),
        })
    }
}
