//! Who a law is about and what can happen to them, with the rules that join its layers.

use super::Effect;
use super::cohort::Arms;
use super::form::{Form, Layer, Recurrence};
use crate::{Result, ensure};

/// What can happen to a subject.
#[derive(Debug, Clone, Copy, Default)]
pub enum Events {
    #[default]
    One,
    /// One event, from one of this many causes.
    Competing(usize),
    Recurrent(Recurrence),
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
}

impl<'a> Outline<'a> {
    pub fn of(form: &'a Form) -> Result<Self> {
        let mut outline = Self::default();
        outline.visit(form, Place::Top, true).map(|()| outline)
    }

    pub fn is_discrete(&self) -> bool {
        self.discrete == Some(true)
    }

    pub fn events(&self) -> Events {
        match (self.recurrence, self.causes.map_or(0, <[_]>::len)) {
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
                    "`law_competing()` cannot lie inside a mixture, another cause or recurrent events."
                );
                self.note_causes(names).map(|()| Place::Cause)?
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
            has_hazard || !matches!(place, Place::Cause | Place::History | Place::DeepInHistory),
            "Competing and recurrent events need a hazard, which a `discrete` law or one given by \
             `random` alone does not have."
        );
        if place == Place::Cause { Ok(()) } else { self.note_causes(&[]) }
    }

    fn note_causes(&mut self, names: &'a [&'a str]) -> Result<()> {
        ensure!(*self.causes.get_or_insert(names) == names, "Every arm must have the same causes.");
        Ok(())
    }
}
