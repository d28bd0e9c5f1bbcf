//! The parsers, on the cases that trip other tools, and on damaged text.

use nashlab_graphs::{Column, Format, Network, ReadOptions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// A triangle with a tail, in every format and many spellings.
const SPELLINGS: &[(&str, &str)] = &[
    ("a.txt", "1 2\n1 3\n2 3\n3 4\n"),
    (
        "gaps.txt",
        "# Nodes: 4 Edges: 5\r\n10\t20\r\n10\t300\r\n20\t300\r\n300\t4000\r\n4000\t300\r\n",
    ),
    (
        "bom.csv",
        "\u{feff}Source,Target\nC#,F#\nC#,Go\nF#,Go\nGo,\"Rust, 2024\"\n",
    ),
    (
        "title.csv",
        "My \"net\" work;;\n;;\nId;TO;From;Weight\n1;2;1;0,5\n2;3;1;1,5\n\n3;3;2;2\n4;4;3;1\n",
    ),
    ("unknown-header.csv", "here,there\n1,2\n1,3\n2,3\n3.0,04\n"),
    ("not-a-header.csv", "u,v\nu,w\nv,w\nw,x\n"),
    ("commas.txt", "a b 0,5\na c 1,5\nb c 2,5\nc d 3,5\n"),
    (
        "out.mixed",
        "% sym positive\n% 4 4 4\n1 2\t7\n1 3\t7\n2 3\t7\n3 4\t7\n",
    ),
    ("counts.txt", "4 4\n1\t2\t9\n1\t3\t9\n2\t3\t9\n3\t4\t9\n"),
    ("two-counts.txt", "4\n4\n0 1\n0 2\n1 2\n2 3\n"),
    ("no-banner.txt", "4 4 4\n2 1\n3 1\n3 2\n4 3\n"),
    ("count-words.txt", "Nodes 4\n1 2\n1 3\n2 3\n3 4\n"),
    (
        "numbered-title.txt",
        "Graph 2 of the survey\n1 2\n1 3\n2 3\n3 4\n",
    ),
    (
        "joined.csv",
        "source,target\na,b\na,c\nsource,target\nb,c\nc,d\n",
    ),
    (
        "times.csv",
        "person1,person2,start,end\na,b,1,2\na,c,2,3\nb,c,3,4\nc,d,4,5\n",
    ),
    (
        "year-first.csv",
        "year,Foo,Bar\n2001,a,b\n2001,a,c\n2002,b,c\n2002,c,d\n",
    ),
    (
        "commented-header.txt",
        "# time src dst\n5 1 2\n5 1 3\n6 2 3\n7 3 4\n",
    ),
    ("margin.csv", ",,\n,a,b\n,a,c\n,b,c\n,c,d\n"),
    ("arrows.txt", "a -> b\na -> c\nb -> c\nc -> d\n"),
    ("remarks.txt", "a b # the c road\na c\nb c\nc d # to a\n"),
    (
        "printed.txt",
        "('a', 'b')\n('a', 'c')\n('b', 'c')\n('c', 'd')\n",
    ),
    ("matrix.txt", "4\n0 2 3 0\n2 0 5 0\n3 5 0 7\n0 0 7 0\n"),
    (
        "shuffled.csv",
        ",d,c,b,a\na,,1,1,\nb,,1,,1\nc,1,,1,1\nd,,1,,\n",
    ),
    (
        "r-matrix.txt",
        "\"V1\" \"V2\" \"V3\" \"V4\"\n\"1\" 0 1 1 0\n\"2\" 1 0 1 0\n\"3\" 1 1 0 1\n\"4\" 0 0 1 0\n",
    ),
    ("triangle.txt", "0\n1 0\n1 1 0\n0 0 1 0\n"),
    ("lists.txt", "0: [1, 2]\n1: [2]\n2: [3]\n3: []\n"),
    ("cells.csv", "node,neighbours\na,\"b,c\"\nb,c\nc,d\nd,\n"),
    ("degrees.txt", "4\n0 2 1 2\n1 2 0 2\n2 3 0 1 3\n3 1 2\n"),
    ("a.sif", "New York\troad to\tb\tc\nb\tpp\tc\nc\tpp\td\nd\n"),
    (
        "a.paj",
        "*Network x\n*Vertices 4\n*Matrix\n0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    ),
    (
        "dot.txt",
        "digraph { graph [a=b] subgraph s { b:n; \"\" + \"c\" } a -> subgraph s {} b -> c -> <d> }",
    ),
    (
        "places.json",
        r#"{"nodes":[{"name":"a"},{"name":"b"},{"name":"c","x":NaN},{"name":"a"}],
        "links":[{"source":0,"target":1},{"source":0,"target":2},{"source":1,"target":2},{"source":2,"target":3}]}"#,
    ),
    (
        "elements.json",
        r#"[{"data":{"id":"g"}},{"data":{"id":"a","parent":"g"}},{"data":{"id":"b"}},{"data":{"id":"c"}},
        {"data":{"id":"d"}},{"data":{"source":"a","target":"b"}},{"data":{"source":"a","target":"c"}},
        {"data":{"source":"b","target":"c"}},{"data":{"source":"c","target":"d"}}]"#,
    ),
    (
        "gexf.xml",
        "<gexf><graph><nodes><node id='a'/><node id='b'/><node id='c'/><node id='d'/></nodes><edges>\
        <edge source='a' target='b'/><edge source='a' target='c'/><edge source='b' target='c'/>\
        <edge source='c' target='d'/></edges></graph></gexf>",
    ),
    ("graph6.txt", "Cx\n"),
    ("digraph6.txt", "&CW`?\n"),
    (
        "late-removal.konect",
        "% sym dynamic\n1 4 -1 9\n1 4 +1 1\n1 2 +1 2\n1 3 +1 3\n2 3 +1 4\n3 4 +1 5\n",
    ),
    ("a.graph", "% comment\n4 4\n2 3\n1 3\n1 2 4\n3"),
    ("metis.txt", "4 4\n2 3\n1 3\n1 2 4\n3\n\n"),
    (
        "node-weights.graph",
        "4 4 011 2\n9 9 2 5 3 5\n9 9 1 5 3 5\n9 9 1 5 2 5 4 5\n9 9 3 5\n",
    ),
    (
        "one-percent.txt",
        "%MatrixMarket matrix coordinate pattern symmetric\n4 4 5\n2 1\n3 1\n3 2\n4 3\n4 4\n",
    ),
    ("bare.mtx", "%%MatrixMarket\n4 4 4\n2 1\n3 1\n3 2\n4 3\n"),
    (
        "dense.mtx",
        "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0.0\n",
    ),
    (
        "dimacs.txt",
        "c comment\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    ),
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
        let network =
            Network::parse(text, name, None).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(network.graph().nodes(), 4, "{name}");
        let mut degrees: Vec<_> = (0..4).map(|node| network.graph().degree(node)).collect();
        degrees.sort_unstable();
        assert_eq!(degrees, [1, 2, 2, 3], "{name}");
    }
}

