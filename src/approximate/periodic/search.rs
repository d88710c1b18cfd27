//! Searching for a core that has a short period but for O(k) spots.
//!
//! Every occurrence in a window of diagonals covers one point of the text, and can pass only O(k)
//! spots on either side of it. A diagonal is *hot* if a spot of the pattern is near one of the text
//! there. Between hot diagonals, moving on by a period changes no distance: each stretch between
//! two spots holds an exactly matched period, which can be copied or cut out. So only the hot
//! diagonals and one period of each cool stretch are verified, and the matches of that period are
//! repeated. Under the Hamming distance a linear pattern needs no verification at all.

use super::locked::{Locker, Stretch};
use super::pieces::vote_by_piece;
use super::spots::{Root, fatal_spots, spots_per_fault};
use crate::approximate::envelope::{Emit, Run, Runs};
use crate::approximate::extensions::{PATTERN, Pair, TEXT, fragment};
use crate::approximate::halt::{Outcome, Step};
use crate::approximate::pattern::{Core, Problem};
use crate::approximate::spans::{Diagonals, Position, Span, join, overlap, pieces, shifted, widened};
use crate::approximate::stretches::Stretches;
use crate::approximate::verify::Verifier;
use crate::approximate::votes::Tally;
use crate::error::Result;
use crate::memory::Budget;
use crate::text::{FORWARD, REVERSE};

pub(crate) struct Periodic {
    in_pattern: Vec<Span>,
    in_text: Vec<Span>,
    /// The starts at which an end of a circular occurrence is near a spot of the text.
    walls: Vec<Span>,
    /// Pieces of the pattern that tell the phase.
    blocks: Vec<Span>,
    events: Tally,
    phases: Tally,
    sample: Runs,
    verifier: Verifier,
    text_capacity: usize,
    /// No occurrence in the window begins before this.
    first_passable: Position,
    /// Of the pattern and the text. They are lent to the extensions.
    stretches: Option<[Stretches; 2]>,
    locker: Option<Locker>,
}

/// The capacities of `in_pattern`, `in_text`, `walls` and `blocks`.
fn capacities(problem: &Problem<'_>, capacity: usize) -> [usize; 4] {
    let (has_indels, k) = (problem.kind.has_indels, problem.k);
    // Listing a region from its start may find a few more spots than listing it from within.
    let (fatal, own) = (fatal_spots(has_indels, k), 3 * spots_per_fault(has_indels) * (k as usize + 1) + 8);
    let in_text = 2 * (fatal + if has_indels { 0 } else { own + capacity.min(problem.wildcards.0 as usize) }) + 2;
    let circular = usize::from(problem.kind.is_circular);
    [own + circular * 2 * fatal + 4, in_text, circular * 2 * in_text, 2 * k as usize + 1]
}

/// The runs that each string's `stretches` hold, and the edits of the `locker` if there is one. The shortest
/// lists leave room for neither.
fn extras(problem: &Problem<'_>, capacity: usize) -> (usize, Option<usize>) {
    let (room, edits) = (capacity / 1024 * 1024, text_edits(problem.k) as usize);
    let locks = problem.kind.has_indels && !problem.kind.is_circular && edits <= room;
    (capacities(problem, 0)[1].min(room), locks.then_some(edits))
}

/// A pattern with up to k edits on each side of its anchor does not match a text with more than this on one.
fn text_edits(k: isize) -> isize {
    3 * k
}

/// How much of the pattern its locked fragments cover.
#[derive(Clone, Copy, PartialEq)]
enum Locked {
    Nothing,
    /// More than k edits, each of which a match must meet with a spot of the text.
    Enough,
    All,
}

impl Periodic {
    pub(crate) fn size(problem: &Problem<'_>, capacity: usize) -> usize {
        let lists = capacities(problem, capacity).iter().sum::<usize>() * size_of::<Span>();
        let (runs, edits) = extras(problem, capacity);
        let lists = lists + 2 * runs * size_of::<Span>() + edits.map_or(0, Locker::size);
        lists + 2 * capacity * Tally::BYTES_PER_CHANGE + capacity / 4 * Runs::BYTES_PER_RUN + Verifier::size(problem)
    }

