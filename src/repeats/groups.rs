//! Finding the equal windows around minimizers with one q-gram, in place.
//!
//! The minimizers of a *group* agree on a *core* of letters around them, at first the q-gram, and the task is the
//! windows that hold the core. Each minimizer is compared with the earliest, and leaves if that has all its
//! windows too. A few that stay are compared in pairs. Many are divided: a window has s letters besides the
//! core, so it has more than s/2 of them on the left, or at least s/2 on the right. The core grows by that
//! much in either way, and each time the group falls into classes, which are groups with half the slack.
//!
//! So a minimizer is in at most 2^d groups of depth d, where it reads O(L / 2^d) letters. That is O(L) groups and
//! O(L log L) letters, however many minimizers share its q-gram. On real text the classes are small after a few steps.

use super::findings::{Batch, Findings};
use super::keys::{Keys, select};
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::sort;
use crate::base::text::{FORWARD, REVERSE, Text};
use crate::base::work;
use crate::corpus::Corpus;
use crate::kernels::{self, BURST, HEAD_BYTES};
use crate::sampling::Phrase;
use std::ops::Range;

/// Up to here, comparing all pairs is quicker than dividing.
const FEW: usize = 8;
/// Before the first division, a group of so many is searched for twins.
pub(super) const CROWD: usize = 32;
/// The letters of so many minimizers are still in the cache once they have been read.
const CACHED: usize = 1024;
/// The filters are on the stack. Fewer minimizers would not pay for clearing them, and more would fill them.
const FILTER_SLOTS: usize = 1 << 15;
const FILTERED: Range<usize> = 64..FILTER_SLOTS;

/// Which of the windows that are equal to each other [`repeats`](crate::repeats) chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Copies {
    /// Those equal to one that starts earlier, or in an earlier text: what to delete to keep one of each.
    Later,
    /// Those equal to any other.
    All,
}

/// The letters on which a group agrees: so many before its minimizers, and so many from their start on.
#[derive(Clone, Copy)]
struct Core {
    left: usize,
    right: usize,
    /// Those at its left end, or else at its right, for which only a hash vouches so far.
    added: [usize; 2],
}

impl Core {
    fn len(self) -> usize {
        self.left + self.right
    }

    fn added_len(self) -> usize {
        self.added[0] + self.added[1]
    }

    fn grown(self, left: usize, right: usize) -> Self {
        Self { left: self.left + left, right: self.right + right, added: [left, right] }
    }
}

/// The letters on either side of a core, which begin with its added ones.
struct Flanks<'t> {
    left: Text<'t>,
    right: Text<'t>,
    /// Of the minimizer.
    position: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Groups<'g> {
    pub(super) corpus: &'g Corpus<'g>,
    pub(super) findings: Findings<'g>,
    pub(super) keys: Keys,
    pub(super) min_len: usize,
    pub(super) q: usize,
    /// Whether the first of some equal windows is chosen too. It is then added as a copy of itself.
    pub(super) wants_originals: bool,
}

impl Groups<'_> {
    /// Covers the chosen windows among those around the minimizers of a bucket. Their order and hashes are lost.
    pub(super) fn search(&self, minimizers: &mut [u64], cancel: &CancelToken<'_>) -> Result<()> {
        let mut search = Search { groups: *self, found: Batch::new(self.findings), cancel };
        search.classes(minimizers, self.qgram()).map(|()| search.found.flush())
    }

    /// The same for minimizers that have lost their hashes.
    pub(super) fn search_again(&self, minimizers: &mut [u64], cancel: &CancelToken<'_>) -> Result<()> {
        let mut search = Search { groups: *self, found: Batch::new(self.findings), cancel };
        search.divide(minimizers, self.qgram()).map(|()| search.found.flush())
    }

    fn qgram(&self) -> Core {
        Core { left: 0, right: self.q, added: [0, self.q] }
    }
}

struct Search<'s> {
    groups: Groups<'s>,
    found: Batch<'s>,
    cancel: &'s CancelToken<'s>,
}

impl<'s> Search<'s> {
    /// Searches minimizers that agree on the core but for its added letters.
    fn divide(&mut self, minimizers: &mut [u64], core: Core) -> Result<()> {
        let minimizers = self.rehash(minimizers, core.added_len(), |minimizer| self.added_letters(minimizer, core))?;
        self.classes(minimizers, core)
    }

