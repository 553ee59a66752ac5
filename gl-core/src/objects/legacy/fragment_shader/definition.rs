//! The instructions of one shader, which are checked as they are added.

use smallvec::SmallVec;

use crate::gl::{self, GLenum};
use crate::limits::MAX_TEXTURE_COORDS;
use crate::{GlError, GlResult};

pub(crate) const REGISTERS: usize = 6;
pub(crate) const CONSTANTS: usize = 8;
pub const PAIRS: usize = 8;

/// What a register holds as a pass begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Route {
    /// It looks up the texture with the register's number, and does not take the coordinates themselves.
    pub samples: bool,
    /// A unit's coordinates, or a register of the first pass.
    pub source: GLenum,
    pub swizzle: GLenum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RegisterArgument {
    pub source: GLenum,
    /// The channel that stands for all, or `GL_NONE`.
    pub replicated: GLenum,
    pub modifier: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operation {
    pub op: GLenum,
    pub target: GLenum,
    pub mask: u32,
    pub modifier: u32,
    pub arguments: SmallVec<[RegisterArgument; 3]>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pass {
    pub routes: [Option<Route>; REGISTERS],
    /// A colour operation and an alpha operation, which run side by side.
    pub pairs: Vec<[Option<Operation>; 2]>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RegisterShader {
    pub passes: [Pass; 2],
    /// The bits of those that the shader sets for itself.
    pub constants: [Option<[u32; 4]>; CONSTANTS],
}

fn is_among(value: GLenum, first: GLenum, count: usize) -> bool {
    (value.wrapping_sub(first) as usize) < count
}

fn register(target: GLenum) -> GlResult<usize> {
    if is_among(target, gl::REG_0_ATI, REGISTERS) {
        Ok((target - gl::REG_0_ATI) as usize)
    } else {
        Err(GlError::bad_enum("dst", target))
    }
}

fn is_dot(op: GLenum) -> bool {
    matches!(op, gl::DOT2_ADD_ATI | gl::DOT3_ATI | gl::DOT4_ATI)
}

impl Route {
    pub fn takes_q(self) -> bool {
        matches!(self.swizzle, gl::SWIZZLE_STQ_ATI | gl::SWIZZLE_STQ_DQ_ATI)
    }
}

impl RegisterArgument {
    fn is_interpolated(&self) -> bool {
        matches!(self.source, gl::PRIMARY_COLOR | gl::SECONDARY_INTERPOLATOR_ATI)
    }

    fn is_constant(&self) -> bool {
        is_among(self.source, gl::CON_0_ATI, CONSTANTS)
    }

    fn check(&self, reads_alpha: bool) -> GlResult {
        let is_known =
            self.is_interpolated() || self.is_constant() || self.source <= gl::ONE || register(self.source).is_ok();
        ensure!(is_known, InvalidEnum, "{:#06x} is not an argument", self.source);
        ensure!(matches!(self.replicated, gl::NONE | gl::RED..=gl::ALPHA), InvalidEnum, "argRep is not a channel");
        let reads_alpha = self.replicated == gl::ALPHA || (reads_alpha && self.replicated == gl::NONE);
        ensure!(
            !reads_alpha || self.source != gl::SECONDARY_INTERPOLATOR_ATI,
            InvalidOperation,
            "the secondary colour has no alpha"
        );
        Ok(())
    }
}

impl Operation {
    fn check(&self, is_alpha: bool) -> GlResult {
        let arity = match self.op {
            gl::MOV_ATI => 1,
            gl::ADD_ATI..=gl::DOT4_ATI => 2,
            gl::MAD_ATI..=gl::DOT2_ADD_ATI => 3,
            _ => 0,
        };
        ensure!(arity == self.arguments.len(), InvalidEnum, "op ({:#06x}) does not take these arguments", self.op);
        register(self.target)?;
        let scale = self.modifier & !gl::SATURATE_BIT_ATI;
        ensure!(scale.count_ones() <= 1 && scale <= gl::EIGHTH_BIT_ATI, InvalidEnum, "dstMod is not one scale");
        self.arguments.iter().try_for_each(|argument| argument.check(is_alpha || self.op == gl::DOT4_ATI))?;
        if let [a, b, c] = self.arguments[..] {
            let differ = a.source != b.source && b.source != c.source && a.source != c.source;
            ensure!(
                !(differ && [a, b, c].iter().all(RegisterArgument::is_constant)),
                InvalidOperation,
                "it reads three constants"
            );
        }
        Ok(())
    }
}

impl RegisterShader {
    fn has_second_pass(&self) -> bool {
        self.passes[1].routes.iter().any(Option::is_some)
    }

    pub fn add_route(&mut self, target: GLenum, route: Route) -> GlResult {
        let (pass, target) = (usize::from(!self.passes[0].pairs.is_empty()), register(target)?);
        ensure!(self.passes[1].pairs.is_empty(), InvalidOperation, "there cannot be a third pass");
        ensure!(self.passes[pass].routes[target].is_none(), InvalidOperation, "the pass sets this register already");
        ensure!(
            (gl::SWIZZLE_STR_ATI..=gl::SWIZZLE_STQ_DQ_ATI).contains(&route.swizzle),
            InvalidEnum,
            "swizzle is unknown"
        );
        if register(route.source).is_ok() {
            ensure!(
                pass == 1 && !route.takes_q(),
                InvalidOperation,
                "a register has no q, and nothing in the first pass"
            );
        } else {
            ensure!(is_among(route.source, gl::TEXTURE0, MAX_TEXTURE_COORDS), InvalidEnum, "the source is unknown");
            let mut others = self.passes.iter().flat_map(|pass| pass.routes.iter().flatten());
            let agrees = others.all(|other| other.source != route.source || other.takes_q() == route.takes_q());
            ensure!(agrees, InvalidOperation, "a unit's coordinates give either r or q");
        }
        self.passes[pass].routes[target] = Some(route);
        Ok(())
    }

    pub fn add_operation(&mut self, is_alpha: bool, operation: Operation) -> GlResult {
        operation.check(is_alpha)?;
        let pairs = &mut self.passes[usize::from(self.has_second_pass())].pairs;
        let partner =
            pairs.last().filter(|[_, alpha]| is_alpha && alpha.is_none()).and_then(|[color, _]| color.as_ref());
        let partner = partner.map(|color| color.op);
        let must_match = is_alpha && (is_dot(operation.op) || partner == Some(gl::DOT4_ATI));
        ensure!(!must_match || partner == Some(operation.op), InvalidOperation, "a dot product pairs only with itself");
        if partner.is_none() {
            ensure!(pairs.len() < PAIRS, InvalidOperation, "a pass has at most {PAIRS} pairs of instructions");
            pairs.push([None, None]);
        }
        let last = pairs.len() - 1;
        pairs[last][usize::from(is_alpha)] = Some(operation);
        Ok(())
    }

    pub fn check_whole(&self) -> GlResult {
        let last = &self.passes[usize::from(self.has_second_pass())];
        ensure!(!last.pairs.is_empty(), InvalidOperation, "the last pass has no operations");
        let mut arguments = self.passes[0].pairs.iter().flatten().flatten().flat_map(|operation| &operation.arguments);
        let is_early = self.has_second_pass() && arguments.any(RegisterArgument::is_interpolated);
        ensure!(!is_early, InvalidOperation, "only the last pass can read the interpolated colours");
        Ok(())
    }
}