    pub(crate) fn new(budget: &Budget, problem: &Problem<'_>, capacity: usize) -> Result<Self> {
        let capacities = capacities(problem, capacity);
        let list = |number: usize| Ok(budget.buffer(capacities[number])?.keep());
        let (runs, edits) = extras(problem, capacity);
        Ok(Self {
            stretches: Some([Stretches::new(budget, runs)?, Stretches::new(budget, runs)?]),
            locker: edits.map(|edits| Locker::new(budget, edits)).transpose()?,
            first_passable: 0,
            in_pattern: list(0)?,
            in_text: list(1)?,
            walls: list(2)?,
            blocks: list(3)?,
            events: Tally::new(budget, capacity)?,
            phases: Tally::new(budget, capacity)?,
            sample: Runs::new(budget, capacity / 4)?,
            verifier: Verifier::new(budget, problem)?,
            text_capacity: capacities[1] / 2 - 1,
        })
    }

    /// Emits every match whose alignment is on one of the `diagonals` where the core starts.
    pub(crate) fn search(
        &mut self,
        pair: &Pair<'_>,
        core: &Core,
        root: Root,
        diagonals: Diagonals,
        emit: Emit<'_>,
    ) -> Step {
        let mut stretches = self.stretches.take().expect("they are lent only during a search");
        let outcome = self.search_windows(
            &Setting {
                pair,
                core,
                root,
                period: root.period(),
                has_indels: pair.problem.kind.has_indels,
                is_locked: false,
            },
            diagonals,
            &mut stretches,
            emit,
        );
        self.stretches = Some(stretches);
        outcome
    }

    fn search_windows(
        &mut self,
        setting: &Setting<'_>,
        diagonals: Diagonals,
        stretches: &mut [Stretches; 2],
        emit: Emit<'_>,
    ) -> Step {
        let &Setting { pair, core, period, has_indels, .. } = setting;
        let possible = -core.span.start..pair.n() - core.span.end + core.slack + 1;
        self.list_pattern(setting);
        stretches[PATTERN].list(
            pair.index(),
            fragment(PATTERN, overlap(&core.extent(), &(0..pair.problem.m))),
            period as usize,
        );
        let locked = self.lock_pattern(setting, &stretches[PATTERN])?;
        pieces(overlap(&diagonals, &possible), core.len() / 2).try_for_each(|window| {
            let phase = if has_indels {
                self.list_text(setting, &window, 0, fatal_spots(true, core.k));
                None
            } else {
                let faults =
                    self.in_pattern.iter().filter(|spot| !spot.is_empty() && core.span.contains(&spot.start)).count();
                let (fatal, wildcards) = (faults + fatal_spots(false, core.k), pair.problem.wildcards.0 as usize);
                let Some(phase) = setting.phase(&window, fatal) else {
                    return self.verifier.verify_dense(pair, core, window, emit);
                };
                let most = self.text_capacity.min(fatal + wildcards);
                if self.list_text(setting, &window, phase, most) && most < fatal + wildcards {
                    return setting
                        .in_phase(window, phase)
                        .try_for_each(|one| self.verifier.verify(pair, core, one, emit));
                }
                if core.reach == 0 {
                    return self.count_mismatches(setting, window, phase, emit);
                }
                Some(phase)
            };
            let read = self.in_text[0].start..self.in_text[self.in_text.len() - 1].end;
            stretches[TEXT].list(pair.index(), fragment(TEXT, self.first_passable..read.end), period as usize);
            let is_locked = locked == Locked::Enough
                || locked == Locked::All && self.lock_text(setting, &window, read, &stretches[TEXT])?;
            pair.knowing(stretches, |pair| {
                self.verify_and_repeat(&Setting { pair, is_locked, ..*setting }, window, phase, emit)
            })
        })
    }

