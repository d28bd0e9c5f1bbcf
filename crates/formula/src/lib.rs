//! Exact numbers, and formulas such as `8*n^3`. A formula is parsed once, and then evaluated exactly
//! or over slices of floats. What a name means is the caller's business.
//!
//! A [`Value`] is a fraction that knows whether a step on its way was irrational. For speed, a [`Formula`] is
//! compiled to a [`Program`] over floats, which says where rounding leaves a doubt, so that the caller can
//! decide those cases exactly. A [`FoldedFormula`] has parts such as `max(load)` that range over many items.
//!
//! ```
//! use nashlab_formula::{Formula, Value};
//!
//! let formula = Formula::parse("1.1 * N", &["n"])?;
//! assert_eq!(formula.text(), "1.1*n");
//! assert_eq!(formula.value(&[Value::whole(1000)])?, Value::whole(1100));
//! # Ok::<(), nashlab_formula::Mistake>(())
//! ```

mod exact;
mod extended;
mod floats;
mod folded;
mod formula;
mod fraction;
mod mistake;
pub mod number;
mod parse;
mod program;
#[doc(hidden)]
pub mod spelling;
mod step;
mod term;
mod tokens;
mod value;

pub use floats::Registers;
pub use folded::{FoldedFormula, Part};
pub use formula::Formula;
pub use fraction::Fraction;
pub use mistake::Mistake;
pub use parse::Dialect;
pub use program::Program;
pub use term::Fold;
pub use value::Value;
