//! Something that jobs read and write, and the list of those that do.

use crate::sync::{Mutex, MutexGuard, lock};
use crate::ticket::{Blockers, Ticket};
use crate::{Access, Extent, trace};

/// A trace names the jobs that would have been in the way had they been slower, so this many claims are kept for it.
const TRACED_CLAIMS: usize = 64;

#[derive(Debug)]
struct Claim {
    ticket: Ticket,
    access: Access,
    extent: Extent,
}

#[derive(Debug, Default)]
pub struct Resource {
    claims: Mutex<Vec<Claim>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Use<'a> {
    pub resource: &'a Resource,
    pub access: Access,
    pub extent: Extent,
}

/// While it lives, no job can claim the resource.
pub(crate) struct Claims<'a>(MutexGuard<'a, Vec<Claim>>);

impl<'a> Use<'a> {
    /// Adds the jobs that stand in the way to `blockers`.
    pub(crate) fn inspect(&self, blockers: &mut Blockers) -> Claims<'a> {
        let mut claims = lock(&self.resource.claims);
        if !trace::is_on() || claims.len() > TRACED_CLAIMS {
            claims.retain(|claim| !claim.ticket.is_done());
        }
        for claim in claims.iter().filter(|claim| claim.access.conflicts_with(self.access)) {
            if claim.extent.overlaps(&self.extent) && !blockers.contains(&claim.ticket) {
                blockers.push(claim.ticket.clone());
            }
        }
        Claims(claims)
    }

    #[inline]
    pub fn conflicts_with(&self, other: &Use<'_>) -> bool {
        std::ptr::eq(self.resource, other.resource)
            && self.access.conflicts_with(other.access)
            && self.extent.overlaps(&other.extent)
    }

    /// Whether a job that has been submitted stands in the way.
    pub fn is_blocked(&self) -> bool {
        let blocks = |claim: &Claim| claim.access.conflicts_with(self.access) && claim.extent.overlaps(&self.extent);
        lock(&self.resource.claims).iter().any(|claim| blocks(claim) && !claim.ticket.is_done())
    }
}

impl Claims<'_> {
    /// For a job that will start only after those in its way, and that is sure to run.
    pub fn add_after_blockers(&mut self, ticket: &Ticket, used: &Use<'_>) {
        // Whoever would wait for a claim that this write covers now waits for the write, which comes later.
        if used.access == Access::Write {
            self.0.retain(|claim| !used.extent.contains(&claim.extent));
        }
        self.add(ticket, used);
    }

    pub fn add(&mut self, ticket: &Ticket, used: &Use<'_>) {
        self.0.push(Claim { ticket: ticket.clone(), access: used.access, extent: used.extent });
    }
}