    /// Gives each a hash of at most `len` letters. Those that have none are left out.
    #[inline(always)]
    fn rehash<'m>(
        &self,
        minimizers: &'m mut [u64],
        len: usize,
        letters: impl Fn(u64) -> Option<&'s [u8]>,
    ) -> Result<&'m mut [u64]> {
        let mut count = 0;
        for at in 0..minimizers.len() {
            if at.is_multiple_of(BURST) && minimizers.len() > CACHED {
                self.prefetch(&minimizers[at..]);
            }
            if let Some(letters) = letters(minimizers[at]) {
                minimizers[at] = self.groups.keys.rehashed(minimizers[at], kernels::hash_qgram(letters));
                minimizers.swap(count, at);
                count += 1;
            }
            work::LETTERS.add(len);
            self.cancel.spend(CancelToken::reading(len))?;
        }
        Ok(&mut minimizers[..count])
    }

    /// The same once each has a hash of those letters.
    fn classes(&mut self, minimizers: &mut [u64], core: Core) -> Result<()> {
        let keys = self.groups.keys;
        work::STEPS.add(minimizers.len());
        let minimizers = self.likely_alike(minimizers)?;
        sort::by_key(minimizers, |&minimizer| minimizer, self.cancel)?;
        let is_cold = self.is_cold(minimizers, core);
        let mut rest = self.without_loners(minimizers)?;
        let mut fetched = 0;
        while let Some(&first) = rest.first() {
            let len = rest.iter().take_while(|&&minimizer| keys.same_hash(minimizer, first)).count();
            if is_cold && fetched < len.min(BURST) {
                fetched += self.prefetch(&rest[fetched..]);
            }
            fetched = usize::saturating_sub(fetched, len);
            let alike = rest.split_off_mut(..len).expect("they were counted");
            self.group(alike, core)?;
        }
        Ok(())
    }

    /// Most hashes occur once, and two bit filters spare most of those the sort. The others move to the front.
    #[inline(never)]
    fn likely_alike<'m>(&self, minimizers: &'m mut [u64]) -> Result<&'m mut [u64]> {
        if !FILTERED.contains(&minimizers.len()) {
            return Ok(minimizers);
        }
        // For each word of slots, those that were met, and those that were met again.
        let mut filters = [[0u64; 2]; FILTER_SLOTS / 64];
        let slot = |minimizer: u64| self.groups.keys.slot(minimizer, FILTER_SLOTS);
        for slot in minimizers.iter().copied().map(slot) {
            let [once, twice] = &mut filters[slot / 64];
            *twice |= *once & 1 << (slot % 64);
            *once |= 1 << (slot % 64);
        }
        self.cancel.spend(minimizers.len())?;
        select(minimizers, |&mut minimizer| Ok(filters[slot(minimizer) / 64][1] >> (slot(minimizer) % 64) & 1 == 1))
    }

    /// Those of the sorted minimizers that share their hash with a neighbour.
    fn without_loners<'m>(&self, minimizers: &'m mut [u64]) -> Result<&'m mut [u64]> {
        let (mut count, mut follows) = (0, false);
        self.cancel.each(0..minimizers.len(), |at| {
            let leads = minimizers.get(at + 1).is_some_and(|&next| self.groups.keys.same_hash(minimizers[at], next));
            minimizers.swap(count, at);
            (count, follows) = (count + usize::from(follows | leads), leads);
        })?;
        Ok(&mut minimizers[..count])
    }

    /// The minimizers ascend, and have one hash.
    #[inline]
    fn group(&mut self, mut minimizers: &mut [u64], core: Core) -> Result<()> {
        while minimizers.len() > 1 {
            let Some(staying) = self.compare(minimizers, core)? else { return self.collided(minimizers, core) };
            if staying >= FEW {
                let slack = self.groups.min_len - core.len();
                minimizers = &mut minimizers[..=staying];
                // A twin would name its like as the source, which need not be the earliest.
                if staying >= CROWD && core.len() == self.groups.q && matches!(self.groups.findings, Findings::Cover(_))
                {
                    minimizers = self.without_twins(minimizers, core)?;
                }
                self.divide(minimizers, core.grown(slack / 2 + 1, 0))?;
                return self.divide(minimizers, core.grown(0, slack.div_ceil(2)));
            }
            minimizers = &mut minimizers[1..=staying];
        }
        Ok(())
    }

    /// A *twin* has all the windows of an earlier minimizer. It would follow that through every division, so it is
    /// covered at once, and the others move to the front. They agree on all of the core.
    #[inline(never)]
    fn without_twins<'m>(&mut self, minimizers: &'m mut [u64], core: Core) -> Result<&'m mut [u64]> {
        let (Groups { corpus, keys, min_len, .. }, core) = (self.groups, core.grown(0, 0));
        self.rehash(minimizers, 2 * min_len, |minimizer| {
            let (text, at) = corpus.around(keys.position(minimizer));
            Some(
                text.slice((at + core.right).saturating_sub(min_len)..text.len().min(at - core.left + min_len)).bytes(),
            )
        })?;
        sort::by_key(minimizers, |&minimizer| minimizer, self.cancel)?;
        let (mut count, mut first, mut fetched) = (0, 0, 0);
        while let Some(&model) = minimizers.get(first) {
            let len = minimizers[first..].iter().take_while(|&&minimizer| keys.same_hash(minimizer, model)).count();
            if minimizers.len() > CACHED && fetched <= first + 1 {
                fetched = first + self.prefetch(&minimizers[first..]);
            }
            let staying = if len > 1 { self.compare(&mut minimizers[first..first + len], core)? } else { Some(0) };
            for at in first..=first + staying.expect("no letters are added") {
                minimizers.swap(count, at);
                count += 1;
            }
            self.cancel.spend(1)?;
            first += len;
        }
        Ok(&mut minimizers[..count])
    }

    /// Where hashes collide, the added letters sort the minimizers into groups.
    #[cold]
    fn collided(&mut self, mut minimizers: &mut [u64], core: Core) -> Result<()> {
        let (steps, cancel) = (CancelToken::reading(core.added_len()), self.cancel);
        let order = |&minimizer: &u64| (self.added_letters(minimizer, core), minimizer);
        sort::by(minimizers, |_| steps, |a, b| order(a).cmp(&order(b)), cancel)?;
        while let Some(&first) = minimizers.first() {
            let model = self.added_letters(first, core);
            let agrees = |&&other: &&u64| cancel.spend(steps).is_ok() && self.added_letters(other, core) == model;
            let len = minimizers.iter().take_while(agrees).count();
            cancel.check()?;
            self.group(minimizers.split_off_mut(..len).expect("they were counted"), core)?;
        }
        Ok(())
    }

    /// Covers the windows that later minimizers share with the first. Moves those that may have others up to it, and
    /// counts them. Nothing if one of them has other added letters.
    #[inline(always)]
    fn compare(&mut self, minimizers: &mut [u64], core: Core) -> Result<Option<usize>> {
        let (model, slack) = (self.flanks(minimizers[0], core), self.groups.min_len - core.len());
        let reach = core.added.map(|added| added + slack);
        // How far from their minimizers the copies reach.
        let (mut most_left, mut most_right) = (0, 0);
        let mut staying = 0;
        for at in 1..minimizers.len() {
            if at.is_multiple_of(BURST) && self.is_cold(minimizers, core) {
                self.prefetch(&minimizers[at..]);
            }
            let flanks = self.flanks(minimizers[at], core);
            let left = flanks.left.common_up_to::<REVERSE>(model.left, reach[0], self.cancel);
            let right = flanks.right.common_up_to::<FORWARD>(model.right, reach[1], self.cancel);
            work::STEPS.add(1);
            // After a stop, the lengths may be wrong.
            self.cancel.spend(1)?;
            if left < core.added[0] || right < core.added[1] {
                return Ok(None);
            }
            let stays = (left < flanks.left.len().min(reach[0])) | (right < flanks.right.len().min(reach[1]));
            minimizers.swap(1 + staying, at);
            staying += usize::from(stays);
            let (left, right) = (core.left + left - core.added[0], core.right + right - core.added[1]);
            let is_copy = (left + right >= self.groups.min_len) & (flanks.position != model.position);
            let (start, end) = (flanks.position - left, flanks.position + right);
            self.found.add_if(is_copy, Phrase { start, end, source: model.position - left });
            most_left = most_left.max(left * usize::from(is_copy));
            most_right = most_right.max(right * usize::from(is_copy));
        }
        if self.groups.wants_originals {
            let (start, end) = (model.position - most_left, model.position + most_right);
            self.found.add_if(most_right > 0, Phrase { start, end, source: start });
        }
        Ok(Some(staying))
    }

    /// None if the text ends first.
    #[inline(always)]
    fn added_letters(&self, minimizer: u64, core: Core) -> Option<&'s [u8]> {
        let (text, at) = self.groups.corpus.around(self.groups.keys.position(minimizer));
        let start = if core.added[0] > 0 { at.checked_sub(core.left)? } else { at + core.right - core.added[1] };
        text.bytes().get(start << text.shift()..(start + core.added_len()) << text.shift())
    }

    #[inline(always)]
    fn flanks(&self, minimizer: u64, core: Core) -> Flanks<'s> {
        let position = self.groups.keys.position(minimizer);
        let (text, at) = self.groups.corpus.around(position);
        let (left, right) = (text.before(at + core.added[0] - core.left), text.after(at + core.right - core.added[1]));
        Flanks { left, right, position }
    }

    /// Whether the letters of some minimizers are unlikely to be in the cache.
    #[inline(always)]
    fn is_cold(&self, minimizers: &[u64], core: Core) -> bool {
        core.len() == self.groups.q || minimizers.len() > CACHED
    }

    /// Starts loading the nearest letters of the first of some minimizers, and says of how many.
    #[inline(never)]
    fn prefetch(&self, minimizers: &[u64]) -> usize {
        let Groups { corpus, keys, min_len, .. } = self.groups;
        let radius = if min_len << corpus.shift() > HEAD_BYTES { 3 * HEAD_BYTES } else { HEAD_BYTES };
        corpus.prefetch_around(radius, minimizers.iter().take(BURST).map(|&minimizer| keys.position(minimizer)));
        minimizers.len().min(BURST)
    }
}
