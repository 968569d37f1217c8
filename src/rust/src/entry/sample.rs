//! Entry points that draw, censor and calibrate.

use crate::decode::{self, Laws, Schemes, optional_count};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, integers_of, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::Result;
use rcens_core::calibrate::{calibrate, expected_share};
use rcens_core::censor::{Columns, Observed};
use rcens_core::error::{check_room, collect};
use rcens_core::law::Empirical;
use rcens_core::nonparametric::{Steps, kaplan_meier, turnbull};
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

/// Runs `body` on what a scheme sees of `law`, which is a law or a vector of lifetimes.
///
/// `body` also gets the slack in the share: a finite set of values meets only some shares.
/// It returns a value, that value's error, and the share, whose Monte Carlo error is added.
fn with_observed(
    law: &Robj,
    censoring: &Robj,
    body: impl FnOnce(&Schemes, &Observed, f64) -> Result<[f64; 3]>,
) -> Result<Robj> {
    let laws = Laws::default();
    let schemes = Schemes::for_shares(censoring, &laws)?;
    let population;
    let (observed, mut slack) = if law.is_list() {
        population = laws.population(law, "law")?;
        (Observed::new(&population, schemes.entry()?.as_ref())?, 0.0)
    } else {
        let values = Empirical::new(collect(numbers(law, "`time`")?.iter().copied())?)?;
        let slack = if schemes.is_stepped()? { 0.5 / law.len() as f64 } else { 0.0 };
        (Observed::Derived(Box::new(values)), slack)
    };
    schemes.read_laws()?;
    if laws.generated.get() {
        slack += 20.0 / Empirical::PILOT_SIZE as f64;
    }
    let [value, error, share] = body(&schemes, &observed, slack)?;
    let standard_error = laws.generated.get().then(|| Empirical::pilot_standard_error(share));
    Ok(list!(value = value, error = error, standard_error = standard_error.unwrap_or(0.0)).into())
}

#[extendr]
fn rs_calibrate(law: Robj, censoring: Robj) -> Robj {
    run(|| {
        with_observed(&law, &censoring, |schemes, observed, slack| {
            let problem = schemes.problem(observed.law().typical_time(), slack)?;
            let found = calibrate(observed, &mut |x| schemes.build_at(Some(x)), &problem)?;
            Ok([found.value, found.error, problem.share])
        })
    })
}

#[extendr]
fn rs_share(law: Robj, censoring: Robj, n: Robj) -> Robj {
    run(|| {
        with_observed(&law, &censoring, |schemes, observed, slack| {
            let share =
                expected_share(schemes.build()?.as_ref(), observed, optional_count(&n)?, slack)?;
            Ok([share, 0.0, share])
        })
    })
}

// Kaplan-Meier where every event time is exact, and Turnbull's estimate otherwise.
#[extendr]
fn rs_survival_curve(lower: Robj, upper: Robj, entry: Robj) -> Robj {
    run(|| {
        let (lower, upper) = (numbers(&lower, "`x`")?, numbers(&upper, "`x`")?);
        let entry = numbers(&entry, "`x`")?;
        let pairs = || lower.iter().zip(upper.iter());
        let Steps { times, survivals } =
            if entry.is_empty() && pairs().any(|(a, b)| a != b && b.is_finite()) {
                turnbull(&lower, &upper)?
            } else {
                let times =
                    collect(pairs().map(|(a, b)| if b.is_finite() { a.midpoint(*b) } else { *a }))?;
                kaplan_meier(&times, &collect(upper.iter().map(|b| b.is_finite()))?, &entry)?
            };
        Ok(list!(time = to_r(&times)?, survival = to_r(&survivals)?).into())
    })
}

extendr_module! {
    mod sample;
    fn rs_sample;
    fn rs_apply;
    fn rs_calibrate;
    fn rs_share;
    fn rs_survival_curve;
}
