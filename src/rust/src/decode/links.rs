//! Reads the formulas of `law_linked()`, and deals their values out to the parameters.

use super::{Object, count, formula, is_count, scalars};
use rcens_core::error::collect;
use rcens_core::formula::Input;
use rcens_core::law::form::Links;
use rcens_core::{Result, ensure, invalid};

/// A place among the coefficients, and its value in each row.
type Linked = (usize, Vec<f64>);

pub fn read(law: &Object) -> Result<Links> {
    let (params, constants) = (scalars(law.find("params")), scalars(law.find("constants")));
    ensure!(
        params.len() == law.object("params")?.fields.len(),
        "{}",
        law.damaged("params", "numbers")
    );
    let columns = law.object("columns")?;
    let names: Vec<&str> = params.iter().map(|x| x.0).chain(columns.names()).collect();
    let places = law.numbers_where("replaces", "places", |x| is_count(x) && x >= 1.0)?;
    let links = law.object("links")?.fields;
    ensure!(links.len() == places.len(), "{}", law.damaged("links", "one for each place"));
    let read = |((_, code), place): (&(&str, _), f64)| {
        Ok((count(place) - 1, formula::syntax(code, None, &names, &constants)?))
    };
    Ok(Links {
        formulas: links.iter().zip(places).map(read).collect::<Result<_>>()?,
        params: params.iter().map(|entry| entry.1).collect(),
        columns: columns
            .columns()?
            .iter()
            .map(|x| collect(x.iter().copied()))
            .collect::<Result<_>>()?,
    })
}

fn values(links: &Links) -> Result<Vec<Linked>> {
    let numbers = links.params.iter().map(|&value| Input::Number(value));
    let inputs: Vec<Input> =
        numbers.chain(links.columns.iter().map(|x| Input::Column(x))).collect();
    let rows = links.columns.first().map_or(1, Vec::len);
    links.formulas.iter().map(|(place, x)| Ok((*place, x.over_rows(&inputs, rows)?))).collect()
}

/// Follows a law's coefficients in order, as its layers are read.
#[derive(Default)]
pub struct Dealer {
    /// For each linked law around the layer being read, outermost first: how many coefficients
    /// it has passed, and the values that are still to be dealt.
    open: Vec<(usize, Vec<Linked>)>,
}

impl Dealer {
    pub fn open(&mut self, links: &Links) -> Result<()> {
        self.open.push((0, values(links)?));
        Ok(())
    }

    pub fn close(&mut self) -> Result<()> {
        let all_dealt = self.open.pop().is_some_and(|(_, left)| left.is_empty());
        all_dealt.then_some(()).ok_or_else(|| invalid!("A link of `law` replaces no parameter."))
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    /// The values of the next coefficient, if it is linked.
    pub fn deal(&mut self) -> Option<Vec<f64>> {
        self.open.iter_mut().rev().find_map(|(passed, left)| {
            *passed += 1;
            let found = left.iter().position(|link| link.0 + 1 == *passed)?;
            Some(left.swap_remove(found).1)
        })
    }

    /// Passes `count` coefficients that cannot be linked.
    pub fn skip(&mut self, count: usize, refusal: &str) -> Result<()> {
        ensure!((0..count).all(|_| self.deal().is_none()), "{refusal}");
        Ok(())
    }
}
