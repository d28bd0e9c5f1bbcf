//! The speeds of the nodes.

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Signed;

use crate::error::{ModelError, refuse};
use crate::units::common_denominator;

/// Exact speeds, scaled so that the smallest is 1 and held as multiples `aᵢ` of the granularity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Speeds {
    nodes: usize,
    /// The different `aᵢ`, ascending.
    levels: Vec<u64>,
    /// Each node's index in `levels`. Empty if there is one level.
    level_of: Vec<u32>,
    sum: u128,
}

impl Speeds {
    /// `Uᵢaⱼ − Uⱼaᵢ`: the difference of two nodes' loads in whole numbers, given their weights in units.
    #[inline]
    pub(crate) fn gap(&self, (i, j): (usize, usize), weights: [i128; 2]) -> i128 {
        weights[0] * i128::from(self.multiple(j)) - weights[1] * i128::from(self.multiple(i))
    }
    /// All 1.
    pub fn equal(nodes: usize) -> Self {
        Self {
            nodes,
            levels: vec![1],
            level_of: Vec::new(),
            sum: nodes as u128,
        }
    }

    /// Node `i` gets `values[choice(i)]`.
    ///
    /// # Errors
    /// If a value is not positive, or the values have too many digits.
    pub fn new(
        nodes: usize,
        values: &[BigRational],
        choice: impl FnMut(usize) -> usize,
    ) -> Result<Self, ModelError> {
        if values.is_empty() || !values.iter().all(Signed::is_positive) {
            return refuse(
                "speeds",
                "a speed must be greater than 0",
                "give each node a positive speed",
            );
        }
        let relative: Vec<BigRational> = values.iter().map(|value| value / &values[0]).collect();
        let Some((multiples, _)) = common_denominator(&relative) else {
            let problem = "the fastest speed is past the limit of 2^63 times the granularity";
            return refuse("speeds", problem, "round the speeds to fewer digits");
        };
        let chosen: Vec<u64> = (0..nodes)
            .map(choice)
            .map(|index| multiples[index])
            .collect();
        let mut levels = chosen.clone();
        levels.sort_unstable();
        levels.dedup();
        if levels.len() <= 1 {
            return Ok(Self::equal(nodes));
        }
        let level_of = chosen
            .iter()
            .map(|a| levels.partition_point(|level| level < a) as u32)
            .collect();
        let unit = levels.iter().fold(0, |gcd, level| level.gcd(&gcd));
        levels.iter_mut().for_each(|level| *level /= unit);
        Ok(Self {
            nodes,
            levels,
            level_of,
            sum: chosen.iter().map(|&a| u128::from(a / unit)).sum(),
        })
    }

    /// Whether all are the same.
    pub fn are_equal(&self) -> bool {
        self.levels.len() == 1
    }

    /// `sᵢ`, rounded to a float.
    #[inline]
    pub fn of(&self, node: usize) -> f64 {
        self.multiple(node) as f64 / self.levels[0] as f64
    }

    /// `sᵢ` divided by the granularity.
    #[inline]
    pub fn multiple(&self, node: usize) -> u64 {
        self.levels[self.level(node)]
    }

    /// `sᵢ`.
    pub fn exactly(&self, node: usize) -> BigRational {
        self.scaled(self.multiple(node).into())
    }

    /// `s_max`.
    pub fn max(&self) -> BigRational {
        self.scaled(self.top().into())
    }

    /// `S`.
    pub fn sum(&self) -> BigRational {
        self.scaled(self.sum)
    }

    /// The greatest common divisor of the scaled speeds.
    pub fn granularity(&self) -> BigRational {
        self.scaled(1)
    }

    /// The first of the slowest nodes.
    pub fn slowest_node(&self) -> usize {
        self.level_of
            .iter()
            .position(|&level| level == 0)
            .unwrap_or(0)
    }

    fn scaled(&self, multiple: u128) -> BigRational {
        BigRational::new(multiple.into(), self.levels[0].into())
    }

    pub(crate) fn nodes(&self) -> usize {
        self.nodes
    }

    pub(crate) fn levels(&self) -> &[u64] {
        &self.levels
    }

    #[inline]
    pub(crate) fn level(&self, node: usize) -> usize {
        self.level_of.get(node).map_or(0, |&level| level as usize)
    }

    pub(crate) fn top(&self) -> u64 {
        self.levels[self.levels.len() - 1]
    }

    pub(crate) fn sum_of_multiples(&self) -> u128 {
        self.sum
    }
}
