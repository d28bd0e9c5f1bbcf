//! The choice of vector instructions, made at run time.

use fearless_simd::Level;

/// Vector instructions that this CPU has. The choice changes the speed and never a result.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    level: Level,
}

impl InstructionSet {
    /// Every set that this CPU can run, from plain scalar code to the widest.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let levels = [
            ("scalar", Some(Level::fallback())),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse2", best.as_sse2().map(Level::Sse2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse4.2", best.as_sse4_2().map(Level::Sse4_2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", best.as_avx2().map(Level::Avx2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx512", best.as_avx512().map(Level::Avx512)),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Level::Neon)),
        ];
        let present = |(name, level): (_, Option<Level>)| level.map(|level| Self { name, level });
        levels.into_iter().filter_map(present).collect()
    }

    /// The widest set that this CPU has.
    pub fn best() -> Self {
        Self::available().pop().expect("scalar code runs anywhere")
    }

    /// The name of the instruction set, such as `avx2`.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The token for `fearless_simd::dispatch!`.
    #[doc(hidden)]
    pub fn level(self) -> Level {
        self.level
    }
}
