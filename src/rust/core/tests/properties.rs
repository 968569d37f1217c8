//! Seeded properties of random laws, schemes and time units.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rcens_core::calibrate::{Problem, calibrate};
use rcens_core::censor::{
    Buffers, Columns, Cut, CutOff, Looks, Observed, Random, Scheme, Side, Trial, TypeI,
};
use rcens_core::law::cohort::{Cohort, Size};
use rcens_core::law::conditional::SubjectLaw;
use rcens_core::law::family::{self, Values};
use rcens_core::law::{
    Clusters, Cure, Frailty, FrailtyFamily, Law, Mixture, Population, Scaled, SharedLaw,
};
use rcens_core::random::Seed;
use rcens_core::sample::{Design, Workspace};
use std::sync::Arc;

/// A family and a wrapper by number, with two shapes between 0.3 and 5.
#[derive(Debug, Clone, Copy)]
struct Recipe {
    family: usize,
    wrapper: usize,
    a: f64,
    b: f64,
}

fn recipes() -> impl Strategy<Value = Recipe> {
    (0..12usize, 0..6usize, 0.3..5.0, 0.3..5.0).prop_map(|(family, wrapper, a, b)| Recipe {
        family,
        wrapper,
        a,
        b,
    })
}

fn units() -> impl Strategy<Value = f64> {
    (-9.0..12.0).prop_map(|power: f64| 10f64.powf(power))
}

