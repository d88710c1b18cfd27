//! From ids to anchors: a sliding minimum that stops only where the minimum changes.
//!
//! It costs O(1) per letter and O(tau) per anchor, all of it in vector loops.

use super::ids::{Cache, Ids};
use super::runs::INFINITE;
use crate::scan::Hasher;
use crate::{Result, Text};

/// Reports each anchor of `text`, ascending, with the id that made it one.
pub(super) fn anchors(
    text: Text<'_>,
    hasher: &Hasher,
    cache: &mut Cache,
    mut report: impl FnMut(usize, u32) -> Result<()>,
) -> Result<()> {
    let tau = hasher.tau;
    let Some(last) = text.len().checked_sub(2 * tau) else { return Ok(()) };
    let (mut ids, mut at) = (Ids::new(text, hasher, cache), 0);
    while at <= last {
        // `least` is the leftmost least of the windows at ..= at + tau.
        let (mut least, mut id) = ids.least(at..at + tau + 1);
        if least == at + tau {
            report(at, id)?;
        }
        loop {
            let end = if id == INFINITE { ids.len() } else { ids.len().min(least + tau + 1) };
            let Some(smaller) = ids.first_below(at + tau + 1..end, id) else { break };
            (least, id) = smaller;
            at = least - tau;
            report(at, id)?;
        }
        if id == INFINITE || least > last {
            break;
        }
        report(least, id)?;
        at = least + 1;
    }
    Ok(())
}
