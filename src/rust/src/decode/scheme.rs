//! Reads a censoring scheme, with its parameter or with a trial value in its place.

use super::{Laws, Object, count, is_count, trial};
use crate::host;
use extendr_api::prelude::*;
use rcens_core::calibrate::Problem;
use rcens_core::censor::{
    Complete, Copula, Count, Dependent, Hybrid, Interval, Observed, ProgressiveI, ProgressiveII,
    Random, Removals, Scheme, Side, Stop, Trial, TwoCounts, TwoLimits, TypeI, TypeII, Visits,
    Withdrawal,
};
use rcens_core::law::cohort::Size;
use rcens_core::law::conditional::{Conditional, SubjectLaw};
use rcens_core::law::form::Form;
use rcens_core::law::{Events, Outline, Population};
use rcens_core::{Result, ensure, invalid};
use std::cell::RefCell;
use std::collections::HashMap;

const ARGUMENT: &str = "censoring";

/// The fields of each type of scheme. All have those of the last entry too.
const FIELDS: [(&str, &[&str]); 10] = [
    ("dependent", &["law", "share", "tau", "copula", "end"]),
    ("none", &[]),
    ("type1", &["time", "share", "side"]),
    ("type2", &["m", "share", "side", "events"]),
    ("random", &["law", "share", "side", "end"]),
    ("interval", &["visits", "regular", "share", "end", "max_visits"]),
    ("progressive", &["removals", "share", "times", "chance", "deadline"]),
    ("hybrid", &["time", "events", "rule"]),
    (
        "trial",
        &[
            "accrual", "dropout", "end", "events", "share", "followup", "rule", "gap", "among",
            "cause", "counted", "causes",
        ],
    ),
    ("", &["type", "units", "lambda", "error", "entry", "in_order"]),
];

/// Reads a scheme whose laws R has bound to the subjects, where they read any.
pub struct Schemes<'a> {
    scheme: Object<'a>,
    laws: &'a Laws,
    /// The law whose subjects are censored. Given lifetimes have none.
    lifetime: Option<&'a Form<'a>>,
    /// Whether shares will be computed, which needs each law's distribution function.
    for_shares: bool,
    discrete: bool,
    /// The size of the sample, where it is known.
    n: Option<usize>,
    /// Laws already read, since calibration builds the scheme many times.
    known: RefCell<HashMap<&'static str, SubjectLaw>>,
}

pub fn side_of(right: bool) -> Side {
    if right { Side::Right } else { Side::Left }
}

/// A subject censored on the right at c has T > c, and one censored on the left has T ≤ c.
fn check_suits_discrete(scheme: &Object) -> Result<()> {
    let (kind, side) = (scheme.text("type")?, scheme.find("side").and_then(Robj::as_str));
    ensure!(
        !(matches!(kind, "type2" | "hybrid")
            || (kind == "progressive" && scheme.find("times").is_none())),
        "`censoring` stops at a count of events, which ties among `discrete` lifetimes would split. \
         Censor at fixed or random times instead."
    );
    ensure!(
        side != Some("both") && !(kind == "random" && side == Some("left")),
        "`censoring` would leave a tie with a `discrete` lifetime on the wrong side of its limit. \
         Use `cens_type1()` on one side, or `cens_interval()`."
    );
    Ok(())
}

impl<'a> Schemes<'a> {
    pub fn for_sampling(
        scheme: &'a Robj,
        laws: &'a Laws,
        lifetime: Option<&'a Form>,
    ) -> Result<Self> {
        let scheme = Object::new(scheme, ARGUMENT)?;
        let own = [scheme.text("type")?, ""];
        let fields = |wanted: &dyn Fn(&str) -> bool| -> Vec<&str> {
            FIELDS.iter().filter(|x| wanted(x.0)).flat_map(|x| x.1).copied().collect()
        };
        scheme.check_fields(&fields(&|name| own.contains(&name)), &fields(&|_| true))?;
        let discrete = lifetime.map(Outline::of).transpose()?.is_some_and(|own| own.is_discrete());
        if discrete {
            check_suits_discrete(&scheme)?;
        }
        Ok(Self {
            scheme,
            laws,
            lifetime,
            discrete,
            n: None,
            for_shares: false,
            known: RefCell::default(),
        })
    }

    pub fn for_shares(
        scheme: &'a Robj,
        laws: &'a Laws,
        lifetime: Option<&'a Form>,
    ) -> Result<Self> {
        Ok(Self { for_shares: true, ..Self::for_sampling(scheme, laws, lifetime)? })
    }

    #[must_use]
    pub fn sized(self, n: Option<usize>) -> Self {
        Self { n, ..self }
    }

    /// The law of the entry times, under left truncation.
    pub fn entry(&self) -> Result<Option<SubjectLaw>> {
        self.scheme.find("entry").map(|entry| self.subject_law(entry)).transpose()
    }

