//! A compiler for formulas, with exact derivatives.
//!
//! A [`Syntax`] tree becomes a [`Graph`], which shares and simplifies terms as it is built and
//! can differentiate them. A [`Program`] then runs chosen terms over slices. The built-in
//! families write their likelihoods with the same [`Expr`] type.

mod derivative;
mod distribution;
mod graph;
mod integral;
mod operation;
mod program;
mod simplify;
mod special;
mod syntax;

pub use graph::{Expr, Graph};
pub use operation::Unary;
pub use program::{Program, Registers};
pub use syntax::{Input, MAX_DEPTH, MAX_NODES, Syntax, is_supported};