    /// Where locked fragments pay: if a window has under k² periods, verifying all of them keeps the bound.
    fn anchor(
        &self,
        &Setting { core, period, .. }: &Setting<'_>,
        stretches: &Stretches,
        within: &Span,
    ) -> Option<Position> {
        let pays = self.locker.is_some() && core.len() / period > core.k * core.k;
        let run = stretches
            .longest_within(within)
            .filter(|run| pays && run.end - run.start >= 2 * (text_edits(core.k) + 4) * period)?;
        Some(run.start.midpoint(run.end))
    }

    fn lock_pattern(&mut self, setting: &Setting<'_>, stretches: &Stretches) -> Outcome<Locked> {
        let &Setting { pair, core, period, .. } = setting;
        let (Some(anchor), Some(locker)) = (self.anchor(setting, stretches, &core.span), &mut self.locker) else {
            return Ok(Locked::Nothing);
        };
        let stretch =
            Stretch { text: PATTERN, span: core.span.clone(), anchor, period, edits: core.k, first_debt: core.k + 1 };
        Ok(if locker.lock(pair, &stretch, &mut self.in_pattern)? { Locked::All } else { Locked::Enough })
    }

    /// Returns whether it could. The anchor lies in every occurrence, so none passes an edit that is too many.
    fn lock_text(
        &mut self,
        setting: &Setting<'_>,
        window: &Diagonals,
        span: Span,
        stretches: &Stretches,
    ) -> Outcome<bool> {
        let &Setting { pair, core, period, .. } = setting;
        let covered =
            overlap(&(window.end + core.span.start + core.slack..window.start + core.span.end - core.slack), &span);
        let (Some(anchor), Some(locker)) = (self.anchor(setting, stretches, &covered), &mut self.locker) else {
            return Ok(false);
        };
        let stretch = Stretch { text: TEXT, span, anchor, period, edits: text_edits(core.k), first_debt: 0 };
        locker.lock(pair, &stretch, &mut self.in_text).map(|_| true)
    }

    fn list_pattern(&mut self, &Setting { pair, core, root, period, has_indels, .. }: &Setting<'_>) {
        let (list, Span { start, end }, m) = (&mut self.in_pattern, core.span.clone(), pair.problem.m);
        list.clear();
        list.extend(root.spots::<FORWARD>(pair, fragment(PATTERN, start..end), 0));
        if core.reach > 0 {
            // The other half of the pattern lies on both sides of the core.
            let (other, most) = (if start == 0 { end..m } else { 0..start }, fatal_spots(has_indels, core.k));
            let (after, before, other) = (end - other.start, start - other.end, fragment(PATTERN, other));
            list.extend(root.spots::<FORWARD>(pair, other, -after).take(most).map(|spot| shifted(&spot, after)));
            list.extend(root.spots::<REVERSE>(pair, other, -before).take(most).map(|spot| shifted(&spot, before)));
        }
        if core.reach > 0 || has_indels {
            list.extend([start - core.reach, start, end, end + core.reach].map(|at| at..at));
            join(list, period);
        }
        // A block with no shorter period occurs about once per period of the text.
        let tells_phase = |block: &Span| {
            pair.index().short_period(fragment(PATTERN, block.clone())).is_none_or(|own| own as isize == period)
        };
        self.blocks.clear();
        if has_indels && period > 4 * core.slack + 2 {
            self.blocks.extend(pieces(start..end, 2 * period).filter(tells_phase).take(2 * core.k as usize + 1));
        }
    }