    /// The scheme as it stands.
    pub fn build(&self) -> Result<Box<dyn Scheme>> {
        self.build_at(None)?.ok_or_else(|| self.scheme.damaged("law", "a law"))
    }

    /// The scheme with `trial` for the parameter that calibration solves.
    pub fn build_at(&self, trial: Option<f64>) -> Result<Option<Box<dyn Scheme>>> {
        let scheme = &self.scheme;
        let two_sided = || Ok::<_, rcens_core::Error>(scheme.text("side")? == "both");
        Ok(Some(match scheme.text("type")? {
            "none" => Box::new(Complete),
            "type1" if two_sided()? => Box::new(self.two_limits(trial)?),
            "type1" => Box::new(TypeI {
                time: self.given("time", trial)?,
                side: self.side()?,
                discrete: self.discrete,
            }),
            "type2" if two_sided()? => {
                let [below, above] = self.counts()?;
                Box::new(TwoCounts { below, above })
            }
            "type2" => {
                let [censored] = self.counts()?;
                Box::new(TypeII { censored, side: self.side()? })
            }
            "random" => match self.censoring_law(trial)? {
                Some(law) => {
                    Box::new(Random { law, side: self.side()?, end: scheme.number("end")? })
                }
                None => return Ok(None),
            },
            "dependent" => match self.censoring_law(trial)? {
                Some(law) => Box::new(self.dependent(law)?),
                None => return Ok(None),
            },
            "interval" => Box::new(self.interval()?),
            "progressive" => self.progressive(trial)?,
            "hybrid" => Box::new(self.hybrid()?),
            "trial" => Box::new(self.trial(trial)?),
            _ => return Err(scheme.damaged("type", "the name of a scheme")),
        }))
    }

