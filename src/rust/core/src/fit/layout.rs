//! Splits a law's form into one subject's model, and where each of that model's values comes from.
//!
//! The model has a few *slots*: its families' parameters, and one for each linear predictor. A
//! slot is a parameter of the fit, or a function of parameters and of the subject's columns. So
//! derivatives are taken in the slots alone, and covariates are applied when they are summed.

use super::shape::{Leaf, Ranking, Shape};
use crate::law::coefficients::{Source, Sourced};
use crate::law::form::{Column, Form, Layer};
use crate::law::{Effect, FrailtyFamily, Law, Parameter};
use crate::{Result, ensure, invalid};

const MAX_SLOTS: usize = 60;
const MAX_PARAMETERS: usize = 1000;

pub struct Layout<'a> {
    pub form: &'a Form<'a>,
    pub shape: Shape<'a>,
    pub slots: Vec<Source<'a>>,
    pub parameters: Vec<Parameter>,
    /// Whether the model differs between subjects.
    pub reads_subjects: bool,
}

impl<'a> Layout<'a> {
    pub fn new(form: &'a Form) -> Result<Self> {
        let (mut builder, mut parameters) = (Builder::default(), Vec::new());
        let shape = builder.add(&Sourced::new(form, &mut parameters)?, None)?;
        let (slots, reads_subjects) = (builder.slots, form.reads_subjects());
        let (width, k) = (slots.len(), parameters.len());
        ensure!(
            width <= MAX_SLOTS,
            "`law` has {width} parameters, and at most {MAX_SLOTS} can be fitted."
        );
        ensure!(k <= MAX_PARAMETERS, "The model has {k} coefficients, and 1,000 can be fitted.");
        Ok(Self { form, shape, slots, parameters, reads_subjects })
    }

    pub fn is_discrete(&self) -> bool {
        self.shape.leaves().iter().any(|leaf| leaf.family.is_discrete())
    }

    pub fn is_mixture(&self) -> bool {
        self.shape.is_multimodal()
    }

    pub fn varying(&self) -> Vec<bool> {
        self.slots.iter().map(|slot| !matches!(slot, Source::Shared(_))).collect()
    }
}

#[derive(Default)]
struct Builder<'a> {
    slots: Vec<Source<'a>>,
}

/// The terms of the effects on time that lie around a layer.
type Stretch<'s, 'a> = Option<&'s [(usize, &'a [f64])]>;

impl<'a> Builder<'a> {
    fn add(&mut self, law: &Sourced<'a>, stretch: Stretch<'_, 'a>) -> Result<Shape<'a>> {
        let refuse =
            |what: &str| Err(invalid!("`law` cannot be fitted: {what} has no likelihood here."));
        let mut inner = |stretch| self.add(&law.inner[0], stretch).map(Box::new);
        let shape = match (&law.form.layer, &law.sources[..]) {
            (Layer::Family(_, _, own), _) => return self.add_leaf(law, own.as_ref(), &[], stretch),
            (Layer::Custom(own, columns), _) => {
                return self.add_leaf(law, own.as_ref(), columns, stretch);
            }
            (Layer::Regression(own), [Source::Linear(terms)]) if own.effect == Effect::Time => {
                return self
                    .add(&law.inner[0], Some(&[terms, stretch.unwrap_or_default()].concat()));
            }
            (Layer::Regression(own), _) => Shape::Effect(inner(stretch)?, own.effect),
            (Layer::Cure(cure), _) => Shape::Cure(inner(stretch)?, *cure),
            (Layer::Frailty(own, _), _) if own.family == FrailtyFamily::Gamma => {
                Shape::GammaFrailty(inner(stretch)?)
            }
            (Layer::Linked(_), _) => *inner(stretch)?,
            (Layer::Mixture(weights), _) => {
                let parts = self.add_each(law, stretch)?;
                let ranking = Ranking::new(&parts, weights);
                Shape::Mixture(parts, ranking)
            }
            (Layer::Arms { groups, .. }, _) if !groups.is_empty() => {
                Shape::Arms(self.add_each(law, stretch)?, groups)
            }
            (Layer::Competing { .. } | Layer::Recurrent(_), _) => {
                return Err(invalid!(
                    "`law` has causes or recurrent events, which no likelihood here takes whole. Use \
                     `method_cox()` or `method_fine_gray()`, or fit one cause by a formula."
                ));
            }
            (Layer::Multistate(..), _) => {
                return Err(invalid!(
                    "`law` has several states, which no likelihood here takes whole. Fit one endpoint \
                     or transition, as in `method_ml(\"weibull\", cause = \"dead\")`."
                ));
            }
            (Layer::Frailty(..), _) => return refuse("a lognormal frailty"),
            (Layer::Scaled(_), _) => return refuse("a rescaled custom law"),
            (Layer::Generated { .. }, _) => return refuse("a law given by `random` alone"),
            (Layer::Arms { .. } | Layer::Marginal, _) => {
                return refuse("a law without its subjects");
            }
        };
        self.slots.extend_from_slice(&law.sources);
        Ok(shape)
    }

    fn add_each(&mut self, law: &Sourced<'a>, stretch: Stretch<'_, 'a>) -> Result<Vec<Shape<'a>>> {
        law.inner.iter().map(|part| self.add(part, stretch)).collect()
    }

    fn add_leaf(
        &mut self,
        law: &Sourced<'a>,
        own: &'a dyn Law,
        covariates: &'a [Column],
        stretch: Stretch<'_, 'a>,
    ) -> Result<Shape<'a>> {
        let family = own.parametric().ok_or_else(|| {
            invalid!("`law` cannot be fitted: a uniform law has no regular likelihood.")
        })?;
        self.slots.extend_from_slice(&law.sources);
        if let Some(terms) = stretch {
            let (lower, upper) = family.domain();
            let fixed = |end: f64| end == 0.0 || end.is_infinite();
            ensure!(
                fixed(lower) && fixed(upper) && family.kinks().is_empty(),
                "`model` = \"aft\" would move the breaks or the ends of `law` for each subject, and \
                 the likelihood would jump. Use \"ph\" or \"po\"."
            );
            self.slots.push(Source::Linear(terms.to_vec()));
        }
        Ok(Shape::Family(Leaf {
            family,
            covariates,
            width: law.sources.len(),
            stretched: stretch.is_some(),
        }))
    }
}
