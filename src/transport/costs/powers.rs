//! Powers of two over the whole range of `f64`. Dividing by one moves a number's bits without changing them.

/// The exponent of the least positive `f64`, of which every other is a whole multiple.
pub(crate) const LEAST_EXPONENT: i32 = -1074;

/// Below this exponent, numbers are subnormal: their bits count multiples of the least.
const LEAST_NORMAL_EXPONENT: i32 = -1022;

/// The bits of an `f64` below its exponent.
pub(crate) const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// 2 to an `exponent` from [`LEAST_EXPONENT`] to 1023.
pub(crate) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(if exponent >= LEAST_NORMAL_EXPONENT {
        ((exponent - LEAST_NORMAL_EXPONENT + 1) as u64) << FRACTION_BITS
    } else {
        1 << (exponent - LEAST_EXPONENT)
    })
}

/// The least exponent whose power of two is above `value`, which is finite and not negative.
pub(crate) fn exponent_above(value: f64) -> i32 {
    let bits = value.abs().to_bits();
    match (bits >> FRACTION_BITS) as i32 {
        0 => LEAST_EXPONENT + (u64::BITS - bits.leading_zeros()) as i32,
        biased => biased + LEAST_NORMAL_EXPONENT,
    }
}
