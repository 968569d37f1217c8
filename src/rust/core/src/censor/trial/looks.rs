//! When a trial is analysed: at dates, at numbers of events, or at both.

use crate::censor::{Columns, CutOff, EventCut, Rule, Scratch, Stop};
use crate::error::{append, reserve};
use crate::law::cohort::{index_of, of_kind};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy)]
pub enum Cut {
    At(f64),
    Counting(Stop),
}

#[derive(Debug, Clone)]
pub struct Looks {
    /// In order. There is at least one.
    pub cuts: Vec<Cut>,
    /// The least time from one look to the next.
    pub gap: f64,
    /// Whether the events of each kind of subject count. Empty if all do.
    pub among: Vec<bool>,
    /// The causes, from 1, whose events count. Empty if all do.
    pub causes: Vec<i32>,
}

impl Looks {
    pub fn single(cut: Cut) -> Self {
        Self { cuts: vec![cut], gap: 0.0, among: Vec::new(), causes: Vec::new() }
    }

    /// The last look, as it is unless a gap or a lack of events moves it.
    pub fn last(&self) -> Cut {
        let dates =
            self.cuts.iter().map(|cut| if let Cut::At(date) = cut { Some(*date) } else { None });
        let spaced = dates.reduce(|before, own| Some(own?.max(before? + self.gap))).flatten();
        spaced.map_or(self.cuts[self.cuts.len() - 1], Cut::At)
    }

    /// A date that no look comes after.
    pub fn horizon(&self) -> f64 {
        let latest = |cut: &Cut| match *cut {
            Cut::At(date) | Cut::Counting(Stop { time: date, rule: Rule::First, .. }) => date,
            Cut::Counting(_) => f64::INFINITY,
        };
        self.cuts.iter().fold(f64::MIN, |before, cut| latest(cut).max(before + self.gap))
    }

    pub fn is_selective(&self) -> bool {
        !self.among.is_empty() || !self.causes.is_empty()
    }

    /// The dates of the events that count, among which an infinite one is none.
    fn event_dates(&self, history: &Columns, dates: &mut Vec<f64>) -> Result<()> {
        let rows = history.time.iter().zip(&*history.enrolled).zip(&*history.status);
        reserve(dates, rows.len())?;
        // A sum with infinity spares a branch on the status.
        let date = |((time, entry), &status): ((&f64, &f64), &i32)| {
            let censored = (status as u64 & 1).wrapping_sub(1);
            entry + time + f64::from_bits(f64::INFINITY.to_bits() & censored)
        };
        append(dates, rows.map(date))?;
        if self.is_selective() || !history.entry.is_empty() {
            self.keep_counted(history, dates);
        }
        Ok(())
    }

    /// Of a subject's history, only the first such event counts.
    fn keep_counted(&self, history: &Columns, dates: &mut Vec<f64>) {
        let (mut has_failed, mut kept) = (false, 0);
        let is_cause =
            |own: i32| self.causes.iter().fold(false, |any, &cause| any | (own == cause));
        for i in 0..dates.len() {
            has_failed &= history.entry.get(i).is_some_and(|&entry| entry > 0.0);
            let counts = !has_failed
                & (dates[i] < f64::INFINITY)
                & (self.among.is_empty() || of_kind(&self.among, index_of(history.kind[i])))
                & (self.causes.is_empty()
                    || history.cause.get(i).is_some_and(|&own| is_cause(own)));
            has_failed |= counts;
            dates[kept] = dates[i];
            kept += usize::from(counts);
        }
        dates.truncate(kept);
    }

    /// Fills `scratch.looks`, given what would happen if the trial never ended.
    pub fn find(&self, history: &Columns, followup: f64, scratch: &mut Scratch) -> Result<()> {
        let Scratch { dates, values, looks, .. } = scratch;
        let is_plain = !self.is_selective() && history.entry.is_empty();
        if let Cut::Counting(_) = self.last() {
            self.event_dates(history, dates)?;
        }
        for cut in &self.cuts {
            let mut look = match *cut {
                Cut::At(date) => CutOff::at(date, followup),
                Cut::Counting(stop) => self.at_stop(stop, history, (dates, values), followup)?,
            };
            let earliest = looks.last().map_or(f64::NEG_INFINITY, |last| last.date + self.gap);
            look.ties = look.ties.filter(|_| is_plain && look.date >= earliest);
            look.date = look.date.max(earliest);
            looks.push(look);
        }
        let last_date = looks[looks.len() - 1].date;
        for look in looks.iter_mut().take_while(|_| !is_plain || self.cuts.len() > 1) {
            look.fraction = look.date / last_date;
            if let Cut::Counting(Stop { events: planned, .. }) = self.last() {
                let events = match look.ties {
                    Some(ties) => dates.iter().filter(|&&date| date < look.date).count() + ties,
                    None => dates.iter().filter(|&&date| date <= look.date.min(f64::MAX)).count(),
                };
                (look.events, look.fraction) = (Some(events), events as f64 / planned as f64);
            }
        }
        Ok(())
    }

    fn at_stop(
        &self,
        stop: Stop,
        history: &Columns,
        (dates, values): (&[f64], &mut Vec<f64>),
        followup: f64,
    ) -> Result<CutOff> {
        let at = |date: f64| CutOff::at(date, followup);
        match EventCut::find(dates.iter().copied(), stop.events, values) {
            Ok(cut) if stop.rule.pick(cut.limit, stop.time) == cut.limit => {
                let later = &values[stop.events..];
                let has_more = later.iter().fold(false, |any, &date| any | (date == cut.limit));
                Ok(CutOff { ties: has_more.then_some(cut.ties), ..at(cut.limit) })
            }
            Err(Error::TooFewEvents { .. }) if stop.rule == Rule::First => Ok(at(stop.time)),
            Err(Error::TooFewEvents { .. }) if self.cuts.len() > 1 => {
                // Of a subject who never leaves, the last news is its entry.
                let rows = history.time.iter().zip(&*history.enrolled);
                let news = rows.flat_map(|(time, &entry)| [entry, entry + time]);
                let last = news.filter(|date| date.is_finite()).fold(stop.time.max(0.0), f64::max);
                Ok(CutOff { lacks_events: true, ..at(last) })
            }
            found => found.map(|_| at(stop.time)),
        }
    }
}
