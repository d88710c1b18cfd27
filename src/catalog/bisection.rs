//! Binary searches for a query's context in the two orders of a heavy bucket.
//!
//! Each step waits for letters from anywhere in the references. So the searches of neighbouring lookups begin side by
//! side, in [`Lanes`], where those waits overlap. A lane knows only its span, and stops where a context agrees for
//! long. The lookup's own turn goes on from there, with all that it knows by then.

use super::source::{Ruler, Source, next_key};
use super::table::HeavyBucket;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::text::{FORWARD, REVERSE, Text};
use crate::kernels::{self, HEAD_BYTES};
use crate::sampling::Span;
use crate::structures::members;
use std::ops::Range;

/// Measuring so many minimizers is quicker than searching the left order.
pub(super) const FEW_RANKS: usize = 8;
/// A processor has about so many cache misses under way.
const LANES: usize = 32;
/// The windows' lengths that a lane compares. A longer match is likely to pass the lookups that follow.
const TIE_IN_WINDOWS: usize = 3;
/// The minimizers on each side of the left order that a lookup is expected to measure, and the places in which
/// they are sought.
const FIRST_MEASURED: usize = 2;
const SCANNED: usize = 16;

/// A search in one order.
#[derive(Clone, Default)]
pub(super) struct Bisection {
    /// Where the query may stand.
    open: Range<usize>,
    /// No minimizer outside this measures `least`.
    within: Range<usize>,
    least: usize,
    /// The measures of the minimizers on either side of the open ones, which all have the lesser.
    below: usize,
    above: usize,
}

impl Bisection {
    /// In an order of `len` minimizers.
    #[inline(always)]
    pub(super) fn new(len: usize, least: usize) -> Self {
        Self { open: 0..len, within: 0..len, least, below: 0, above: 0 }
    }

    /// The same from where a lane got to, unless that asked for more.
    #[inline(always)]
    pub(super) fn resumed(begun: Option<&Self>, len: usize, least: usize) -> Self {
        begun
            .filter(|begun| begun.least <= least)
            .map_or(Self::new(len, least), |begun| Self { least, ..begun.clone() })
    }

    #[inline(always)]
    fn middle(&self) -> usize {
        (self.open.start + self.open.end) / 2
    }

    /// Takes the measure of the middle, and whether that comes before the query.
    #[inline(always)]
    fn step(&mut self, agreed: usize, is_before: bool) {
        // Each field moves one way, so it is raised or lowered by a mask. The compiler makes a branch of a choice.
        let (middle, mask) = (self.middle(), |is_set: bool| usize::from(is_set).wrapping_neg());
        let (before, short) = (mask(is_before), mask(agreed < self.least));
        self.open.start = self.open.start.max((middle + 1) & before);
        self.open.end = self.open.end.min(middle | before);
        self.below = self.below.max(agreed & before);
        self.above = self.above.max(agreed & !before);
        self.within.start = self.within.start.max((middle + 1) & before & short);
        self.within.end = self.within.end.min(middle | before | !short);
    }

    /// Where the query stands, and a range outside which none measures `least`. Both neighbours have been measured, so
    /// the ruler then knows the longest agreement.
    ///
    /// A lane may have read further than the ruler does. The query then stands somewhere among the contexts that begin
    /// with the ruler's, and measures still fall with the distance from there.
    #[inline(always)]
    pub(super) fn finish<const WAY: bool>(
        mut self,
        ruler: &mut Ruler<'_, WAY>,
        minimizer: impl Fn(usize) -> usize,
    ) -> (usize, Range<usize>) {
        ruler.longest = ruler.longest.max(self.below.max(self.above).min(ruler.len()));
        while !self.open.is_empty() {
            ruler.prefetch(minimizer(self.open.start + self.open.len() / 4));
            ruler.prefetch(minimizer(self.middle() + self.open.len() / 4));
            let known = self.below.min(self.above).min(ruler.len());
            let (agreed, is_before) = ruler.compare(minimizer(self.middle()), known);
            // A branch lets the processor start on a guess.
            if is_before { self.step(agreed, true) } else { self.step(agreed, false) }
        }
        (self.open.start, self.within)
    }
}

/// How far the searches of one lookup have come.
pub(super) struct Begun {
    pub(super) right: Bisection,
    pub(super) left: Bisection,
    /// Whether a long agreement has stopped one of them.
    pub(super) is_tied: bool,
}

struct Lane<'c> {
    heavy: HeavyBucket<'c>,
    /// The query's minimizer.
    at: usize,
    begun: Begun,
}

impl Lane<'_> {
    /// Writes the ranks that its lookup is likely to measure first, and says how many they are.
    #[inline(always)]
    fn first_measured(&self, found: &mut [u32; FEW_RANKS]) -> usize {
        let Begun { right: Bisection { within: ranks, .. }, left, .. } = &self.begun;
        if ranks.len() <= FEW_RANKS {
            return found.iter_mut().zip(ranks.clone()).map(|(slot, rank)| *slot = rank as u32).count();
        }
        if !left.open.is_empty() || left.below.max(left.above) < left.least {
            return 0;
        }
        let mut len = 0;
        let mut offer = |place: usize, most: usize| {
            let rank = self.heavy.rank(place);
            found[len % FEW_RANKS] = rank as u32;
            len += usize::from((rank.wrapping_sub(ranks.start) < ranks.len()) & (len < most));
        };
        (left.within.start..left.open.start).rev().take(SCANNED).for_each(|place| offer(place, FIRST_MEASURED));
        (left.open.end..left.within.end).take(SCANNED).for_each(|place| offer(place, 2 * FIRST_MEASURED));
        len
    }

    #[inline(always)]
    fn bisection<const WAY: bool>(&mut self) -> &mut Bisection {
        if WAY == FORWARD { &mut self.begun.right } else { &mut self.begun.left }
    }
}

