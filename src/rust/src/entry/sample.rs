//! Entry points that draw and censor.

use crate::decode::{self, Laws, Object, Schemes};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, integers_of, numbers};
use extendr_api::prelude::*;
use rcens_core::censor::{Columns, CutOff, LEFT_OUT, Response, Wanted};
use rcens_core::error::check_room;
use rcens_core::history::Histories;
use rcens_core::law::Population;
use rcens_core::sample::{Design, Workspace, apply};
use rcens_core::{Result, ensure};

/// Allocates a sample's columns in R, has `fill` write them, and returns them. A trial also
/// has the `cut` of each look, and says which `lacks_events`.
pub fn with_columns(
    n: usize,
    wanted: Wanted,
    fill: impl FnOnce(&mut Columns) -> Result<Vec<CutOff>>,
) -> Result<Robj> {
    check_room(n as f64 * wanted.bytes() as f64)?;
    let mut reals = allocate(wanted.reals(), || host::doubles(n))?;
    let mut integers = allocate(wanted.integers(), || host::integers(n))?;
    let mut sample = Columns::new(
        reals.each_mut().map(|column| column.1.as_mut().map_or(&mut [][..], doubles_of)),
        integers.each_mut().map(|column| column.1.as_mut().map_or(&mut [][..], integers_of)),
    );
    let looks = fill(&mut sample)?;
    let dates = || Robj::from(Vec::from_iter(looks.iter().map(|look| look.date)));
    let lacks_events = looks.iter().any(|look| look.lacks_events).then(|| Robj::from(true));
    let cut = [("cut", (!looks.is_empty()).then(dates)), ("lacks_events", lacks_events)];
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
    let schemes =
        Schemes::for_sampling(censoring, laws, Some(&form))?.sized(population.cohort().n());
    Design::new(population, schemes.build()?, schemes.entry()?)
}

/// Adds the `histories` of a design that has any to its subjects' columns.
pub fn with_histories(subjects: Robj, design: &Design, memory: &Workspace) -> Result<Robj> {
    if !design.population().events.make_histories() {
        return Ok(subjects);
    }
    let Histories { entry, time, status, id, episode, reason, from, cause, .. } = &memory.histories;
    let len = status.iter().filter(|&&own| own != LEFT_OUT).count();
    let mut columns = Vec::new();
    for (name, values) in [("time", time), ("entry", entry)] {
        let mut vector = host::doubles(len)?;
        copy_present(values, status, doubles_of(&mut vector));
        columns.push((name, vector));
    }
    let integers = [
        ("status", status),
        ("id", id),
        ("episode", episode),
        ("reason", reason),
        ("from", from),
        ("cause", cause),
    ];
    for (name, values) in integers.into_iter().filter(|own| own.1.len() == status.len()) {
        let mut vector = host::integers(len)?;
        copy_present(values, status, integers_of(&mut vector));
        columns.push((name, vector));
    }
    Ok(list!(subjects = subjects, histories = List::from_pairs(columns)).into())
}

fn copy_present<T: Copy>(values: &[T], status: &[i32], out: &mut [T]) {
    if out.len() == values.len() {
        return out.copy_from_slice(values);
    }
    let present = values.iter().zip(status).filter(|row| *row.1 != LEFT_OUT);
    out.iter_mut().zip(present).for_each(|(slot, row)| *slot = *row.0);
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
            design.draw(decode::seed(seed), sample, laws.threads(threads), &mut memory)?;
            Ok(memory.looks().to_vec())
        })?;
        with_histories(subjects, &design, &memory)
    })
}

#[extendr]
fn rs_apply(time: Robj, censoring: Robj, latent: bool, seed: &[f64], threads: f64) -> Robj {
    run(|| {
        let (laws, lifetimes) = (Laws::default(), numbers(&time, "`time`")?);
        let scheme =
            Schemes::for_sampling(&censoring, &laws, None)?.sized(Some(lifetimes.len())).build()?;
        with_columns(lifetimes.len(), Wanted::by(scheme.response()).with_latent(latent), |sample| {
            let (seed, threads) = (decode::seed(seed), laws.threads(threads));
            apply(scheme.as_ref(), &lifetimes, seed, sample, threads)
        })
    })
}

// The `columns` of a trial's sample as they stood at a date, with a status of −1 in the rows that
// had not begun.
#[extendr]
fn rs_cut(columns: Robj, date: f64, followup: f64) -> Robj {
    run(|| {
        let given = Object::new(&columns, "x")?;
        let (n, has) = (given.get("time")?.len(), |name: &str| given.find(name).is_some());
        let (entry, cause, censor_time) = (has("entry"), has("cause"), has("censor_time"));
        with_columns(
            n,
            Wanted { entry, cause, censor_time, ..Wanted::by(Response::Trial) },
            |sample| {
                let Columns { time, entry, enrolled, censor_time, status, cause, .. } = sample;
                let read = |name: &str, len: usize| {
                    let values = given.optional_numbers(name)?;
                    ensure!(
                        values.len() == len,
                        "{}",
                        given.damaged(name, "a number for each row")
                    );
                    Ok(values)
                };
                let reals = [
                    ("time", time),
                    ("entry", entry),
                    ("enrolled", enrolled),
                    ("censor_time", censor_time),
                ];
                for (name, column) in reals {
                    column.copy_from_slice(&read(name, column.len())?);
                }
                for (name, column) in [("status", status), ("cause", cause)] {
                    let values = read(name, column.len())?;
                    column.iter_mut().zip(values.iter()).for_each(|(slot, &x)| *slot = x as i32);
                }
                CutOff::at(date, followup).observe(sample).map(|()| Vec::new())
            },
        )
    })
}

extendr_module! {
    mod sample;
    fn rs_sample;
    fn rs_apply;
    fn rs_cut;
}
