//! What a point measures besides the built-in measures at its end.

use std::sync::{Arc, LazyLock};

use nashlab_protocols::{Averaging, Setup, StateMeasure};
use nashlab_records::{Outline, Quantity};

use crate::draft::Draft;
use crate::input::problem::{Problem, refuse};
use crate::spec::digest;

#[derive(Default)]
pub(super) struct Measuring {
    /// In the order of the experiment's own measures. One that only other blocks have is `None`.
    own: Vec<Option<Arc<StateMeasure>>>,
    averaging: Option<Averaging>,
}

impl Measuring {
    /// All keys of the draft must have been worked out, so that a measure changes none of them.
    pub fn of(draft: &Draft) -> Result<Self, Problem> {
        let places = 0..draft.experiment.measures.len();
        Ok(Self {
            own: places
                .map(|place| draft.measure(place, "measures"))
                .collect::<Result<_, _>>()?,
            averaging: draft.averaging()?,
        })
    }

    /// Adds what another way to write the same point measures. `draft` is that other way.
    pub fn merge(&mut self, other: Self, draft: &Draft) -> Result<(), Problem> {
        let remedy = "a measure tells no points apart; give each form a name of its own";
        for ((own, other), written) in self
            .own
            .iter_mut()
            .zip(other.own)
            .zip(&draft.block.measures)
        {
            match (&*own, other.zip(written.as_ref())) {
                (Some(own), Some((other, written))) if own.meaning() != other.meaning() => {
                    return refuse(
                        &written.outer.span,
                        format!("`{}` would mean two things at one point", own.name()),
                        remedy,
                    );
                }
                (None, Some((other, _))) => *own = Some(other),
                (_, None) | (Some(_), Some(_)) => {}
            }
        }
        if let (Some(own), Some(other), Some([from, _])) =
            (self.averaging, other.averaging, &draft.block.average)
            && own != other
        {
            return refuse(
                &from.span,
                "one point would be averaged over two sets of rounds",
                "`average` tells no points apart; choose one for the point",
            );
        }
        self.averaging = self.averaging.or(other.averaging);
        Ok(())
    }

    /// The built-in measures, and then the experiment's own.
    fn all(&self) -> impl Iterator<Item = Option<&Arc<StateMeasure>>> {
        StateMeasure::built_in()
            .iter()
            .map(Some)
            .chain(self.own.iter().map(Option::as_ref))
    }

    /// A measure that the point lacks keeps its place, and has no value.
    pub fn set_up(&self, setup: &mut Setup) {
        static LACKING: LazyLock<Arc<StateMeasure>> = LazyLock::new(|| {
            let undefined = StateMeasure::parse("0/(0)", &[])
                .and_then(|formula| StateMeasure::new("", &formula));
            Arc::new(undefined.expect("it is a formula"))
        });
        setup.measures = self
            .all()
            .map(|measure| measure.unwrap_or(&LACKING).clone())
            .collect();
        setup.averaging = self.averaging;
    }

    /// The column of each measure of the setup.
    pub fn quantities(outline: &Outline, own_names: &[String]) -> Arc<[Quantity]> {
        let names = StateMeasure::built_in()
            .iter()
            .map(|measure| measure.name())
            .chain(own_names.iter().map(String::as_str));
        names.filter_map(|name| outline.quantity(name)).collect()
    }

    /// As in [`Facts::definitions`](nashlab_records::Facts::definitions).
    pub fn definitions(&self, outline: &Outline) -> Vec<String> {
        let hash = |meaning: Option<String>| {
            meaning
                .map(|meaning| digest(meaning)[..16].to_owned())
                .unwrap_or_default()
        };
        let with_fields = self.all().count() - outline.measures.len();
        let final_values = self
            .all()
            .skip(with_fields)
            .map(|measure| hash(measure.map(|measure| measure.meaning().to_owned())));
        let average = |measure: Option<&Arc<StateMeasure>>| {
            let Averaging { from, every } = self.averaging?;
            Some(format!("{} from {from} every {every}", measure?.meaning()))
        };
        final_values
            .chain(
                self.all()
                    .take(outline.averages.len())
                    .map(average)
                    .map(hash),
            )
            .collect()
    }
}