pub(super) struct Lanes<'c, 'l> {
    source: &'l Source<'l>,
    query: Text<'l>,
    window: usize,
    cancel: &'l CancelToken<'l>,
    lanes: [Option<Lane<'c>>; LANES],
    len: usize,
}

impl<'c, 'l> Lanes<'c, 'l> {
    #[inline(always)]
    pub(super) fn new(source: &'l Source<'l>, query: Text<'l>, window: usize, cancel: &'l CancelToken<'l>) -> Self {
        Self { source, query, window, cancel, lanes: [const { None }; LANES], len: 0 }
    }

    /// Takes the lookup of a span that has a minimizer, unless all lanes are taken.
    #[inline(always)]
    pub(super) fn add(&mut self, heavy: HeavyBucket<'c>, span: Span) -> bool {
        let (Some(lane), Some(at)) = (self.lanes.get_mut(self.len), span.minimizer()) else { return false };
        let right = Bisection::new(heavy.len, span.start + self.window - at);
        let left = Bisection::new(heavy.len, at + 1 - span.end);
        *lane = Some(Lane { heavy, at, begun: Begun { right, left, is_tied: false } });
        self.len += 1;
        true
    }

    /// The searches of each lookup, in the order in which they were added.
    pub(super) fn run(&mut self) -> Result<impl Iterator<Item = &Begun>> {
        let (source, window) = (self.source, self.window);
        self.bisect::<FORWARD>(((1u64 << self.len) - 1) as u32)?;
        let mut have_many = 0;
        for (number, Lane { begun: Begun { right, left, .. }, .. }) in self.taken().enumerate() {
            have_many |= u32::from(right.within.len() > FEW_RANKS) << number;
            if right.open.is_empty() {
                left.least = left.least.max(window.saturating_sub(right.below.max(right.above)));
            }
        }
        self.bisect::<REVERSE>(have_many)?;
        let mut positions = [0; LANES * FEW_RANKS];
        let mut len = 0;
        for lane in self.taken() {
            let mut ranks = [0; FEW_RANKS];
            let count = lane.first_measured(&mut ranks);
            for (position, &rank) in positions[len..].iter_mut().zip(&ranks[..count]) {
                *position = lane.heavy.minimizer(rank as usize);
            }
            len += count;
        }
        source.prefetch_all(positions[..len].iter().copied());
        Ok(self.taken().map(|lane| &lane.begun))
    }

    #[inline(always)]
    fn taken(&mut self) -> impl Iterator<Item = &mut Lane<'c>> {
        self.lanes[..self.len].iter_mut().flatten()
    }

    /// Steps the lanes of a set of bits in turn, until each has found its place or a tie.
    #[inline(never)]
    fn bisect<const WAY: bool>(&mut self, mut running: u32) -> Result<()> {
        let Self { source, query, window, cancel, ref mut lanes, .. } = *self;
        let tie = source.cap.min(TIE_IN_WINDOWS * window);
        let mut contexts = [query; LANES];
        let mut entries = [0; LANES];
        while running != 0 {
            // Each loop is short, so that its cache misses overlap: for ranks, for positions, for letters.
            for number in members(running) {
                let Some(lane) = &mut lanes[number] else { continue };
                let middle = lane.bisection::<WAY>().middle();
                entries[number] = if WAY == FORWARD { middle } else { lane.heavy.rank(middle) };
            }
            for number in members(running) {
                let Some(lane) = &lanes[number] else { continue };
                entries[number] = lane.heavy.minimizer(entries[number]);
            }
            members(running).for_each(|number| contexts[number] = source.context::<WAY>(entries[number]));
            for further in [0, HEAD_BYTES - 1] {
                members(running).for_each(|number| kernels::prefetch_from::<WAY>(contexts[number].bytes(), further));
            }
            // Meanwhile the entries of the next step can come, whichever way this one goes.
            for number in members(running) {
                let Some(lane) = &mut lanes[number] else { continue };
                let open = lane.bisection::<WAY>().open.clone();
                lane.heavy.prefetch::<WAY>(open.start + open.len() / 4);
                lane.heavy.prefetch::<WAY>(open.end - 1 - open.len() / 4);
            }
            for number in members(running) {
                let Some(lane) = &mut lanes[number] else { continue };
                let (context, own) =
                    (contexts[number], if WAY == FORWARD { query.after(lane.at) } else { query.before(lane.at) });
                let agreed = context.common_up_to::<WAY>(own, tie, cancel);
                if agreed == tie {
                    running ^= 1 << number;
                    lane.begun.is_tied = true;
                    continue;
                }
                let bisection = lane.bisection::<WAY>();
                bisection.step(agreed, next_key::<WAY>(context, agreed) < next_key::<WAY>(own, agreed));
                running ^= u32::from(bisection.open.is_empty()) << number;
            }
            // After a stop, the measures may be wrong.
            cancel.spend(running.count_ones() as usize)?;
        }
        Ok(())
    }
}
