//! Entry points that draw and censor.

use crate::decode::{self, Laws, Schemes, optional_count};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, integers_of, numbers};
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::censor::Columns;
use rcens_core::error::check_room;
use rcens_core::sample::{self, Design, Extras, Workspace};

/// Allocates a sample's columns in R, has `fill` write them, and returns them. Columns that are
/// not wanted are NULL.
pub fn with_columns(
    n: usize,
    extras: Extras,
    latent: bool,
    fill: impl FnOnce(&mut Columns) -> Result<()>,
) -> Result<Robj> {
    check_room(n as f64 * (extras.bytes() + 16 * usize::from(latent)) as f64)?;
    let doubles = |wanted: bool| if wanted { host::doubles(n) } else { Ok(Robj::from(())) };
    let integers = |wanted: bool| if wanted { host::integers(n) } else { Ok(Robj::from(())) };
    let mut columns = [
        doubles(true)?,
        integers(true)?,
        doubles(extras.upper)?,
        doubles(extras.entry)?,
        integers(extras.reason)?,
        doubles(latent)?,
        doubles(latent)?,
        doubles(extras.frailty)?,
        integers(extras.row)?,
    ];
    let [time, status, upper, entry, reason, event_time, censor_time, frailty, row] = &mut columns;
    fill(&mut Columns {
        time: doubles_of(time),
        status: integers_of(status),
        upper: doubles_of(upper),
        entry: doubles_of(entry),
        reason: integers_of(reason),
        event_time: doubles_of(event_time),
        censor_time: doubles_of(censor_time),
        frailty: doubles_of(frailty),
        row: integers_of(row),
    })?;
    if extras.upper {
        // `Surv()` reads a missing end of an interval as open.
        let ends = doubles_of(time).iter_mut().chain(doubles_of(upper));
        let missing = f64::na();
        ends.for_each(|end| *end = if end.is_infinite() { missing } else { *end });
    }
    let names = [
        "time",
        "status",
        "upper",
        "entry",
        "reason",
        "event_time",
        "censor_time",
        "frailty",
        "row",
    ];
    Ok(List::from_pairs(names.into_iter().zip(columns)).into())
}

pub fn design(laws: &Laws, law: &Robj, censoring: &Robj, n: &Robj) -> Result<Design> {
    let schemes = Schemes::for_sampling(censoring, laws)?;
    Design::new(
        laws.population(law, "law")?,
        schemes.build()?,
        schemes.entry()?,
        optional_count(n)?,
    )
}

#[extendr]
fn rs_sample(
    law: Robj,
    censoring: Robj,
    n: Robj,
    latent: bool,
    seed: &[f64],
    threads: f64,
) -> Robj {
    run(|| {
        let laws = Laws::default();
        let design = design(&laws, &law, &censoring, &n)?;
        with_columns(design.size(), design.extras(), latent, |sample| {
            design.draw(
                decode::seed(seed),
                sample,
                laws.threads(threads),
                &mut Workspace::default(),
            )
        })
    })
}

#[extendr]
fn rs_apply(time: Robj, censoring: Robj, latent: bool, seed: &[f64], threads: f64) -> Robj {
    run(|| {
        let (laws, lifetimes) = (Laws::default(), numbers(&time, "`time`")?);
        let scheme = Schemes::for_sampling(&censoring, &laws)?.build()?;
        with_columns(lifetimes.len(), Extras::of_scheme(scheme.as_ref()), latent, |sample| {
            sample::apply(
                scheme.as_ref(),
                &lifetimes,
                decode::seed(seed),
                sample,
                laws.threads(threads),
            )
        })
    })
}

extendr_module! {
    mod sample;
    fn rs_sample;
    fn rs_apply;
}