#[test]
fn names_and_labels_survive() {
    let network = Network::parse(SPELLINGS[2].1, "bom.csv", None).unwrap();
    assert_eq!(
        [0, 1, 3].map(|node| network.name(node)),
        ["C#", "F#", "Rust, 2024"]
    );
    let (name, text) = SPELLINGS[SPELLINGS.len() - 1];
    assert_eq!(
        Network::parse(text, name, None).unwrap().label(0),
        Some("R&D")
    );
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
    assert_eq!(
        (largest.graph().nodes(), largest.name(0)),
        (4, "2".to_owned())
    );
}

#[test]
fn a_header_that_promises_more_is_refused() {
    for (name, text) in [
        ("a.txt", "# Nodes: 3 Edges: 9\n1 2\n2 3\n"),
        ("out.x", "% sym\n% 9 3 3\n1 2\n2 3\n"),
        ("a.graph", "9 2\n2\n1 3\n2\n"),
        ("a.graph", "3 9\n2\n1 3\n2\n"),
        (
            "a.mtx",
            "%%MatrixMarket matrix coordinate pattern general\n3 3 9\n1 2\n",
        ),
        ("a.col", "p edge 3 9\ne 1 2\n"),
    ] {
        assert!(
            refusal(name, text).contains("the header promises 9"),
            "{name}"
        );
    }
}

#[test]
fn refusals_name_the_line_and_the_cause() {
    assert!(
        refusal("a.mtx", "%%MatrixMarket matrix coordinate real general\n")
            .contains("nothing follows")
    );
    assert!(
        refusal("a.col", "p edge 1000000000000000 1\n")
            .starts_with("line 1: 1000000000000000 nodes are past")
    );
    assert!(refusal("a.col", "p edge 2 1\ne 0 1\n").starts_with("line 2: there is no node 0"));
    assert!(
        refusal("a.csv", "a,b\nb,c\nc\nc,d\nd,e\n").starts_with("line 3: an edge needs two nodes")
    );
    assert!(refusal("a.csv", "a,#b\n#b,c\n").contains("comment or name"));
    assert!(refusal("a.csv", "0,1,1,0\n1,0,1,0\n1,1,0,1\n").contains("make no square"));
    assert!(refusal("a.dot", &format!("graph {}", "{".repeat(100_000))).contains("limit"));
    assert!(refusal("a.json", &"[".repeat(100_000)).contains("limit"));
    assert!(refusal("a.txt", "Cx\nCw\n").contains("second graph"));
    assert!(refusal("a.txt", "p cnf 3 1\n1 2 0\n").contains("not a graph"));
    assert!(refusal("a.gml", &"graph [ ".repeat(100_000)).contains("ends inside"));
    assert!(refusal("a.graphml", &"<a>".repeat(100_000)).contains("ends inside"));
}

