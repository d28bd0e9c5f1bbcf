//! The choice of vector instructions, made at run time.

use fearless_simd::Level;

/// Vector instructions that this CPU has. The choice changes the speed and never a result.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    level: Level,
}

impl InstructionSet {
    /// Every set that this build has code for and this CPU can run, from the plainest to the widest.
    /// Where the CPU has vectors, plain scalar code is only in builds with debug assertions.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let levels = [
            #[cfg(any(
                debug_assertions,
                not(any(target_arch = "x86_64", target_arch = "aarch64"))
            ))]
            ("scalar", Some(Level::fallback())),
            #[cfg(target_arch = "x86_64")]
            ("sse2", best.as_sse2().map(Level::Sse2)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", best.as_avx2().map(Level::Avx2)),
            #[cfg(target_arch = "x86_64")]
            ("avx512", best.as_avx512().map(Level::Avx512)),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Level::Neon)),
        ];
        let present = |(name, level): (_, Option<Level>)| level.map(|level| Self { name, level });
        levels.into_iter().filter_map(present).collect()
    }

    /// The widest set that this CPU has.
    pub fn best() -> Self {
        Self::available()
            .pop()
            .expect("each target has a set that all its CPUs run")
    }

    /// The name of the instruction set, such as `avx2`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The token for [`dispatch!`](crate::dispatch).
    #[doc(hidden)]
    pub fn level(self) -> Level {
        self.level
    }
}

/// Evaluates an expression with the token of an [`InstructionSet::level`].
///
/// The expression is compiled once for each set. That is much of the whole build, so this knows
/// fewer sets than the macro of `fearless_simd` does.
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:pat => $work:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            ::fearless_simd::Level::Avx512(token) => $crate::dispatch!(@with token, $simd => $work),
            #[cfg(target_arch = "x86_64")]
            ::fearless_simd::Level::Avx2(token) => $crate::dispatch!(@with token, $simd => $work),
            #[cfg(target_arch = "x86_64")]
            ::fearless_simd::Level::Sse2(token) => $crate::dispatch!(@with token, $simd => $work),
            #[cfg(target_arch = "aarch64")]
            ::fearless_simd::Level::Neon(token) => $crate::dispatch!(@with token, $simd => $work),
            #[cfg(any(debug_assertions, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
            ::fearless_simd::Level::Fallback(token) => $crate::dispatch!(@with token, $simd => $work),
            _ => unreachable!("`InstructionSet::available` lists no other set"),
        }
    };
    (@with $token:ident, $simd:pat => $work:expr) => {{
        let $simd = $token;
        ::fearless_simd::Simd::vectorize($token, #[inline(always)] || $work)
    }};
}
