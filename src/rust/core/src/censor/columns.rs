//! A sample as columns that someone else owns.

use super::Side;
use crate::Result;
use crate::error::filled;
use crate::numeric::take_front;

/// The status of a subject who would enter a trial after its cut.
pub const LEFT_OUT: i32 = -1;

/// What the columns of a censored sample mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Response {
    Times(Side),
    /// The event lies in (`time`, `upper`]. An open end is infinite.
    Intervals,
    /// Right-censored times from `enrolled`, with a `reason`.
    Trial,
}

impl Default for Response {
    fn default() -> Self {
        Self::Times(Side::Right)
    }
}

/// Defines [`Columns`], [`Wanted`] and [`Buffers`] from the one list of columns below.
macro_rules! columns {
    (
        reals { $($(#[$real_doc:meta])* $real:ident,)+ }
        integers { $($(#[$integer_doc:meta])* $integer:ident,)+ }
    ) => {
        const REALS: usize = [$(stringify!($real)),+].len();
        const INTEGERS: usize = [$(stringify!($integer)),+].len();

        /// A column is empty when it is not wanted.
        #[derive(Debug, Default)]
        pub struct Columns<'a> {
            $($(#[$real_doc])* pub $real: &'a mut [f64],)+
            $($(#[$integer_doc])* pub $integer: &'a mut [i32],)+
        }

        /// Which columns a sample has.
        #[derive(Debug, Clone, Copy, Default)]
        pub struct Wanted {
            $(pub $real: bool,)+
            $(pub $integer: bool,)+
        }

        impl Wanted {
            /// The name of each column of doubles, and whether it is wanted.
            pub fn reals(self) -> [(&'static str, bool); REALS] {
                [$((stringify!($real), self.$real)),+]
            }

            pub fn integers(self) -> [(&'static str, bool); INTEGERS] {
                [$((stringify!($integer), self.$integer)),+]
            }
        }

        impl<'a> Columns<'a> {
            /// The columns in the order of [`Wanted::reals`] and [`Wanted::integers`].
            pub fn new(reals: [&'a mut [f64]; REALS], integers: [&'a mut [i32]; INTEGERS]) -> Self {
                let ([$($real),+], [$($integer),+]) = (reals, integers);
                Self { $($real,)+ $($integer,)+ }
            }

            /// Takes the first `len` rows, and keeps the rest.
            pub fn take(&mut self, len: usize) -> Self {
                Self {
                    $($real: take_front(&mut self.$real, len),)+
                    $($integer: take_front(&mut self.$integer, len),)+
                }
            }

            /// The same rows, for a shorter time.
            pub fn reborrow(&mut self) -> Columns<'_> {
                Columns { $($real: self.$real,)+ $($integer: self.$integer,)+ }
            }
        }
    };
}

columns! {
    reals {
        time,
        upper,
        /// The age from which a subject is at risk, and the calendar time of its entry to a trial.
        entry,
        enrolled,
        event_time,
        censor_time,
        frailty,
    }
    integers {
        /// 1 for an event seen exactly, 0 if censored, or [`LEFT_OUT`].
        status,
        /// 1 for an event, 2 for dropout, 3 for the end of a trial.
        reason,
        /// The subject's kind, as [`crate::law::cohort`] describes.
        kind,
        /// The cause of an event, from 1, and 0 if censored.
        cause,
    }
}

impl Wanted {
    /// The columns that a scheme with this response writes.
    pub fn by(response: Response) -> Self {
        let (trial, upper) = (response == Response::Trial, response == Response::Intervals);
        Self { time: true, status: true, upper, enrolled: trial, reason: trial, ..Self::default() }
    }

    /// With what an observer would not see, if `latent`.
    #[must_use]
    pub fn with_latent(self, latent: bool) -> Self {
        Self { event_time: latent, censor_time: latent || self.censor_time, ..self }
    }

    /// The size of one row of a sample.
    pub fn bytes(self) -> usize {
        let count = |columns: &[(&str, bool)]| columns.iter().filter(|column| column.1).count();
        size_of::<f64>() * count(&self.reals()) + size_of::<i32>() * count(&self.integers())
    }
}

/// Room for one sample after another.
pub struct Buffers {
    reals: [Vec<f64>; REALS],
    integers: [Vec<i32>; INTEGERS],
}

impl Buffers {
    pub fn new(wanted: Wanted, n: usize) -> Result<Self> {
        let mut buffers = Self { reals: Default::default(), integers: Default::default() };
        for (column, (_, wanted)) in buffers.reals.iter_mut().zip(wanted.reals()) {
            *column = filled(0.0, if wanted { n } else { 0 })?;
        }
        for (column, (_, wanted)) in buffers.integers.iter_mut().zip(wanted.integers()) {
            *column = filled(0, if wanted { n } else { 0 })?;
        }
        Ok(buffers)
    }

    pub fn columns(&mut self) -> Columns<'_> {
        let reals = self.reals.each_mut().map(Vec::as_mut_slice);
        Columns::new(reals, self.integers.each_mut().map(Vec::as_mut_slice))
    }
}
