//! Reads the model of a method that fits a law, and the clusters of any method.

use super::phrase::phrase;
use super::{Laws, Object};
use extendr_api::prelude::*;
use rcens_core::law::Population;
use rcens_core::law::cohort::Size;
use rcens_core::law::form::Form;
use rcens_core::method::{Dependence, Labels, Setting, Specification};
use rcens_core::records::Clustering;
use rcens_core::{Result, ensure};

/// A law to be fitted, which R has bound to `kinds` subjects if it reads any.
pub fn model<'a>(law: &Object<'a>, kinds: usize) -> Result<Form<'a>> {
    let form = Laws::default().form(law)?;
    // Building its population makes every check of a law.
    Population::new(&form, Size::Unknown)?;
    let is_bound = law.find("kinds").is_some() && law.count("kinds", 1.0)? == kinds;
    ensure!(is_bound || !form.reads_subjects(), "{}", law.damaged("data", "that of its subjects"));
    Ok(form)
}

/// From a list of `codes` and their `count`. Without one, all kinds have the same label.
pub fn labels(method: &Object, field: &str, kinds: usize) -> Result<Labels> {
    if method.find(field).is_none() {
        return Ok(Labels { of_kind: Vec::new(), count: 1 });
    }
    let factor = method.object(field)?;
    let count = factor.count("count", 1.0)?;
    let of_kind = factor.labels("codes", count)?;
    ensure!(of_kind.len() == kinds, "{}", method.damaged(field, "as long as the data"));
    Ok(Labels { of_kind, count })
}

/// From labels, a size, or "id" for the rows of one history.
pub fn clustering(method: &Object, kinds: usize) -> Result<Option<Clustering>> {
    Ok(match method.find("clusters") {
        None => None,
        Some(list) if list.is_list() => {
            Some(Clustering::OfKind(labels(method, "clusters", kinds)?.of_kind))
        }
        Some(id) if id.is_string() => Some(Clustering::OfSize(1)),
        Some(_) => Some(Clustering::OfSize(method.count("clusters", 1.0)?)),
    })
}

pub fn specification<'a>(method: &Object<'a>, kinds: usize) -> Result<Specification<'a>> {
    let setting = |own: &Object<'a>| {
        let law = own.find("law").map(|_| model(&own.object("law")?, kinds)).transpose()?;
        Ok(Setting { model: model(&own.object("model")?, kinds)?, law })
    };
    let settings: Vec<Setting> =
        method.optional_objects("settings")?.iter().map(setting).collect::<Result<_>>()?;
    let estimands = method.objects("estimands")?;
    let given = method.find("dependence").map(|_| method.object("dependence")).transpose()?;
    let dependence =
        match (given.as_ref().map(|own| clustering(own, kinds)).transpose()?.flatten(), given) {
            (Some(clusters), Some(own)) if own.flag("is_frailty") => {
                Dependence::SharedFrailty(clusters)
            }
            (Some(clusters), _) => Dependence::Clustered(clusters),
            _ => Dependence::None,
        };
    Specification {
        held: method.numbers("held")?.iter().map(|&held| held != 0.0).collect(),
        is_own_form: method.flag("is_own_form"),
        estimands: estimands
            .iter()
            .map(|own| phrase(own, settings.len()))
            .collect::<Result<_>>()?,
        settings,
        dependence,
        ..Specification::plain(model(&method.object("law")?, kinds)?)?
    }
    .centred()
}
