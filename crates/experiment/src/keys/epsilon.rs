//! The key `epsilon`.

use nashlab_formula::Value;
use nashlab_formula::number::{float, on_grid, show, whole};
use nashlab_protocols::Goal;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::beta::Beta;
use super::until::Until;
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::number::{are_doubles, grid_note};
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct Epsilon;

impl FileKey for Epsilon {
    const ABOUT: About = About {
        default: Some("0.1"),
        prefix: "ε = ",
        told: 4,
        axes: &[Axis::new("epsilon", "ε", "ε")],
        ..About::new("epsilon", Feeds::IdOnly, "ε for approx-nash.")
    };
    const VARIABLES: &[Variable] = &[Variable::new("epsilon", |draft| {
        checked(draft.spec::<Epsilon>().expect("it has a default"), draft).map(Value::exact)
    })];
    type Spec = Number;
    type Value = ();

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Real)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<()>, Problem> {
        if !matches!(draft.get::<Until>()?, Goal::ApproxNash(..)) {
            // The formula of another key may use it.
            draft.get::<Beta>()?;
            if draft.was_asked("epsilon") {
                return Ok(Setting::real((), &checked(number, draft)?).or_as_formula(number));
            }
            number
                .is_constant()
                .then(|| checked(number, draft))
                .transpose()?;
            return Ok(Setting::named((), ""));
        }
        let epsilon = checked(number, draft)?;
        let of = |name| draft.variable(name).map(|value| value.number);
        let delta = whole(2) / &epsilon - whole(1);
        let weight_needed = whole(8) * delta * of("s_max")? * of("S")? * of("n")?.pow(2);
        Ok(Setting::real((), &epsilon)
            .or_as_formula(number)
            .cell("weight_needed", &weight_needed))
    }
}

/// ε, whatever the goal is. Its denominator fits 64 bits.
fn checked(number: &Number, draft: &Draft) -> Result<BigRational, Problem> {
    let value = draft.rational(number)?;
    if !value.is_positive() || value >= BigRational::one() {
        let problem = format!("ε = {} is not between 0 and 1", show(&value));
        refuse(&number.span, problem, "use a value such as 0.1")
    } else if value.denom().to_u64().is_some() {
        Ok(value)
    } else if are_doubles([&value]) && on_grid(&value) < &value * whole(2) {
        draft.note(grid_note(&format!("epsilon {}", float(&value))));
        Ok(on_grid(&value))
    } else {
        refuse(&number.span, "ε is past the limit of 19 digits", "round it")
    }
}
