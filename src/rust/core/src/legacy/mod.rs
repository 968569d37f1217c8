//! The work behind the functions of rcens 0.1.1, whose laws are functions of the host.

mod lambda;
mod visits;

pub use lambda::{CensoringCdf, Lifetimes, Solution, solve_lambda};
pub use visits::{RandomVisits, intervals};
