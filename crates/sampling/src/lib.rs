//! Seeded streams and exact draws that give the same bits on every CPU.
//!
//! A [`Key`] names a stream, a [`Stream`] draws one number at a time, and a [`Sampler`] draws
//! whole slices of binomials on the CPU's vector units. Only IEEE addition, multiplication,
//! division and square root decide a draw, never the system's maths library.
//!
//! ```
//! use nashlab_sampling::{Key, Stream};
//!
//! let key = Key::new(2012).with("coin tosses");
//! let heads = Stream::new(key).binomial(1e15, 1.0, 1.0);
//! assert!((heads - 5e14).abs() < 1e8);
//! assert_eq!(heads, Stream::new(key).binomial(1e15, 1.0, 1.0));
//! ```

mod batch;
mod bits;
mod instructions;
mod inversion;
mod key;
mod lanes;
mod maths;
mod poisson;
mod proposals;
mod quantile;
mod queue;
mod real;
mod rejection;
mod stream;

pub use batch::Sampler;
#[doc(hidden)]
pub use bits::ones;
pub use instructions::InstructionSet;
pub use key::Key;
pub use lanes::{LANES, LaneStream};
pub use poisson::Poisson;
#[doc(hidden)]
pub use quantile::{BATCH, NarrowQuantiles, Quantiles, Words};
pub use stream::Stream;
