//! Who a law is about and what can happen to them, with the rules that join its layers.

use super::cohort::Arms;
use super::form::{Clock, Form, Layer, Move, Recurrence};
use super::{Effect, Graph};
use crate::{Result, ensure, invalid};

const AROUND_STATES: &str = "Only arms, links, a frailty and a regression on the hazard or on time \
    can lie around `law_multistate()`. Give any other layer to the law of a transition.";
const FRAILTY_OF_STATES: &str = "A subject keeps its frailty from state to state only if \
    `law_frailty()` is applied last, around `law_multistate()` and any arms or covariates.";

/// What can happen to a subject.
#[derive(Debug, Clone, Copy, Default)]
pub enum Events {
    #[default]
    One,
    /// One event, from one of this many causes.
    Competing(usize),
    Recurrent(Recurrence),
    /// Transitions between states.
    States,
}

impl Events {
    /// Whether a subject can have more than one row.
    pub fn make_histories(self) -> bool {
        matches!(self, Self::Recurrent(_) | Self::States)
    }
}

#[derive(Default)]
pub struct Outline<'a> {
    /// Those of the outermost layer that has any.
    pub rows: Option<usize>,
    pub arms: Option<(&'a [&'a str], &'a Arms)>,
    /// Whether its lifetimes are whole numbers, once a layer has said.
    discrete: Option<bool>,
    /// The names of its causes, which are none for a single kind of event, once a layer has said.
    causes: Option<&'a [&'a str]>,
    recurrence: Option<Recurrence>,
    /// The transitions of every arm, and their clock.
    moves: Vec<Move<'a>>,
    clock: Option<Clock>,
}

/// What lies around a layer.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Top,
    Open,
    Mixture,
    Cause,
    /// In a recurrent law: where a subject would keep a frailty, and where it would not.
    History,
    DeepInHistory,
    Transition,
}

/// Stands for the causes of a multi-state law, which may differ between arms. No cause has this name.
const OF_STATES: &[&str] = &[""];

impl<'a> Outline<'a> {
    pub fn of(form: &'a Form) -> Result<Self> {
        let mut outline = Self::default();
        outline.visit(form, Place::Top, true)?;
        if outline.clock.is_some() {
            check_around_states(form, true)?;
        }
        Ok(outline)
    }

    /// Empty unless the law has states.
    pub fn graph(&self) -> Result<Graph> {
        Graph::new(&self.moves, self.clock.unwrap_or_default())
    }

    pub fn is_discrete(&self) -> bool {
        self.discrete == Some(true)
    }

    pub fn events(&self) -> Events {
        match (self.recurrence, self.causes.map_or(0, <[_]>::len)) {
            _ if self.clock.is_some() => Events::States,
            (Some(recurrence), _) => Events::Recurrent(recurrence),
            (None, 0) => Events::One,
            (None, count) => Events::Competing(count),
        }
    }

