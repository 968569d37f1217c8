//! Finds who a law is about: the rows of its `data`, and its arms.

use super::Object;
use extendr_api::prelude::*;
use rcens_core::law::cohort::{Allocation, Arms, Cohort, Size};
use rcens_core::recurrent::{Clock, Recurrence};
use rcens_core::sample::Events;
use rcens_core::{Result, ensure};

pub const MAX_NESTING: usize = 50;
const MAX_LAYERS: usize = 10_000;

/// What the layers of a law say of its subjects.
#[derive(Default)]
pub struct Survey {
    /// That of the outermost layer that has any.
    pub data: Option<Robj>,
    rows: Option<usize>,
    arms: Option<(Vec<&'static str>, Arms)>,
    /// Whether any layer reads the subject, even inside a mixture that takes its marginal.
    pub reads_subjects: bool,
    /// Whether its lifetimes are whole numbers, once a layer has said.
    pub discrete: Option<bool>,
    /// The names of its causes, which are none for a single kind of event, once a layer has said.
    causes: Option<Vec<&'static str>>,
    recurrence: Option<Recurrence>,
    layers: usize,
}

impl Survey {
    /// Anything but a law has the default: one continuous event.
    pub fn of_lifetime(law: &Robj) -> Result<Self> {
        if law.inherits("rcens_law") {
            Self::of(&Object::new(law, "law")?)
        } else {
            Ok(Self::default())
        }
    }

    pub fn is_discrete(&self) -> bool {
        self.discrete == Some(true)
    }

    pub fn of(law: &Object) -> Result<Self> {
        let mut survey = Self::default();
        survey.visit(law, Reach { depth: 0, shared: true, place: Place::Open })?;
        Ok(survey)
    }

    pub fn cohort(&self, size: Size) -> Result<Cohort> {
        Cohort::new(self.rows, self.arms.as_ref().map(|arms| arms.1.clone()), size)
    }

    pub fn events(&self) -> Events {
        match (self.recurrence, self.causes.as_ref().map_or(0, Vec::len)) {
            (Some(recurrence), _) => Events::Recurrent(recurrence),
            (None, 0) => Events::One,
            (None, count) => Events::Competing(count),
        }
    }

    /// Returns the place of the layers inside `law`.
    fn note_events(&mut self, law: &Object, Reach { depth, place, .. }: Reach) -> Result<Place> {
        let family = law.text("family")?;
        let is_leaf = law.find("law").is_none() && law.find("components").is_none();
        let in_history = matches!(place, Place::History | Place::DeepInHistory);
        if is_leaf && (in_history || place == Place::Cause) {
            ensure!(
                law.find("discrete").is_none()
                    && law.find("kind").and_then(Robj::as_str) != Some("random"),
                "Competing and recurrent events need a hazard, which a `discrete` law or one given by \
                 `random` alone does not have."
            );
        }
        if family == "competing" || (is_leaf && place != Place::Cause) {
            ensure!(
                is_leaf || place == Place::Open,
                "`law_competing()` cannot lie inside a mixture, another cause or recurrent events."
            );
            let own: Vec<&str> =
                if is_leaf { Vec::new() } else { law.object("components")?.names().collect() };
            ensure!(
                *self.causes.get_or_insert(own.clone()) == own,
                "Every arm must have the same causes."
            );
        }
        ensure!(
            family != "frailty" || place != Place::DeepInHistory,
            "A subject keeps its frailty between events only if `law_frailty()` is applied just before \
             `law_recurrent()`."
        );
        Ok(match (family, place) {
            ("recurrent", _) => {
                ensure!(
                    depth == 0,
                    "`law_recurrent()` must be applied last, around every other law."
                );
                let clock = law.choice("clock", &[("total", Clock::Total), ("gap", Clock::Gap)])?;
                let most =
                    law.number_where("max_events", "1 or more", |x| x >= 1.0 && x == x.floor())?;
                self.recurrence = Some(Recurrence {
                    clock,
                    max_events: most.is_finite().then_some(most as usize),
                });
                Place::History
            }
            ("competing", _) => Place::Cause,
            ("mixture", Place::Open) => Place::Mixture,
            ("linked", _) => place,
            (_, Place::History) => Place::DeepInHistory,
            _ => place,
        })
    }

