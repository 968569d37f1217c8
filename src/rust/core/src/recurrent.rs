//! Recurrent events: each subject's history up to its end of follow-up.

use crate::censor::Columns;
use crate::error::{reserve, resize};
use crate::law::Population;
use crate::law::form::{Clock, Recurrence};
use crate::numeric::compat::Adjacent;
use crate::random::{self, Seed, Stream};
use crate::{Result, ensure, interrupt};

/// Subjects who share a random stream. Changing it changes every seeded sample.
const BLOCK: usize = 1024;
const MAX_ROWS: usize = 50_000_000;
const MAX_EPISODES: usize = 1_000_000;

/// One row for each interval at risk, subject after subject.
#[derive(Debug, Default)]
pub struct Histories {
    pub entry: Vec<f64>,
    pub time: Vec<f64>,
    pub status: Vec<i32>,
    /// The subject's place in the sample, from 1, and its kind as a sample records it.
    pub id: Vec<i32>,
    pub kind: Vec<i32>,
    pub episode: Vec<i32>,
    /// Empty but in a trial.
    pub enrolled: Vec<f64>,
    pub reason: Vec<i32>,
    block: Block,
}

/// The subjects of a block advance together, an event at a time.
#[derive(Debug, Default)]
struct Block {
    /// Each subject's end of follow-up, unless it enters too late.
    ends: Vec<Option<f64>>,
    /// Of those still at risk: their places in the block, and what their next event depends on.
    places: Vec<usize>,
    kinds: Vec<i32>,
    frailties: Vec<f64>,
    /// H or the time so far, by the clock.
    reached: Vec<f64>,
    next: Vec<f64>,
    /// Each event's subject and time, in the order drawn.
    events: Vec<(usize, f64)>,
    /// For each subject its events, and then the row that its next one goes to.
    counts: Vec<usize>,
}

impl Recurrence {
    /// `subjects` has a `censor_time`, and a `kind` if the law has rows. A history may have no end,
    /// so in a trial it is followed only to the `horizon`, the last date of an analysis.
    pub fn draw(
        self,
        law: &Population,
        seed: Seed,
        (subjects, horizon): (&Columns, Option<f64>),
        out: &mut Histories,
    ) -> Result<()> {
        let end_of =
            |i: usize| match horizon.map_or(f64::INFINITY, |end| end - subjects.enrolled[i]) {
                open @ 0.0.. => Some(subjects.censor_time[i].min(open)),
                _ => None,
            };
        out.resize(0)?;
        for (index, first) in (0..subjects.time.len()).step_by(BLOCK).enumerate() {
            out.block.ends.clear();
            out.block.ends.extend((first..subjects.time.len()).take(BLOCK).map(end_of));
            self.draw_events(law, &mut seed.child(index).stream(), (subjects, first), out)?;
            self.write_rows((subjects, first), out)?;
        }
        let rows = if horizon.is_some() { out.id.len() } else { 0 };
        reserve(&mut out.enrolled, rows)?;
        out.enrolled.extend(out.id[..rows].iter().map(|&id| subjects.enrolled[id as usize - 1]));
        resize(&mut out.reason, rows)
    }

