//! Reads a method that R has bound to its subjects.

use super::endpoint::reduction;
use super::phrase::{phrase, point_estimate, row_formula, spending};
use super::specification::{clustering, labels, specification};
use super::{Laws, Object, Schemes, count, is_count};
use extendr_api::prelude::*;
use rcens_core::censor::Complete;
use rcens_core::fit::Quantity;
use rcens_core::law::form::Column;
use rcens_core::method::{
    Alternative, AtEndpoint, Bayes, Bootstrap, BootstrapInterval, Boundary, Cox, Estimation,
    Inference, Interval, KaplanMeier, LogRank, Method, Principle, Resampling, Rowwise, Selection,
    Sequential, Ties, fleming_harrington,
};
use rcens_core::records::Clustering;
use rcens_core::{Result, ensure, invalid};

/// What the methods of one sample are read against.
#[derive(Clone, Copy)]
pub struct Methods<'s> {
    /// Every column of a method has this many values.
    pub kinds: usize,
    /// The half-width of a Wald interval.
    pub z: f64,
    /// The sample's scheme, where it is known.
    pub scheme: Option<&'s Robj>,
    /// The number of a trial's looks, likewise.
    pub looks: Option<usize>,
}

type Boxed<'a> = Box<dyn Method + 'a>;

pub fn design<'a>(method: &Object<'a>, kinds: usize) -> Result<Vec<Column<'a>>> {
    let columns = method.matrix("design", kinds)?;
    let finite = columns.iter().all(|column| column.iter().all(|x| x.is_finite()));
    ensure!(finite, "`method` has a covariate that is not finite.");
    Ok(columns)
}

pub fn boundary(method: &Object) -> Result<Boundary> {
    match method.find("bounds") {
        Some(_) => method.numbers_where("bounds", "numbers", |_| true).map(Boundary::Fixed),
        None => Boundary::spending(
            &spending(&method.object("spending")?)?,
            method.number("alpha")? / method.number("sides")?,
        ),
    }
}

fn cause(method: &Object) -> Result<Option<u32>> {
    method.find("cause").map(|_| Ok(method.count("cause", 1.0)? as u32)).transpose()
}