fn named(name: &str, values: &[(&'static str, &[f64])]) -> SharedLaw {
    let values = Values(values.iter().map(|(name, value)| (*name, value.to_vec())).collect());
    family::named(name).unwrap().build(&values).unwrap()
}

impl Recipe {
    /// The family, with its own parameters set for times in `unit`.
    fn baseline(self, unit: f64) -> SharedLaw {
        let Self { a, b, .. } = self;
        match self.family {
            0 => named("exp", &[("rate", &[a / unit])]),
            1 => named("weibull", &[("shape", &[a]), ("scale", &[b * unit])]),
            2 => named("weibull_ph", &[("shape", &[a]), ("rate", &[b / unit.powf(a)])]),
            3 => named("gamma", &[("shape", &[a]), ("rate", &[b / unit])]),
            4 => named("lnorm", &[("meanlog", &[a + unit.ln()]), ("sdlog", &[b])]),
            5 => named("llogis", &[("shape", &[a]), ("scale", &[b * unit])]),
            6 => named("gompertz", &[("shape", &[a / unit]), ("rate", &[b / unit])]),
            7 => named("gengamma", &[("mu", &[unit.ln()]), ("sigma", &[a]), ("Q", &[b - 2.0])]),
            8 => named("pwexp", &[("rate", &[a / unit, b / unit]), ("breaks", &[0.3 * unit])]),
            9 => named("pareto", &[("alpha", &[1.0 + a]), ("xmin", &[b * unit])]),
            10 => named("unif", &[("min", &[a * unit]), ("max", &[(a + b) * unit])]),
            _ => named(
                "power_cutoff",
                &[("alpha", &[a]), ("beta", &[b / unit]), ("xmin", &[0.2 * unit])],
            ),
        }
    }

    fn law(self, unit: f64) -> Population {
        let plain = Population::of(self.baseline(unit));
        let frailty = |family| Frailty::new(family, self.b / 5.0).unwrap();
        match self.wrapper {
            0 => plain.with_cure(Cure::new(0.1, self.a - 1.3).unwrap()).unwrap(),
            1 => plain.with_frailty(frailty(FrailtyFamily::Gamma), Clusters::None).unwrap(),
            2 => plain.with_frailty(frailty(FrailtyFamily::Lognormal), Clusters::None).unwrap(),
            3 => {
                let other = Self { family: (self.family + 5) % 12, ..self }.baseline(unit);
                let parts = vec![self.baseline(unit), other];
                Population::of(Arc::new(Mixture::new(parts, &[0.7, 0.3]).unwrap()))
            }
            _ => plain,
        }
    }
}

/// Type I censoring at `x`, or random censoring by `censor` stretched by `x`.
fn scheme(censor: Option<Recipe>, side: Side, x: f64) -> Box<dyn Scheme> {
    match censor {
        None => Box::new(TypeI { time: x, side, discrete: false }),
        Some(recipe) => {
            let law = Arc::new(Scaled { law: recipe.baseline(1.0), factor: x });
            Box::new(Random { law: SubjectLaw::Same(law), side, end: f64::INFINITY })
        }
    }
}

fn solve(law: &Population, censor: Option<Recipe>, side: Side, share: f64) -> f64 {
    let limits = (f64::MIN_POSITIVE, f64::MAX);
    let problem = Problem { share, start: law.typical_time(), limits, slack: 0.0 };
    let observed = Observed::new(law, None).unwrap();
    calibrate(&observed, &mut |x| Ok(Some(scheme(censor, side, x))), &problem).unwrap().value
}

fn draw(law: Population, scheme: Box<dyn Scheme>, n: usize) -> (Vec<f64>, f64) {
    let (mut time, mut status, mut frailty) = (vec![0.0; n], vec![0; n], vec![0.0; n]);
    let (time_column, status, frailty) = (&mut time[..], &mut status[..], &mut frailty[..]);
    let mut sample = Columns { time: time_column, status, frailty, ..Columns::default() };
    let cohort = Cohort::new(None, None, Size::Drawn(n)).unwrap();
    let sampled = Population::within(cohort, law.into_subject_law().unwrap());
    let design = Design::new(sampled, scheme, None).unwrap();
    design.draw(Seed::new([1, 2, 3, 4]), &mut sample, 1, &mut Workspace::default()).unwrap();
    let share = sample.status.iter().filter(|&&status| status == 0).count() as f64
        / sample.status.iter().filter(|&&status| status >= 0).count() as f64;
    (time, share)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(2020),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_quantile_inverts_the_cdf(recipe in recipes(), unit in units(), u in 1e-4..0.9999f64) {
        let law = recipe.law(unit);
        let p = u * law.cdf_at(f64::INFINITY);
        let time = law.inverse_cumhaz_at(-(-p).ln_1p());
        prop_assert!((law.cdf_at(time) - p).abs() < 1e-11);
    }

    #[test]
    fn an_earlier_cut_of_a_trial_is_that_of_its_history(
        recipes in [recipes(), recipes(), recipes()],
        [early, gap] in [0.0..3.0, 0.0..3.0f64],
    ) {
        let [lifetime, accrual, dropout] = recipes.map(|own| SubjectLaw::Same(own.baseline(1.0)));
        let cut_at = |last: f64, earlier: Option<f64>| {
            let (accrual, dropout) = (accrual.clone(), Some(dropout.clone()));
            let trial = Trial { accrual, dropout, followup: 2.0, looks: Looks::single(Cut::At(last)) };
            let cohort = Cohort::new(None, None, Size::Drawn(50)).unwrap();
            let population = Population::within(cohort, lifetime.clone());
            let design = Design::new(population, Box::new(trial), None).unwrap();
            let mut buffers = Buffers::new(design.columns(), 50).unwrap();
            let (mut sample, memory) = (buffers.columns(), &mut Workspace::default());
            design.draw(Seed::new([1, 2, 3, 4]), &mut sample, 1, memory).unwrap();
            earlier.iter().for_each(|&date| CutOff::at(date, 2.0).observe(&mut sample).unwrap());
            (sample.time.to_vec(), sample.status.to_vec(), sample.reason.to_vec())
        };
        prop_assert_eq!(cut_at(early + gap, Some(early)), cut_at(early, None));
    }

    #[test]
    fn the_calibrated_share_is_met(
        recipe in recipes(),
        censor in proptest::option::of(recipes()),
        unit in units(),
        share in 0.15..0.99f64,
        left: bool,
    ) {
        const N: usize = 20_000;
        let all_finite = recipe.law(unit).survival_at(1e280) < 1e-12;
        let side = if left && all_finite { Side::Left } else { Side::Right };
        let x = solve(&recipe.law(unit), censor, side, share);
        let (_, achieved) = draw(recipe.law(unit), scheme(censor, side, x), N);
        // Five standard errors, because there are hundreds of cases.
        prop_assert!((achieved - share).abs() < 5.0 * (share * (1.0 - share) / N as f64).sqrt());
    }

    #[test]
    fn another_time_unit_only_rescales_the_sample(
        recipe in recipes(),
        censor in proptest::option::of(recipes()),
        unit in units(),
        share in 0.15..0.95,
    ) {
        let sample_in = |unit: f64| {
            let x = solve(&recipe.law(unit), censor, Side::Right, share);
            draw(recipe.law(unit), scheme(censor, Side::Right, x), 100)
        };
        let ((plain, plain_share), (scaled, scaled_share)) = (sample_in(1.0), sample_in(unit));
        prop_assert_eq!(plain_share, scaled_share);
        for (plain, scaled) in plain.iter().zip(scaled) {
            prop_assert!((scaled / unit - plain).abs() <= 1e-8 * plain);
        }
    }
}