/// Each file with the key that the refusal names, and the options that make it the triangle with a tail.
#[test]
fn where_two_readings_fit_the_key_that_is_named_settles_it() {
    type Settle = fn(&mut ReadOptions);
    let second_and_third: Settle = |options| options.columns = Some([2, 3].map(Column::Numbered));
    let cases: [(&str, &str, Settle); 6] = [
        ("4 4\n1 2\n1 3\n2 3\n3 4\n", "skip = 1", |options| {
            options.skip = 1
        }),
        (
            "Foo,Bar\na,b\na,c\nb,c\nc,d\n",
            "header = true",
            |options| options.header = Some(true),
        ),
        (
            "0,0,1\n1,0,2\n2,1,2\n3,2,3\n",
            "columns = [2, 3]",
            second_and_third,
        ),
        (
            "100 1 2\n100 1 3\n120 2 3\n140 3 4\n",
            "columns = [2, 3]",
            second_and_third,
        ),
        (
            "1 2 3\n2 3\n3 4\n",
            "format = \"adjacency-list\"",
            |options| options.format = Some(Format::AdjacencyList),
        ),
        (
            "1 a\n2 b\n3 c\n4 d\n#\n1 2\n1 3\n2 3\n3 4\n",
            "skip = 5",
            |options| options.skip = 5,
        ),
    ];
    for (text, key, settle) in cases {
        assert!(
            refusal("a.txt", text).contains(&format!("`{key}`")),
            "{text}"
        );
        let mut options = ReadOptions::default();
        settle(&mut options);
        let network = Network::read(text, "a.txt", &options).unwrap();
        assert_eq!(
            (network.graph().nodes(), network.graph().edges()),
            (4, 4),
            "{text}"
        );
    }
}

#[test]
fn other_tables_are_not_taken_for_edge_lists() {
    for (text, cause) in [
        ("Id,Label\n1,Oslo\n2,Rome\n3,Bern\n", "list of nodes"),
        ("0.5 0.25\n0.125 0.75\n0.1 0.2\n", "no name comes twice"),
        (
            "New York Boston\nBoston Los Angeles\nBoston Salem\nSalem New York\n",
            "names with blanks",
        ),
        ("0 1 2 3 4 5\n1 2 3 4 5 6\n", "long rows"),
        ("a 2\nb {}\nc {}\nb 1\nc {}\n", "attributes"),
        (
            "a b\nb c\nc d\nExported by the ministry\n",
            "unlike the edges",
        ),
        ("1 2\n2 3\n3 4\n0 0\n", "unlike the edges"),
        ("4 9\n1 2 1\n2 3 1\n3 4 1\n", "cut short"),
        ("1,2\n1,3\n2,3\n3,NA\n", "lacks one of its ends"),
        ("ash,elm\nelm,oak\noak,NaN\n", "lacks one of its ends"),
        ("1,2\n1,3\n2,3\nTotal,3\n", "total"),
        (
            ",a,b,c\na,0,1,0\nb,1,0,#DIV/0!\nc,0,1,0\n",
            "line 3: `#DIV/0!` in column 4",
        ),
        (
            "0,2,0\n#DIV/0!,0,3\n0,3,0\n",
            "line 2: `#DIV/0!` in column 1",
        ),
        ("Ada,1,0,1,1\nBo,0,1,1,0\nCy,1,1,0,0\n", "make no square"),
        (
            ",a,b,c,Remarks\na,0,1,0,ok\nb,1,0,1,ok\nc,0,1,0,ok\n",
            "as in a matrix",
        ),
        ("c,b,a,\n0,1,0,a\n1,0,1,b\n0,1,0,c\n", "as in a matrix"),
        (",Oslo,Rome,Bern,Riga,Kyiv\n", "looks like a header"),
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\na,b\n", "GDF"),
    ] {
        assert!(
            refusal("a.txt", text).contains(cause),
            "{text}: {}",
            refusal("a.txt", text)
        );
    }
}

