//! One stream against an indexed reference: passing the longest match between window and tracker.

use super::layout::Goal;
use super::reference::Reference;
use super::search::Search;
use super::tracker::{Followed, Tracker};
use super::window::Window;
use crate::catalog::Cursor;
use crate::error::Result;
use crate::index::Fragment;
use crate::memory::Budget;
use crate::parallel::Pulse;
use crate::results::{Match, Sink};
use crate::text::{FORWARD, REVERSE, Text};

pub(super) struct Follower<'m> {
    reference: &'m Reference<'m>,
    tracker: Tracker<'m>,
    /// The longest matching suffix while the tracker has it. The window is then empty.
    witness: Option<Fragment>,
    window: Window,
    /// The place in the window before which every match that ends is dealt with. No match of a
    /// horizon's length ends there.
    settled: usize,
    /// Nothing if only long matches are wanted.
    search: Option<Search<'m>>,
}

impl<'m> Follower<'m> {
    pub(super) fn new(budget: &Budget, reference: &'m Reference<'m>) -> Result<Self> {
        let mut follower = Self {
            reference,
            tracker: Tracker::new(reference),
            witness: None,
            window: Window::new(budget, reference.window, reference.index.corpus.shift())?,
            settled: 0,
            search: reference.short.as_ref().map(|short| Search::new(budget, reference, short)).transpose()?,
        };
        follower.reset();
        Ok(follower)
    }

    pub(super) fn reset(&mut self) {
        (self.witness, self.settled, self.tracker.best) = (None, 0, None);
        self.window.restart(0);
        self.window.capacity = self.reference.window_for(self.least_len());
    }

    /// The least length that a search of the window must find.
    fn least_len(&self) -> usize {
        self.tracker.min_len().min(self.reference.horizon)
    }

    pub(super) fn feed(&mut self, mut chunk: Text<'_>, sink: Sink<'_, Match>, pulse: &Pulse<'_>) -> Result<()> {
        while !chunk.is_empty() {
            chunk = match self.witness {
                Some(witness) => self.track(witness, chunk, sink, pulse)?,
                None => self.window.fill(chunk),
            };
            if self.window.is_full() {
                pulse.spend(self.reference.index.search_steps())?;
                self.witness = match self.search {
                    Some(_) => self.digest(false, sink, pulse)?,
                    None => self.tracker.pick_up(self.window.text()),
                };
                self.settled = self.reference.horizon;
                self.window.keep_last(if self.witness.is_some() { 0 } else { self.settled });
                self.window.capacity = self.reference.window_for(self.least_len());
            }
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, sink: Sink<'_, Match>, pulse: &Pulse<'_>) -> Result<()> {
        if self.search.is_some() && !self.window.text().is_empty() {
            self.witness = self.digest(true, sink, pulse)?;
        }
        if let Some(witness) = self.witness {
            self.tracker.conclude(witness, self.window.origin + self.window.text().len(), sink)?;
        }
        self.tracker.best.map_or(Ok(()), sink)
    }

    /// Returns the letters after the tracker lost the match. The window then starts with the
    /// horizon of letters that lost it, which the witness still knows.
    fn track<'t>(
        &mut self,
        witness: Fragment,
        chunk: Text<'t>,
        sink: Sink<'_, Match>,
        pulse: &Pulse<'_>,
    ) -> Result<Text<'t>> {
        let (corpus, origin, horizon) = (&self.reference.index.corpus, self.window.origin, self.reference.horizon);
        match self.tracker.follow(witness, origin, chunk, sink, pulse)? {
            Followed::ToTheEnd(witness) => {
                self.witness = Some(witness);
                self.window.restart(origin + chunk.len());
                Ok(chunk.after(chunk.len()))
            }
            Followed::Lost(at, witness) => {
                (self.witness, self.settled) = (None, horizon);
                self.window.restart(origin + at + 1 - horizon);
                for piece in corpus.pieces::<FORWARD>(witness.take::<REVERSE>(horizon - 1)) {
                    self.window.fill(corpus.read(piece));
                }
                Ok(self.window.fill(chunk.after(at)))
            }
        }
    }

    /// Reports the matches that end in the window. Returns the one at its end, if the tracker has it.
    ///
    /// Longer matches are cheaper to find. So the longest is first sought among long ones, and the length
    /// is halved only while there is none.
    fn digest(&mut self, is_last: bool, sink: Sink<'_, Match>, pulse: &Pulse<'_>) -> Result<Option<Fragment>> {
        let mut level = if matches!(self.reference.goal, Goal::Longest) { self.reference.cheap_len() } else { 0 };
        loop {
            let witness = self.pass(level, is_last, sink, pulse)?;
            if witness.is_some() || level <= self.least_len() {
                return Ok(witness);
            }
            // Below a word, each letter less multiplies the matches and adds no seeds. Above, it does not skip a
            // length that chance is likely to supply, as below that nearly everything matches.
            let by_chance = Some(self.reference.chance_len(self.window.text())).filter(|&len| len < level);
            let lower = if level > 8 { by_chance.unwrap_or(0).max(level / 2) } else { level * 2 / 3 };
            level = if lower < self.least_len() * 3 / 2 { self.least_len() } else { lower };
        }
    }

    /// The same for matches of at least `level` letters. Those that are found below the horizon are
    /// maximal; the others only begin right.
    fn pass(
        &mut self,
        level: usize,
        is_last: bool,
        sink: Sink<'_, Match>,
        pulse: &Pulse<'_>,
    ) -> Result<Option<Fragment>> {
        let (letters, origin, horizon) = (self.window.text(), self.window.origin, self.reference.horizon);
        let (mut next, mut settled) = (0, self.settled);
        while settled <= letters.len() && next + level.max(self.least_len()) <= letters.len() {
            let (cursor, min_len) = (Cursor { next, reach: settled.saturating_sub(1) }, level.max(self.least_len()));
            let found = self.search.as_mut().expect("short matches are wanted").run(letters, cursor, min_len, pulse)?;
            for step in found.steps() {
                pulse.spend(1)?;
                let witness =
                    Fragment { len: step.end - step.start, ..self.reference.index.corpus.place(step.witness) };
                if step.end < settled {
                    continue;
                }
                settled = step.end + 1;
                if witness.len >= horizon {
                    match self.tracker.follow(witness, origin + step.end, letters.after(step.end), sink, pulse)? {
                        Followed::ToTheEnd(witness) => return Ok(Some(witness)),
                        Followed::Lost(at, _) => settled += at,
                    }
                } else if step.end < letters.len() || is_last {
                    self.tracker.conclude(witness, origin + step.end, sink)?;
                }
            }
            next = found.until().max(settled.saturating_sub(horizon));
        }
        Ok(None)
    }
}
