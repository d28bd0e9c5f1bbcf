//! What formulas mean, and what is said of those that mean nothing.

use nashlab_formula::number::{fraction, show};
use nashlab_formula::{Formula, Mistake, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const NAMES: [&str; 4] = ["n", "S", "s_max", "granularity"];

fn named(name: &str) -> Option<Value> {
    let place = NAMES.iter().position(|known| *known == name)?;
    Some(Value::exact(
        fraction(["1000", "1500", "2", "1/2"][place]).unwrap(),
    ))
}

fn value(text: &str) -> Result<String, Mistake> {
    let formula = Formula::parse(text, &NAMES)?;
    let values: Vec<Value> = formula
        .names()
        .iter()
        .filter_map(|name| named(name))
        .collect();
    Ok(show(&formula.value(&values)?.number))
}

#[test]
fn precedence_is_that_of_mathematics_and_rationals_are_exact() {
    for (text, expected) in [
        ("-n^2", "-1000000"),
        ("2^3^2", "512"),
        ("2^-2*4", "1"),
        ("10-3-2", "5"),
        ("12/3/2", "2"),
        ("2*-3", "-6"),
        ("8 * N³ + 1", "8000000001"),
        ("n**5+1", "1000000000000001"),
        ("n^(2/3)", "100"),
        ("1.1*n", "1100"),
        ("4*s_max/granularity", "16"),
        ("sqrt(4/9)", "2/3"),
        ("ceil(ln(125)/ln(5))", "3"),
        ("sqrt(n)^2", "1000"),
        ("log2(1/8) + floor(S/7)", "211"),
        ("ceil(n*ln(n))", "6908"),
        ("1e-2*n", "10"),
    ] {
        assert_eq!(value(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn comparisons_and_remainders_are_decided_exactly() {
    for (text, expected) in [
        ("if(0.1 + 0.2 == 0.3, 1, 2)", "1"),
        (
            "if(n/3*3 < n, 1, 2) + if(1 >= 1, 10, 20) + if(2 != 2, 100, 200)",
            "212",
        ),
        ("if(n > 1, 5, 1/0)", "5"),
        ("mod(0.3, 0.1)", "0"),
        ("mod(-1, 3) + mod(7, -2)", "1"),
        ("min(3, n, 1/3) + max(1,2) + abs(-1)", "10/3"),
        ("exp(0) + exp(ln(7))", "8"),
    ] {
        assert_eq!(value(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn bad_and_huge_formulas_are_refused() {
    let deep = "(".repeat(400) + "1" + &")".repeat(400);
    for text in [
        "9^9^9^9",
        "(n",
        "",
        "1/(n-n)",
        "ln(0)",
        "sqrt(-1)",
        "0^-1",
        "1,000",
        "mod(1, 0)",
        "exp(n)",
        &deep,
    ] {
        assert!(value(text).is_err(), "{text}");
    }
}

#[test]
fn a_mistake_has_its_place_and_its_remedy() {
    for (text, place, remedy) in [
        (
            "2 × smax",
            "smax",
            "did you mean `s_max`?\nknown here: n, S",
        ),
        ("8n", "n", "`*`"),
        ("n)", ")", "pair the brackets"),
        ("1 + ln n", "ln", "ln(n)"),
        ("log(n)", "log", "`ln` or `log2`"),
        ("min(n)", "min", "min(a, b)"),
        ("min(0,5, n)", "min", "decimal point"),
        ("2*1,5", ",", "decimal point"),
        ("if(n, 1, 2)", "if", "a < b"),
        ("if(n = 1, 1, 2)", "=", "`==`"),
        ("n <= 3", "<=", "if(a < b"),
    ] {
        let mistake = value(text).unwrap_err();
        assert_eq!(&text[mistake.place.clone().unwrap()], place);
        assert!(mistake.remedy.contains(remedy), "{text}: {mistake}");
    }
}

#[test]
fn the_meaning_has_values_in_place_of_names_and_no_spacing() {
    let meaning = |text| {
        let formula = Formula::parse(text, &["x", "s_max"]).unwrap();
        formula.with_values(named).meaning()
    };
    assert_eq!(meaning("min(2*S_MAX, (x))"), "min(4 x)");
    assert_eq!(meaning("min(4,x)"), "min(4 x)");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 4000, ..ProptestConfig::default() })]

    #[test]
    fn the_tidy_spelling_and_substitution_mean_the_same(text in r"(n|S|[0-9]{1,2}|0\.5|[-+*/^()]|ln\(|sqrt\(|mod\(n, | ){1,9}") {
        if let Ok(formula) = Formula::parse(&text, &NAMES) {
            prop_assert_eq!(value(&text).ok(), value(formula.text()).ok());
            let substituted = formula.with_values(named).value(&[]);
            prop_assert_eq!(value(&text).ok(), substituted.ok().map(|value| show(&value.number)));
        }
    }
}
