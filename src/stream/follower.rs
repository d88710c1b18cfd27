//! One stream against an indexed reference: passing the longest match between window and tracker.

use super::reference::{Goal, Reference, ShortSearch};
use super::staircase::Staircase;
use super::suffix_tree::SuffixTree;
use super::tracker::{Followed, Tracker};
use super::window::Window;
use crate::memory::Budget;
use crate::results::Sink;
use crate::text::{FORWARD, REVERSE};
use crate::{Fragment, Match, Result, Text};

pub(super) struct Follower<'m> {
    reference: &'m Reference<'m>,
    tracker: Tracker<'m>,
    /// The longest matching suffix while the tracker has it. The window is then empty.
    witness: Option<Fragment>,
    window: Window,
    /// The place in the window before which every match that ends is dealt with. No match of a
    /// horizon's length ends there.
    settled: usize,
    found: Staircase,
    tree: SuffixTree,
}

impl<'m> Follower<'m> {
    /// What searching for short matches takes, besides the letters themselves.
    pub(super) const BYTES_PER_LETTER: usize = Staircase::BYTES_PER_LETTER + SuffixTree::BYTES_PER_LETTER;

    pub(super) fn new(budget: &Budget, reference: &'m Reference<'m>) -> Result<Self> {
        let searched = if reference.short_search.is_some() { reference.window } else { 0 };
        Ok(Self {
            reference,
            tracker: Tracker::new(reference),
            witness: None,
            window: Window::new(budget, reference.window, reference.index.corpus.shift())?,
            settled: 0,
            found: Staircase::new(budget, searched)?,
            tree: SuffixTree::new(budget, searched)?,
        })
    }

    pub(super) fn reset(&mut self) {
        (self.witness, self.settled, self.tracker.best) = (None, 0, None);
        self.window.restart(0);
    }

    pub(super) fn feed(&mut self, mut chunk: Text<'_>, sink: Sink<'_, Match>) -> Result<()> {
        while !chunk.is_empty() {
            chunk = match self.witness {
                Some(witness) => self.track(witness, chunk, sink)?,
                None => self.window.fill(chunk),
            };
            if self.window.is_full() {
                self.witness = match &self.reference.short_search {
                    Some(search) => self.digest(search, false, sink)?,
                    None => self.tracker.pick_up(self.window.text()),
                };
                self.settled = self.reference.horizon;
                self.window.keep_last(if self.witness.is_some() { 0 } else { self.settled });
            }
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, sink: Sink<'_, Match>) -> Result<()> {
        if let (Some(search), false) = (&self.reference.short_search, self.window.text().is_empty()) {
            self.witness = self.digest(search, true, sink)?;
        }
        if let Some(witness) = self.witness {
            self.tracker.conclude(witness, self.window.origin + self.window.text().len(), sink)?;
        }
        self.tracker.best.map_or(Ok(()), sink)
    }

    /// Returns the letters after the tracker lost the match. The window then starts with the
    /// horizon of letters that lost it, which the witness still knows.
    fn track<'t>(&mut self, witness: Fragment, chunk: Text<'t>, sink: Sink<'_, Match>) -> Result<Text<'t>> {
        let (corpus, origin, horizon) = (&self.reference.index.corpus, self.window.origin, self.reference.horizon);
        match self.tracker.follow(witness, origin, chunk, sink)? {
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
    fn digest(&mut self, search: &ShortSearch, is_last: bool, sink: Sink<'_, Match>) -> Result<Option<Fragment>> {
        self.search(search);
        let (letters, origin, mut settled) = (self.window.text(), self.window.origin, self.settled);
        for step in self.found.steps() {
            let (len, end) = ((step.end - step.start) as usize, step.end as usize);
            let witness = Fragment { len, ..self.reference.index.corpus.place(step.witness) };
            if end < settled {
                continue;
            }
            if len >= self.reference.horizon {
                match self.tracker.follow(witness, origin + end, letters.after(end), sink)? {
                    Followed::ToTheEnd(witness) => return Ok(Some(witness)),
                    Followed::Lost(at, _) => settled = end + at + 1,
                }
            } else if end < letters.len() || is_last {
                self.tracker.conclude(witness, origin + end, sink)?;
            }
        }
        Ok(None)
    }

    /// Finds the window's matches. Those below the horizon are maximal; the others only begin right.
    fn search(&mut self, ShortSearch { novelty, grams }: &ShortSearch) {
        let (corpus, letters) = (&self.reference.index.corpus, self.window.text());
        let (min_len, settled) = (self.tracker.min_len().min(self.reference.horizon), self.settled);
        self.found.clear();
        if letters.len() < min_len {
            return;
        }
        if let Some(grams) = grams
            && grams.search(corpus, letters, settled, min_len.max(grams.span()), &mut self.found).is_some()
        {
            // Only the longest match is wanted below the table's span, and any that it finds is longer.
            debug_assert!(min_len >= grams.span() || matches!(self.reference.goal, Goal::Longest));
            if min_len >= grams.span() || !self.found.steps().is_empty() {
                return;
            }
        }
        self.found.clear();
        let references = novelty.parts(corpus).map(|part| (corpus.global(part), corpus.read(part)));
        self.tree.search(letters, references, min_len, &mut self.found);
    }
}
