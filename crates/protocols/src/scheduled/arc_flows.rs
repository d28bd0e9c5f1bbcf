//! What crosses an arc whose ends have the degrees that a subgraph gives them.

use rustc_hash::FxHashMap;

use crate::compiled::{Compiled, CompiledFlows, Ends};
use crate::flow::LoadedArc;
use crate::incidents::Incidents;
use crate::instance::Instance;
use crate::rules::{ClosedForm, Motion};
use crate::state::State;
use crate::units::float;

/// With equal speeds, the kinds of arcs whose degrees are below this are found without hashing.
const SMALL_DEGREE: usize = 32;
/// So many values of a formula are remembered.
const MEMO: usize = 1024;

/// What a rule does on one arc.
#[derive(Clone, Copy, Debug, Default)]
pub struct Carried {
    /// The tasks that a rounded flow surely takes.
    pub whole: f64,
    /// The probability that it takes one more, or where tasks decide by themselves, that a task takes
    /// the arc. NaN if the flow is undefined.
    pub chance: f64,
    pub(crate) was_cut: bool,
}

impl Carried {
    /// Whether anything can happen on the arc, be it a fault.
    pub(crate) fn is_possible(self) -> bool {
        self.whole + self.chance != 0.0
    }
}

/// The arcs whose ends have the same speeds and degrees.
struct Kind {
    /// An arc is active if its gap in units is larger than this.
    idle_gap: i128,
    rounded_idle_gap: f64,
    /// `1/deg i`.
    largest_chance: f64,
    form: Form,
}

enum Form {
    /// As [`Linear::scale`](crate::rules::Linear::scale) gives it.
    Linear {
        scale: f64,
        ignores_speeds: bool,
    },
    EveryPick,
    Formula(Box<Compiled>),
    /// The rule itself is asked.
    ByRule,
    /// Why the threshold has no value for these degrees.
    Undefined(String),
}

/// The flows of one trial. It prepares each kind of arc when it first meets it.
pub struct ArcFlows<'a> {
    instance: &'a Instance,
    kinds: Vec<Kind>,
    /// The places of the kinds, by the levels of the two speeds and the two degrees.
    places: FxHashMap<[u32; 4], usize>,
    by_small_degrees: Vec<u32>,
    /// The last values of a formula, each with its kind and the two weights.
    memo: Vec<((usize, [i128; 2]), Carried)>,
    pub(crate) was_cut: bool,
    /// Why the trial means nothing.
    pub(crate) fault: Option<String>,
}

impl<'a> ArcFlows<'a> {
    /// With no kind prepared yet.
    pub fn new(instance: &'a Instance) -> Self {
        let small = if instance.setup.speeds.are_equal() {
            SMALL_DEGREE * SMALL_DEGREE
        } else {
            0
        };
        Self {
            instance,
            kinds: Vec::new(),
            places: FxHashMap::default(),
            by_small_degrees: vec![u32::MAX; small],
            memo: Vec::new(),
            was_cut: false,
            fault: None,
        }
    }

    #[inline(always)]
    fn kind(&mut self, ends: (usize, usize), degrees: [usize; 2]) -> usize {
        let cell = if (degrees[0] | degrees[1]) < SMALL_DEGREE {
            degrees[0] * SMALL_DEGREE + degrees[1]
        } else {
            usize::MAX
        };
        match self.by_small_degrees.get(cell) {
            Some(&place) if place != u32::MAX => place as usize,
            _ => self.find_kind(ends, degrees, cell),
        }
    }

    fn find_kind(&mut self, (i, j): (usize, usize), degrees: [usize; 2], cell: usize) -> usize {
        let speeds = &self.instance.setup.speeds;
        let name =
            [speeds.level(i), speeds.level(j), degrees[0], degrees[1]].map(|part| part as u32);
        let place = *self.places.entry(name).or_insert_with(|| {
            self.kinds.push(Kind::new(self.instance, (i, j), degrees));
            self.kinds.len() - 1
        });
        if let Some(known) = self.by_small_degrees.get_mut(cell) {
            *known = place as u32;
        }
        place
    }

    /// Whether the gap of the arc exceeds the threshold of a task of this weight.
    #[inline(always)]
    pub(crate) fn admits(&mut self, arc: LoadedArc, task: u64) -> bool {
        self.active_kind(arc, task).is_some()
    }

