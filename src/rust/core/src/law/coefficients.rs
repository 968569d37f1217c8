//! The order of a law's coefficients: those of its inner laws, then its own. A link takes the
//! coefficients that it replaces out of that list.

use super::form::{Form, Layer, Links};
use super::parametric::Parametric;
use super::{Cure, Custom, Frailty, Link, Parameter};
use crate::formula::Syntax;
use crate::{Result, invalid};
use std::sync::Arc;

/// Where a number that a layer needs comes from. Places are among the coefficients.
#[derive(Clone)]
pub enum Source<'a> {
    Shared(usize),
    /// A sum of coefficients times columns.
    Linear(Vec<(usize, &'a [f64])>),
    /// A formula whose `params` start at `first`, for a value with this link.
    Formula {
        syntax: &'a Syntax,
        links: &'a Links<'a>,
        first: usize,
        link: Link,
    },
}

/// A layer of a form, with the sources of its own numbers.
pub struct Sourced<'a> {
    pub form: &'a Form<'a>,
    pub sources: Vec<Source<'a>>,
    pub inner: Vec<Self>,
}

impl<'a> Sourced<'a> {
    /// Adds the coefficients of `form` to `all`.
    pub fn new(form: &'a Form, all: &mut Vec<Parameter>) -> Result<Self> {
        let start = all.len();
        let inner = form.inner.iter().map(|own| Self::new(own, all)).collect::<Result<_>>()?;
        let (first, mut layer) = (all.len(), Self { form, sources: Vec::new(), inner });
        all.extend(own_parameters(&form.layer));
        match &form.layer {
            Layer::Regression(own) => {
                let terms = (first..).zip(own.columns.iter().map(|column| &column[..]));
                layer.sources.push(Source::Linear(terms.collect()));
            }
            Layer::Linked(links) => layer.link(links, [start, first], all)?,
            _ => layer.sources.extend((first..all.len()).map(Source::Shared)),
        }
        Ok(layer)
    }

    /// The inner coefficients run from `start` to the `first` of the links' own.
    fn link(
        &mut self,
        links: &'a Links,
        [start, first]: [usize; 2],
        all: &mut Vec<Parameter>,
    ) -> Result<()> {
        let (mut sources, mut replaced) = (self.all_sources(), Vec::new());
        for (place, syntax) in links.formulas.iter().map(|(place, own)| (start + place, own)) {
            let found = sources.iter_mut().find(|x| matches!(x, Source::Shared(i) if *i == place));
            let source = found.ok_or_else(|| {
                invalid!(
                    "A regression's coefficient cannot be linked: give its `formula` an interaction. \
                     Nor can the `params` of a link: put all in one `law_linked()`."
                )
            })?;
            **source = Source::Formula { syntax, links, first, link: all[place].link };
            replaced.push(place);
        }
        let shift =
            |place: &mut usize| *place -= replaced.iter().filter(|&gone| gone < place).count();
        for source in sources {
            match source {
                Source::Shared(place) | Source::Formula { first: place, .. } => shift(place),
                Source::Linear(terms) => terms.iter_mut().for_each(|term| shift(&mut term.0)),
            }
        }
        *all = (0..all.len()).filter(|i| !replaced.contains(i)).map(|i| all[i]).collect();
        Ok(())
    }

    /// The same form with these `values` of all the coefficients.
    pub fn at(&self, values: &[f64]) -> Result<Form<'a>> {
        let mut layer = self.form.layer.clone();
        // A number that a link replaces keeps its value, which plays no part.
        let update = |numbers: &mut dyn Iterator<Item = &mut f64>| {
            for (number, source) in numbers.zip(&self.sources) {
                if let Source::Shared(place) = source {
                    *number = values[*place];
                }
            }
        };
        match &mut layer {
            Layer::Family(family, own, law) => {
                let estimated = family.parameters.iter().filter(|declared| !declared.held);
                let place =
                    |name: &str| estimated.clone().position(|declared| declared.name == name);
                own.0.sort_by_key(|entry| place(entry.0).unwrap_or(usize::MAX));
                update(&mut own.0.iter_mut().flat_map(|entry| &mut entry.1));
                *law = family.build(own)?;
            }
            Layer::Custom(law, _) => {
                let mut definition = law.definition().clone();
                update(&mut definition.parameters.iter_mut().map(|own| &mut own.value));
                let table = definition.to_numbers()?;
                *law = Arc::new(Custom::new(definition, &table)?);
            }
            Layer::Cure(cure) => {
                let mut p = cure.p;
                update(&mut [&mut p].into_iter());
                *cure = Cure::new(p, cure.kappa)?;
            }
            Layer::Frailty(frailty, _) => {
                let mut variance = frailty.variance;
                update(&mut [&mut variance].into_iter());
                *frailty = Frailty::new(frailty.family, variance)?;
            }
            Layer::Mixture(weights) => {
                update(&mut weights.iter_mut());
                let last = weights.len() - 1;
                weights[last] = 1.0 - weights[..last].iter().sum::<f64>();
            }
            Layer::Regression(own) => {
                if let [Source::Linear(terms)] = &self.sources[..] {
                    own.coefficients = terms.iter().map(|term| values[term.0]).collect();
                }
            }
            Layer::Linked(own) => {
                let first = self.first_of(&self.form.layer).unwrap_or(0);
                own.params = values[first..first + own.params.len()].to_vec();
            }
            _ => {}
        }
        let inner = self.inner.iter().map(|own| own.at(values)).collect::<Result<_>>()?;
        Ok(Form { layer, inner, rows: self.form.rows })
    }

    /// The place of the first of the `params` of a linked layer around this one.
    fn first_of(&self, linked: &Layer) -> Option<usize> {
        let of = |source: &Source| match (source, linked) {
            (Source::Formula { links, first, .. }, Layer::Linked(own))
                if std::ptr::eq(*links, own) =>
            {
                Some(*first)
            }
            _ => None,
        };
        self.sources
            .iter()
            .find_map(of)
            .or_else(|| self.inner.iter().find_map(|own| own.first_of(linked)))
    }

    fn all_sources(&mut self) -> Vec<&mut Source<'a>> {
        self.inner.iter_mut().flat_map(Self::all_sources).chain(&mut self.sources).collect()
    }
}

fn own_parameters(layer: &Layer) -> Vec<Parameter> {
    let share = |&value: &f64| Parameter::new(value, Link::Between(0.0, 1.0));
    let effects = |values: &[f64]| values.iter().copied().map(Parameter::effect).collect();
    match layer {
        Layer::Family(family, values, law) => match law.parametric() {
            Some(own) => own.parameters(),
            None => family.parameters.iter().map(|own| own.at(values.number(own.name))).collect(),
        },
        Layer::Custom(law, _) => law.parameters(),
        Layer::Generated { parameters, .. } => {
            parameters.iter().copied().map(Parameter::free).collect()
        }
        Layer::Scaled(factor) => vec![Parameter::positive(*factor)],
        Layer::Cure(cure) => vec![Parameter { may_vanish: cure.kappa < 0.0, ..share(&cure.p) }],
        Layer::Frailty(frailty, _) => vec![Parameter::positive(frailty.variance).or_zero()],
        Layer::Mixture(weights) => weights[..weights.len() - 1].iter().map(share).collect(),
        Layer::Regression(own) => effects(&own.coefficients),
        Layer::Linked(own) => effects(&own.params),
        _ => Vec::new(),
    }
}
