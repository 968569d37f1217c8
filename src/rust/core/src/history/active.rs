//! The subjects of a block who are still at risk, and what their next events depend on.

use crate::Result;
use crate::censor::Columns;

/// Subjects who advance together. Changing it changes every seeded sample of recurrent events.
pub const BLOCK: usize = 1024;

#[derive(Debug, Default)]
pub struct Active {
    /// Their places in the sample.
    pub places: Vec<usize>,
    /// Empty if the sample has none.
    pub kinds: Vec<i32>,
    pub frailties: Vec<f64>,
    /// The time of each one's last event, and the state that it is in.
    pub times: Vec<f64>,
    pub states: Vec<usize>,
    pub scratch: Vec<f64>,
}

impl Active {
    /// Reads the kinds and the frailties of those in `places`.
    pub fn look_up(&mut self, subjects: &Columns) {
        fn gather<T: Copy>(column: &[T], places: &[usize], out: &mut Vec<T>) {
            out.clear();
            let places = if column.is_empty() { &[] } else { places };
            out.extend(places.iter().map(|&place| column[place]));
        }
        gather(subjects.kind, &self.places, &mut self.kinds);
        gather(subjects.frailty, &self.places, &mut self.frailties);
    }

    pub fn resize(&mut self, len: usize) {
        self.places.resize(len, 0);
        self.times.resize(len, 0.0);
        self.states.resize(len, 0);
    }
}

/// What happens to subjects, one event after another.
pub trait Process {
    /// Why a subject with no end of follow-up would have no last row, if it would have none.
    fn objection_to_no_end(&self) -> Option<&'static str>;

    /// Prepares for the block of subjects with this number.
    fn begin(&mut self, _block: usize) {}

    /// Replaces each time and state by those of the next event. `episode` counts from 0.
    fn advance(&mut self, subjects: &Columns, episode: usize, active: &mut Active) -> Result<()>;

    /// Whether an event of this episode ends a history, for each state that it can lead to.
    fn ends(&self, episode: usize) -> &[bool];
}
