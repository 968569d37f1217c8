//! Entry points that draw and censor.

use crate::decode::{self, Laws, Object, Schemes};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, integers_of, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::censor::{Columns, Wanted};
use rcens_core::error::check_room;
use rcens_core::law::{Events, Population};
use rcens_core::recurrent::Histories;
use rcens_core::sample::{Design, Workspace, apply, observe};

/// Allocates a sample's columns in R, has `fill` write them, and returns them. A trial also
/// has its `cut`.
pub fn with_columns(
    n: usize,
    wanted: Wanted,
    fill: impl FnOnce(&mut Columns) -> Result<Option<f64>>,
) -> Result<Robj> {
    check_room(n as f64 * wanted.bytes() as f64)?;
    let mut reals = allocate(wanted.reals(), || host::doubles(n))?;
    let mut integers = allocate(wanted.integers(), || host::integers(n))?;
    let mut sample = Columns::new(
        reals.each_mut().map(|column| column.1.as_mut().map_or(&mut [][..], doubles_of)),
        integers.each_mut().map(|column| column.1.as_mut().map_or(&mut [][..], integers_of)),
    );
    let cut = [("cut", fill(&mut sample)?.map(Robj::from))];
    if wanted.upper {
        // `Surv()` reads a missing end of an interval as open.
        let missing = f64::na();
        let ends = sample.time.iter_mut().chain(sample.upper);
        ends.for_each(|end| *end = if end.is_infinite() { missing } else { *end });
    }
    let present =
        reals.into_iter().chain(integers).chain(cut).filter_map(|(name, x)| Some((name, x?)));
    Ok(List::from_pairs(present.collect::<Vec<_>>()).into())
}

fn allocate<const N: usize>(
    columns: [(&'static str, bool); N],
    vector: impl Fn() -> Result<Robj>,
) -> Result<[(&'static str, Option<Robj>); N]> {
    let mut allocated = columns.map(|(name, _)| (name, None));
    for (slot, _) in allocated.iter_mut().zip(columns).filter(|(_, column)| column.1) {
        slot.1 = Some(vector()?);
    }
    Ok(allocated)
}

pub fn design(laws: &Laws, law: &Robj, censoring: &Robj, n: &Robj) -> Result<Design> {
    let form = laws.form(&Object::new(law, "law")?)?;
    let population = Population::new(&form, decode::size(n)?)?;
    let schemes = Schemes::for_sampling(censoring, laws, Some(&form))?;
    Design::new(population, schemes.build()?, schemes.entry()?)
}

/// Adds the `histories` of a recurrent design to its subjects' columns.
pub fn with_histories(subjects: Robj, design: &Design, memory: &Workspace) -> Result<Robj> {
    if !matches!(design.population().events, Events::Recurrent(_)) {
        return Ok(subjects);
    }
    let Histories { entry, time, status, id, episode, .. } = &memory.histories;
    let integers = |values: &[i32]| {
        let mut vector = host::integers(values.len())?;
        integers_of(&mut vector).copy_from_slice(values);
        Ok::<_, rcens_core::Error>(vector)
    };
    let rows = list!(
        time = to_r(time)?,
        status = integers(status)?,
        entry = to_r(entry)?,
        id = integers(id)?,
        episode = integers(episode)?
    );
    Ok(list!(subjects = subjects, histories = rows).into())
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
        let (wanted, mut memory) = (design.columns().with_latent(latent), Workspace::default());
        let subjects = with_columns(design.size(), wanted, |sample| {
            observe(
                design.draw(decode::seed(seed), sample, laws.threads(threads), &mut memory)?,
                sample,
            )
        })?;
        with_histories(subjects, &design, &memory)
    })
}

#[extendr]
fn rs_apply(time: Robj, censoring: Robj, latent: bool, seed: &[f64], threads: f64) -> Robj {
    run(|| {
        let (laws, lifetimes) = (Laws::default(), numbers(&time, "`time`")?);
        let scheme = Schemes::for_sampling(&censoring, &laws, None)?.build()?;
        with_columns(lifetimes.len(), Wanted::by(scheme.response()).with_latent(latent), |sample| {
            let (seed, threads) = (decode::seed(seed), laws.threads(threads));
            observe(apply(scheme.as_ref(), &lifetimes, seed, sample, threads)?, sample)
        })
    })
}

extendr_module! {
    mod sample;
    fn rs_sample;
    fn rs_apply;
}
