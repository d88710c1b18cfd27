//! Myers' algorithm across a strip of up to 128 rows, between any two rows of a table of distances.

pub(crate) const STRIP_ROWS: usize = 128;

/// Turns the `steps` (−1, 0 or 1) along the row above a strip into those along its last row. Each column comes
/// as the mask of the rows that it matches. The column before the first rises all the way down.
#[inline(always)]
pub(crate) fn cross_strip(rows: usize, columns: impl Iterator<Item = u128>, steps: &mut [i8]) {
    super::with_bit_instructions(
        #[inline(always)]
        || {
            if rows == STRIP_ROWS {
                cross(1 << (STRIP_ROWS - 1), columns, steps)
            } else {
                cross(1 << (rows - 1), columns, steps)
            }
        },
    );
}

#[inline(always)]
fn cross(last: u128, columns: impl Iterator<Item = u128>, steps: &mut [i8]) {
    let (mut rises, mut falls) = (u128::MAX, 0);
    for (step, matching) in steps.iter_mut().zip(columns) {
        let (rise_in, fall_in) = (u128::from(*step > 0), u128::from(*step < 0));
        let equal = matching | fall_in | falls;
        let level = ((equal & rises).wrapping_add(rises) ^ rises) | equal;
        let (rise, fall) = (falls | !(level | rises), rises & level);
        *step = i8::from(rise & last != 0) - i8::from(fall & last != 0);
        let (rise, fall) = (rise << 1 | rise_in, fall << 1 | fall_in);
        (rises, falls) = (fall | !(level | rise), rise & level);
    }
}