    /// `shared` says whether this layer's subjects are those of the whole law.
    fn visit(&mut self, form: &'a Form, place: Place, shared: bool) -> Result<()> {
        self.rows = self.rows.or(form.rows.filter(|_| shared));
        if form.inner.is_empty() {
            self.note_leaf(&form.layer, place)?;
        }
        let inside = match (&form.layer, place) {
            (Layer::Recurrent(recurrence), _) => {
                ensure!(
                    place == Place::Top,
                    "`law_recurrent()` must be applied last, around every other law."
                );
                self.recurrence = Some(*recurrence);
                Place::History
            }
            (Layer::Competing { names, .. }, _) => {
                ensure!(
                    matches!(place, Place::Top | Place::Open),
                    "`law_competing()` cannot lie inside a mixture, another cause, a transition or \
                     recurrent events."
                );
                self.note_causes(names).map(|()| Place::Cause)?
            }
            (Layer::Multistate(moves, clock), _) => {
                ensure!(matches!(place, Place::Top | Place::Open), "{AROUND_STATES}");
                self.note_states(moves, *clock).map(|()| Place::Transition)?
            }
            (Layer::Mixture(_), Place::Top | Place::Open) => Place::Mixture,
            (_, Place::Top) => Place::Open,
            (Layer::Linked(_), _) => place,
            (_, Place::History) => Place::DeepInHistory,
            _ => place,
        };
        let shared = shared && !matches!(form.layer, Layer::Marginal);
        form.inner.iter().try_for_each(|inner| self.visit(inner, inside, shared))?;
        match &form.layer {
            Layer::Arms { names, arms, groups } if shared && groups.is_empty() => {
                ensure!(
                    *self.arms.get_or_insert((names, arms)) == (names, arms),
                    "The `law_arms()` inside `law` must have the same names and the same allocation."
                );
            }
            Layer::Frailty(..) => {
                ensure!(place != Place::Transition, "{FRAILTY_OF_STATES}");
                ensure!(
                    place != Place::DeepInHistory,
                    "A subject keeps its frailty between events only if `law_frailty()` is applied just before \
                     `law_recurrent()`."
                );
            }
            Layer::Regression(own) => {
                ensure!(
                    own.effect != Effect::Time || !self.is_discrete(),
                    "`model` = \"aft\" would move `discrete` lifetimes off the whole numbers. Use \"ph\" or \"po\"."
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn note_leaf(&mut self, layer: &Layer, place: Place) -> Result<()> {
        let (discrete, has_hazard) = match layer {
            Layer::Custom(law, _) => (law.definition().discrete, !law.definition().discrete),
            Layer::Generated { discrete, .. } => (*discrete, false),
            _ => (false, true),
        };
        ensure!(
            *self.discrete.get_or_insert(discrete) == discrete,
            "`law` joins `discrete` laws with continuous ones, so ties would have no one meaning."
        );
        ensure!(
            has_hazard || matches!(place, Place::Top | Place::Open | Place::Mixture),
            "Competing and recurrent events, and transitions, need a hazard, which a `discrete` law \
             or one given by `random` alone does not have."
        );
        if matches!(place, Place::Cause | Place::Transition) {
            Ok(())
        } else {
            self.note_causes(&[])
        }
    }

    fn note_states(&mut self, moves: &[Move<'a>], clock: Clock) -> Result<()> {
        let own = Graph::new(moves, clock)?;
        ensure!(!moves.is_empty() && own.edges.len() == moves.len(), "`law` repeats a transition.");
        let is_reached = own.after(0, &|_| false);
        if let Some(state) = (1..own.names.len()).find(|&state| !is_reached[state]) {
            return Err(invalid!(
                "Nothing leads from the start, `{}`, to the state `{}`. Is a name misspelt?",
                own.names[0],
                own.names[state]
            ));
        }
        ensure!(
            *self.clock.get_or_insert(clock) == clock
                && self.moves.first().is_none_or(|first| first.0 == moves[0].0),
            "Every arm must start in the same state, and have the same `clock`."
        );
        self.moves.extend(moves);
        self.note_causes(OF_STATES)
    }

    fn note_causes(&mut self, names: &'a [&'a str]) -> Result<()> {
        let known = *self.causes.get_or_insert(names);
        ensure!(
            (known == OF_STATES) == (names == OF_STATES),
            "If one arm has states, every arm must be a `law_multistate()`."
        );
        ensure!(known == names, "Every arm must have the same causes, in the same order.");
        Ok(())
    }
}

/// The layers around a multi-state law must be ones that act on each transition alike.
fn check_around_states(form: &Form, is_last: bool) -> Result<()> {
    let is_linked = matches!(form.layer, Layer::Linked(_));
    let acts_on_each = match &form.layer {
        Layer::Multistate(..) => return Ok(()),
        Layer::Regression(own) => own.effect != Effect::Odds,
        other => is_linked || matches!(other, Layer::Arms { .. } | Layer::Frailty(..)),
    };
    ensure!(acts_on_each, "{AROUND_STATES}");
    ensure!(is_last || !matches!(form.layer, Layer::Frailty(..)), "{FRAILTY_OF_STATES}");
    form.inner.iter().try_for_each(|inner| check_around_states(inner, is_last && is_linked))
}