#[test]
fn a_key_that_overrules_evidence_reads_with_a_warning() {
    type Set = fn(&mut ReadOptions);
    let first_two: Set = |options| options.columns = Some([1, 2].map(Column::Numbered));
    let cases: [(&str, Set, &str); 4] = [
        ("1,2\n1,3\n2,3\n3,NA\n", first_two, "lacks one of its ends"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", first_two, "matrix"),
        (
            "1 2\n2 3\n3 4\n4 5\n5 6\n",
            |options| options.skip = 3,
            "most of the file unused",
        ),
        (
            "1 2 7\n1 3 7\n",
            |options| options.format = Some(Format::AdjacencyList),
            "no new node",
        ),
    ];
    for (text, set, cause) in cases {
        let mut options = ReadOptions::default();
        set(&mut options);
        let network = Network::read(text, "a.txt", &options).unwrap();
        assert!(network.warnings().concat().contains(cause), "{text}");
    }
}

#[test]
fn a_guess_between_columns_shows_the_first_edges() {
    let text = "road,Gene1,Gene2\nx,a,b\ny,a,c\nz,b,c\nw,c,d\n";
    let network = Network::parse(text, "a.csv", None).unwrap();
    assert!(network.warnings()[0].contains("`a` – `b`, `a` – `c`, `b` – `c`;"));
}

#[test]
fn names_that_only_look_missing_and_pairs_under_any_ending_stay_readable() {
    for (name, text) in [
        ("a.csv", "ZA,NA\nNA,BW\nBW,ZA\n"),
        ("a.csv", "Ada,Nan\nNan,Bo\nBo,Ada\n"),
        ("a.mat", "1 2\n2 3\n3 1\n"),
    ] {
        let network = Network::parse(text, name, None).unwrap();
        assert_eq!(
            (network.graph().edges(), network.warnings().len()),
            (3, 0),
            "{text}"
        );
    }
}

#[test]
fn an_unnamed_last_column_shifts_no_heading() {
    let text = "weight,target,source,\n7,2,1,0\n5,3,1,1\n9,3,2,2\n8,4,3,3\n";
    let network = Network::read(text, "a.csv", &ReadOptions::default()).unwrap();
    assert_eq!((network.graph().nodes(), network.graph().edges()), (4, 4));
}

#[test]
fn a_header_without_rows_is_refused() {
    let mut options = ReadOptions::default();
    options.header = Some(true);
    let error = Network::read("link_id,aa,bb,cc\n", "a.csv", &options).unwrap_err();
    assert!(error.problem.contains("no edge"), "{error}");
}

#[test]
fn counts_keep_the_nodes_that_have_no_edge() {
    let network = Network::parse("5 2\n1 2 1\n2 4 1\n", "a.txt", None).unwrap();
    assert_eq!((network.graph().nodes(), network.graph().edges()), (5, 2));
}

#[test]
fn the_reading_is_told_in_one_line() {
    let network = Network::parse("Ferries\n\nKm,From,To\n3,a,b\n4,b,c\n", "a.csv", None).unwrap();
    assert_eq!(
        network.reading(),
        "edge list, title down to line 1, header on line 3, columns From and To"
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Connected graphs with every kind of name, separator and weight, in any order of the edges.
    #[test]
    fn ordinary_edge_lists_ask_no_questions(
        parents in prop::collection::vec(any::<usize>(), 8..40),
        extra in prop::collection::vec(any::<(usize, usize)>(), 0..30),
        (naming, weighting, turn) in (0..3usize, 0..3usize, any::<usize>()),
        separator in prop::sample::select(&[" ", "\t", ",", ";"]),
    ) {
        let n = parents.len() + 1;
        let tree = (1..n).zip(&parents).map(|(node, parent)| (parent % node, node));
        let chords = extra.iter().map(|(i, j)| (i % n, j % n)).filter(|(i, j)| i < j);
        let mut edges = Vec::from_iter(tree.chain(chords).collect::<std::collections::BTreeSet<_>>());
        let turn = turn % edges.len();
        edges.rotate_left(turn);
        let name = |node: usize| [node.to_string(), (node + 1).to_string(), format!("v{node}")][naming].clone();
        let line = |(&(i, j), noise): (&(usize, usize), &usize)| {
            let weights = [vec![], vec![format!("{}.5", noise % 7)], vec![(1 + (noise >> 32) % 9).to_string()]];
            [vec![name(i), name(j)], weights[weighting].clone()].concat().join(separator) + "\n"
        };
        let text: String = edges.iter().zip(parents.iter().cycle()).map(line).collect();
        let network = Network::parse(&text, "a.txt", None).map_err(|error| TestCaseError::fail(format!("{text}{error}")))?;
        prop_assert_eq!((network.graph().nodes(), network.graph().edges()), (n, edges.len() as u64), "{}", text);
        prop_assert!(network.warnings().is_empty(), "{}", text);
    }

    #[test]
    fn damaged_text_gives_a_simple_graph_or_a_remedy(
        sample in 0..SPELLINGS.len(),
        format in prop::option::of(0..Format::NAMES.len()),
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
    assert_eq!(
        network.notes(),
        ["took `Rome` and `rome` for different nodes"]
    );
}