    fn visit(&mut self, law: &Object, reach: Reach) -> Result<()> {
        let argument = law.argument;
        self.layers += 1;
        ensure!(reach.depth < MAX_NESTING, "`{argument}` nests more than {MAX_NESTING} laws.");
        ensure!(self.layers <= MAX_LAYERS, "`{argument}` is made of more than 10,000 laws.");
        let family = law.text("family")?;
        let has_data = matches!(family, "regression" | "linked") || law.find("data").is_some();
        self.reads_subjects |= has_data || family == "arms";
        if reach.shared && has_data && self.data.is_none() {
            self.rows = Some(rows_of(law)?);
            self.data = Some(law.get("data")?.clone());
        }
        if reach.shared && family == "arms" {
            let own = arms_of(law)?;
            ensure!(
                self.arms.as_ref().is_none_or(|known| *known == own),
                "The `law_arms()` inside `{argument}` must have the same names, `ratio` and \
                 `allocation`."
            );
            self.arms = Some(own);
        }
        let is_leaf = law.find("law").is_none() && law.find("components").is_none();
        let discrete = law.find("discrete").is_some();
        ensure!(
            !is_leaf || self.discrete.replace(discrete).is_none_or(|others| others == discrete),
            "`{argument}` joins `discrete` laws with continuous ones, so ties would have no one meaning."
        );
        let place = self.note_events(law, reach)?;
        let shared = reach.shared && (family != "mixture" || law.find("shared").is_some());
        let inner = Reach { depth: reach.depth + 1, shared, place };
        match family {
            "mixture" | "arms" | "competing" => {
                law.objects("components")?.iter().try_for_each(|x| self.visit(x, inner))
            }
            _ if law.find("law").is_some() => {
                self.visit(&law.object("law")?, inner)?;
                let stretches = law.find("model").and_then(Robj::as_str) == Some("aft");
                ensure!(
                    !(stretches && self.discrete == Some(true)),
                    "`model` = \"aft\" would move `discrete` lifetimes off the whole numbers. Use \"ph\" or \"po\"."
                );
                Ok(())
            }
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy)]
struct Reach {
    depth: usize,
    /// Whether this layer's subjects are those of the whole law.
    shared: bool,
    place: Place,
}

/// What lies around a layer.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Open,
    Mixture,
    Cause,
    /// In a recurrent law: where a subject would keep a frailty, and where it would not.
    History,
    DeepInHistory,
}

fn rows_of(law: &Object) -> Result<usize> {
    let data = law.get("data")?;
    match law.object("data")?.fields.first() {
        _ if !data.inherits("data.frame") => Err(law.damaged("data", "a data frame")),
        Some((_, column)) if column.is_matrix() => Ok(column.nrows()),
        Some((_, column)) if !column.is_list() => Ok(column.len()),
        _ => Ok(data.get_attrib("row.names").map_or(0, |names| names.len())),
    }
}

fn arms_of(law: &Object) -> Result<(Vec<&'static str>, Arms)> {
    let names: Vec<&str> = law.object("components")?.fields.iter().map(|arm| arm.0).collect();
    let ratio = law.numbers("ratio")?;
    let distinct = |(i, name): (usize, &&str)| !name.is_empty() && !names[..i].contains(name);
    ensure!(names.iter().enumerate().all(distinct), "{}", law.damaged("components", "named"));
    ensure!(ratio.len() == names.len(), "{}", law.damaged("ratio", "one number for each arm"));
    let allocation = law
        .choice("allocation", &[("blocks", Allocation::Blocks), ("random", Allocation::Random)])?;
    Ok((names, Arms::new(&ratio, allocation)?))
}
