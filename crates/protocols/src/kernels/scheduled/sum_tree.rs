//! Picks an item in proportion to its mass, while the masses change.

/// A binary tree in an array, with the items as its leaves. Each sum is made anew from its two
/// parts, so its bits depend on the masses alone and not on their history.
pub(super) struct SumTree {
    sums: Vec<f64>,
    items: usize,
}

impl SumTree {
    /// For at least one item.
    pub fn new(masses: impl ExactSizeIterator<Item = f64>) -> Self {
        let items = masses.len();
        let mut sums = vec![0.0; items];
        sums.extend(masses);
        for parent in (1..items).rev() {
            sums[parent] = sums[2 * parent] + sums[2 * parent + 1];
        }
        Self { sums, items }
    }

    pub fn total(&self) -> f64 {
        self.sums[1]
    }

    pub fn set(&mut self, item: usize, mass: f64) {
        let mut place = self.items + item;
        if std::mem::replace(&mut self.sums[place], mass) == mass {
            return;
        }
        while place > 1 {
            place /= 2;
            self.sums[place] = self.sums[2 * place] + self.sums[2 * place + 1];
        }
    }

    /// The item on which `mark` lies, if the masses are laid end to end. It never has the mass 0.
    pub fn find(&self, mut mark: f64) -> usize {
        let mut place = 1;
        while place < self.items {
            let first = self.sums[2 * place];
            let is_second = mark >= first && self.sums[2 * place + 1] > 0.0;
            mark -= if is_second { first } else { 0.0 };
            place = 2 * place + usize::from(is_second);
        }
        place - self.items
    }
}
