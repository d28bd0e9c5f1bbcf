//! A value at each node.

use num_rational::BigRational;

/// Nodes often share a value, which is then held once.
pub(crate) struct ByNode {
    pub values: Vec<BigRational>,
    /// By node: its place in `values`.
    pub places: Vec<u32>,
}

impl ByNode {
    /// The first node whose value is faulty, with that value.
    pub fn find(&self, is_faulty: impl Fn(&BigRational) -> bool) -> Option<(usize, &BigRational)> {
        let place = self.values.iter().position(is_faulty)?;
        Some((
            self.places.iter().position(|&own| own as usize == place)?,
            &self.values[place],
        ))
    }
}
