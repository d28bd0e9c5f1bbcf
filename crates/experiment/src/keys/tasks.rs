//! The key `tasks`.

use nashlab_formula::Value;
use nashlab_protocols::MAX_TASKS;

use super::start::Start;
use super::weights::Weights;
use crate::draft::{About, Axis, Draft, Feeds, FileKey, Setting, Variable};
use crate::input::files::Files;
use crate::input::problem::{Problem, refuse};
use crate::spec::numbers::{self, Kind};
use crate::spec::{Node, Number, forms};

pub(crate) struct Tasks;

impl FileKey for Tasks {
    const ABOUT: About = About {
        prefix: "m = ",
        told: 2,
        axes: &[Axis::new("tasks", "m", "tasks m")],
        ..About::new(
            "tasks",
            Feeds::Tasks,
            "The number of tasks m, or a formula.",
        )
    };
    const VARIABLES: &[Variable] = &[Variable::new("m", |draft| {
        draft.get::<Tasks>().map(Value::whole)
    })];
    type Spec = Number;
    type Value = u64;

    fn forms() -> Vec<serde_json::Value> {
        forms::numbers()
    }

    fn read(node: Node, _: &mut Files) -> Result<Vec<Number>, Problem> {
        numbers::read(node, Kind::Whole)
    }

    fn resolve(number: &Number, draft: &Draft) -> Result<Setting<u64>, Problem> {
        let given = || draft.count_up_to(number, (MAX_TASKS, "2^53"));
        let Some(fixed) = fixed_by_others(draft)? else {
            return Ok(Setting::count(given()?).written(number.text(), ""));
        };
        let block = draft.block;
        let is_needed_elsewhere = draft
            .specs_in::<Weights>(block)
            .any(|weights| weights.tasks().is_none())
            && draft
                .specs_in::<Start>(block)
                .any(|start| !start.fixes_tasks());
        if is_needed_elsewhere
            || block.overrules("tasks", &["start", "weights"])
            || given()? == fixed.value
        {
            return Ok(fixed);
        }
        let problem = format!(
            "`start` or `weights` gives {} tasks, not {}",
            fixed.value,
            given()?
        );
        refuse(&number.span, problem, "leave `tasks` out")
    }

    fn resolve_absent(draft: &Draft) -> Result<Setting<u64>, Problem> {
        let remedy = "add their number or a formula, such as tasks = \"64*n\"";
        fixed_by_others(draft)?.map_or_else(|| refuse(&(0..0), "`tasks` is missing", remedy), Ok)
    }
}

fn fixed_by_others(draft: &Draft) -> Result<Option<Setting<u64>>, Problem> {
    if let Some(tasks) = draft.spec::<Weights>().and_then(|weights| weights.tasks()) {
        return Ok(Some(Setting::count(tasks)));
    }
    let Some(start) = draft.spec::<Start>().filter(|start| start.fixes_tasks()) else {
        return Ok(None);
    };
    let setting = draft.get::<Start>()?.tasks().map(Setting::count);
    Ok(setting.map(|setting| {
        if start.is_constant() {
            setting
        } else {
            setting.written("", "")
        }
    }))
}
