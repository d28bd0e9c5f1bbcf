//! The kernels and the exact solver, against each other and against reference tables.
//!
//! The tables come from an independent solver and an independent NumPy simulation. A statistical
//! comparison allows five standard errors, for a false alarm rate of 6·10⁻⁷ each; there are some
//! thousands of them.

mod cases;
mod formulas;
mod goals;
mod one_round;
mod own_rules;
mod properties;
mod random_formulas;
mod reference;
mod relaxation;
mod slowest_mode;
mod streams;
