//! Entry points for simulation studies.

use super::sample::{design, with_columns, with_histories};
use crate::decode::{self, Laws, Methods, Object, count};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::method::Method;
use rcens_core::sample::{Branch, Design, Workspace};
use rcens_core::study::{
    Batch, Cell, Criteria, Extent, Kept, LACKS_EVENTS, LookTotals, Measures, Output, Replicates,
    Severity, Summary, TOO_FEW_EVENTS, observed,
};
use rcens_core::{Error, Result, ensure, invalid, random};
use std::time::Duration;

fn read_design(cell: &Object, laws: &Laws) -> Result<Design> {
    let n = cell.find("n").cloned().unwrap_or_else(|| Robj::from(()));
    design(laws, cell.get("law")?, cell.get("scheme")?, &n)
}

/// `cell` has a `law`, a bound `scheme` and `n`, its compiled `methods` with their `truths`, and the
/// study's `z`, `alpha` and `seed`.
fn read_cell<'a>(cell: &Object<'a>, laws: &Laws) -> Result<(Design, Vec<Box<dyn Method + 'a>>)> {
    let design = read_design(cell, laws)?;
    let (kinds, scheme) = (design.population().cohort().kinds(), cell.find("scheme"));
    let reader = Methods { kinds, z: cell.number("z")?, scheme, looks: Some(design.looks()) };
    let methods = cell.objects("methods")?;
    let methods = methods.iter().map(|own| reader.read(own)).collect::<Result<_>>()?;
    Ok((design, methods))
}

// Fails as the study would, before any work.
#[extendr]
fn rs_study_check(cell: Robj) -> Robj {
    run(|| {
        let (_, methods) = read_cell(&Object::new(&cell, "study")?, &Laws::default())?;
        methods.iter().try_for_each(|method| method.analyst().map(drop))?;
        Ok(Robj::from(()))
    })
}

// `span` holds the first replicate, the number of them, and the size of a block. Time may run out
// before the last block.
#[extendr]
fn rs_study_run(cell: Robj, span: &[f64], keep: bool, threads: f64, seconds: f64) -> Robj {
    run(|| {
        let (fields, laws) = (Object::new(&cell, "study")?, Laws::default());
        let (design, methods) = read_cell(&fields, &laws)?;
        let (truths, alpha) = (fields.object("truths")?, fields.number("alpha")?);
        let truths: Vec<_> =
            truths.fields.iter().map(|x| numbers(&x.1, "`truth`")).collect::<Result<_>>()?;
        let matched = truths.iter().map(|x| x.len()).eq(methods.iter().map(|x| x.terms()));
        let (&[first, reps, block], true) = (span, matched) else {
            return Err(invalid!("The study is damaged."));
        };
        let (first, reps, block_size) = (count(first), count(reps), count(block).max(1));
        let judged =
            methods.iter().zip(&truths).map(|(x, truth)| (x.as_ref(), Criteria { truth, alpha }));
        let cell = Cell {
            design: &design,
            methods: judged.collect(),
            seed: decode::seed(&fields.numbers("seed")?),
        };
        // The lengths of a method's summaries and of its kept terms, after this many replicates.
        let lengths = |method: &dyn Method, reps: usize| {
            (
                reps.div_ceil(block_size) * Extent::of(method).numbers(),
                usize::from(keep) * Kept::LEN * method.terms() * reps,
            )
        };
        let mut vectors = Vec::new();
        for (summaries, kept) in methods.iter().map(|method| lengths(method.as_ref(), reps)) {
            vectors.push((host::doubles(summaries)?, host::doubles(kept)?));
        }
        let outputs = vectors
            .iter_mut()
            .map(|own| Output { summaries: doubles_of(&mut own.0), kept: doubles_of(&mut own.1) });
        let time_limit = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
        let batch = Batch { replicates: first..first + reps, block_size, time_limit };
        let (blocks, failures) = cell.run(batch, laws.threads(threads), outputs.collect())?;
        let mut results = Vec::new();
        for (place, (summaries, kept)) in vectors.into_iter().enumerate() {
            let used = lengths(methods[place].as_ref(), blocks * block_size);
            let mut kept = head(kept, used.1)?;
            nan_to_na(doubles_of(&mut kept));
            let own = failures.iter().filter(|failure| failure.0.0 == place);
            let kinds =
                own.clone().map(|own| if own.0.1 == Severity::Error { "error" } else { "warning" });
            let ((reasons, terms), counts): ((Vec<&str>, Vec<f64>), Vec<f64>) = own
                .map(|(&(_, _, (text, term)), &count)| {
                    ((text, term.map_or(f64::na(), |term| term as f64 + 1.0)), count as f64)
                })
                .unzip();
            results.push(list!(
                summaries = head(summaries, used.0)?,
                looks = methods[place].looks() as f64,
                kept = kept,
                kinds = kinds.collect::<Vec<_>>(),
                reasons = reasons,
                terms = terms,
                counts = counts
            ));
        }
        Ok(list!(blocks = blocks as f64, methods = List::from_values(results)).into())
    })
}

/// At most the first `len` values of `vector`.
fn head(mut vector: Robj, len: usize) -> Result<Robj> {
    if len < vector.len() { to_r(&doubles_of(&mut vector)[..len]) } else { Ok(vector) }
}

