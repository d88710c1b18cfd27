//! Each answer, straight from its definition.

use super::inputs::rotate;
use std::collections::HashMap;

pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(x, y)| x == y).count()
}

pub fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    a.iter().rev().zip(b.iter().rev()).take_while(|(x, y)| x == y).count()
}

pub fn occurrences(pattern: &[u8], text: &[u8]) -> Vec<usize> {
    (0..text.len()).filter(|&at| text[at..].starts_with(pattern)).collect()
}

pub fn periods(string: &[u8]) -> Vec<usize> {
    (1..=string.len()).filter(|&period| string.starts_with(&string[period..])).collect()
}

pub fn two_period(string: &[u8]) -> Option<usize> {
    (1..=string.len() / 2).find(|&period| string.starts_with(&string[period..]))
}

pub fn least_rotation(string: &[u8]) -> usize {
    (0..string.len()).min_by_key(|&by| rotate(string, by)).unwrap_or(0)
}

/// Each start of a rotation, and the least such rotation.
pub fn circular(pattern: &[u8], text: &[u8]) -> Vec<(usize, usize)> {
    let (m, doubled) = (pattern.len(), pattern.repeat(2));
    let rotations: HashMap<_, _> = (0..m).rev().map(|by| (&doubled[by..by + m], by)).collect();
    text.windows(m).enumerate().filter_map(|(at, window)| Some((at, *rotations.get(window)?))).collect()
}

pub fn overlaps(a: &[u8], b: &[u8]) -> Vec<usize> {
    (1..=a.len().min(b.len())).filter(|&len| a.ends_with(&b[..len])).collect()
}

pub fn rotations(a: &[u8], b: &[u8]) -> Vec<usize> {
    let turns = |by: usize| a.len() == b.len() && b.starts_with(&a[by..]) && b.ends_with(&a[..by]);
    (0..a.len().max(1)).filter(|&by| turns(by)).collect()
}

/// The start and length of each range of `stream` that occurs in a reference, and lies in no other.
pub fn maximal_matches(references: &[Vec<u8>], stream: &[u8]) -> Vec<(usize, usize)> {
    let mut longest = vec![0; stream.len()];
    for reference in references {
        let mut common = vec![0u32; reference.len() + 1];
        for (start, letter) in stream.iter().enumerate().rev() {
            for (at, other) in reference.iter().enumerate() {
                common[at] = if letter == other { common[at + 1] + 1 } else { 0 };
            }
            longest[start] = longest[start].max(*common.iter().max().unwrap() as usize);
        }
    }
    let is_maximal = |&(start, len): &(usize, usize)| len > 0 && (start == 0 || longest[start - 1] <= len);
    longest.iter().copied().enumerate().filter(is_maximal).collect()
}

/// The mismatches at each start. `wildcard` is a symbol of the pattern.
pub fn hamming_distances(pattern: &[u8], text: &[u8], wildcard: Option<u8>) -> Vec<usize> {
    let differ = |&(&own, &other): &(&u8, &u8)| own != other && Some(own) != wildcard;
    text.windows(pattern.len()).map(|window| pattern.iter().zip(window).filter(differ).count()).collect()
}

/// The edit distance from each start, to any end or only to the text's. The last entry is for the
/// empty suffix.
pub fn edit_distances(pattern: &[u8], text: &[u8], to_any_end: bool) -> Vec<usize> {
    weighted_distances(pattern, text, to_any_end, |own, other| usize::from(own != other))
}

/// The same, given the cost of a symbol of the pattern that faces one of the text.
pub fn weighted_distances(pattern: &[u8], text: &[u8], to_any_end: bool, cost: impl Fn(u8, u8) -> usize) -> Vec<usize> {
    let mut row: Vec<_> = (0..=text.len()).rev().map(|rest| if to_any_end { 0 } else { rest }).collect();
    for letter in pattern.iter().rev() {
        let mut diagonal = row[text.len()];
        row[text.len()] += 1;
        for at in (0..text.len()).rev() {
            let least = (diagonal + cost(*letter, text[at])).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at], least);
        }
    }
    row
}

/// At each start, the least of `distances` over all rotations.
pub fn over_rotations(pattern: &[u8], distances: impl Fn(&[u8]) -> Vec<usize>) -> Vec<usize> {
    let each = (0..pattern.len()).map(|by| distances(&rotate(pattern, by)));
    each.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.min(b)).collect()).unwrap()
}

/// The suffix automaton of some strings over the symbols 0 to 3, for inputs too long for brute force.
pub struct Automaton(Vec<State>);