    /// Where to look for the parameter, when lifetimes are about `typical`.
    pub fn problem(&self, typical: f64, slack: f64) -> Result<Problem> {
        let (anywhere, positive) = ((f64::MIN, f64::MAX), (f64::MIN_POSITIVE, f64::MAX));
        let typical_of = |field| self.law(field)?.of(0).map(|law| law.typical_time());
        let (start, limits) = match self.scheme.text("type")? {
            "random" | "dependent" if self.scheme.get("law")?.is_function() => (1.0, anywhere),
            "random" | "dependent" => (typical / typical_of("law")?, positive),
            "progressive" => (0.5, (0.0, 1.0)),
            "trial" if self.scheme.find("end").is_some() => {
                (typical / typical_of("dropout")?, positive)
            }
            "trial" => (typical + typical_of("accrual")?, anywhere),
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

    fn given(&self, field: &str, trial: Option<f64>) -> Result<f64> {
        trial.map_or_else(|| self.scheme.number(field), Ok)
    }

    /// A field that older schemes lack.
    fn positive_or_endless(&self, field: &str) -> Result<f64> {
        let read = |_| self.scheme.number_where(field, "positive", |x| x > 0.0);
        self.scheme.find(field).map_or(Ok(f64::INFINITY), read)
    }

    fn subject_law(&self, law: &Robj) -> Result<SubjectLaw> {
        let law = self.laws.population(law, ARGUMENT)?;
        ensure!(
            matches!(law.events, Events::One),
            "A law inside `{ARGUMENT}` gives one time, so it cannot have causes, states or recurrent events."
        );
        law.into_subject_law()
    }

    fn read_law(&self, law: &Robj) -> Result<SubjectLaw> {
        let law = self.subject_law(law)?;
        if self.for_shares { Observed::with_distribution(law) } else { Ok(law) }
    }

    fn law(&self, field: &'static str) -> Result<SubjectLaw> {
        if let Some(law) = self.known.borrow().get(field) {
            return Ok(law.clone());
        }
        let law =
            match field == "accrual" && self.scheme.object(field)?.text("family")? == "accrual" {
                true => trial::accrual(&self.scheme.object(field)?, self.n)?,
                false => self.read_law(self.scheme.get(field)?)?,
            };
        self.known.borrow_mut().insert(field, law.clone());
        Ok(law)
    }

    fn censoring_law(&self, trial: Option<f64>) -> Result<Option<SubjectLaw>> {
        let (Some(x), given) = (trial, self.scheme.get("law")?) else {
            return self.law("law").map(Some);
        };
        if !given.is_function() {
            return Ok(Some(self.law("law")?.scaled(x)));
        }
        let law = host::call(given, &[&Robj::from(x)])?;
        (!law.is_null()).then(|| self.read_law(&law)).transpose()
    }

    fn dependent(&self, law: SubjectLaw) -> Result<Dependent> {
        if !self.known.borrow().contains_key("lifetime") {
            let form = self.lifetime.ok_or_else(|| {
                invalid!("`cens_dependent()` needs the law of the lifetimes, so it cannot censor given ones.")
            })?;
            let own = Population::new(form, Size::Unknown)?;
            ensure!(
                !own.events.make_histories(),
                "`cens_dependent()` ties censoring to one lifetime, and a history of recurrent events or of states has many."
            );
            self.known.borrow_mut().insert("lifetime", own.into_subject_law()?);
        }
        let lifetime = self.law("lifetime")?;
        ensure!(
            lifetime.has_hazard() && law.has_hazard() && !self.discrete,
            "`cens_dependent()` needs continuous lifetimes and both distribution functions, which a \
             `discrete` law or one given by `random` alone does not have."
        );
        let copula = Copula::named(self.scheme.text("copula")?, self.scheme.number("tau")?)?;
        Ok(Dependent { lifetime, law, copula, end: self.scheme.number("end")? })
    }

    fn side(&self) -> Result<Side> {
        self.scheme.choice("side", &[("right", Side::Right), ("left", Side::Left)])
    }

    fn share(&self, field: &str) -> Result<f64> {
        self.scheme.number_where(field, "between 0 and 1", |x| (0.0..=1.0).contains(&x))
    }

    /// How many are censored on each of `N` sides.
    fn counts<const N: usize>(&self) -> Result<[Count; N]> {
        let counts: Vec<Count> = match self.scheme.find("m") {
            Some(_) => {
                let counts = self.scheme.numbers_where("m", "a whole number", is_count)?;
                counts.into_iter().map(|m| Count::Exactly(count(m))).collect()
            }
            None if self.scheme.find("events").is_some() => {
                vec![Count::AllBut(self.scheme.count("events", 1.0)?)]
            }
            None => {
                let valid = |x: f64| (0.0..=1.0).contains(&x);
                let shares = self.scheme.numbers_where("share", "between 0 and 1", valid)?;
                shares.into_iter().map(Count::Share).collect()
            }
        };
        counts.try_into().map_err(|_| self.scheme.damaged("m", "one number for each side"))
    }

    /// Each limit is solved alone, and the upper one as censoring on the right.
    fn two_limits(&self, trial: Option<f64>) -> Result<TwoLimits> {
        if let Some(lower) = trial {
            return Ok(TwoLimits { lower, upper: f64::NAN });
        }
        match self.scheme.numbers("time")?[..] {
            [lower, upper] if lower < upper => Ok(TwoLimits { lower, upper }),
            _ => Err(self.scheme.damaged("time", "an increasing pair")),
        }
    }

    fn hybrid(&self) -> Result<Hybrid> {
        let (time, events) = (self.scheme.number("time")?, self.scheme.count("events", 1.0)?);
        Ok(Hybrid(Stop { time, events, rule: trial::rule(&self.scheme)? }))
    }

    /// With an `end`, the trial value is the time scale of dropout.
    fn trial(&self, trial: Option<f64>) -> Result<Trial> {
        let scheme = &self.scheme;
        let scale = trial.filter(|_| scheme.find("end").is_some());
        let looks = trial::looks(scheme, trial.filter(|_| scale.is_none()))?;
        let dropout = scheme.find("dropout").map(|_| self.law("dropout")).transpose()?;
        Ok(Trial {
            accrual: self.law("accrual")?,
            dropout: dropout.map(|law| scale.iter().fold(law, |law, &x| law.scaled(x))),
            followup: self.positive_or_endless("followup")?,
            looks,
        })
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
        let most = self.scheme.find("max_visits").map(|_| self.scheme.count("max_visits", 1.0));
        Ok(Interval { visits, share: self.share("share")?, end, max_visits: most.transpose()? })
    }

    fn progressive(&self, trial: Option<f64>) -> Result<Box<dyn Scheme>> {
        let listed = self.scheme.find("removals").map(|_| {
            let removals = self.scheme.numbers_where("removals", "whole numbers", is_count)?;
            Ok(removals.into_iter().map(count).collect::<Vec<_>>())
        });
        let (listed, deadline) = (listed.transpose()?, self.positive_or_endless("deadline")?);
        if self.scheme.find("times").is_none() {
            let removals = listed.map_or_else(
                || self.share("share").map(Removals::Even),
                |listed| Ok(Removals::Listed(listed)),
            )?;
            return Ok(Box::new(ProgressiveII { removals, deadline }));
        }
        ensure!(
            deadline == f64::INFINITY,
            "{}",
            self.scheme.damaged("deadline", "Inf with `times`")
        );
        let withdrawal = match (listed, trial) {
            (Some(removals), _) => Withdrawal::Listed(removals),
            (None, Some(chance)) => Withdrawal::Chance(chance),
            (None, None) => Withdrawal::Chance(self.share("chance")?),
        };
        Ok(Box::new(ProgressiveI::new(
            self.scheme.ascending_times("times")?,
            withdrawal,
            self.discrete,
        )))
    }
}
