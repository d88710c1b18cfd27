//! Circular pattern matching in constant space.
//!
//! The [`engine`] finds every rotation in real time. Over a long stretch of text, the [`sampler`]
//! shows it where to look. A [`short`] pattern has a quicker way than the engine.

mod engine;
mod lane;
mod online;
mod piece;
mod sampler;
mod short;
#[cfg(test)]
mod tests;

pub(crate) use engine::{Engine, report_rotations};
pub use online::CpmOnline;

use crate::error::proceed;
use crate::parallel::Pulse;
use crate::scan::Cycle;
use crate::{Error, Match, Result, Text};
use std::ops::ControlFlow;

/// The sampler would look up most letters for a shorter pattern.
const LEAST_SAMPLED: usize = 15;

/// Reports each start in `text` of a rotation `P[d..] P[..d]` of the non-empty `pattern`, ascending,
/// with the least such d as its `offset`. It takes linear time and allocates nothing.
///
/// ```
/// # use std::ops::ControlFlow;
/// let mut found = Vec::new();
/// pilaster::cpm("GATTACA".into(), "CCACAGATTT".into(), |m| {
///     found.push((m.start, m.offset));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [(2, 4)]);
/// # Ok::<(), pilaster::Error>(())
/// ```
pub fn cpm(pattern: Text<'_>, text: Text<'_>, mut on_match: impl FnMut(Match) -> ControlFlow<()>) -> Result<()> {
    Error::unless_positive("pattern.len", pattern.len())?;
    text.expect_shift("text", pattern.shift())?;
    let (mut engine, sink) = (None, &mut |found| proceed(on_match(found)));
    if pattern.len() <= short::LONGEST {
        let mut rotations = short::Rotations::new(pattern);
        let search = &mut |region| rotations.search(text, region, sink);
        return if pattern.len() < LEAST_SAMPLED {
            search(0..text.len())
        } else {
            sampler::suspects(pattern, text, search)
        };
    }
    sampler::suspects(pattern, text, &mut |region| {
        let engine = engine.get_or_insert_with(|| Engine::new(pattern));
        engine.skip_to(region.start);
        engine.advance(text.before(region.end), sink)
    })
}

/// The least d for which `text[d..] text[..d]` is the lexicographically least rotation; 0 if the
/// text is empty. It takes linear time and allocates nothing.
pub fn least_rotation(text: Text<'_>) -> usize {
    Cycle(text).least_rotation()
}

impl Text<'_> {
    /// [`least_rotation`] for the bindings, with no promise that it stays. It calls `on_pulse` every few
    /// milliseconds or sooner, and `Break` ends it with [`Error::Stopped`].
    #[doc(hidden)]
    pub fn least_rotation_with(self, on_pulse: &mut dyn FnMut() -> ControlFlow<()>) -> Result<usize> {
        Pulse::during(|| proceed(on_pulse()), |pulse| Ok(Cycle(self).least_rotation_with(pulse)))
    }
}
