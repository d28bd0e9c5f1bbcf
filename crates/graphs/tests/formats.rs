//! The parsers, on the cases that trip other tools, and on damaged text.

use nashlab_graphs::{Format, Network};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A triangle with a tail, in every format and many spellings.
const SPELLINGS: &[(&str, &str)] = &[
    ("a.txt", "1 2\n1 3\n2 3\n3 4\n"),
    ("gaps.txt", "# Nodes: 4 Edges: 5\r\n10\t20\r\n10\t300\r\n20\t300\r\n300\t4000\r\n4000\t300\r\n"),
    ("bom.csv", "\u{feff}Source,Target\nC#,F#\nC#,Go\nF#,Go\nGo,\"Rust, 2024\"\n"),
    ("title.csv", "My \"net\" work;;\n;;\nId;TO;From;Weight\n1;2;1;0,5\n2;3;1;1,5\n\n3;3;2;2\n4;4;3;1\n"),
    ("unknown-header.csv", "here,there\n1,2\n1,3\n2,3\n3.0,04\n"),
    ("not-a-header.csv", "u,v\nu,w\nv,w\nw,x\n"),
    ("commas.txt", "a b 0,5\na c 1,5\nb c 2,5\nc d 3,5\n"),
    ("out.mixed", "% sym positive\n% 4 4 4\n1 2\t7\n1 3\t7\n2 3\t7\n3 4\t7\n"),
    ("a.graph", "% comment\n4 4\n2 3\n1 3\n1 2 4\n3"),
    ("metis.txt", "4 4\n2 3\n1 3\n1 2 4\n3\n\n"),
    ("node-weights.graph", "4 4 011 2\n9 9 2 5 3 5\n9 9 1 5 3 5\n9 9 1 5 2 5 4 5\n9 9 3 5\n"),
    (
        "one-percent.txt",
        "%MatrixMarket matrix coordinate pattern symmetric\n4 4 5\n2 1\n3 1\n3 2\n4 3\n4 4\n",
    ),
    ("bare.mtx", "%%MatrixMarket\n4 4 4\n2 1\n3 1\n3 2\n4 3\n"),
    ("dense.mtx", "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0.0\n"),
    ("dimacs.txt", "c comment\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n"),
    (
        "a.gml",
        "Creator \"x [\"\ngraph [ node [ id 5 label \"A\" g [ id 9 ] ] node [ id 6 label \"A\" ] node [ id 7 ] node [ id 8 ]\n\
         edge [ source 5 target 6 ] edge [ source 5 target 7 ] edge [ source 6 target 7 ] edge [ source 7 target 8 ] ]",
    ),
    (
        "a.graphml",
        "<graphml><key id='k' for='node' attr.name='label'/><graph><edge source='a' target='b'/>\n\
         <node id='a'><data key='k'>R&amp;D</data></node><node id='b'/><node id='c'/><node id='d'/>\n\
         <edge source='a' target='c'/><edge source='b' target='c'/><edge source='c' target='d'/></graph></graphml>",
    ),
];

fn refusal(name: &str, text: &str) -> String {
    let error = Network::parse(text, name, None).unwrap_err();
    format!("line {}: {error}", error.line.unwrap_or(0))
}

#[test]
fn every_spelling_gives_the_same_graph() {
    for (name, text) in SPELLINGS {
        let network = Network::parse(text, name, None).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(network.graph().nodes(), 4, "{name}");
        let mut degrees: Vec<_> = (0..4).map(|node| network.graph().degree(node)).collect();
        degrees.sort_unstable();
        assert_eq!(degrees, [1, 2, 2, 3], "{name}");
    }
}

#[test]
fn names_and_labels_survive() {
    let network = Network::parse(SPELLINGS[2].1, "bom.csv", None).unwrap();
    assert_eq!([0, 1, 3].map(|node| network.name(node)), ["C#", "F#", "Rust, 2024"]);
    let (name, text) = SPELLINGS[SPELLINGS.len() - 1];
    assert_eq!(Network::parse(text, name, None).unwrap().label(0), Some("R&D"));
}

