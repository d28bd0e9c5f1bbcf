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

fn at(formula: &Formula, tenths: i128) -> Value {
    let known = |name: &str| {
        Some(Value::exact(if name == "x" {
            whole(tenths) / whole(10)
        } else {
            whole(2) / whole(3)
        }))
    };
    formula.with_values(known).value(&[]).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 3000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn floats_are_right_or_in_doubt_and_fractions_are_right(text in formulas(), tenths in prop::array::uniform8(-40..40i128)) {
        let Ok(formula) = Formula::parse(&text, &["x", "c"]) else { return Ok(()) };
        let program = formula.compile(&["x"]);
        let lifted: Vec<Value> = program.lifted().iter().map(|part| at(part, 0)).collect();
        let (mut wide, mut narrow) = (Registers::<8>::new(&program), Registers::<1>::new(&program));
        for (input, value) in (1..).zip(&lifted) {
            (wide.inputs()[input], narrow.inputs()[input]) = ([value.float(); 8], [value.float()]);
        }
        wide.inputs()[0] = tenths.map(|tenths| tenths as f64 / 10.0);
        let (values, doubts) = program.run(&mut wide);
        for (lane, tenths) in tenths.into_iter().enumerate() {
            let exact = float(&at(&formula, tenths).number);
            prop_assert!(doubts[lane] || (values[lane] - exact).abs() <= 1e-6 * (1.0 + exact.abs()), "{} at {}", text, tenths);
            let fraction = program.exactly(&[Fraction::new(tenths, 10)], &Vec::from_iter(lifted.iter().map(Fraction::of)));
            prop_assert!(fraction.is_none_or(|fraction| fraction.float() == exact), "{} at {}", text, tenths);
            narrow.inputs()[0] = [tenths as f64 / 10.0];
            prop_assert_eq!(program.run(&mut narrow), ([values[lane]], [doubts[lane]]));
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
