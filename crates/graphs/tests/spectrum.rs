//! λ₂ and the diameter against closed forms, a dense eigensolver and the facts in the paper's appendix.

use nalgebra::DMatrix;
use nashlab_graphs::{
    Density, Family, Graph, Shape, WeightedLaplacian, components, diameter, lambda2,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn build(shape: &Shape) -> Graph {
    let mut state = 1u64;
    shape.build(|bound| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) % bound
    })
}

/// The second eigenvalue of `S^(−½) L S^(−½)`, which is that of `L S⁻¹`.
fn dense_lambda2(graph: &Graph, speed: impl Fn(usize) -> f64) -> f64 {
    dense_spectrum(graph, speed)[1]
}

/// All its eigenvalues, ascending.
fn dense_spectrum(graph: &Graph, speed: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut laplacian = DMatrix::<f64>::zeros(graph.nodes(), graph.nodes());
    for i in 0..graph.nodes() {
        laplacian[(i, i)] = graph.degree(i) as f64 / speed(i);
        graph
            .neighbours(i)
            .for_each(|j| laplacian[(i, j)] = -1.0 / (speed(i) * speed(j)).sqrt());
    }
    let mut values: Vec<f64> = laplacian.symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(f64::total_cmp);
    values
}

fn assert_close(ours: f64, theirs: f64, what: &dyn std::fmt::Debug) {
    assert!(
        (ours - theirs).abs() <= 1e-8 * theirs,
        "{what:?}: {ours} against {theirs}"
    );
}

#[test]
fn closed_forms_match_the_built_graphs() {
    let sized = Family::ALL
        .iter()
        .flat_map(|family| (2..=36).filter_map(|n| family.with_nodes(n).ok()));
    let sided = [
        Family::Mesh.with_sides(&[2, 7, 1]),
        Family::Torus.with_sides(&[3, 5, 4]),
    ];
    for shape in sized.chain(sided.map(Result::unwrap)) {
        let graph = build(&shape);
        let dense = dense_lambda2(&graph, |_| 1.0);
        assert_close(lambda2(&graph).unwrap(), dense, &shape);
        assert_eq!(graph.nodes() as u64, shape.nodes());
        if let Some(closed) = shape.lambda2() {
            assert_close(closed, dense, &shape);
        }
        if let Some(across) = shape.diameter() {
            let found = diameter(&graph).unwrap();
            assert_eq!(
                (found.at_least, found.at_most),
                (across, across),
                "{shape:?}"
            );
            assert_eq!(graph.edge_list().count() as u64, shape.edges(), "{shape:?}");
        }
    }
}

#[test]
fn trees_and_lollipops_are_numbered_as_documented() {
    let edges =
        |family: Family, n| Vec::from_iter(build(&family.with_nodes(n).unwrap()).edge_list());
    assert_eq!(
        edges(Family::BinaryTree, 6),
        [(0, 1), (0, 2), (1, 3), (1, 4), (2, 5)]
    );
    assert_eq!(
        edges(Family::Lollipop, 5),
        [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)]
    );
}

/// Two uniform points of the unit square are within r with probability πr² − 8r³/3 + r⁴/2. The
/// margins are over five standard deviations.
#[test]
fn random_graphs_have_the_expected_edges_or_say_that_they_are_too_thin() {
    let share =
        |family: Family| build(&family.with_nodes(2000).unwrap()).edges() as f64 / 1_999_000.0;
    assert!((share(Family::ErdosRenyi(Density::new(0.02))) - 0.02).abs() < 6e-4);
    assert_eq!(share(Family::ErdosRenyi(Density::new(1.0))), 1.0);
    assert!((share(Family::RandomGeometric(Density::new(0.1))) - 0.028_799).abs() < 1.3e-3);
    let thin = Family::ErdosRenyi(Density::new(0.001))
        .with_nodes(50)
        .unwrap();
    assert_eq!(
        thin.try_build(|bound| bound / 2).unwrap_err().remedy,
        "raise `p`"
    );
}

#[test]
fn large_graphs_thin_and_thick() {
    let shapes = [
        Family::Path.with_nodes(100_000),
        Family::Hypercube.with_nodes(4096),
        Family::Torus.with_sides(&[12, 14, 30]),
    ];
    for shape in shapes.map(Result::unwrap) {
        assert_close(
            lambda2(&build(&shape)).unwrap(),
            shape.lambda2().unwrap(),
            &shape,
        );
    }
}

/// Too dense to factorise, and too long for Lanczos's method. The core is so tight that it acts as
/// one node of mass c at the end of the path, whose modes `cos(k·(x + ½))` have `λ = 4·sin²(k/2)`.
#[test]
fn a_random_core_with_a_long_tail_converges() {
    let core = 10_000;
    let tail = 80_000;
    let random = build(&Family::RandomRegular(6).with_nodes(core.into()).unwrap());
    let edges = random
        .edge_list()
        .map(|(i, j)| (i as u32, j as u32))
        .chain((core..core + tail).map(|i| (i - 1, i)));
    let found =
        lambda2(&Graph::from_edges((core + tail) as usize, edges.collect()).unwrap()).unwrap();
    let mass = f64::from(core);
    let length = f64::from(tail);
    let mut k = 3.0 / length;
    (0..50).for_each(|_| k = (std::f64::consts::PI - (mass * k).atan()) / length);
    assert!(
        (found / (k * k) - 1.0).abs() < 1e-5,
        "{found} against {}",
        k * k
    );
}