    /// The kind and the gap of an arc that is active for a task of this weight.
    #[inline(always)]
    fn active_kind(&mut self, arc: LoadedArc, task: u64) -> Option<(usize, i128)> {
        let gap = self.instance.setup.speeds.gap(arc.ends, arc.weights);
        (gap > 0).then_some(())?;
        let kind = self.kind(arc.ends, arc.degrees);
        let idle_gap = if self.instance.traits.own_threshold {
            i128::from(task) * self.instance.speed(arc.ends.0)
        } else {
            self.kinds[kind].idle_gap
        };
        (gap > idle_gap).then_some((kind, gap))
    }

    /// What the rule does on the arc `ends` in `state`, to a task of this weight in units.
    pub fn in_state(
        &mut self,
        state: &State,
        ends: (usize, usize),
        degrees: [usize; 2],
        task: u64,
    ) -> Carried {
        self.peek(
            LoadedArc {
                degrees,
                ..self.instance.arc_in(state, ends.0, ends.1)
            },
            task,
        )
    }

    /// What the rule would do. A cut or a fault does not count, since the round may never come.
    #[inline(always)]
    pub(crate) fn peek(&mut self, arc: LoadedArc, task: u64) -> Carried {
        let Some((kind, gap)) = self.active_kind(arc, task) else {
            return Carried::default();
        };
        let largest_chance = self.kinds[kind].largest_chance;
        let by_chance = |chance| Carried {
            chance,
            ..Carried::default()
        };
        match self.kinds[kind].form {
            Form::Linear {
                scale,
                ignores_speeds,
            } => {
                let drive = if ignores_speeds {
                    (arc.weights[0] - arc.weights[1]).max(0)
                } else {
                    gap
                };
                let chance = scale * float(drive) / float(arc.weights[0]);
                by_chance(if chance < largest_chance {
                    chance
                } else {
                    largest_chance
                })
            }
            Form::EveryPick => by_chance(largest_chance),
            Form::Formula(_) | Form::ByRule | Form::Undefined(_) => {
                self.by_formula_or_rule(arc, kind)
            }
        }
    }

    /// What the rule does in a round that is being made. An undefined flow carries nothing.
    #[inline(always)]
    pub(crate) fn carried(&mut self, arc: LoadedArc, task: u64) -> Carried {
        let carried = self.peek(arc, task);
        self.was_cut |= carried.was_cut;
        if carried.chance.is_nan() {
            let units = self.instance.setup.weights.denominator() as f64;
            self.note_undefined(
                arc.ends,
                arc.degrees,
                arc.weights.map(|weight| float(weight) / units),
            );
            return Carried::default();
        }
        carried
    }

    /// The same probability as [`Self::carried`] gives, where loads are counts, in floats alone if the rule is linear.
    #[inline(always)]
    pub(crate) fn chance_of_counts(
        &mut self,
        ends: (usize, usize),
        degrees: [usize; 2],
        counts: [f64; 2],
    ) -> f64 {
        let place = self.kind(ends, degrees);
        let kind = &self.kinds[place];
        let Form::Linear { scale, .. } = kind.form else {
            return self
                .carried(
                    LoadedArc {
                        ends,
                        weights: counts.map(|count| (count as i64).into()),
                        degrees,
                    },
                    1,
                )
                .chance;
        };
        let gap = counts[0] - counts[1];
        let chance = scale * gap / counts[0];
        let chance = if chance < kind.largest_chance {
            chance
        } else {
            kind.largest_chance
        };
        if gap > kind.rounded_idle_gap {
            chance
        } else {
            0.0
        }
    }

    fn by_formula_or_rule(&mut self, arc: LoadedArc, kind: usize) -> Carried {
        let instance = self.instance;
        let motion = instance.traits.motion;
        let of_split = |(whole, fraction), was_cut| Carried {
            whole,
            chance: if motion == Motion::RoundedDown {
                0.0
            } else {
                fraction
            },
            was_cut,
        };
        let compiled = match &self.kinds[kind].form {
            Form::Formula(compiled) => compiled,
            Form::Undefined(_) => {
                return Carried {
                    chance: f64::NAN,
                    ..Carried::default()
                };
            }
            _ if motion == Motion::Independent => {
                return of_split((0.0, instance.chance_by_rule(arc)), false);
            }
            _ => return of_split(instance.split_by_rule(arc), false),
        };
        self.memo
            .resize(MEMO, ((usize::MAX, [0; 2]), Carried::default()));
        let slot = (arc.weights[0] as usize)
            .wrapping_mul(37)
            .wrapping_add(arc.weights[1] as usize)
            .wrapping_add(kind.wrapping_mul(331))
            % MEMO;
        let (key, carried) = &mut self.memo[slot];
        if *key != (kind, arc.weights) {
            let mut incidents = Incidents::default();
            let (flow, whole) = on_one_arc(
                instance,
                compiled,
                arc.ends,
                Ends::Tasks(arc.weights),
                &mut incidents,
            );
            let weight = float(arc.weights[0]) / instance.setup.weights.denominator() as f64;
            *key = (kind, arc.weights);
            *carried = match motion {
                _ if incidents.undefined.is_some() => Carried {
                    chance: f64::NAN,
                    ..Carried::default()
                },
                Motion::Independent => of_split(
                    (0.0, (flow / weight).min(self.kinds[kind].largest_chance)),
                    incidents.was_cut,
                ),
                _ => of_split(arc.split(flow, whole), incidents.was_cut),
            };
        }
        *carried
    }

