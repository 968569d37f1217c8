//! Reads the endpoint of a method, or of a curve.

use super::Object;
use rcens_core::law::form::{Clock, Move};
use rcens_core::law::{Endpoint, Graph};
use rcens_core::method::Reduction;
use rcens_core::{Result, ensure};

pub fn moves<'a>(owner: &Object<'a>) -> Result<Vec<Move<'a>>> {
    let (from, to) = (owner.texts("from")?, owner.texts("to")?);
    let is_whole = from.len() == to.len() && !from.is_empty();
    ensure!(is_whole, "{}", owner.damaged("to", "as long as `from`"));
    Ok(from.into_iter().zip(to).collect())
}

pub fn clock(owner: &Object) -> Result<Clock> {
    owner.choice("clock", &[("total", Clock::Total), ("gap", Clock::Gap)])
}

/// The states that a field names.
pub fn states(owner: &Object, field: &str, graph: &Graph) -> Result<Vec<usize>> {
    let place = |name: &str| graph.names.iter().position(|own| own == name);
    let places: Option<Vec<usize>> = owner.texts(field)?.into_iter().map(place).collect();
    places.ok_or_else(|| owner.damaged(field, "names of states"))
}

pub fn reduction(method: &Object) -> Result<Reduction> {
    let graph = Graph::new(&moves(method)?, clock(method)?)?;
    let named = |field: &str| states(method, field, &graph);
    Ok(Reduction {
        left: named("left")?,
        entered: named("entered")?,
        origins: named("origins")?,
        competes: method.flag("competes"),
        joins_stays: method.flag("joins_stays"),
        endpoint: Endpoint::new(graph.clone(), &named("goals")?, method.flag("may_repeat")),
    })
}
