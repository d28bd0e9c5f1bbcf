//! Reads an experiment file into a [`Spec`](crate::spec::Spec), key by key.

mod blocks;
mod filter;
mod parameters;
mod questions;
pub(crate) mod single;
mod syntax;