#[test]
fn the_sides_of_a_bipartite_file_stay_apart() {
    let network = Network::parse("% bip unweighted\n1 1\n1 2\n2 2\n", "out.x", None).unwrap();
    assert_eq!((network.graph().nodes(), network.graph().edges()), (4, 3));
    assert_eq!(network.name(2), "right 1");
}

#[test]
fn what_is_dropped_is_counted() {
    let network = Network::parse("% asym\n1 2 5\n2 1 5\n2 2 5\n", "out.x", None).unwrap();
    assert_eq!(
        network.notes(),
        ["dropped 1 self-loop, 1 repeated or reversed edge, 3 directions, 3 edge weights"]
    );
}

#[test]
fn the_largest_component_keeps_its_names() {
    let network = Network::parse("5 3\n\n5\n4\n3 5\n2 4\n", "a.graph", None).unwrap();
    assert_eq!(network.graph().nodes(), 5);
    let largest = network.largest_component();
    assert_eq!((largest.graph().nodes(), largest.name(0)), (4, "2".to_owned()));
}

#[test]
fn a_header_that_promises_more_is_refused() {
    for (name, text) in [
        ("a.txt", "# Nodes: 3 Edges: 9\n1 2\n2 3\n"),
        ("out.x", "% sym\n% 9 3 3\n1 2\n2 3\n"),
        ("a.graph", "9 2\n2\n1 3\n2\n"),
        ("a.graph", "3 9\n2\n1 3\n2\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 9\n1 2\n"),
        ("a.col", "p edge 3 9\ne 1 2\n"),
    ] {
        assert!(refusal(name, text).contains("the header promises 9"), "{name}");
    }
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    assert!(refusal("a.mtx", "%%MatrixMarket matrix coordinate real general\n").contains("nothing follows"));
    assert!(
        refusal("a.col", "p edge 1000000000000000 1\n")
            .starts_with("line 1: 1000000000000000 nodes are past")
    );
    assert!(refusal("a.col", "p edge 2 1\ne 0 1\n").starts_with("line 2: there is no node 0"));
    assert!(refusal("a.csv", "a,b\nb,c\nc\nc,d\nd,e\n").starts_with("line 3: an edge needs two nodes"));
    assert!(refusal("a.csv", "a,#b\n#b,c\n").contains("comment or name"));
    assert!(refusal("a.csv", "0,1,1\n1,0,1\n1,1,0\n").contains("adjacency matrix"));
    assert!(refusal("a.gml", &"graph [ ".repeat(100_000)).contains("ends inside"));
    assert!(refusal("a.graphml", &"<a>".repeat(100_000)).contains("ends inside"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_text_gives_a_simple_graph_or_a_remedy(
        sample in 0..SPELLINGS.len(),
        format in prop::option::of(0..6usize),
        edits in prop::collection::vec((any::<usize>(), 0..4usize, "[0-9 \n\t,;\"#%<>\\[\\]é.-]{0,3}"), 1..4),
    ) {
        let (name, text) = SPELLINGS[sample];
        let mut text: Vec<char> = text.chars().collect();
        for (at, cut, insert) in edits {
            let at = at % (text.len() + 1);
            text.splice(at..(at + cut).min(text.len()), insert.chars());
        }
        match Network::parse(&String::from_iter(text), name, format.map(|index| Format::NAMES[index].1)) {
            Ok(network) => prop_assert_eq!(network.graph().edge_list().count() as u64, network.graph().edges()),
            Err(error) => prop_assert!(!error.remedy.is_empty()),
        }
    }
}

#[test]
fn names_that_differ_only_in_case_get_a_note() {
    let network = Network::parse("Oslo,Rome\nrome,Bern\n", "net.csv", None).unwrap();
    assert_eq!(network.notes(), ["took `Rome` and `rome` for different nodes"]);
}
