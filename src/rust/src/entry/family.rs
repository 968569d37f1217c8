//! Entry points that tell R what the families declare.

use crate::decode::{Object, family_values};
use crate::outcome::run;
use extendr_api::prelude::*;
use rcens_core::law::family::{self, Declared, Family, REGISTRY};

fn describe(family: &Family) -> (&'static str, Robj) {
    let parameters = family.parameters;
    let flags = |flag: fn(&Declared) -> bool| parameters.iter().map(flag).collect::<Vec<_>>();
    let fields = list!(
        names = parameters.iter().map(|declared| declared.name).collect::<Vec<_>>(),
        held = flags(|declared| declared.held),
        many = flags(|declared| declared.many),
        standard = parameters.iter().map(|declared| declared.standard).collect::<Vec<_>>(),
        model = family.effect.name()
    );
    (family.name, fields.into())
}

#[extendr]
fn rs_families() -> List {
    List::from_pairs(REGISTRY.iter().map(|family| describe(family)).collect::<Vec<_>>())
}

// The parameters of the member whose lifetimes are `factor` times as long.
#[extendr]
fn rs_family_scale(name: &str, params: Robj, factor: f64) -> Robj {
    run(|| {
        let scaled =
            family::named(name)?.scaled(&family_values(&Object::new(&params, "law")?)?, factor);
        let pairs = scaled.0.into_iter().map(|(name, values)| (name, Robj::from(values)));
        Ok(List::from_pairs(pairs.collect::<Vec<_>>()).into())
    })
}

extendr_module! {
    mod family;
    fn rs_families;
    fn rs_family_scale;
}
