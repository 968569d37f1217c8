//! What an observer has of a sample. It is all that a fit or a method sees.

mod clusters;
mod table;
mod view;

pub use clusters::{Clustering, Clusters, ONE_CLUSTER};
pub use table::Table;
pub use view::{COLLINEAR_COLUMNS, Census, NO_EVENTS, Records};
