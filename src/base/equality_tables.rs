//! The equalities of IUPAC codes and of case, listed at compile time.

use super::equalities::Equality;

const ASCII: usize = 128;
const IUPAC_LEN: usize = list(Table::Iupac, &mut []);
const LEN: usize = IUPAC_LEN + list(Table::IgnoreCase, &mut []);

/// [`Equality::IUPAC`] and then [`Equality::IGNORE_CASE`]. They have no pair in common.
pub(crate) static BOTH_TABLES: [Equality; LEN] = {
    let mut pairs = [Equality { pattern_letter: 0, text_letter: 0 }; LEN];
    let (iupac, ignore_case) = pairs.split_at_mut(IUPAC_LEN);
    list(Table::Iupac, iupac);
    list(Table::IgnoreCase, ignore_case);
    pairs
};

impl Equality {
    /// A nucleotide code of a pattern matches each other code whose bases are all among its own, in either case. U is T.
    ///
    /// No code matches itself in the other case. For soft-masked genomes, join both tables:
    /// `[Equality::IUPAC, Equality::IGNORE_CASE].concat()`.
    pub const IUPAC: &'static [Self] = BOTH_TABLES.split_at(IUPAC_LEN).0;

    /// An ASCII letter matches itself in the other case.
    pub const IGNORE_CASE: &'static [Self] = BOTH_TABLES.split_at(IUPAC_LEN).1;
}

#[derive(Clone, Copy)]
enum Table {
    Iupac,
    IgnoreCase,
}

/// The bases that a code stands for, a bit for each. Any other letter has none.
const fn bases(code: u8) -> u8 {
    let [a, c, g, t] = [1, 2, 4, 8];
    match code.to_ascii_uppercase() {
        b'A' => a,
        b'C' => c,
        b'G' => g,
        b'T' | b'U' => t,
        b'R' => a | g,
        b'Y' => c | t,
        b'S' => c | g,
        b'W' => a | t,
        b'K' => g | t,
        b'M' => a | c,
        b'B' => c | g | t,
        b'D' => a | g | t,
        b'H' => a | c | t,
        b'V' => a | c | g,
        b'N' => a | c | g | t,
        _ => 0,
    }
}

/// Counts the pairs of a table, and writes as many as fit, ascending.
const fn list(table: Table, pairs: &mut [Equality]) -> usize {
    let (mut count, mut cell) = (0, 0);
    while cell < ASCII * ASCII {
        let (own, other) = ((cell / ASCII) as u8, (cell % ASCII) as u8);
        let is_same_letter = own.eq_ignore_ascii_case(&other);
        let is_listed = match table {
            Table::Iupac => !is_same_letter && bases(other) != 0 && bases(other) & !bases(own) == 0,
            Table::IgnoreCase => is_same_letter && own != other,
        };
        if is_listed && count < pairs.len() {
            pairs[count] = Equality { pattern_letter: own as u64, text_letter: other as u64 };
        }
        count += is_listed as usize;
        cell += 1;
    }
    count
}
