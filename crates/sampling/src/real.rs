//! One number or eight, so that each formula is written once.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{f64x8, prelude::*, u64x8};

/// Adding this rounds a small float to an integer, which then stands in the low bits.
pub(crate) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const EXPONENT_BITS: u64 = 0xfff << 52;

/// The operations that IEEE 754 defines to the last bit.
pub(crate) trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// `value` in as many lanes as `self` has.
    fn constant(self, value: f64) -> Self;
    fn root(self) -> Self;
    fn round_down(self) -> Self;
    fn magnitude(self) -> Self;
    /// The smaller of two numbers, neither of which is NaN.
    fn lesser(self, other: Self) -> Self;
    /// An integer `e` within 0.59 of `log₂(target / self)`, and `self · 2ᵉ`. Both must be positive.
    fn scaled_towards(self, target: Self) -> (Self, Self);
    /// `self · 2ᵉ`, given `e + ROUNDER`.
    fn times_power_of_two(self, shifted_exponent: Self) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn round_down(self) -> Self {
        // Baseline x86-64 has no instruction for `floor`, and the call costs more than this.
        let truncated = self as i64 as f64;
        truncated - f64::from(u8::from(truncated > self))
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }
    #[inline(always)]
    fn scaled_towards(self, target: Self) -> (Self, Self) {
        let difference = target.to_bits().wrapping_sub(self.to_bits());
        let shift = difference.wrapping_add(1 << 51) & EXPONENT_BITS;
        let scaled = f64::from_bits(self.to_bits().wrapping_add(shift));
        ((shift as i64 >> 52) as f64, scaled)
    }
    #[inline(always)]
    fn times_power_of_two(self, shifted_exponent: Self) -> Self {
        f64::from_bits(
            self.to_bits()
                .wrapping_add(shifted_exponent.to_bits() << 52),
        )
    }
}

impl<S: Simd> Real for f64x8<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        f64x8::splat(self.simd, value)
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn round_down(self) -> Self {
        self.floor()
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }
    #[inline(always)]
    fn scaled_towards(self, target: Self) -> (Self, Self) {
        let (bits, target): (u64x8<S>, u64x8<S>) = (self.bitcast(), target.bitcast());
        let shift = (target - bits + (1 << 51)) & EXPONENT_BITS;
        // The exponent is a signed 12-bit number; the offset makes it unsigned.
        let offset: Self = (((shift ^ (1 << 63)) >> 52) | ROUNDER.to_bits()).bitcast();
        (offset - (ROUNDER + 2048.0), (bits + shift).bitcast())
    }
    #[inline(always)]
    fn times_power_of_two(self, shifted_exponent: Self) -> Self {
        (self.bitcast::<u64x8<S>>() + (shifted_exponent.bitcast::<u64x8<S>>() << 52)).bitcast()
    }
}