    /// Lists up to `most` spots each way from a point that every occurrence covers, and the ends of
    /// the text. Returns whether there were that many.
    fn list_text(&mut self, setting: &Setting<'_>, window: &Span, phase: isize, most: usize) -> bool {
        let (&Setting { pair, core, root, period, has_indels, .. }, list) = (setting, &mut self.in_text);
        let (point, extent) = (window.end - 1 + core.span.start + core.slack, core.extent());
        let is_counted = core.reach == 0 && !has_indels;
        let margin = if is_counted { 0 } else { setting.radius() + 2 * period };
        let read = overlap(&widened(&(window.start + extent.start..window.end + extent.end), margin), &(0..pair.n()));
        // Runs that overlap by a period are one.
        let behind = read.start..read.end.min(point + if has_indels { period } else { 0 });
        list.clear();
        list.extend(root.spots::<REVERSE>(pair, fragment(TEXT, behind), phase).take(most));
        let behind = list.len();
        self.first_passable = list.get(most - 1).map_or(read.start, |spot| spot.start);
        list.extend(root.spots::<FORWARD>(pair, fragment(TEXT, point..read.end), phase).take(most));
        let is_cut_short = behind.max(list.len() - behind) == most;
        if !is_counted {
            list.extend([read.start..read.start, read.end..read.end]);
            join(list, period);
        }
        is_cut_short
    }

    /// The distance is the number of faults on both sides, less those that meet.
    fn count_mismatches(&mut self, setting: &Setting<'_>, window: Span, phase: isize, emit: Emit<'_>) -> Step {
        let &Setting { pair, core, period, .. } = setting;
        let (in_pattern, in_text) = (&self.in_pattern, &self.in_text);
        let count = |sums: &mut Tally, _| {
            in_text.iter().try_for_each(|fault| {
                let facing = |span: &Span| fault.start + 1 - span.end..fault.end - span.start;
                sums.add(facing(&core.span), 1)?;
                pair.problem.groups.iter().try_for_each(|group| sums.add(facing(&overlap(group, &core.span)), -1))?;
                let meeting = in_pattern.iter().filter(|own| (fault.start - own.start - phase) % period == 0);
                meeting.into_iter().try_for_each(|own| {
                    sums.add(facing(own), -1 - pair.agreement::<FORWARD>(fault.start - own.start, own.start, 1))
                })
            })
        };
        self.events.sweep(window, count, |stretch, sum| {
            let (distance, end) = (sum + in_pattern.len() as isize, stretch.end + core.span.start);
            match setting.in_phase(stretch, phase).next().filter(|_| distance <= core.k) {
                Some(first) => {
                    emit(Run::solid(shifted(&first, core.span.start), distance, core.len(), 0).repeated(period, end))
                }
                None => Ok(()),
            }
        })
    }

    /// Only diagonals in `phase` can match, if it is known.
    fn verify_and_repeat(&mut self, setting: &Setting<'_>, window: Span, phase: Option<isize>, emit: Emit<'_>) -> Step {
        let (&Setting { pair, core, period, .. }, radius) = (setting, setting.radius());
        let Self { in_pattern, in_text, walls, blocks, events, phases, sample, verifier, .. } = self;
        walls.clear();
        if core.reach > 0 {
            let near = in_text.iter().map(|spot| widened(spot, setting.settling().max(1)));
            walls.extend(near.flat_map(|near| [shifted(&near, -pair.problem.m), near]));
            join(walls, 0);
        }
        let mut verify = |diagonals: Diagonals, emit: Emit<'_>| match phase {
            Some(phase) => {
                setting.in_phase(diagonals, phase).try_for_each(|one| verifier.verify_dense(pair, core, one, emit))
            }
            None => phases.elect(
                diagonals,
                (blocks.len() as isize - core.k, 0),
                |votes, diagonals| {
                    blocks.iter().try_for_each(|block| vote_by_piece(pair, block, core.slack, &diagonals, votes))
                },
                |elected| verifier.verify_dense(pair, core, elected, emit),
            ),
        };
        let mark_hot = |hot: &mut Tally, _| {
            let mut pairs = in_text.iter().flat_map(|spot| in_pattern.iter().map(move |own| (spot, own)));
            pairs.try_for_each(|(spot, own)| {
                hot.add(widened(&(spot.start - own.end..spot.end - own.start + 1), radius), 1)
            })
        };
        let mut hot = window.start..window.start;
        events.sweep(window, mark_hot, |stretch, heat| {
            let first_period = stretch.start..stretch.start + period;
            sample.restart(isize::MIN / 2..isize::MAX / 2);
            if heat > 0
                || stretch.end < first_period.end + 4 * period
                || verify(first_period.clone(), &mut |run| sample.add(run)).is_err()
            {
                hot.end = stretch.end;
                return Ok(());
            }
            // Whole periods are repeated, and what is left over joins the next hot diagonals.
            let shift = (stretch.end - first_period.end) / period * period;
            verify(std::mem::replace(&mut hot, first_period.end + shift..stretch.end), emit)?;
            sample.compact().iter().try_for_each(|&run| repeat(run, period, shift, walls, emit))
        })?;
        verify(hot, emit)
    }
}