    fn draw_events(
        self,
        law: &Population,
        stream: &mut Stream,
        (subjects, first): (&Columns, usize),
        out: &mut Histories,
    ) -> Result<()> {
        let Block { ends, places, kinds, frailties, reached, next, events, counts } =
            &mut out.block;
        ensure!(
            self.max_events.is_some() || !ends.contains(&Some(f64::INFINITY)),
            "`censoring` gives some subjects no end of follow-up, so `law_recurrent()` needs `max_events`."
        );
        places.clear();
        places.extend((0..ends.len()).filter(|&place| ends[place].is_some()));
        reached.clear();
        events.clear();
        counts.clear();
        reached.resize(ends.len(), 0.0);
        counts.resize(ends.len(), 0);
        for episode in 0..self.max_events.unwrap_or(usize::MAX) {
            if places.is_empty() {
                break;
            }
            if episode % 256 == 0 {
                interrupt::check()?;
            }
            ensure!(
                episode < MAX_EPISODES && out.time.len() + events.len() < MAX_ROWS,
                "The histories explode: a sample may have 50 million rows, and a subject a million. \
                 Shorten the follow-up, or give `max_events`."
            );
            kinds.clear();
            frailties.clear();
            kinds.extend(places.iter().filter_map(|&place| subjects.kind.get(first + place)));
            frailties
                .extend(places.iter().filter_map(|&place| subjects.frailty.get(first + place)));
            next.resize(places.len(), 0.0);
            random::fill_exponential(stream, next);
            for (h, reached) in
                next.iter_mut().zip(&mut *reached).filter(|_| self.clock == Clock::Total)
            {
                *reached += *h;
                *h = *reached;
            }
            law.invert_each(kinds, frailties, next)?;
            let (start, mut kept) = (events.len(), 0);
            resize(events, start + places.len())?;
            for i in 0..places.len() {
                let (place, time) = (
                    places[i],
                    if self.clock == Clock::Gap { reached[i] + next[i] } else { next[i] },
                );
                let is_seen = usize::from((Some(time) <= ends[place]) & (time < f64::INFINITY));
                events[start + kept] = (place, time);
                (places[kept], reached[kept]) =
                    (place, if self.clock == Clock::Gap { time } else { reached[i] });
                counts[place] += is_seen;
                kept += is_seen;
            }
            events.truncate(start + kept);
            places.truncate(kept);
        }
        Ok(())
    }

    fn write_rows(self, (subjects, first): (&Columns, usize), out: &mut Histories) -> Result<()> {
        // The end of a last row with no event, if the subject has one.
        let last_row =
            |end: Option<f64>, count: usize| end.filter(|_| Some(count) != self.max_events);
        let rows_of = |end, count: usize| count + usize::from(last_row(end, count).is_some());
        let (start, each) = (out.time.len(), out.block.ends.iter().zip(&out.block.counts));
        out.resize(start + each.map(|(&end, &count)| rows_of(end, count)).sum::<usize>())?;
        let Histories { entry, time, status, id, kind, episode, block, .. } = out;
        let mut end = start;
        for (place, count) in block.counts.iter_mut().enumerate() {
            let rows = end..end + rows_of(block.ends[place], *count);
            id[rows.clone()].fill((first + place + 1) as i32);
            kind[rows.clone()].fill(subjects.kind.get(first + place).copied().unwrap_or(1));
            episode[rows.clone()].iter_mut().zip(1..).for_each(|(slot, number)| *slot = number);
            if last_row(block.ends[place], *count).is_some() {
                time[rows.end - 1] = subjects.censor_time[first + place];
            }
            (*count, end) = (rows.start, rows.end);
        }
        for &(place, at) in &block.events {
            (time[block.counts[place]], status[block.counts[place]]) = (at, 1);
            block.counts[place] += 1;
        }
        for i in (start..end).filter(|&i| episode[i] > 1) {
            // Events too close for doubles still get an interval.
            (entry[i], time[i]) = (time[i - 1], time[i].max(time[i - 1].just_above()));
        }
        Ok(())
    }
}

impl Histories {
    pub fn columns(&mut self) -> Columns<'_> {
        let Self { time, entry, enrolled, status, reason, kind, .. } = self;
        Columns { time, entry, enrolled, status, reason, kind, ..Columns::default() }
    }

    /// New rows are 0.
    fn resize(&mut self, len: usize) -> Result<()> {
        [&mut self.entry, &mut self.time].into_iter().try_for_each(|column| resize(column, len))?;
        [&mut self.status, &mut self.id, &mut self.kind, &mut self.episode]
            .into_iter()
            .try_for_each(|column| resize(column, len))
    }
}
