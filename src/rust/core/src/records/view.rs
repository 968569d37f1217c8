//! A sample as borrowed columns.

use crate::censor::{Columns, CutOff, LEFT_OUT, Response, Side};
use crate::history::Histories;
use crate::law::cohort::index_of;
use crate::random::Seed;

pub const NO_EVENTS: &str = "The data hold no events, so there is nothing to estimate from.";
pub const COLLINEAR_COLUMNS: &str = "The covariates are collinear: `{}` follows from the others, \
    or does not vary, as when a group is empty. If it is a power or a product of a column that lies \
    far from 0, centre that column.";

/// The columns are those of [`Columns`] and [`Histories`]. One that the sample lacks is empty.
#[derive(Debug, Clone, Copy, Default)]
pub struct Records<'a> {
    pub response: Response,
    pub time: &'a [f64],
    pub upper: &'a [f64],
    pub entry: &'a [f64],
    pub enrolled: &'a [f64],
    pub status: &'a [i32],
    pub reason: &'a [i32],
    /// Without it, each row is a kind of its own.
    pub kind: &'a [i32],
    pub cause: &'a [i32],
    pub id: &'a [i32],
    pub episode: &'a [i32],
    pub from: &'a [i32],
    /// In a resample: the draw, from 0, that brought each row. A cluster drawn twice is two.
    pub draw: &'a [i32],
    /// How many subjects each row stands for.
    pub weight: &'a [f64],
    /// Those of a trial, which stands at the last.
    pub looks: &'a [CutOff],
    /// For a method that draws random numbers.
    pub seed: Seed,
}

/// What a sample amounts to.
#[derive(Debug, Clone, Copy)]
pub struct Census {
    pub subjects: f64,
    /// The subjects with no event.
    pub censored: f64,
    pub events: f64,
    /// When it was taken, or NaN.
    pub date: f64,
}

impl<'a> Records<'a> {
    pub fn of(sample: &'a Columns, response: Response) -> Self {
        let Columns { time, upper, entry, enrolled, status, reason, kind, cause, .. } = sample;
        Self {
            response,
            time,
            upper,
            entry,
            enrolled,
            status,
            reason,
            kind,
            cause,
            ..Self::default()
        }
    }

    pub fn of_histories(histories: &'a Histories) -> Self {
        let Histories {
            entry, time, status, id, kind, episode, enrolled, reason, from, cause, ..
        } = histories;
        Self {
            time,
            entry,
            status,
            kind,
            id,
            episode,
            enrolled,
            reason,
            from,
            cause,
            ..Self::default()
        }
    }

    /// As it stands at `look`, if it has one.
    pub fn census(&self, look: Option<&CutOff>) -> Census {
        let count =
            |status: i32| self.status.iter().map(|&own| u32::from(own == status)).sum::<u32>();
        let (mut censored, events) = (count(0), count(1));
        let mut subjects = censored + events;
        if !self.episode.is_empty() {
            let firsts = self.status.iter().zip(self.episode).map(|(&status, &episode)| {
                [status >= 0, status == 0].map(|holds| u32::from(holds & (episode == 1)))
            });
            [subjects, censored] =
                firsts.fold([0, 0], |sum, own| [sum[0] + own[0], sum[1] + own[1]]);
        }
        Census {
            subjects: subjects.into(),
            censored: censored.into(),
            events: look.and_then(|look| look.events).map_or(events.into(), |own| own as f64),
            date: look.map_or(f64::NAN, |look| look.date),
        }
    }

    pub fn is_right_censored(&self) -> bool {
        matches!(self.response, Response::Times(Side::Right) | Response::Trial)
    }

    #[inline(always)]
    pub fn kind(&self, i: usize) -> u32 {
        self.kind.get(i).map_or(i, |&recorded| index_of(recorded)) as u32
    }

    /// The place, from 0, of a row's subject in the sample.
    #[inline(always)]
    pub fn subject(&self, i: usize) -> usize {
        self.id.get(i).map_or(i, |&id| index_of(id))
    }

    /// The rows that are not [`LEFT_OUT`].
    pub fn present(&self) -> impl Iterator<Item = usize> + Clone + use<'a> {
        let status = self.status;
        (0..self.time.len()).filter(move |&i| status.get(i) != Some(&LEFT_OUT))
    }

    /// The event lies in (lower, upper], or at that time where the two are equal.
    #[inline(always)]
    pub fn interval(&self, i: usize) -> (f64, f64) {
        let time = self.time[i];
        match self.response {
            Response::Intervals => (time, self.upper[i]),
            _ if self.status[i] == 1 => (time, time),
            Response::Times(Side::Left) => (f64::NEG_INFINITY, time),
            _ => (time, f64::INFINITY),
        }
    }
}
