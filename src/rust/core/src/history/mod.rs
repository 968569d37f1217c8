//! Histories: each subject's events or transitions, up to its end of follow-up.

mod active;
mod recurrence;
mod transitions;

use crate::censor::Columns;
use crate::error::{reserve, resize};
use crate::law::cohort::index_of;
use crate::law::{Events, Population};
use crate::numeric::compat::{Adjacent, select_unpredictable};
use crate::random::Seed;
use crate::{Result, ensure, interrupt, invalid};
use active::{Active, BLOCK, Process};
use recurrence::Recurring;
use transitions::{Moving, Room};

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
    /// Empty but with states: that of the stay, from 1, and the code of the one entered, or 0.
    pub from: Vec<i32>,
    pub cause: Vec<i32>,
    block: Block,
    room: Room,
}

/// The subjects of a block advance together, an event at a time.
#[derive(Debug, Default)]
struct Block {
    /// Each subject's end of follow-up, and its number of rows. One who enters too late has none.
    ends: Vec<f64>,
    counts: Vec<usize>,
    active: Active,
    /// The rows in the order drawn, and how many each episode has.
    stays: Vec<Stay>,
    episodes: Vec<usize>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Stay {
    /// When it would end if the subject were followed for ever.
    time: f64,
    /// The subject's place in the block, and the state that it would enter.
    place: u32,
    state: u32,
}

impl Histories {
    /// `subjects` has a `censor_time`, and a `kind` if the law has rows. A history may have no end,
    /// so in a trial it is followed only to the `horizon`, the last date of an analysis.
    pub fn draw(
        &mut self,
        law: &Population,
        seed: Seed,
        subjects: &Columns,
        horizon: Option<f64>,
    ) -> Result<()> {
        let mut room = std::mem::take(&mut self.room);
        let outcome = match law.events {
            Events::Recurrent(own) => {
                self.follow(&mut Recurring::new(law, own, seed), subjects, (horizon, None))
            }
            _ => {
                let first_cause = Some(law.graph.first_cause());
                self.follow(
                    &mut Moving::new(law, seed, &mut room),
                    subjects,
                    (horizon, first_cause),
                )
            }
        };
        self.room = room;
        outcome?;
        let rows = if horizon.is_some() { self.id.len() } else { 0 };
        reserve(&mut self.enrolled, rows)?;
        self.enrolled.extend(self.id[..rows].iter().map(|&id| subjects.enrolled[id as usize - 1]));
        resize(&mut self.reason, rows)
    }

    /// With states, `first_cause` is that of the graph.
    fn follow(
        &mut self,
        process: &mut impl Process,
        subjects: &Columns,
        (horizon, first_cause): (Option<f64>, Option<i32>),
    ) -> Result<()> {
        let end_of =
            |i: usize| match horizon.map_or(f64::INFINITY, |end| end - subjects.enrolled[i]) {
                open @ 0.0.. => subjects.censor_time[i].min(open),
                _ => f64::NAN,
            };
        let n = subjects.time.len();
        self.resize(0, true)?;
        for (index, first) in (0..n).step_by(BLOCK).enumerate() {
            self.block.ends.clear();
            self.block.ends.extend((first..n).take(BLOCK).map(end_of));
            let has_no_end = self.block.ends.contains(&f64::INFINITY);
            if let Some(need) = has_no_end.then(|| process.objection_to_no_end()).flatten() {
                return Err(invalid!(
                    "`censoring` gives some subjects no end of follow-up, so {need}."
                ));
            }
            process.begin(index);
            self.block.draw(process, (subjects, first), MAX_ROWS - self.time.len())?;
            if index == 0 && n > BLOCK {
                // The first block tells how many rows to expect, which spares copying them.
                let expected = self.block.stays.len() * (n.div_ceil(BLOCK) * 9 / 8);
                self.make_room(expected.min(MAX_ROWS), first_cause.is_some())?;
            }
            self.write_rows((subjects, first), first_cause)?;
        }
        Ok(())
    }

