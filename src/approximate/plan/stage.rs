//! The filters of all patterns for one k each: as many as can be share a table, and the others go alone.

use super::costs::{self, Work};
use super::memory::LEAST_BLOCK;
use super::policy;
use super::sharing::Sharing;
use crate::approximate::filter::classes::Classes;
use crate::approximate::filter::neighbours::Neighbourhoods;
use crate::approximate::filter::own::Filters;
use crate::approximate::filter::qsamples::QSampleFilter;
use crate::approximate::patterns::Patterns;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Boxed, Budget, Kept};
use crate::base::sort;

/// A table beyond this misses the cache at every lookup.
const MOST_TABLE_BYTES: usize = 1 << 29;
/// What the q-samples of one pattern may take for each of its letters, besides a bit prefilter.
const OWN_BYTES_PER_LETTER: usize = 64;
const OWN_PREFILTER_BYTES: usize = 1 << 20;

pub(crate) enum Table {
    QSamples(QSampleFilter),
    Neighbourhoods(Neighbourhoods),
}

/// Patterns that share a table, or have none.
pub(crate) struct Group {
    pub(crate) members: Kept<u32>,
    pub(crate) table: Option<Boxed<Table>>,
    /// In more starts than this, the members are quicker alone.
    pub(crate) longest_window: usize,
    /// The work of a few true matches of each.
    pub(crate) for_matches: Work,
}

pub(crate) struct Stage {
    pub(crate) number: usize,
    pub(crate) groups: Kept<Group>,
    /// By the pattern's number. Any others are made when they are needed.
    filters: Kept<(usize, Filters)>,
}

impl Group {
    fn alone(members: Kept<u32>) -> Self {
        Self { members, table: None, longest_window: 0, for_matches: 0 }
    }

    /// Of patterns with one kind of sharing. A q-sample filter may take `room` bytes.
    fn new(
        budget: &Budget,
        (patterns, stage): (&Patterns<'_>, usize),
        chosen: &[(u32, Sharing)],
        classes: &Classes,
        room: usize,
        cancel: &CancelToken<'_>,
    ) -> Result<Self> {
        let members = budget.collect_with(chosen.iter().map(|&(number, _)| number), cancel)?.keep();
        let table = match chosen[0].1 {
            Sharing::QSamples(_) if members.len() > 1 => {
                let cut = chosen.iter().filter_map(|&(number, sharing)| match sharing {
                    Sharing::QSamples(cut) => Some((number as usize, patterns.problem(number as usize, stage), cut)),
                    _ => None,
                });
                QSampleFilter::new(budget, cut, usize::MAX, room.saturating_sub(size_of::<Table>()), cancel)?
                    .map(Table::QSamples)
            }
            Sharing::Neighbourhoods(_) => {
                let divided = chosen.iter().filter_map(|&(number, sharing)| match sharing {
                    Sharing::Neighbourhoods(division) => {
                        Some((number as usize, patterns.problem(number as usize, stage), division))
                    }
                    _ => None,
                });
                Some(Table::Neighbourhoods(Neighbourhoods::new(budget, classes.clone(), divided, cancel)?))
            }
            _ => None,
        };
        let longest_window = match &table {
            None => return Ok(Self::alone(members)),
            Some(Table::Neighbourhoods(table)) => policy::longest_window(members.len(), table.rate()),
            Some(Table::QSamples(table)) if table.has_only_words => policy::longest_window(members.len(), table.rate()),
            Some(Table::QSamples(_)) => usize::MAX,
        };
        let for_matches =
            members.iter().map(|&number| policy::work_for_matches(&patterns.problem(number as usize, stage)));
        let for_matches = for_matches.fold(0, Work::saturating_add);
        Ok(Self { members, table: table.map(|table| budget.boxed(table)).transpose()?, longest_window, for_matches })
    }

    /// Whether the members go alone in a long text.
    fn is_often_alone(&self) -> bool {
        self.longest_window < LEAST_BLOCK
    }
}

impl Stage {
    /// The least memory for so many patterns.
    pub(super) fn size(count: usize) -> usize {
        let groups = count.min(Sharing::GROUPS) * size_of::<Group>();
        size_of::<Self>() + groups + count * (size_of::<u32>() + size_of::<(u32, Sharing)>())
    }

