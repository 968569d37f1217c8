//! Reads the accrual and the looks of a trial.

use super::{Object, count, is_count};
use rcens_core::censor::{Cut, Looks, Rule, Stop, accrual_by_rates};
use rcens_core::law::conditional::SubjectLaw;
use rcens_core::{Result, ensure, invalid};

pub fn rule(scheme: &Object) -> Result<Rule> {
    scheme.choice("rule", &[("first", Rule::First), ("last", Rule::Last)])
}

pub fn accrual(law: &Object, n: Option<usize>) -> Result<SubjectLaw> {
    let n =
        n.ok_or_else(|| invalid!("`law_accrual()` goes on until `n` have entered, so give `n`."))?;
    let params = law.object("params")?;
    let rates = params.numbers_where("rate", "0 or more", |x| x >= 0.0 && x.is_finite())?;
    accrual_by_rates(&rates, &params.optional_numbers("breaks")?, n).map(SubjectLaw::Same)
}

/// `end` takes the place of the scheme's own, as it does while that is being solved.
pub fn looks(scheme: &Object, end: Option<f64>) -> Result<Looks> {
    let read = |field: &str, valid: fn(f64) -> bool| {
        let values = scheme.find(field).map(|_| scheme.numbers_where(field, "valid", valid));
        let values = values.transpose()?.unwrap_or_default();
        ensure!(values.is_sorted_by(|a, b| a < b), "{}", scheme.damaged(field, "increasing"));
        Ok(values)
    };
    let events = read("events", |x| is_count(x) && x >= 1.0)?;
    let ends = end.map_or_else(|| read("end", |_| true), |end| Ok(vec![end]))?;
    let looks = events.len().max(ends.len());
    let is_whole =
        looks > 0 && [&events, &ends].iter().all(|own| own.len() <= 1 || own.len() == looks);
    ensure!(is_whole, "{}", scheme.damaged("end", "one date, or one for each of `events`"));
    let cut = |look: usize| {
        let own = |values: &[f64]| values.get(look).or(values.first()).copied();
        Ok(match (own(&ends), own(&events).map(count)) {
            (Some(time), Some(events)) => Cut::Counting(Stop { time, events, rule: rule(scheme)? }),
            (None, Some(events)) => Cut::Counting(Stop::at_event(events)),
            (end, None) => Cut::At(end.unwrap_or(f64::INFINITY)),
        })
    };
    let gap = scheme
        .find("gap")
        .map(|_| scheme.number_where("gap", "0 or more", |x| x >= 0.0 && x.is_finite()));
    Ok(Looks {
        cuts: (0..looks).map(cut).collect::<Result<_>>()?,
        gap: gap.transpose()?.unwrap_or(0.0),
        among: scheme.optional_numbers("counted")?.iter().map(|&own| own == 1.0).collect(),
        causes: scheme.optional_numbers("causes")?.iter().map(|&own| own as i32).collect(),
    })
}
