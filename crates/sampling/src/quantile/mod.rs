//! Binomial draws as quantiles: each is a function of its count, its odds and one uniform number.
//!
//! `binomial_quantile` defines that function. [`Quantiles`] finds nearly all of its values faster,
//! by passes that know their own errors and hand on what they cannot decide. The idea is that of
//! Giles (2016) for the Poisson law, and of Giles and Beentjes for the binomial.

mod narrow;
mod normal;
mod passes;
mod rough;
mod sure;
#[cfg(test)]
mod tests;
mod wide;
mod words;

pub use narrow::NarrowQuantiles;
pub use passes::BATCH;
pub use wide::Quantiles;
pub use words::Words;
