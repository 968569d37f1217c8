//! The one error type of the core.

use std::fmt;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// Bad input. The text names the argument and says what would work.
    Invalid(String),
    /// No value of the scheme's parameter gives `share`.
    Unreachable {
        share: f64,
        lowest: f64,
        highest: f64,
    },
    /// A scheme waits for more events than this sample holds.
    TooFewEvents {
        wanted: usize,
        possible: usize,
    },
    /// The data admit no estimate. The text is static so that a study does not allocate.
    NoEstimate(&'static str),
    /// The same, because of the term with this place. The host puts its name for the `{}`.
    OfTerm(&'static str, usize),
    /// A numerical method missed its stated accuracy.
    Inexact(String),
    /// A custom law has mass at or below the start of its support.
    MassBelowSupport {
        lower: f64,
        mass: f64,
    },
    OutOfMemory,
    /// The host interrupted the work, or one of its callbacks failed. The host knows which.
    Aborted,
}

/// Why a sample has no estimate, and the term that is the cause.
pub type Reason = (&'static str, Option<usize>);

impl Error {
    /// `None` for a failure that is not the fault of the sample.
    pub fn reason(&self) -> Option<Reason> {
        match *self {
            Self::NoEstimate(text) => Some((text, None)),
            Self::OfTerm(text, term) => Some((text, Some(term))),
            _ => None,
        }
    }

    /// [`Self::Unreachable`], from the least and greatest excess over `share` that was seen.
    pub fn unreachable(share: f64, low: f64, high: f64) -> Self {
        // Adding the share back leaves rounding error, which would print.
        let tidy = |excess: f64| ((excess + share) * 1e12).round() / 1e12;
        Self::Unreachable { share, lowest: tidy(low), highest: tidy(high) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(text) | Self::Inexact(text) => f.write_str(text),
            Self::NoEstimate(text) | Self::OfTerm(text, _) => f.write_str(text),
            Self::Unreachable { share, lowest, highest } => write!(
                f,
                "A censored share of {} cannot be reached: this law and scheme give shares from {} to {}.",
                Short(*share),
                Short(*lowest),
                Short(*highest)
            ),
            Self::TooFewEvents { wanted, possible } => write!(
                f,
                "`censoring` waits for {wanted} events, but only {possible} can occur in this \
                 sample. Ask for fewer events or more subjects."
            ),
            Self::MassBelowSupport { lower, mass } => write!(
                f,
                "The law puts a probability of {} at or below t = {}, where its `support` \
                 starts. Widen `support`.",
                Short(*mass),
                Short(*lower)
            ),
            Self::OutOfMemory => {
                f.write_str("There is not enough memory for this `n`, or for these values.")
            }
            Self::Aborted => f.write_str("The work was interrupted."),
        }
    }
}

impl std::error::Error for Error {}

/// Builds an [`Error::Invalid`] from a format string.
#[macro_export]
macro_rules! invalid {
    ($($text:tt)*) => { $crate::Error::Invalid(format!($($text)*)) };
}

/// Returns an [`Error::Invalid`] unless the condition holds. A NaN fails every comparison.
#[macro_export]
macro_rules! ensure {
    ($condition:expr, $($text:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::invalid!($($text)*));
        }
    };
}

/// A number for a message: seven significant digits.
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = format!("{:.6e}", self.0).parse().unwrap_or(self.0);
        match rounded {
            f64::INFINITY => f.write_str("Inf"),
            f64::NEG_INFINITY => f.write_str("-Inf"),
            x if x == 0.0 || (1e-4..1e9).contains(&x.abs()) => write!(f, "{}", x + 0.0),
            x => write!(f, "{x:e}"),
        }
    }
}

/// Refuses what cannot fit in the machine. Linux would grant it, and then kill the process.
pub fn check_room(bytes: f64) -> Result<()> {
    if bytes < 1e9 {
        return Ok(());
    }
    let report = std::fs::read_to_string("/proc/meminfo").unwrap_or_default();
    let kilobytes: f64 = (report.lines())
        .filter(|line| line.starts_with("MemTotal:") || line.starts_with("SwapTotal:"))
        .filter_map(|line| line.split_whitespace().nth(1)?.parse::<f64>().ok())
        .sum();
    if kilobytes > 0.0 && bytes > 0.9 * 1024.0 * kilobytes {
        Err(Error::OutOfMemory)
    } else {
        Ok(())
    }
}

/// Empties `buffer` and makes room for `len` items. Plain growth would abort the process.
pub fn reserve<T>(buffer: &mut Vec<T>, len: usize) -> Result<()> {
    buffer.clear();
    buffer.try_reserve(len).map_err(|_| Error::OutOfMemory)
}

/// Makes `buffer` hold `len` items, whose values are left over or default.
pub fn resize<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) -> Result<()> {
    buffer.try_reserve(len.saturating_sub(buffer.len())).map_err(|_| Error::OutOfMemory)?;
    buffer.resize(len, T::default());
    Ok(())
}

/// A vector of the items, or [`Error::OutOfMemory`].
pub fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut buffer = Vec::new();
    reserve(&mut buffer, items.len())?;
    append(&mut buffer, items)?;
    Ok(buffer)
}

/// `len` copies of `value`, or [`Error::OutOfMemory`].
pub fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    collect(std::iter::repeat_n(value, len))
}

/// Extends a buffer that has the room. Filling fresh memory is slow, so this can be interrupted.
#[inline]
pub fn append<T>(buffer: &mut Vec<T>, mut items: impl Iterator<Item = T>) -> Result<()> {
    const STRETCH: usize = 1 << 20;
    while items.size_hint().1.is_some_and(|most| most > STRETCH) {
        buffer.extend(items.by_ref().take(STRETCH));
        crate::interrupt::check()?;
    }
    buffer.extend(items);
    Ok(())
}
