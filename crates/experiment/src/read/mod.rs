//! Reads an experiment file into a [`Spec`](crate::spec::Spec), key by key.

mod blocks;
mod figures;
mod filter;
mod measures;
mod own_names;
mod parameters;
mod questions;
pub(crate) mod single;
mod syntax;

pub(crate) use blocks::known_names;
