//! Eight draws side by side: one edge in eight trials, or eight edges of a matching in one.

use fearless_simd::{f64x8, prelude::*};
use nashlab_sampling::LANES;

/// A port during a round, in each of `L` trials.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Port<const L: usize> {
    /// The weight on the node at the start of the round.
    pub total: [f64; L],
    /// The tasks that have not left yet, and the weight less the flows of the edges so far.
    pub left: [f64; L],
    pub mass: [f64; L],
    pub arrived: [f64; L],
}

/// `L` is [`LANES`] or 1.
#[derive(Clone, Copy)]
pub(super) struct EdgeLanes<const L: usize> {
    /// The place of its first edge.
    pub first: usize,
    /// With eight trials, only the first counts.
    edges: [[u32; 2]; LANES],
}

impl<const L: usize> EdgeLanes<L> {
    pub const EDGES: usize = LANES / L;

    #[inline(always)]
    pub fn new(edges: &[[u32; 2]], first: usize) -> Self {
        Self {
            first,
            edges: if L == 1 {
                std::array::from_fn(|lane| edges[first..first + LANES][lane])
            } else {
                [edges[first]; LANES]
            },
        }
    }

    /// The port at one end of a lane's edge.
    #[inline(always)]
    pub fn port(self, lane: usize, end: usize) -> usize {
        self.edges[lane / L][end] as usize
    }

    /// `value` of each lane's edge, counted from the row's first.
    #[inline(always)]
    pub fn by_edge<S: Simd>(self, simd: S, value: impl Fn(usize) -> f64) -> f64x8<S> {
        if L == 1 {
            f64x8::from_fn(simd, value)
        } else {
            f64x8::splat(simd, value(0))
        }
    }

    #[inline(always)]
    pub fn by_port<S: Simd>(self, simd: S, values: &[f64], end: usize) -> f64x8<S> {
        self.by_edge(
            simd,
            #[inline(always)]
            |edge| values[self.edges[edge][end] as usize],
        )
    }

    #[inline(always)]
    pub fn load<S: Simd>(
        self,
        simd: S,
        ports: &[Port<L>],
        end: usize,
        field: impl Fn(&Port<L>) -> &[f64; L],
    ) -> f64x8<S> {
        if L == 1 {
            f64x8::from_fn(
                simd,
                #[inline(always)]
                |lane| field(&ports[self.port(lane, end)])[0],
            )
        } else {
            f64x8::from_slice(simd, field(&ports[self.port(0, end)]))
        }
    }

    #[inline(always)]
    pub fn store<S: Simd>(
        self,
        values: f64x8<S>,
        ports: &mut [Port<L>],
        end: usize,
        field: impl Fn(&mut Port<L>) -> &mut [f64; L],
    ) {
        if L == 1 {
            for (lane, value) in values.to_array().into_iter().enumerate() {
                field(&mut ports[self.port(lane, end)])[0] = value;
            }
        } else {
            values.store_slice(field(&mut ports[self.port(0, end)]));
        }
    }

    /// Books the tasks that leave the ports at one end, and those that arrive there.
    #[inline(always)]
    pub fn transfer<S: Simd>(
        self,
        ports: &mut [Port<L>],
        end: usize,
        leaving: f64x8<S>,
        arriving: f64x8<S>,
    ) {
        if L == 1 {
            for (lane, (leaving, arriving)) in leaving
                .to_array()
                .into_iter()
                .zip(arriving.to_array())
                .enumerate()
            {
                let port = &mut ports[self.port(lane, end)];
                port.left[0] -= leaving;
                port.arrived[0] += arriving;
            }
        } else {
            let simd = leaving.simd;
            let port = &mut ports[self.port(0, end)];
            (f64x8::from_slice(simd, &port.left) - leaving).store_slice(&mut port.left);
            (f64x8::from_slice(simd, &port.arrived) + arriving).store_slice(&mut port.arrived);
        }
    }

    /// `Uᵢaⱼ − Uⱼaᵢ` from the first end to the second, with the two totals.
    #[inline(always)]
    pub fn gap<S: Simd>(
        self,
        simd: S,
        ports: &[Port<L>],
        speeds: &[f64],
    ) -> (f64x8<S>, [f64x8<S>; 2]) {
        let totals = [
            self.load(simd, ports, 0, |port| &port.total),
            self.load(simd, ports, 1, |port| &port.total),
        ];
        if speeds.is_empty() {
            (totals[0] - totals[1], totals)
        } else {
            (
                totals[0] * self.by_port(simd, speeds, 1)
                    - totals[1] * self.by_port(simd, speeds, 0),
                totals,
            )
        }
    }
}
