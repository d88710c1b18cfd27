//! The other strand of DNA.

use super::text::Text;

/// The complement of each byte. It is its own, unless it is an IUPAC code.
const COMPLEMENTS: [u8; 256] = {
    let (codes, opposites) = (b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD");
    let (mut table, mut at) = ([0; 256], 0);
    while at < table.len() {
        table[at] = at as u8;
        at += 1;
    }
    at = 0;
    while at < codes.len() {
        table[codes[at] as usize] = opposites[at];
        table[codes[at].to_ascii_lowercase() as usize] = opposites[at].to_ascii_lowercase();
        at += 1;
    }
    table
};

#[inline(always)]
fn complement<L: Copy + From<u8> + TryInto<u8>>(letter: L) -> L {
    letter.try_into().map_or(letter, |byte: u8| COMPLEMENTS[usize::from(byte)].into())
}

/// Turns letters into the other strand of DNA. `ACGTURYKMBVDH` become `TGCAAYRMKVBHD`, in either case, and any
/// other value stays.
///
/// ```
/// let mut letters = *b"GATtacaRN";
/// pilaster::reverse_complement(&mut letters);
/// assert_eq!(&letters, b"NYtgtaATC");
/// ```
pub fn reverse_complement<L: Copy + From<u8> + TryInto<u8>>(letters: &mut [L]) {
    letters.reverse();
    letters.iter_mut().for_each(|letter| *letter = complement(*letter));
}

/// Sets `out`, which has as many bytes as the text and any alignment, to its other strand.
pub(crate) fn write_reverse_complement(text: Text<'_>, out: &mut [u8]) {
    out.copy_from_slice(text.bytes());
    reverse_complement_bytes(out, text.shift());
}

/// The same in place, for letters of `1 << shift` bytes.
pub(crate) fn reverse_complement_bytes(bytes: &mut [u8], shift: u32) {
    fn turn<const SIZE: usize>(bytes: &mut [u8], complemented: impl Fn([u8; SIZE]) -> [u8; SIZE]) {
        let letters = bytes.as_chunks_mut().0;
        letters.reverse();
        letters.iter_mut().for_each(|letter| *letter = complemented(*letter));
    }
    match shift {
        0 => reverse_complement(bytes),
        1 => turn(bytes, |letter| complement(u16::from_ne_bytes(letter)).to_ne_bytes()),
        2 => turn(bytes, |letter| complement(u32::from_ne_bytes(letter)).to_ne_bytes()),
        _ => turn(bytes, |letter| complement(u64::from_ne_bytes(letter)).to_ne_bytes()),
    }
}