/// Emits a run, and its copies at each period up to `shift`. A copy never passes a wall.
fn repeat(run: Run, period: isize, shift: isize, walls: &[Span], emit: Emit<'_>) -> Step {
    emit(run)?;
    let next = walls.partition_point(|wall| wall.end <= run.start);
    let starts = [run.start].into_iter().chain(walls[next..].iter().map(|wall| wall.end));
    let cells = starts
        .zip(walls[next..].iter().map(|wall| wall.start).chain([isize::MAX]))
        .take_while(|&(start, _)| start < run.end);
    for (start, wall) in cells {
        let end = run.end.min(wall);
        if let Some(tail) = run.within(&(start.max(end - period)..end)) {
            emit(tail.repeated(period, wall.min(end + shift)))?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Setting<'a> {
    pair: &'a Pair<'a>,
    core: &'a Core,
    root: Root,
    period: isize,
    has_indels: bool,
    /// Whether the lists hold locked fragments.
    is_locked: bool,
}

impl Setting<'_> {
    /// An alignment matches a whole period within this many letters of a spot, wherever it strays.
    fn settling(&self) -> isize {
        if self.has_indels { (self.core.k + 1) * self.period + self.core.slack } else { 0 }
    }

    /// How near two spots must be to make a diagonal hot. The cut of a circular pattern may lie
    /// between them, and needs room on one side or the other.
    fn radius(&self) -> isize {
        match self.core.reach {
            0 if self.is_locked => self.core.slack + 2 * self.period,
            0 => self.settling() + self.period,
            _ => 2 * self.settling() + 4 * self.period + self.core.slack,
        }
    }

    fn in_phase(&self, diagonals: Diagonals, phase: isize) -> impl Iterator<Item = Span> + use<> {
        let first = diagonals.start + (phase - diagonals.start).rem_euclid(self.period);
        (first..diagonals.end).step_by(self.period as usize).map(|diagonal| diagonal..diagonal + 1)
    }

    /// The phase of every occurrence in a window under the Hamming distance, with fewer than `faults`
    /// on both sides together: that of most periods in the text that they all cover (Boyer and
    /// Moore). Nothing if wildcards leave too few periods to tell.
    fn phase(&self, window: &Span, faults: usize) -> Option<isize> {
        let (&Self { pair, core, root, period, .. }, (wildcards, groups)) = (self, self.pair.problem.wildcards);
        let (first, voters) =
            (window.end - 1 + core.span.start, 2 * (faults as isize + wildcards / period + 2 * groups) - 1);
        if first + voters * period > window.start + core.span.end {
            return None;
        }
        let (mut leader, mut lead) = (0, 0);
        for (voter, block) in (0..).zip(pieces(first..first + voters * period, period)) {
            let offsets = pair.index().matches(fragment(TEXT, block.clone()), root.0);
            if let Some(offset) = offsets.values().next() {
                let phase = (block.start - (root.0.start + offset) as isize).rem_euclid(period);
                leader = if lead == 0 { phase } else { leader };
                lead += if phase == leader { 1 } else { -1 };
            }
            if lead >= voters - voter {
                break;
            }
        }
        Some(leader)
    }
}