impl Methods<'_> {
    pub fn read<'a>(self, method: &Object<'a>) -> Result<Boxed<'a>> {
        Ok(match method.text("type")? {
            "ml" | "loss" => Box::new(self.estimation(method)?),
            "bayes" => Box::new(self.bayes(method)?),
            "cox" | "fine_gray" => Box::new(self.cox(method)?),
            "logrank" => Box::new(self.logrank(method)?),
            "km" => Box::new(self.curves(method, "times", Quantity::Survival)?),
            "rmst" => Box::new(self.curves(method, "tau", Quantity::RestrictedMean)?),
            "bootstrap" => Box::new(self.bootstrap(method)?),
            "sequential" => Box::new(self.sequential(method)?),
            "selection" => Box::new(self.selection(method)?),
            "endpoint" => {
                let inner = self.read(&method.object("method")?)?;
                Box::new(AtEndpoint { inner, reduction: reduction(method)? })
            }
            "rowwise" => Box::new(self.rowwise(method)?),
            _ => return Err(method.damaged("type", "that of a method")),
        })
    }

    fn inference(self, method: &Object) -> Result<Inference> {
        let alternatives = [
            ("two.sided", Alternative::TwoSided),
            ("less", Alternative::Less),
            ("greater", Alternative::Greater),
        ];
        let null = method
            .find("null")
            .map_or(Ok(0.0), |_| method.number_where("null", "finite", f64::is_finite))?;
        Ok(Inference { z: self.z, alternative: method.choice("alternative", &alternatives)?, null })
    }

    fn estimation<'a>(self, method: &Object<'a>) -> Result<Estimation<'a>> {
        let intervals =
            [("wald", Interval::Wald), ("log", Interval::Log), ("profile", Interval::Profile)];
        let principle = match method.find("loss") {
            None => Principle::Likelihood,
            Some(name) if name.is_string() => Principle::Spacings,
            Some(_) => Principle::Loss(phrase(&method.object("loss")?, 0)?),
        };
        let (model, interval) =
            (specification(method, self.kinds)?, method.choice("interval", &intervals)?);
        Ok(Estimation { model, principle, interval, inference: self.inference(method)? })
    }

    fn bayes<'a>(self, method: &Object<'a>) -> Result<Bayes<'a>> {
        let model = specification(method, self.kinds)?;
        Ok(Bayes {
            prior: phrase(&method.object("prior")?, model.settings.len())?,
            model,
            estimate: point_estimate(method)?,
            is_shortest: method.choice("interval", &[("equal_tails", false), ("hpd", true)])?,
            draws: method.count("draws", 1.0)?,
            inference: Inference::plain(self.z),
        })
    }

    fn cox<'a>(self, method: &Object<'a>) -> Result<Cox<'a>> {
        Ok(Cox {
            cause: cause(method)?,
            subdistribution: method.text("type")? == "fine_gray",
            columns: design(method, self.kinds)?,
            strata: labels(method, "strata", self.kinds)?,
            clusters: clustering(method, self.kinds)?,
            ties: method.choice("ties", &[("efron", Ties::Efron), ("breslow", Ties::Breslow)])?,
            inference: self.inference(method)?,
        })
    }

    fn logrank(self, method: &Object) -> Result<LogRank> {
        method.get("groups")?;
        let power =
            |field: &str| method.number_where(field, "0 or more", |x| x >= 0.0 && x.is_finite());
        let weights = match method.find("weight") {
            None => vec![fleming_harrington(power("rho")?, power("gamma")?)],
            Some(_) => {
                method.objects("weight")?.iter().map(|own| phrase(own, 0)).collect::<Result<_>>()?
            }
        };
        Ok(LogRank {
            groups: labels(method, "groups", self.kinds)?.reversed_if(method.flag("is_reversed")),
            strata: labels(method, "strata", self.kinds)?,
            weights,
            cause: cause(method)?,
            inference: self.inference(method)?,
        })
    }

    fn curves(self, method: &Object, field: &str, quantity: Quantity) -> Result<KaplanMeier> {
        let times = method.numbers_where(field, "finite", f64::is_finite)?;
        Ok(KaplanMeier {
            groups: labels(method, "groups", self.kinds)?,
            readings: times.into_iter().map(|at| (quantity, at)).collect(),
            shortens: method.flag("shorten"),
            cause: cause(method)?,
            inference: self.inference(method)?,
        })
    }

    fn bootstrap<'a>(self, method: &Object<'a>) -> Result<Bootstrap<'a>> {
        use BootstrapInterval::{Basic, Bca, Normal, Percentile, T};
        let intervals = [
            ("percentile", Percentile),
            ("basic", Basic),
            ("normal", Normal),
            ("t", T),
            ("bca", Bca),
        ];
        let inner = self.read(&method.object("method")?)?;
        let is_parametric =
            method.choice("resampling", &[("cases", false), ("parametric", true)])?;
        let resampling = match method.find("scheme").or(self.scheme) {
            _ if !is_parametric => Resampling::Cases,
            // True values need no scheme.
            None => Resampling::Parametric(Box::new(Complete)),
            Some(scheme) => {
                // The subjects keep their dates of entry, so the size of the accrual plays no part.
                let (laws, form) = (Laws::default(), inner.specification().map(|own| &own.form));
                Resampling::Parametric(
                    Schemes::for_sampling(scheme, &laws, form)?.sized(Some(1)).build()?,
                )
            }
        };
        Ok(Bootstrap {
            inner,
            resamples: method.count("resamples", 2.0)?,
            resampling,
            cases: clustering(method, self.kinds)?.unwrap_or(Clustering::OfSize(1)),
            interval: method.choice("interval", &intervals)?,
            corrects_bias: method.flag("correct"),
        })
    }

    fn sequential<'a>(self, method: &Object<'a>) -> Result<Sequential<'a>> {
        let test = self.read(&method.object("test")?)?;
        let given = method.find("term").map(|_| method.count("term", 1.0)).transpose()?;
        let is_chosen =
            |&term: &usize| test.is_tested(term) && given.is_none_or(|own| own == term + 1);
        let term = (0..test.terms()).find(is_chosen);
        let term = term.ok_or_else(|| {
            invalid!("`test` has no p-value{}.", if given.is_some() { " for `term`" } else { "" })
        })?;
        let (boundary, mut futility) =
            (boundary(method)?, method.optional_numbers("futility")?.into_owned());
        let fixed = if let Boundary::Fixed(own) = &boundary { Some(own.len()) } else { None };
        let looks = self.looks.or(fixed).unwrap_or(futility.len());
        let is_whole = fixed.is_none_or(|own| own == looks) && [0, looks].contains(&futility.len());
        ensure!(is_whole, "{}", method.damaged("bounds", "one for each look"));
        futility.resize(looks, f64::NAN);
        Ok(Sequential { test, term, boundary, futility, alpha: method.number("alpha")? })
    }

    fn selection<'a>(self, method: &Object<'a>) -> Result<Selection<'a>> {
        let variable =
            |own: &Object<'a>| Ok((row_formula(own, self.kinds)?, own.count("levels", 1.0)?));
        let variables: Vec<_> =
            method.objects("variables")?.iter().map(variable).collect::<Result<_>>()?;
        let kinds = method.numbers_where("kinds", "whole numbers", is_count)?;
        let len = variables.iter().fold(self.kinds as f64, |len, own| len * own.1 as f64);
        ensure!(kinds.len() as f64 == len, "{}", method.damaged("kinds", "as long as the data"));
        let inner = Self { kinds: count(kinds.iter().copied().fold(1.0, f64::max)), ..self };
        let kinds = kinds.into_iter().map(|kind| kind as i32).collect();
        Ok(Selection { inner: inner.read(&method.object("method")?)?, variables, kinds })
    }

    fn rowwise<'a>(self, method: &Object<'a>) -> Result<Rowwise<'a>> {
        let variable =
            |own: &Object<'a>| Ok((row_formula(own, self.kinds)?, own.labels("multiplies", 1000)?));
        let strata = method.objects("strata")?;
        Ok(Rowwise {
            inner: self.read(&method.object("method")?)?,
            variables: method.objects("variables")?.iter().map(variable).collect::<Result<_>>()?,
            strata: strata.iter().map(|own| row_formula(own, self.kinds)).collect::<Result<_>>()?,
        })
    }
}
