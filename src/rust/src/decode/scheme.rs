//! Reads a censoring scheme, with its parameter or with a trial value in its place.

use super::{Laws, Object, count, is_count};
use crate::host;
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::calibrate::Problem;
use rcens_core::censor::{
    Complete, Count, Cut, Hybrid, Interval, ProgressiveI, ProgressiveII, Random, Removals, Rule,
    Scheme, Side, Trial, TypeI, TypeII, Visits, Withdrawal,
};
use rcens_core::law::{Scaled, SharedLaw};
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

const ARGUMENT: &str = "censoring";

pub struct Schemes<'a> {
    scheme: Object<'static>,
    laws: &'a Laws,
    /// Whether shares will be computed, which needs each law's distribution function.
    for_shares: bool,
    /// Laws already read, since calibration builds the scheme many times.
    known: RefCell<HashMap<&'static str, SharedLaw>>,
}

pub fn side_of(right: bool) -> Side {
    if right { Side::Right } else { Side::Left }
}

impl<'a> Schemes<'a> {
    pub fn for_sampling(scheme: &Robj, laws: &'a Laws) -> Result<Self> {
        Ok(Self {
            scheme: Object::new(scheme, ARGUMENT)?,
            laws,
            for_shares: false,
            known: RefCell::default(),
        })
    }

    pub fn for_shares(scheme: &Robj, laws: &'a Laws) -> Result<Self> {
        Ok(Self { for_shares: true, ..Self::for_sampling(scheme, laws)? })
    }

    /// The law of the entry times, under left truncation.
    pub fn entry(&self) -> Result<Option<SharedLaw>> {
        self.scheme.find("entry").map(|entry| self.laws.marginal(entry, ARGUMENT)).transpose()
    }

    /// The scheme as it stands.
    pub fn build(&self) -> Result<Box<dyn Scheme>> {
        self.build_at(None)?.ok_or_else(|| self.scheme.damaged("law", "a law"))
    }

    /// The scheme with `trial` for the parameter that calibration solves.
    pub fn build_at(&self, trial: Option<f64>) -> Result<Option<Box<dyn Scheme>>> {
        let scheme = &self.scheme;
        let given = |field: &str| trial.map_or_else(|| scheme.number(field), Ok);
        Ok(Some(match scheme.text("type")? {
            "none" => Box::new(Complete),
            "type1" => Box::new(TypeI { time: given("time")?, side: self.side()? }),
            "type2" => {
                let censored = match scheme.find("m") {
                    Some(_) => Count::Exactly(scheme.count("m", 0.0)?),
                    None => Count::Share(self.share("share")?),
                };
                Box::new(TypeII { censored, side: self.side()? })
            }
            "random" => match self.censoring_law(trial)? {
                Some(law) => {
                    Box::new(Random { law, side: self.side()?, end: scheme.number("end")? })
                }
                None => return Ok(None),
            },
            "interval" => Box::new(self.interval()?),
            "progressive" => self.progressive(trial)?,
            "hybrid" => {
                let rule =
                    if self.choice("rule", ["first", "last"])? { Rule::First } else { Rule::Last };
                Box::new(Hybrid {
                    time: scheme.number("time")?,
                    events: scheme.count("events", 1.0)?,
                    rule,
                })
            }
            "trial" => {
                let cut = match scheme.find("events") {
                    Some(_) => Cut::AfterEvents(scheme.count("events", 1.0)?),
                    None => Cut::At(given("end")?),
                };
                let dropout = scheme.find("dropout").map(|_| self.law("dropout")).transpose()?;
                let dropout =
                    dropout.map(|law| Random { law, side: Side::Right, end: f64::INFINITY });
                Box::new(Trial { accrual: self.law("accrual")?, dropout, cut })
            }
            _ => return Err(scheme.damaged("type", "the name of a scheme")),
        }))
    }

    /// Where to look for the parameter, when lifetimes are about `typical`.
    pub fn problem(&self, typical: f64, slack: f64) -> Result<Problem> {
        let (anywhere, positive) = ((f64::MIN, f64::MAX), (f64::MIN_POSITIVE, f64::MAX));
        let (start, limits) = match self.scheme.text("type")? {
            "random" if self.scheme.get("law")?.is_function() => (1.0, anywhere),
            "random" => (typical / self.law("law")?.typical_time(), positive),
            "progressive" => (0.5, (0.0, 1.0)),
            "trial" => (typical + self.law("accrual")?.typical_time(), anywhere),
            _ => (typical, anywhere),
        };
        Ok(Problem { share: self.share("share")?, start, limits, slack })
    }