#[derive(Clone, Copy, Default)]
struct State {
    len: usize,
    link: Option<usize>,
    /// By symbol; 4 separates the strings.
    next: [Option<usize>; 5],
}

impl Automaton {
    pub fn new(strings: &[Vec<u8>]) -> Self {
        let (mut states, mut last) = (vec![State::default()], 0);
        for symbol in strings.join(&4).into_iter().map(usize::from) {
            let (new, mut at) = (states.len(), Some(last));
            states.push(State { len: states[last].len + 1, link: Some(0), ..State::default() });
            while let Some(state) = at.filter(|&state| states[state].next[symbol].is_none()) {
                (states[state].next[symbol], at) = (Some(new), states[state].link);
            }
            if let Some((from, to)) = at.and_then(|from| Some((from, states[from].next[symbol]?))) {
                if states[to].len > states[from].len + 1 {
                    let copy = states.len();
                    states.push(State { len: states[from].len + 1, ..states[to] });
                    while let Some(state) = at.filter(|&state| states[state].next[symbol] == Some(to)) {
                        (states[state].next[symbol], at) = (Some(copy), states[state].link);
                    }
                    states[to].link = Some(copy);
                }
                states[new].link = states[from].next[symbol];
            }
            last = new;
        }
        Self(states)
    }

    /// As [`maximal_matches`].
    pub fn maximal_matches(&self, query: &[u8]) -> Vec<(usize, usize)> {
        let (mut state, mut len, mut all) = (0, 0, Vec::new());
        for (at, &symbol) in query.iter().enumerate() {
            let next = |state: usize| self.0[state].next[usize::from(symbol)];
            all.extend((len > 0 && next(state).is_none()).then_some((at - len, len)));
            while let Some(link) = self.0[state].link.filter(|_| next(state).is_none()) {
                (state, len) = (link, self.0[link].len);
            }
            (state, len) = next(state).map_or((0, 0), |state| (state, len + 1));
        }
        all.extend((len > 0).then_some((query.len() - len, len)));
        all
    }
}

/// Each maximal pair as (start, text, offset, len), sorted.
pub fn pairs(references: &[Vec<u8>], query: &[u8], min_len: usize) -> Vec<(usize, usize, usize, usize)> {
    let mut all = Vec::new();
    for (start, (text, reference)) in
        (0..query.len()).flat_map(|start| references.iter().enumerate().map(move |text| (start, text)))
    {
        let offsets = (0..reference.len())
            .filter(|&offset| start == 0 || offset == 0 || query[start - 1] != reference[offset - 1]);
        let found = offsets.map(|offset| (start, text, offset, common_prefix(&query[start..], &reference[offset..])));
        all.extend(found.filter(|&(.., len)| len >= min_len));
    }
    all
}

/// The (text, start, len) of each maximal range covered by windows that occur earlier, or with `all` anywhere else.
pub fn repeats(strings: &[Vec<u8>], min_len: usize, all: bool) -> Vec<(usize, usize, usize)> {
    let windows = || {
        let numbered = strings.iter().enumerate();
        numbered.flat_map(|(text, string)| string.windows(min_len).enumerate().map(move |(at, w)| (w, (text, at))))
    };
    let mut places: HashMap<_, Vec<_>> = HashMap::new();
    windows().for_each(|(window, place)| places.entry(window).or_default().push(place));
    let mut ranges: Vec<(usize, usize, usize)> = Vec::new();
    for (_, (text, at)) in windows().filter(|(w, place)| if all { places[w].len() > 1 } else { places[w][0] != *place })
    {
        match ranges.last_mut() {
            Some((last, start, len)) if *last == text && at <= *start + *len => *len = at + min_len - *start,
            _ => ranges.push((text, at, min_len)),
        }
    }
    ranges
}

pub fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    edit_distances(a, b, false)[0]
}

/// The last start of the highest score, and its distance.
pub fn best_overlap(a: &[u8], b: &[u8], penalty: usize) -> (usize, usize) {
    // The distance of the suffix so far from each part of `b` that begins there, to any end.
    let (mut row, mut best) = (vec![0; b.len() + 1], (0, a.len(), 0));
    for start in (0..a.len()).rev() {
        let mut diagonal = row[b.len()];
        row[b.len()] += 1;
        for at in (0..b.len()).rev() {
            let least = (diagonal + usize::from(a[start] != b[at])).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at], least);
        }
        best = best.max(((a.len() - start).saturating_sub(penalty.saturating_mul(row[0])), start, row[0]));
    }
    (best.1, best.2)
}
