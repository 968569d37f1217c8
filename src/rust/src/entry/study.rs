//! Entry points for simulation studies.

use super::sample::design;
use crate::decode::{self, Laws, count};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, nan_to_na, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::fit::Fitter;
use rcens_core::study::{Batch, Cell, Criteria, MEASURES, measures, merge, summary_len};
use rcens_core::{Result, ensure, invalid, random};
use std::time::Duration;

// Fails as the study would, before any work. `model` is NULL when the user's function fits.
#[extendr]
fn rs_study_check(law: Robj, censoring: Robj, n: Robj, model: Robj, parameters: f64) -> Robj {
    run(|| {
        let laws = Laws::default();
        design(&laws, &law, &censoring, &n)?;
        if !model.is_null() {
            Fitter::new(&laws.population(&model, "fit")?, &vec![false; count(parameters)])?;
        }
        Ok(Robj::from(()))
    })
}

// `cell` is a list of law, censoring, n, model, truth, z and seed. `span` holds the first
// replicate, the number of them, and the size of a block. Time may run out before the last block.
#[extendr]
fn rs_study_run(cell: List, span: &[f64], keep: bool, threads: f64, seconds: f64) -> Robj {
    run(|| {
        let fields: Vec<Robj> = cell.values().collect();
        let ([law, censoring, n, model, truth, z, seed], &[first, reps, block]) =
            (&fields[..], span)
        else {
            return Err(invalid!("The study is damaged."));
        };
        let (laws, models) = (Laws::default(), Laws::default());
        let (truth, z) = (numbers(truth, "`truth`")?, z.as_real().unwrap_or(f64::NAN));
        let cell = Cell {
            design: &design(&laws, law, censoring, n)?,
            model: &models.population(model, "fit")?,
            criteria: Criteria { truth: &truth, z },
            seed: decode::seed(&numbers(seed, "The seed")?),
        };
        let (first, reps, block) = (count(first), count(reps), count(block).max(1));
        let mut summaries = host::doubles(reps.div_ceil(block) * summary_len(truth.len()))?;
        let mut kept = host::doubles(if keep { 2 * truth.len() * reps } else { 0 })?;
        let threads = if host::call_named("calls_r", &[model])?.as_bool() == Some(true) {
            1
        } else {
            laws.threads(threads)
        };
        let time_limit = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
        let batch = Batch { replicates: first..first + reps, block_size: block, time_limit };
        let blocks = cell.run(batch, threads, doubles_of(&mut summaries), doubles_of(&mut kept))?;
        let summaries = head(summaries, blocks * summary_len(truth.len()))?;
        let mut kept = head(kept, 2 * truth.len() * blocks * block)?;
        nan_to_na(doubles_of(&mut kept));
        Ok(list!(blocks = blocks as f64, summaries = summaries, kept = kept).into())
    })
}

/// At most the first `len` values of `vector`.
fn head(mut vector: Robj, len: usize) -> Result<Robj> {
    if len < vector.len() { to_r(&doubles_of(&mut vector)[..len]) } else { Ok(vector) }
}

// One summary for each replicate. `results` holds each one's estimates, then standard errors.
#[extendr]
fn rs_study_summarise(shares: &[f64], results: &[f64], truth: &[f64], z: f64) -> Robj {
    run(|| {
        let k = truth.len();
        ensure!(k > 0 && results.len() == 2 * k * shares.len(), "The study is damaged.");
        let mut summaries = vec![0.0; shares.len() * summary_len(k)];
        for ((summary, result), &share) in
            summaries.chunks_mut(summary_len(k)).zip(results.chunks(2 * k)).zip(shares)
        {
            Criteria { truth, z }.add(summary, share, &result[..k], &result[k..]);
        }
        to_r(&summaries)
    })
}

// Adds `summaries` to `total`, one after another. A NULL total is empty.
#[extendr]
fn rs_study_merge(total: Robj, summaries: &[f64], parameters: f64) -> Robj {
    run(|| {
        let len = summary_len(count(parameters));
        let mut total = if total.is_null() {
            vec![0.0; len]
        } else {
            numbers(&total, "A summary")?.into_owned()
        };
        ensure!(total.len() == len && summaries.len().is_multiple_of(len), "The study is damaged.");
        summaries.chunks(len).for_each(|summary| merge(&mut total, summary));
        to_r(&total)
    })
}

#[extendr]
fn rs_study_measures(total: &[f64], truth: &[f64]) -> Robj {
    run(|| {
        ensure!(total.len() == summary_len(truth.len()), "The study is damaged.");
        let mut rows = measures(total, truth);
        nan_to_na(rows.as_flattened_mut());
        let column = |i: usize| Robj::from(rows.iter().map(|row| row[i]).collect::<Vec<_>>());
        Ok(List::from_pairs(MEASURES.into_iter().enumerate().map(|(i, name)| (name, column(i))))
            .into())
    })
}

// A state for R's L'Ecuyer generator that belongs to this seed.
#[extendr]
fn rs_generator_state(seed: &[f64]) -> Vec<i32> {
    random::host_state(&mut decode::seed(seed).stream()).to_vec()
}

extendr_module! {
    mod study;
    fn rs_study_check;
    fn rs_study_run;
    fn rs_study_summarise;
    fn rs_study_merge;
    fn rs_study_measures;
    fn rs_generator_state;
}
