//! Says where a function that should define a law does not.

use super::Kind;
use super::refine::Stop;
use crate::error::Short;
use crate::numeric::BatchFn;
use crate::{Error, invalid};

/// The error for a function that stopped the march too early.
pub(super) fn fault(kind: Kind, stop: Stop, given: &mut BatchFn) -> Error {
    let (name, variable) = (kind.name(), if kind == Kind::Quantile { "p" } else { "t" });
    match stop {
        Stop::Rough(x) => invalid!(
            "`{name}` is too noisy or jumps too often near {variable} = {} to be tabulated to \
             1e-10. Name its jumps in `knots`, or compute it more precisely.",
            Short(x)
        ),
        Stop::Invalid(x) | Stop::Infinite(x) => {
            let mut value = [x];
            let rule = match kind {
                Kind::Cdf | Kind::Survival => "a probability, and start from no events,",
                Kind::Quantile => "a number",
                _ => "finite and not negative",
            };
            given(&mut value).err().unwrap_or_else(|| {
                invalid!(
                    "`{name}` is {} at {variable} = {}. It must be {rule} throughout `support`.",
                    Short(value[0]),
                    Short(x)
                )
            })
        }
    }
}
