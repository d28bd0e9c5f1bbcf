//! Compiled formulas against the plain evaluation in big fractions.

use nashlab_formula::number::{float, whole};
use nashlab_formula::{Formula, Fraction, Registers, Value};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Formulas in `x` and the constant `c`, with many ties.
fn formulas() -> impl Strategy<Value = String> {
    let leaf =
        select(&["x", "x", "x", "c", "1", "3", "0.1", "0.3", "10"][..]).prop_map(str::to_owned);
    let forms = [
        "(A+B)",
        "(A-B)",
        "A*B",
        "A/(1+abs(B))",
        "(A)^2",
        "A/(B)",
        "min(2, A/(B))",
        "sqrt(A)",
        "sqrt(max(0, A-B))",
        "max(-3, ln(A))",
        "mod(A, B)",
        "min(A, B)",
        "max(A, B)",
        "floor(A)",
        "ceil(A)",
        "mod(A, 0.1+abs(B))",
        "if(A < B, 7, C)",
        "if(A == B, C, 5)",
        "if(A >= B, A, C)",
    ];
    leaf.prop_recursive(4, 24, 3, move |inner| {
        (select(forms.to_vec()), inner.clone(), inner.clone(), inner)
            .prop_map(|(form, a, b, c)| form.replace('A', &a).replace('B', &b).replace('C', &c))
    })
}

fn at(formula: &Formula, tenths: i128) -> Option<Value> {
    let known = |name: &str| {
        Some(Value::exact(if name == "x" {
            whole(tenths) / whole(10)
        } else {
            whole(2) / whole(3)
        }))
    };
    formula.with_values(known).extended_value(&[])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 10_000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn floats_are_right_or_in_doubt_and_fractions_are_right(text in formulas(), tenths in prop::array::uniform8(-40..40i128)) {
        let Ok(formula) = Formula::parse(&text, &["x", "c"]) else { return Ok(()) };
        let program = formula.compile(&["x"]);
        let lifted: Vec<Option<Value>> = program.lifted().iter().map(|part| at(part, 0)).collect();
let mut wide = Registers::<8>::new(&program);
let mut narrow = Registers::<1>::new(&program);
        for (input, value) in (1..).zip(&lifted) {
            let value = value.as_ref().map_or(f64::NAN, Value::float);
            wide.inputs()[input] = [value; 8];
            narrow.inputs()[input] = [value];
        }
        wide.inputs()[0] = tenths.map(|tenths| tenths as f64 / 10.0);
        let (values, doubts) = program.run(&mut wide);
        for (lane, tenths) in tenths.into_iter().enumerate() {
            let exact = at(&formula, tenths).map_or(f64::NAN, |value| float(&value.number));
            let is_right = (values[lane] - exact).abs() <= 1e-6 * exact.abs();
            prop_assert!(doubts[lane] || !values[lane].is_finite() || is_right, "{} at {}", text, tenths);
            let fraction = program.exactly(&[Fraction::new(tenths, 10)], &Vec::from_iter(lifted.iter().map(|value| Fraction::of(value.as_ref()?))));
            prop_assert!(fraction.is_none_or(|fraction| fraction.float() == exact), "{} at {}", text, tenths);
            narrow.inputs()[0] = [tenths as f64 / 10.0];
            let ([value], [doubt]) = program.run(&mut narrow);
            prop_assert!(doubt == doubts[lane] && (value == values[lane] || value.is_nan() && values[lane].is_nan()));
        }
    }
}

#[test]
fn only_a_tie_is_in_doubt() {
    let program = Formula::parse("floor(3*x)", &["x"])
        .unwrap()
        .compile(&["x"]);
    let mut registers = Registers::new(&program);
    registers.inputs()[..2].copy_from_slice(&[[0.5, 1.0 / 3.0], [3.0; 2]]);
    assert_eq!(program.run(&mut registers).1, [false, true]);
    assert_eq!(
        program
            .exactly(&[Fraction::new(1, 3)], &[Fraction::new(3, 1)])
            .unwrap()
            .float(),
        1.0
    );
}

#[test]
fn what_does_not_vary_is_lifted_and_a_multiple_is_recognised() {
    let compiled = |text| {
        Formula::parse(text, &["x", "y", "c"])
            .unwrap()
            .compile(&["x", "y"])
    };
    let lifted = Vec::from_iter(
        compiled("min(c, x/(2*(1/c + 1)))")
            .lifted()
            .iter()
            .map(Formula::meaning),
    );
    assert_eq!(lifted, ["c", "*(2 +(/(1 c) 1))"]);
    let proportional = [
        "x/c/2",
        "c*x - x/4",
        "x + 1",
        "x*x",
        "c/x",
        "x*y",
        "min(x, c)",
    ]
    .map(|text| compiled(text).is_proportional());
    assert_eq!(
        proportional,
        [true, true, false, false, false, false, false]
    );
}

#[test]
fn a_step_may_be_infinite_and_a_result_may_not() {
    let value = |text| {
        let formula = Formula::parse(text, &[]).unwrap();
        formula.extended_value(&[]).map(|value| value.float())
    };
    for (text, expected) in [
        ("min(2, 3/(1 - 1))", Some(2.0)),
        ("max(-2, -3/(-1*0))", Some(-2.0)),
        ("1/(1 + 3/0)", Some(0.0)),
        ("max(1, ln(0))", Some(1.0)),
        ("if(1/0 > 5, 7, 0/0)", Some(7.0)),
        ("min(2, exp(1000))", Some(2.0)),
        ("1 + 3/0", None),
        ("min(2, 0/0)", None),
        ("0*(1/0)", None),
        ("min(2, mod(3, 0))", None),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn a_fraction_is_recovered_from_a_float_near_it() {
    let near = |value| Fraction::near(value, 1e-14).unwrap().parts();
    assert_eq!(near(5.0 / 3.0 + 2e-15), (5, 3));
    assert_eq!(near(-2e-16), (0, 1));
    assert_eq!(near(-0.3 - 1e-16), (-3, 10));
}
