//! The eigenvectors of a small symmetric matrix, by Jacobi's rotations.

/// Rotations converge quadratically, so this is never reached.
const MAX_SWEEPS: usize = 50;

/// Unit eigenvectors, that of the lowest eigenvalue first. O(n³).
pub(super) fn eigenvectors(mut matrix: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let n = matrix.len();
    let mut vectors: Vec<Vec<f64>> = (0..n)
        .map(|i| (0..n).map(|j| f64::from(i == j)).collect())
        .collect();
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let first = matrix[p][p];
            let second = matrix[q][q];
            let between = matrix[p][q];
            if between.abs() <= 1e-18 * (first * second).abs().sqrt() {
                continue;
            }
            rotated = true;
            let ratio = (second - first) / (2.0 * between);
            let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
            let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
            let rotate = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (b + tangent * a));
            for k in 0..n {
                (matrix[k][p], matrix[k][q]) = rotate(matrix[k][p], matrix[k][q]);
                (vectors[p][k], vectors[q][k]) = rotate(vectors[p][k], vectors[q][k]);
            }
            for row in [p, q] {
                matrix[row] = matrix.iter().map(|other| other[row]).collect();
            }
            matrix[p][p] = first - tangent * between;
            matrix[q][q] = second + tangent * between;
            matrix[p][q] = 0.0;
            matrix[q][p] = 0.0;
        }
        if !rotated {
            break;
        }
    }
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| matrix[i][i].total_cmp(&matrix[j][j]));
    order
        .into_iter()
        .map(|i| std::mem::take(&mut vectors[i]))
        .collect()
}