    /// Each pattern goes alone, and each thread makes the filters that suit its texts.
    pub(super) fn without_filters(budget: &Budget, patterns: &Patterns<'_>, number: usize) -> Result<Self> {
        let members = budget.collect(0..patterns.len() as u32)?.keep();
        Ok(Self { number, groups: budget.collect([Group::alone(members)].into_iter())?.keep(), filters: Kept::new() })
    }

    /// It leaves `reserved` bytes of the budget.
    pub(super) fn new(
        budget: &Budget,
        patterns: &Patterns<'_>,
        number: usize,
        reserved: usize,
        cancel: &CancelToken<'_>,
    ) -> Result<Self> {
        let problems = patterns.at(number).map(|(_, problem)| problem);
        let count = problems.clone().count();
        let problems = problems.filter(|problem| !problem.is_word());
        let classes = Classes::new(problems.take_while(|_| cancel.spend(64).is_ok()), patterns.equalities.blur);
        let mut groups = budget.buffer(count.min(Sharing::GROUPS))?;
        let mut chosen = budget.buffer(count)?;
        // Each table leaves as much for the next, and enough for the lists of members.
        let room = || (budget.room().saturating_sub(reserved + count * size_of::<u32>()) / 2).min(MOST_TABLE_BYTES);
        let mut left = room().saturating_sub(2 * (size_of::<Table>() + Neighbourhoods::SIZE));
        for (pattern, problem) in patterns.at(number) {
            // A pattern takes more than its part only if that holds no table for it at all.
            let sharing = match Sharing::new(&problem, &classes, left / (count - chosen.len())) {
                Sharing::Alone => Sharing::new(&problem, &classes, left),
                sharing => sharing,
            };
            if let Sharing::Neighbourhoods(division) = sharing {
                left -= division.size();
            }
            chosen.push((pattern as u32, sharing))?;
            cancel.spend(256)?;
        }
        sort::by_key(&mut chosen, |&(pattern, sharing)| (sharing.group(), pattern), cancel)?;
        for chosen in chosen.chunk_by(|a, b| a.1.group() == b.1.group()) {
            groups.push(Group::new(budget, (patterns, number), chosen, &classes, room(), cancel)?)?;
        }
        let mut stage = Self { number, groups: groups.keep(), filters: Kept::new() };
        stage.prepare_filters(budget, patterns, room(), cancel)?;
        Ok(stage)
    }

    /// For the patterns that often go alone, as many as fit in `room`.
    fn prepare_filters(
        &mut self,
        budget: &Budget,
        patterns: &Patterns<'_>,
        room: usize,
        cancel: &CancelToken<'_>,
    ) -> Result<()> {
        let alone = self.groups.iter().filter(|group| group.is_often_alone()).flat_map(|group| &group.members);
        let most = alone.clone().count().min(room / 2 / size_of::<(usize, Filters)>());
        let floor = budget.room() - room;
        let mut filters = budget.buffer(most)?;
        for pattern in alone.take(most).map(|&pattern| pattern as usize) {
            let problem = patterns.problem(pattern, self.number);
            let least = Filters::size(&problem);
            let ample = least + OWN_PREFILTER_BYTES + OWN_BYTES_PER_LETTER * problem.pattern.len();
            let room = ample.min(budget.room() - floor);
            if room >= least {
                filters.push((pattern, Filters::new(budget, &problem, usize::MAX, room, cancel)?))?;
            }
            cancel.spend(256)?;
        }
        filters.sort_unstable_by_key(|&(pattern, _)| pattern);
        self.filters = filters.keep();
        Ok(())
    }

    pub(crate) fn filters(&self, pattern: usize) -> Option<&Filters> {
        self.filters.binary_search_by_key(&pattern, |&(pattern, _)| pattern).ok().map(|at| &self.filters[at].1)
    }

    /// A long text takes about as long as for so many patterns that go alone.
    pub(super) fn passes(&self) -> usize {
        let members_per_pass = |group: &Group| if group.is_often_alone() { 1 } else { costs::MEMBERS_PER_ALONE };
        self.groups.iter().map(|group| group.members.len() / members_per_pass(group)).sum()
    }
}