fn read_total(total: &Robj, terms: usize, looks: usize) -> Result<Summary> {
    let stored = if total.is_null() { Default::default() } else { numbers(total, "A summary")? };
    Ok(Summary::read(&stored, Extent { terms, looks }))
}

/// A list with a column for each of `names`.
fn table<const N: usize>(names: &[&'static str], rows: &[[f64; N]]) -> Robj {
    let column = |(i, name): (usize, &&'static str)| {
        let mut values: Vec<f64> = rows.iter().map(|row| row[i]).collect();
        nan_to_na(&mut values);
        (*name, Robj::from(values))
    };
    List::from_pairs(names.iter().enumerate().map(column).collect::<Vec<_>>()).into()
}

// Adds replicates to `total`, one after another. A NULL total is empty. `replicates` and `kept`
// are laid out as a summary's header and as kept terms.
#[extendr]
fn rs_study_add(total: Robj, replicates: &[f64], kept: Robj, truth: Robj, alpha: f64) -> Robj {
    run(|| {
        let (kept, truth) = (numbers(&kept, "Estimates")?, numbers(&truth, "`truth`")?);
        let (replicates, row) = (replicates.chunks_exact(Replicates::LEN), Kept::LEN * truth.len());
        ensure!(kept.len() == row * replicates.len(), "The study is damaged.");
        let mut total = read_total(&total, truth.len(), 0)?;
        for (i, replicate) in replicates.enumerate() {
            let terms = kept[i * row..][..row].chunks(Kept::LEN).map(Kept::read);
            total.add(Replicates::read(replicate), terms, Criteria { truth: &truth, alpha });
        }
        to_r(&Vec::from_iter(total.numbers()))
    })
}

// Adds `summaries` to `total`, likewise.
#[extendr]
fn rs_study_merge(total: Robj, summaries: &[f64], terms: f64, looks: f64) -> Robj {
    run(|| {
        let extent = Extent { terms: count(terms), looks: count(looks) };
        let each = summaries.chunks_exact(extent.numbers());
        ensure!(each.remainder().is_empty(), "The study is damaged.");
        let mut total = read_total(&total, extent.terms, extent.looks)?;
        each.for_each(|own| total.merge(&Summary::read(own, extent)));
        to_r(&Vec::from_iter(total.numbers()))
    })
}

#[extendr]
fn rs_study_measures(total: Robj, truth: &[f64]) -> Robj {
    run(|| {
        let measures = read_total(&total, truth.len(), 0)?.measures(truth);
        Ok(table(Measures::NAMES, &Vec::from_iter(measures.iter().map(|row| row.numbers()))))
    })
}

// The sums at each look.
#[extendr]
fn rs_study_looks(total: Robj, terms: f64, looks: f64) -> Robj {
    run(|| {
        let looks = read_total(&total, count(terms), count(looks))?.looks;
        Ok(table(LookTotals::NAMES, &Vec::from_iter(looks.iter().map(|row| row.numbers()))))
    })
}

// Why a replicate has no sample, and why a look is late.
#[extendr]
fn rs_event_shortages() -> List {
    list!(error = TOO_FEW_EVENTS, warning = LACKS_EVENTS)
}

// The samples of `count` replicates from `first` on, NULL where there is none, with the `states`
// of R's L'Ecuyer generator that belong to them and their `replicates` as in a summary's header.
// `late` counts those with a look whose events never came.
#[extendr]
fn rs_study_samples(cell: Robj, first: f64, count: f64) -> Robj {
    run(|| {
        let (fields, laws) = (Object::new(&cell, "study")?, Laws::default());
        let design = read_design(&fields, &laws)?;
        let (seed, mut workspace) = (decode::seed(&fields.numbers("seed")?), Workspace::default());
        let (mut samples, mut states, mut replicates) = (Vec::new(), Vec::new(), Vec::new());
        let mut late = 0.0;
        for seed in
            (decode::count(first)..).take(decode::count(count)).map(|index| seed.child(index))
        {
            let mut census = None;
            let drawn = with_columns(design.size(), design.columns(), |sample| {
                design.draw(seed, sample, 1, &mut workspace)?;
                census = Some(observed(&design, sample, &workspace).1);
                Ok(workspace.looks().to_vec())
            });
            late +=
                f64::from(drawn.is_ok() && workspace.looks().iter().any(|own| own.lacks_events));
            samples.push(if let Err(Error::TooFewEvents { .. }) = drawn {
                Robj::from(())
            } else {
                with_histories(drawn?, &design, &workspace)?
            });
            states.extend(random::host_state(&mut seed.child(Branch::Host as usize).stream()));
            replicates.extend(Replicates::of(census).numbers());
        }
        let samples = List::from_values(samples);
        Ok(list!(samples = samples, states = states, replicates = replicates, late = late).into())
    })
}

extendr_module! {
    mod study;
    fn rs_study_check;
    fn rs_study_run;
    fn rs_study_add;
    fn rs_event_shortages;
    fn rs_study_looks;
    fn rs_study_merge;
    fn rs_study_measures;
    fn rs_study_samples;
}
