//! The growth rates of the paper's Table 1, which come without constants.

use libm::log as ln;
use nashlab_records::PointRow;
use nashlab_records::internal::Axis;

/// A formula, and its value from n, m, Δ and λ₂.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub formula: &'static str,
    value: fn(f64, f64, f64, f64) -> f64,
}

impl Shape {
    pub fn at(self, point: &PointRow) -> f64 {
        (self.value)(
            point.n as f64,
            point.tasks as f64,
            point.max_degree as f64,
            point.lambda2,
        )
    }
}

/// The paper's shape, then that of the earlier bound, for a series of `selfish` through `point`.
pub(crate) fn shapes(against: Axis, point: &PointRow, unit_tasks: bool) -> Vec<Shape> {
    let shape = |formula, value| Shape { formula, value };
    let approximate = matches!(point.until.as_str(), "potential" | "approx-nash");
    if point.protocol != "selfish" || !(approximate || point.until == "nash" && unit_tasks) {
        return Vec::new();
    }
    match (against, approximate, point.graph.as_str()) {
        (Axis::DegreeOverLambda2, true, _) => {
            vec![shape(
                "max_degree/lambda2*ln(m/n)",
                |n, m, degree, lambda2| degree / lambda2 * ln(m / n),
            )]
        }
        (Axis::DegreeOverLambda2, false, _) => {
            vec![shape("n*max_degree^2/lambda2", |n, _, degree, lambda2| {
                n * degree * degree / lambda2
            })]
        }
        (Axis::N | Axis::Tasks, true, "complete") => {
            vec![
                shape("ln(m/n)", |n, m, _, _| ln(m / n)),
                shape("n^2*ln(m)", |n, m, _, _| n * n * ln(m)),
            ]
        }
        (Axis::N | Axis::Tasks, true, "ring" | "path") => {
            vec![
                shape("n^2*ln(m/n)", |n, m, _, _| n * n * ln(m / n)),
                shape("n^3*ln(m)", |n, m, _, _| n * n * n * ln(m)),
            ]
        }
        (Axis::N | Axis::Tasks, true, "mesh" | "torus") => {
            vec![
                shape("n*ln(m/n)", |n, m, _, _| n * ln(m / n)),
                shape("n^2*ln(m)", |n, m, _, _| n * n * ln(m)),
            ]
        }
        (Axis::N | Axis::Tasks, true, "hypercube") => vec![
            shape("ln(n)*ln(m/n)", |n, m, _, _| ln(n) * ln(m / n)),
            shape("n*ln(n)^3*ln(m)", |n, m, _, _| {
                n * libm::pow(ln(n), 3.0) * ln(m)
            }),
        ],
        (Axis::N, false, "complete") => {
            vec![
                shape("n^2", |n, _, _, _| n * n),
                shape("n^6", |n, _, _, _| libm::pow(n, 6.0)),
            ]
        }
        (Axis::N, false, "ring" | "path") => {
            vec![
                shape("n^3", |n, _, _, _| n * n * n),
                shape("n^5", |n, _, _, _| libm::pow(n, 5.0)),
            ]
        }
        (Axis::N, false, "mesh" | "torus") => {
            vec![
                shape("n^2", |n, _, _, _| n * n),
                shape("n^4", |n, _, _, _| libm::pow(n, 4.0)),
            ]
        }
        (Axis::N, false, "hypercube") => vec![
            shape("n*ln(n)^2", |n, _, _, _| n * ln(n) * ln(n)),
            shape("n^3*ln(n)^5", |n, _, _, _| {
                n * n * n * libm::pow(ln(n), 5.0)
            }),
        ],
        _ => Vec::new(),
    }
}