#[test]
fn random_regular_graphs_are_regular_and_connected() {
    for (n, degree) in [
        (4, 3),
        (10, 3),
        (11, 4),
        (12, 5),
        (12, 6),
        (40, 37),
        (500, 20),
    ] {
        let graph = build(&Family::RandomRegular(degree).with_nodes(n).unwrap());
        assert_eq!(graph.degree_range(), (degree as usize, degree as usize));
        assert_eq!(components(&graph).len(), 1);
    }
}

#[test]
fn impossible_sizes_come_with_a_remedy() {
    let error = Family::Torus.with_nodes(50).unwrap_err();
    assert_eq!(
        error.remedy,
        "use 49 or 64, or graph = { family = \"torus\", sides = [5, 10] }"
    );
    assert_eq!(
        Family::Hypercube.with_nodes(12).unwrap_err().remedy,
        "use 8 or 16"
    );
    assert!(
        Family::Ring
            .with_nodes(10u64.pow(12))
            .unwrap_err()
            .problem
            .contains("limit")
    );
    assert!(Family::Mesh.with_sides(&[u64::MAX; 5]).is_err());
}

/// A random tree with further random edges.
fn connected_graph() -> impl Strategy<Value = Graph> {
    (
        prop::collection::vec(any::<u32>(), 1..20),
        prop::collection::vec(any::<(u32, u32)>(), 0..25),
    )
        .prop_map(|(parents, extra)| {
            let n = parents.len() as u32 + 1;
            let tree = (1..n)
                .zip(parents)
                .map(|(node, parent)| (node, parent % node));
            Graph::from_edges(
                n as usize,
                tree.chain(extra.iter().map(|(i, j)| (i % n, j % n)))
                    .collect(),
            )
            .unwrap()
        })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn lambda2_obeys_cheegers_inequalities(graph in connected_graph().prop_filter("every cut is tried", |graph| graph.nodes() <= 12)) {
        let n = graph.nodes();
        let of_cut = |side: u32| graph.edge_list().filter(|(i, j)| (side >> i ^ side >> j) & 1 == 1).count() as f64 / f64::from(side.count_ones());
        let isoperimetric = (1..1u32 << n).filter(|side| 2 * side.count_ones() as usize <= n).map(of_cut).fold(f64::INFINITY, f64::min);
        let value = lambda2(&graph).unwrap();
        prop_assert!(isoperimetric.powi(2) / (2.0 * graph.degree_range().1 as f64) <= value + 1e-9);
        prop_assert!(value <= 2.0 * isoperimetric + 1e-9);
    }

    /// Places count from 0 here, and the speeds descend.
    #[test]
    fn the_spectrum_with_speeds_interlaces_the_plain_one(graph in connected_graph(), speeds in prop::collection::vec(1.0..9.0, 20)) {
        let n = graph.nodes();
        let plain = dense_spectrum(&graph, |_| 1.0);
        let generalised = dense_spectrum(&graph, |node| speeds[node]);
        let mut descending = speeds[..n].to_vec();
        descending.sort_by(|a, b| b.total_cmp(a));
        for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
            let quotient = plain[i] / descending[j];
            prop_assert!(i + j >= n || generalised[i + j] >= quotient - 1e-9);
            prop_assert!(i + j + 1 < n || generalised[i + j + 1 - n] <= quotient + 1e-9);
        }
    }

    /// Mohar's bound on the diameter, Fiedler's by the least degree, and λ₂/s_max ≤ μ₂ ≤ λ₂.
    #[test]
    fn lambda2_obeys_the_appendix(graph in connected_graph()) {
let value = lambda2(&graph).unwrap();
let n = graph.nodes() as f64;
        assert_close(value, dense_lambda2(&graph, |_| 1.0), &graph);
        prop_assert!(diameter(&graph).unwrap().at_most as f64 >= 4.0 / (n * value) - 1e-9);
        prop_assert!(value <= n / (n - 1.0) * graph.degree_range().0 as f64 + 1e-9);
        let generalised = dense_lambda2(&graph, |node| 1.0 + (node % 3) as f64);
        let masses = Vec::from_iter((0..graph.nodes()).map(|node| 1.0 + (node % 3) as f64));
        let weighted = WeightedLaplacian::new(&graph, &masses, |_, _| 0.5, 1 << 30).unwrap();
        assert_close(weighted.second_eigenvalue().unwrap(), generalised / 2.0, &graph);
        prop_assert!(value / 3.0 - 1e-9 <= generalised && generalised <= value + 1e-9);
    }
}
