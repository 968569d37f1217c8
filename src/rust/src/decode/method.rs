//! Reads a method that R has bound to its subjects.

use super::{Laws, Object, formula, scalars};
use extendr_api::prelude::*;
use rcens_core::fit::{Estimand, Origin, Quantity};
use rcens_core::law::Population;
use rcens_core::law::cohort::Size;
use rcens_core::law::form::{Column, Form};
use rcens_core::method::{
    Alternative, Clustering, Cox, Inference, Interval, KaplanMeier, Labels, LogRank,
    MaximumLikelihood, Method, Reading, Ties,
};
use rcens_core::{Result, ensure};

/// Every column of the method has `kinds` values. `z` is the half-width of a Wald interval.
pub fn method<'a>(method: &Object<'a>, kinds: usize, z: f64) -> Result<Box<dyn Method + 'a>> {
    let alternatives = [
        ("two.sided", Alternative::TwoSided),
        ("less", Alternative::Less),
        ("greater", Alternative::Greater),
    ];
    let inference = Inference { z, alternative: method.choice("alternative", &alternatives)? };
    let cause =
        method.find("cause").map(|_| method.count("cause", 1.0)).transpose()?.map(|x| x as u32);
    let labels = |field: &str| labels(method, field, kinds);
    let power =
        |field: &str| method.number_where(field, "0 or more", |x| x >= 0.0 && x.is_finite());
    let readings = |field: &str, reading: fn(f64) -> Reading| -> Result<Box<dyn Method>> {
        let readings = method
            .numbers_where(field, "finite", f64::is_finite)?
            .into_iter()
            .map(reading)
            .collect();
        Ok(Box::new(KaplanMeier { groups: labels("groups")?, readings, cause, inference }))
    };
    Ok(match method.text("type")? {
        "ml" => Box::new(maximum_likelihood(method, kinds, inference)?),
        kind @ ("cox" | "fine_gray") => Box::new(Cox {
            cause,
            subdistribution: kind == "fine_gray",
            columns: design(method, kinds)?,
            strata: labels("strata")?,
            clusters: clustering(method, kinds)?,
            ties: method.choice("ties", &[("efron", Ties::Efron), ("breslow", Ties::Breslow)])?,
            inference,
        }),
        "logrank" if method.find("groups").is_some() => Box::new(LogRank {
            groups: labels("groups")?.reversed_if(method.flag("is_reversed")),
            strata: labels("strata")?,
            rho: power("rho")?,
            gamma: power("gamma")?,
            inference,
        }),
        "km" => readings("times", Reading::Survival)?,
        "rmst" => readings("tau", Reading::RestrictedMean)?,
        _ => return Err(method.damaged("type", "that of a method")),
    })
}

/// A law to be fitted, which R has bound to `kinds` subjects if it reads any.
pub fn model<'a>(law: &Object<'a>, kinds: usize) -> Result<Form<'a>> {
    let form = Laws::default().form(law)?;
    // Building its population makes every check of a law.
    Population::new(&form, Size::Unknown)?;
    let is_bound = law.find("kinds").is_some() && law.count("kinds", 1.0)? == kinds;
    ensure!(is_bound || !form.reads_subjects(), "{}", law.damaged("data", "that of its subjects"));
    Ok(form)
}

pub fn design<'a>(method: &Object<'a>, kinds: usize) -> Result<Vec<Column<'a>>> {
    let columns = method.matrix("design", kinds)?;
    let finite = columns.iter().all(|column| column.iter().all(|x| x.is_finite()));
    ensure!(finite, "`method` has a covariate that is not finite.");
    Ok(columns)
}

/// From a list of `codes` and their `count`. Without one, all kinds have the same label.
fn labels(method: &Object, field: &str, kinds: usize) -> Result<Labels> {
    if method.find(field).is_none() {
        return Ok(Labels { of_kind: Vec::new(), count: 1 });
    }
    let factor = method.object(field)?;
    let count = factor.count("count", 1.0)?;
    let of_kind = factor.labels("codes", count)?;
    ensure!(of_kind.len() == kinds, "{}", method.damaged(field, "as long as the data"));
    Ok(Labels { of_kind, count })
}

fn clustering(method: &Object, kinds: usize) -> Result<Option<Clustering>> {
    Ok(match method.find("clusters") {
        None => None,
        Some(list) if list.is_list() => {
            Some(Clustering::OfKind(labels(method, "clusters", kinds)?))
        }
        Some(id) if id.is_string() => Some(Clustering::OfSubject),
        Some(_) => Some(Clustering::OfSize(method.count("clusters", 1.0)?)),
    })
}

fn maximum_likelihood<'a>(
    method: &Object<'a>,
    kinds: usize,
    inference: Inference,
) -> Result<MaximumLikelihood<'a>> {
    let intervals =
        [("wald", Interval::Wald), ("log", Interval::Log), ("profile", Interval::Profile)];
    let mut form = model(&method.object("law")?, kinds)?;
    let held: Vec<bool> = method.numbers("held")?.iter().map(|&held| held != 0.0).collect();
    let origin = Origin::of(&form, &held)?;
    origin.centre(&mut form);
    Ok(MaximumLikelihood {
        form,
        origin,
        held,
        is_own_form: method.flag("is_own_form"),
        estimands: estimands(method)?,
        interval: method.choice("interval", &intervals)?,
        inference,
    })
}

/// Each has `code`, its `constants`, the names of its `inputs`, and `quantities`: where each of
/// those is taken, under the name of its kind.
fn estimands(method: &Object) -> Result<Vec<Estimand>> {
    let read = |own: &Object| {
        let inputs = own.get("inputs")?.as_str_vector().unwrap_or_default();
        let quantities =
            scalars(own.find("quantities")).into_iter().map(|(name, at)| Quantity::named(name, at));
        Ok(Estimand {
            syntax: formula::syntax(
                own.get("code")?,
                None,
                &inputs,
                &scalars(own.find("constants")),
            )?,
            quantities: quantities.collect::<Result<_>>()?,
        })
    };
    method.objects("estimands")?.iter().map(read).collect()
}