    /// Reads the scheme's laws now, so that [`Laws`] knows what they need.
    pub fn read_laws(&self) -> Result<()> {
        let is_law = |field: &&str| self.scheme.find(field).is_some_and(Robj::is_list);
        ["law", "accrual", "dropout"]
            .into_iter()
            .filter(is_law)
            .try_for_each(|field| self.law(field).map(drop))
    }

    /// Whether the share is a step function of the parameter when lifetimes are a set of values.
    pub fn is_stepped(&self) -> Result<bool> {
        Ok(self.scheme.text("type")? == "type1")
    }

    fn read_law(&self, law: &Robj) -> Result<SharedLaw> {
        match self.for_shares {
            true => self.laws.with_distribution(law, ARGUMENT),
            false => self.laws.marginal(law, ARGUMENT),
        }
    }

    fn law(&self, field: &'static str) -> Result<SharedLaw> {
        if let Some(law) = self.known.borrow().get(field) {
            return Ok(law.clone());
        }
        let law = self.read_law(self.scheme.get(field)?)?;
        self.known.borrow_mut().insert(field, law.clone());
        Ok(law)
    }

    fn censoring_law(&self, trial: Option<f64>) -> Result<Option<SharedLaw>> {
        let (Some(x), given) = (trial, self.scheme.get("law")?) else {
            return self.law("law").map(Some);
        };
        if !given.is_function() {
            return Ok(Some(Arc::new(Scaled { law: self.law("law")?, factor: x })));
        }
        let law = host::call_named("law_or_null", &[given, &Robj::from(x)])?;
        (!law.is_null()).then(|| self.read_law(&law)).transpose()
    }

    /// Whether the field is the first of its two possible values.
    fn choice(&self, field: &str, [first, second]: [&str; 2]) -> Result<bool> {
        match self.scheme.text(field)? {
            text if text == first || text == second => Ok(text == first),
            _ => Err(self.scheme.damaged(field, &format!("\"{first}\" or \"{second}\""))),
        }
    }

    fn side(&self) -> Result<Side> {
        self.choice("side", ["right", "left"]).map(side_of)
    }

    fn share(&self, field: &str) -> Result<f64> {
        self.scheme.number_where(field, "between 0 and 1", |x| (0.0..=1.0).contains(&x))
    }

    fn interval(&self) -> Result<Interval> {
        let visits = match self.scheme.get("visits")?.is_list() {
            true => Visits::Gaps(self.law("visits")?),
            false => match self.scheme.ascending_times("visits")? {
                times if self.scheme.find("regular").and_then(Robj::as_bool) == Some(true) => {
                    Visits::Every(times[0])
                }
                times => Visits::At(times),
            },
        };
        let end = self.scheme.number_where("end", "positive", |end| end > 0.0)?;
        Ok(Interval { visits, share: self.share("share")?, end })
    }

    fn progressive(&self, trial: Option<f64>) -> Result<Box<dyn Scheme>> {
        let listed = self.scheme.find("removals").map(|_| {
            let removals = self.scheme.numbers_where("removals", "whole numbers", is_count)?;
            Ok(removals.into_iter().map(count).collect::<Vec<_>>())
        });
        let listed = listed.transpose()?;
        if self.scheme.find("times").is_none() {
            let removals = listed.map_or_else(
                || self.share("share").map(Removals::Even),
                |listed| Ok(Removals::Listed(listed)),
            )?;
            return Ok(Box::new(ProgressiveII(removals)));
        }
        let withdrawal = match (listed, trial) {
            (Some(removals), _) => Withdrawal::Listed(removals),
            (None, Some(chance)) => Withdrawal::Chance(chance),
            (None, None) => Withdrawal::Chance(self.share("chance")?),
        };
        Ok(Box::new(ProgressiveI { times: self.scheme.ascending_times("times")?, withdrawal }))
    }
}