    /// The flow of divisible load on an arc with a positive gap, as [`Carried::whole`]. `loads` is [`Ends::Divisible`].
    pub(crate) fn divisible(
        &mut self,
        ends: (usize, usize),
        degrees: [usize; 2],
        loads: Ends,
    ) -> Carried {
        let Ends::Divisible {
            state: [gap, source, target],
            ..
        } = loads
        else {
            unreachable!("the load is divisible")
        };
        let kind = self.kind(ends, degrees);
        let mut incidents = Incidents::default();
        let whole = match &self.kinds[kind].form {
            Form::Formula(compiled) if gap > compiled.arcs[0].threshold => {
                on_one_arc(self.instance, compiled, ends, loads, &mut incidents).0
            }
            Form::Formula(_) => 0.0,
            Form::Undefined(_) => {
                return Carried {
                    chance: f64::NAN,
                    ..Carried::default()
                };
            }
            Form::Linear { .. } | Form::EveryPick | Form::ByRule => {
                self.instance
                    .flow(ends, degrees, gap, source - target, source)
            }
        };
        Carried {
            whole,
            chance: incidents.undefined.map_or(0.0, |_| f64::NAN),
            was_cut: incidents.was_cut,
        }
    }

    #[cold]
    pub(crate) fn note_undefined(
        &mut self,
        ends: (usize, usize),
        degrees: [usize; 2],
        weights: [f64; 2],
    ) {
        let kind = self.kind(ends, degrees);
        self.fault
            .get_or_insert_with(|| match &self.kinds[kind].form {
                Form::Undefined(reason) => format!(
                    "in a subgraph with d_i = {} and d_j = {}, {reason}",
                    degrees[0], degrees[1]
                ),
                _ => self
                    .instance
                    .describe_undefined(ends, degrees, |node| weights[usize::from(node != ends.0)]),
            });
    }
}

/// The flow and its floor.
fn on_one_arc(
    instance: &Instance,
    compiled: &Compiled,
    arc: (usize, usize),
    ends: Ends,
    incidents: &mut Incidents,
) -> (f64, f64) {
    let mut found = (0.0, 0.0);
    let flows = CompiledFlows {
        setup: &instance.setup,
        compiled,
    };
    flows.on_arcs::<1>(
        &[arc],
        |_, _| ends,
        incidents,
        |_, flow, whole| found = (flow, whole),
    );
    found
}

impl Kind {
    fn new(instance: &Instance, (i, j): (usize, usize), degrees: [usize; 2]) -> Self {
        let setup = &instance.setup;
        let mut idle_gap = i128::from(setup.weights.denominator()) * instance.speed(i);
        let form = match &instance.closed_form {
            ClosedForm::Linear(linear) => Form::Linear {
                scale: linear.scale(
                    instance.alpha,
                    degrees[0].max(degrees[1]),
                    instance.nodes(),
                    [i, j].map(|node| setup.speeds.multiple(node)),
                ),
                ignores_speeds: linear.ignores_speeds,
            },
            ClosedForm::Formula(formulas) => {
                match Compiled::in_subgraph(setup, formulas, (i, j), degrees) {
                    Ok(compiled) => {
                        idle_gap = compiled.arcs[0].idle_gap;
                        match &compiled.scales {
                            Some(scales) => Form::Linear {
                                scale: scales[0],
                                ignores_speeds: false,
                            },
                            None if compiled.takes_every_pick
                                && instance.traits.motion == Motion::Independent =>
                            {
                                Form::EveryPick
                            }
                            None => Form::Formula(compiled.into()),
                        }
                    }
                    Err(error) => {
                        idle_gap = 0;
                        Form::Undefined(error.to_string())
                    }
                }
            }
            ClosedForm::Unknown | ClosedForm::Diffusion | ClosedForm::SecondOrder => Form::ByRule,
        };
        Self {
            idle_gap,
            rounded_idle_gap: float(idle_gap),
            largest_chance: 1.0 / degrees[0] as f64,
            form,
        }
    }
}
