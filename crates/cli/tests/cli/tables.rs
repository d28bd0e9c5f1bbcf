//! The LaTeX tables, compiled. `just test-latex` runs this.

use std::path::PathBuf;
use std::process::Command;

use crate::lab::*;

fn tables_in(folder: PathBuf) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let found = |path: PathBuf| {
        if path.is_dir() {
            tables_in(path)
        } else {
            vec![path]
        }
    };
    paths
        .flat_map(found)
        .filter(|path| path.extension().is_some_and(|ending| ending == "tex"))
        .collect()
}

/// Many keys, long labels, wide letters and many rows.
const UNWIELDY: &str = r#"
graph = [{ file = "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW_%&#中文.csv" }, { family = "torus", sides = [3, 4] }]
tasks = [101, "10*n + s_max*granularity - max(1, ln(n))", 123456789012345]
parameters = { a_long_name_of_a_parameter = [1.000001, 2] }
speeds = ["equal", { formula = "a_long_name_of_a_parameter + mod(distance, 2) + if(i < 3, 1, 0)" }]
protocol = ["selfish", { name = "[mmmmmmmmmmmmmmmmmmmm] \\ {", flow = "gap/8", carry = "continuous" }]
until = ["potential", { discrepancy = "2*diameter" }]
start = ["one-node", "random"]
trials = 3
max_rounds = 300
"#;

#[test]
#[ignore = "needs pdflatex: `just test-latex`"]
fn every_table_fits_a_page_of_an_article_inside_a_float() {
    let lab = Lab::new();
    lab.write("WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW_%&#中文.csv", "a,b\nb,c\n");
    lab.report(UNWIELDY);
    let tables = [
        tables_in(lab.path("out")),
        tables_in(project().join("results")),
    ]
    .concat();
    assert!(lab.path("out/tables/summary-2.tex").exists() && tables.len() > 40);
    let mut document =
        "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n".to_owned();
    for (number, table) in tables.iter().enumerate() {
        lab.write(&format!("t{number}.tex"), std::fs::read(table).unwrap());
        document += &format!(
            "\\begin{{table}}\\centering\\caption{{A caption\\\\ of two lines.}}\\input{{t{number}}}\\end{{table}}\\clearpage\n"
        );
    }
    lab.write("paper.tex", document + "\\end{document}");
    let pdflatex = Command::new("pdflatex")
        .args(["-interaction=batchmode", "paper"])
        .current_dir(lab.path(""))
        .output();
    let log = String::from_utf8_lossy(&lab.bytes("paper.log")).into_owned();
    let is_fault = |line: &&str| {
        ["Overfull", "too large", "Missing character"]
            .iter()
            .any(|fault| line.contains(fault))
            || line.starts_with('!')
    };
    assert_eq!(Vec::from_iter(log.lines().filter(is_fault)), [""; 0]);
    expect(0, pdflatex.unwrap());
}
