//! What a report finds in an experiment, and that users' text stays text in it.

use crate::lab::*;

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn series_are_found_as_written_and_fitted() {
    let lab = Lab::new();
    lab.write("e.toml", "graph = 'ring'\ntasks = '8 * n^3'\n[[sweep]]\nn = [8, 16]\ntrials = 20\n[[sweep]]\nn = 32\ntrials = 5");
    assert_has(
        &lab.ok("run e.toml --out out").stdout,
        &["mean rounds", "out/report.html"],
    );
    let fits = rows(&lab.read("out/fits.csv"));
    let summary = rows(&lab.read("out/summary.csv"));
    let models: Vec<_> = fits
        .iter()
        .map(|fit| format!("{} {} {}", fit["tasks"], fit["against"], fit["model"]))
        .collect();
    assert_eq!(models, ["8*n^3 n power", "8*n^3 n n^3", "8*n^3 n n^5"]);
    // Through three equally spaced points, the least-squares slope is that between the outer two.
    let slope = (number(&summary[2], "mean") / number(&summary[0], "mean")).ln() / 4f64.ln();
    assert!(
        (number(&fits[0], "exponent") - slope).abs() < 1e-5
            && (number(&fits[1], "exponent") - (slope - 3.0)).abs() < 1e-5
    );
    assert!(number(&fits[0], "exponent_low") < slope && slope < number(&fits[0], "exponent_high"));
    let total: f64 = rows(&lab.runs())[..20]
        .iter()
        .map(|row| number(row, "rounds"))
        .sum();
    assert!((number(&summary[0], "mean") - total / 20.0).abs() < 1e-8);
    let figures =
        ["csv", "pdf", "png", "svg"].map(|ending| format!("rounds-against-n-ring-nash.{ending}"));
    assert_eq!(lab.list("out/figures"), figures);

    let first = lab.read("out/report.sha256");
    lab.write("out/figures/mine.txt", "mine");
    lab.ok("report out --threads 1");
    assert_eq!(lab.read("out/report.sha256"), first);
    lab.run(SMALL, "--fresh");
    assert!(lab.list("out/figures") == ["mine.txt"] && !lab.path("out/summary.csv").exists());
}

#[test]
fn unfinished_trials_stay_out_of_fits_and_confirm_nothing() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "graph = 'ring'\nn = [4, 6, 8, 32]\ntasks = '8*n^3'\ntrials = 5\nmax_rounds = 1000",
    );
    lab.ok("run e.toml --out out");
    let cut = &rows(&lab.read("out/summary.csv"))[3];
    assert_eq!(
        [
            &cut["censored"],
            &cut["mean"],
            &cut["mean_high"],
            &cut["mean_reached"]
        ],
        ["5", "1000.0", "", ""]
    );
    assert_eq!(rows(&lab.read("out/fits.csv"))[0]["points"], "3");
    let bounds = rows(&lab.read("out/bounds.csv"));
    let verdicts: Vec<_> = bounds
        .iter()
        .filter(|row| row["bound"] == "nash-printed")
        .map(|row| &row["verdict"])
        .collect();
    assert_eq!(verdicts, ["holds", "holds", "holds", "undecided"]);
}

#[test]
fn zero_rounds_and_single_trials_are_ordinary() {
    let lab = Lab::new();
    lab.write(
        "e.toml",
        "graph = 'ring'\nn = [4, 8]\ntasks = 'n'\nuntil = 'potential'\ntrials = 1\ntrace = true",
    );
    lab.ok("run e.toml --out out");
    let printed = &rows(&lab.read("out/bounds.csv"))[0];
    assert_eq!(
        [&printed["value"], &printed["ratio"], &printed["verdict"]],
        ["0.0", "", "undecided"]
    );
    assert_has(&lab.read("out/fits.csv"), &["too few"]);
    assert!(
        ["summary.csv", "fits.csv", "report.html"]
            .iter()
            .all(|file| !lab.read(&format!("out/{file}")).contains("NaN"))
    );
}

#[cfg(unix)]
#[test]
fn users_text_stays_text() {
    let lab = Lab::new();
    let name = "=<script>&%$_{#},\".csv";
    lab.write(name, "=1+1,b\nb,c\n");
    let title = "title = '</title><script>x</script>'\ndescription = '<script>'";
    lab.write(
        "e.toml",
        format!("{title}\ngraph = {{ file = '{name}' }}\ntasks = [20, 40, 80]\ntrials = 3"),
    );
    lab.ok("run e.toml");
    lab.write("results/table1.csv", "mine");
    assert_has(
        &lab.exits(2, "report results").stderr,
        &["table1.csv exists"],
    );
    std::fs::remove_file(lab.path("results/table1.csv")).unwrap();
    lab.ok("report results");
    let svg = lab
        .list("results/e/figures")
        .into_iter()
        .find(|file| file.ends_with("svg"))
        .unwrap();
    for file in [
        "results/e/report.html",
        "results/index.html",
        &format!("results/e/figures/{svg}"),
    ] {
        assert!(
            lab.read(file).contains("&lt;script&gt;") && !lab.read(file).contains("<script"),
            "{file}"
        );
    }
    assert_has(
        &lab.read("results/e/tables/summary.tex")
            .replace("\\\\ ", ""),
        &["\\&\\%\\$\\_\\{\\#\\}"],
    );
    let row = &rows(&lab.read("results/e/runs.csv"))[0];
    assert_eq!(row["graph"], format!("file({name})"));
    assert_has(
        &lab.ok(&format!(
            "replay results/e --point {} --trial 0",
            row["point"]
        ))
        .stdout,
        &[",'=1+1,"],
    );
}

#[test]
fn the_overview_opens_with_findings_and_lead_figures_and_no_link_is_dead() {
    let lab = Lab::new();
    let figure = "[[figure]]\nname = 'f'\ncaption = 'Leading'\nx = 'n'\ny = 'rounds'\nlead = true";
    let bound = "[[bound]]\nname = 'mine'\nat_most = 1";
    lab.write(
        "one#1.toml",
        format!("description = 'With `code`.'\ntrace = true\n{SMALL}{bound}\n{figure}"),
    );
    lab.write("two.toml", SMALL);
    lab.ok("run one#1.toml two.toml");
    assert!(!lab.read("results/two/report.html").contains("index.html"));
    lab.ok("report results");
    let overview = lab.read("results/index.html");
    let (opening, _) = overview.split_once("<h2").unwrap();
    assert_has(
        opening,
        &[
            "“mine” <strong>is violated</strong> at 2 of 2",
            "(Theorem 1.2) <strong>holds</strong>",
            "Leading",
        ],
    );
    assert_has(&lab.read("results/two/report.html"), &["../index.html"]);
    for (folder, page) in [
        ("", "index.html"),
        ("one#1", "report.html"),
        ("two", "report.html"),
    ] {
        let text = lab.read(&format!("results/{folder}/{page}"));
        assert!(!text.contains('`'));
        for target in text
            .split("href=\"")
            .skip(1)
            .filter_map(|rest| rest.split('"').next())
        {
            match target.strip_prefix('#') {
                Some(anchor) => assert_has(&text, &[&format!("id=\"{anchor}\"")]),
                None => assert!(
                    lab.path("results")
                        .join(folder)
                        .join(target.replace("%23", "#"))
                        .is_file(),
                    "{target}"
                ),
            }
        }
    }
}
