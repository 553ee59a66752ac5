//! Decides which job a free thread takes. It has no threads or clocks, so a simulation can use the same rules.

use smallvec::SmallVec;

use crate::ticket::{Blockers, Ticket};

/// What the schedule needs to know of a job.
pub trait Scheduled {
    /// Those that no thread has taken yet.
    fn items_left(&self) -> usize;
}

/// What a caller waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    pub timeline: u64,
    pub number: u64,
    /// The timeline's jobs before that number are wanted too.
    pub includes_earlier: bool,
}

impl Goal {
    pub fn of(ticket: &Ticket) -> Self {
        Self { timeline: ticket.timeline(), number: ticket.number(), includes_earlier: false }
    }

    pub fn includes(&self, ticket: &Ticket) -> bool {
        ticket.timeline() == self.timeline
            && (ticket.number() == self.number || (self.includes_earlier && ticket.number() < self.number))
    }
}

struct Entry<J> {
    job: J,
    ticket: Ticket,
    blockers: Blockers,
}

impl<J: Scheduled> Entry<J> {
    /// Whether it may run, and has an item to give.
    fn is_open(&mut self) -> bool {
        while self.blockers.last().is_some_and(Ticket::is_done) {
            self.blockers.pop();
        }
        self.blockers.is_empty() && self.job.items_left() > 0
    }
}

/// The jobs that are not done, in the order that they were submitted.
pub struct Schedule<J> {
    entries: Vec<Entry<J>>,
    /// The timeline that a worker was last given a job of.
    last_served: u64,
}

impl<J> Default for Schedule<J> {
    fn default() -> Self {
        Self { entries: Vec::new(), last_served: 0 }
    }
}

impl<J: Scheduled> Schedule<J> {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn add(&mut self, job: J, ticket: Ticket, blockers: impl IntoIterator<Item = Ticket>) {
        self.entries.push(Entry { job, ticket, blockers: blockers.into_iter().collect() });
    }

    /// Takes out a job that is done.
    pub fn remove(&mut self, ticket: &Ticket) -> Option<J> {
        let position = self.entries.iter().position(|entry| entry.ticket == *ticket)?;
        Some(self.entries.remove(position).job)
    }

    /// Oldest first.
    pub fn tickets_of(&self, timeline: u64) -> impl Iterator<Item = &Ticket> {
        self.entries.iter().map(|entry| &entry.ticket).filter(move |ticket| ticket.timeline() == timeline)
    }

    /// The items that could start now, and whether more than one timeline has jobs.
    pub fn backlog(&mut self) -> (usize, bool) {
        let (mut items, mut first, mut is_contended) = (0_usize, None, false);
        for entry in &mut self.entries {
            if entry.is_open() {
                items = items.saturating_add(entry.job.items_left());
            }
            is_contended |= *first.get_or_insert(entry.ticket.timeline()) != entry.ticket.timeline();
        }
        (items, is_contended)
    }

    fn oldest_open(&mut self, suits: impl Fn(&Ticket) -> bool) -> Option<usize> {
        self.entries.iter_mut().position(|entry| suits(&entry.ticket) && entry.is_open())
    }

    /// The timelines take turns, each with its oldest job.
    pub fn next_for_worker(&mut self) -> Option<&J> {
        let turn = |ticket: &Ticket| ticket.timeline().wrapping_sub(self.last_served).wrapping_sub(1);
        let mut best: Option<(u64, usize)> = None;
        for (position, entry) in self.entries.iter_mut().enumerate() {
            if best.is_none_or(|(soonest, _)| turn(&entry.ticket) < soonest) && entry.is_open() {
                best = Some((turn(&entry.ticket), position));
            }
        }
        let entry = &self.entries[best?.1];
        self.last_served = entry.ticket.timeline();
        Some(&entry.job)
    }

    /// A job that `goal` includes, or else one that it depends on, or else any of the caller's `own` timeline.
    pub fn next_for_caller(&mut self, goal: Goal, own: u64) -> Option<&J> {
        let position = self
            .oldest_open(|ticket| goal.includes(ticket))
            .or_else(|| self.oldest_open_blocker(goal))
            .or_else(|| self.oldest_open(|ticket| ticket.timeline() == own))?;
        Some(&self.entries[position].job)
    }

    fn oldest_open_blocker(&mut self, goal: Goal) -> Option<usize> {
        let (mut needed, mut oldest) = (SmallVec::<[(u64, u64); 16]>::new(), None);
        let name = |ticket: &Ticket| (ticket.timeline(), ticket.number());
        // A job's blockers all come before it, so one walk back finds every one.
        for (position, entry) in self.entries.iter_mut().enumerate().rev() {
            if goal.includes(&entry.ticket) || needed.contains(&name(&entry.ticket)) {
                oldest = if entry.is_open() { Some(position) } else { oldest };
                needed.extend(entry.blockers.iter().filter(|ticket| !goal.includes(ticket)).map(name));
            }
        }
        oldest
    }
}