    fn write_rows(
        &mut self,
        (subjects, first): (&Columns, usize),
        first_cause: Option<i32>,
    ) -> Result<()> {
        let start = self.time.len();
        self.resize(start + self.block.stays.len(), first_cause.is_some())?;
        let Self { entry, time, status, id, kind, episode, from, cause, block, .. } = self;
        // From here on, a count is the row that the subject's next stay goes to.
        block.counts.iter_mut().fold(start, |row, count| row + std::mem::replace(count, row));
        let (limits, len) = (&subjects.censor_time[first..], time.len());
        let (entry, status) = (&mut entry[..len], &mut status[..len]);
        let (id, episode) = (&mut id[..len], &mut episode[..len]);
        let mut stays = &block.stays[..];
        for (number, &count) in (1..).zip(&block.episodes) {
            for stay in &stays[..count] {
                let place = stay.place as usize;
                let (row, is_seen) = (block.counts[place], is_seen(stay.time, block.ends[place]));
                block.counts[place] += 1;
                (id[row], episode[row]) = ((first + place + 1) as i32, number);
                status[row] = i32::from(is_seen);
                time[row] = select_unpredictable(is_seen, stay.time, limits[place]);
                if number > 1 {
                    // Events too close for doubles still get an interval.
                    entry[row] = time[row - 1];
                    time[row] = time[row].max(entry[row].just_above());
                }
                if let Some(first_cause) = first_cause {
                    from[row] = if number > 1 { cause[row - 1] - first_cause + 1 } else { 1 };
                    cause[row] = status[row] * (stay.state as i32 + first_cause);
                }
            }
            stays = &stays[count..];
        }
        for (kind, &id) in kind[start..].iter_mut().zip(&id[start..]) {
            *kind = subjects.kind.get(index_of(id)).copied().unwrap_or(1);
        }
        Ok(())
    }

    pub fn columns(&mut self) -> Columns<'_> {
        let Self { time, entry, enrolled, status, reason, kind, cause, .. } = self;
        Columns { time, entry, enrolled, status, reason, kind, cause, ..Columns::default() }
    }

    /// The columns that are drawn.
    fn drawn(
        &mut self,
        has_states: bool,
    ) -> ([&mut Vec<f64>; 2], impl Iterator<Item = &mut Vec<i32>>) {
        let Self { entry, time, status, id, kind, episode, from, cause, .. } = self;
        let of_states = [from, cause].into_iter().filter(move |_| has_states);
        ([entry, time], [status, id, kind, episode].into_iter().chain(of_states))
    }

    /// Empties the columns, which then have room for `len` rows.
    fn make_room(&mut self, len: usize, has_states: bool) -> Result<()> {
        let (reals, mut integers) = self.drawn(has_states);
        reals.into_iter().try_for_each(|column| reserve(column, len))?;
        integers.try_for_each(|column| reserve(column, len))
    }

    /// New rows are 0.
    fn resize(&mut self, len: usize, has_states: bool) -> Result<()> {
        let (reals, mut integers) = self.drawn(has_states);
        reals.into_iter().try_for_each(|column| resize(column, len))?;
        integers.try_for_each(|column| resize(column, len))
    }
}

fn is_seen(time: f64, end: f64) -> bool {
    (time <= end) & (time < f64::INFINITY)
}

impl Block {
    fn draw(
        &mut self,
        process: &mut impl Process,
        (subjects, first): (&Columns, usize),
        max_rows: usize,
    ) -> Result<()> {
        let Self { ends, counts, active, stays, episodes } = self;
        active.resize(0);
        active.places.extend((first..).zip(&*ends).filter(|own| !own.1.is_nan()).map(|own| own.0));
        active.resize(active.places.len());
        stays.clear();
        episodes.clear();
        counts.clear();
        counts.resize(ends.len(), 0);
        for episode in 0.. {
            let (start, len) = (stays.len(), active.places.len());
            if len == 0 {
                break;
            }
            if episode % 256 == 0 {
                interrupt::check()?;
            }
            ensure!(
                episode < MAX_EPISODES && start + len <= max_rows,
                "The histories explode: a sample may have 50 million rows, and a subject a million. \
                 Shorten the follow-up, or give recurrent events `max_events`."
            );
            process.advance(subjects, episode, active)?;
            resize(stays, start + len)?;
            episodes.push(len);
            let (Active { places, times, states, .. }, is_last) =
                (&mut *active, process.ends(episode));
            let mut kept = 0;
            for (i, stay) in stays[start..].iter_mut().enumerate() {
                let (place, time, state) = (places[i] - first, times[i], states[i]);
                *stay = Stay { time, place: place as u32, state: state as u32 };
                counts[place] += 1;
                (places[kept], times[kept], states[kept]) = (first + place, time, state);
                kept += usize::from(is_seen(time, ends[place]) & !is_last[state]);
            }
            active.resize(kept);
        }
        Ok(())
    }
}
