//! Queries and conditional rendering.

pub(crate) mod objects;

use self::objects::RenderCondition;
use super::GlState;

impl GlState {
    /// False only if it is known that draws do not pass.
    #[inline]
    pub(crate) fn draws_may_pass(&self) -> bool {
        !matches!(self.queries.condition, Some(RenderCondition::Known(false)))
    }
}
