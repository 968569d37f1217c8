//! A replicate of a study allocates nothing.

use rcens_core::censor::{Count, Random, Scheme, Side, TypeII};
use rcens_core::fit::{Phrase, Quantity, Reading};
use rcens_core::formula::Syntax;
use rcens_core::law::cohort::{Allocation, Arms, Cohort, Size};
use rcens_core::law::conditional::SubjectLaw;
use rcens_core::law::family::{self, Values};
use rcens_core::law::form::{Covariates, Form, Layer};
use rcens_core::law::{Cure, Effect, Population};
use rcens_core::method::{
    Bayes, Bootstrap, BootstrapInterval, Cox, Estimation, Inference, Interval, KaplanMeier, Labels,
    LogRank, Method, PointEstimate, Principle, Resampling, Specification, Ties, fleming_harrington,
};
use rcens_core::random::Seed;
use rcens_core::records::Clustering;
use rcens_core::sample::Design;
use rcens_core::study::{Batch, Cell, Criteria, Extent, Output, Summary};
use std::time::Duration;

const INFERENCE: Inference = Inference::plain(1.96);

fn layer(name: &str, values: [(&'static str, f64); 2]) -> Layer<'static> {
    let values = Values(values.map(|(name, value)| (name, vec![value])).to_vec());
    Layer::family(family::named(name).unwrap(), values).unwrap()
}

fn plain(name: &str) -> Form<'static> {
    Form { layer: layer(name, [("shape", 1.5), ("rate", 2.5)]), inner: Vec::new(), rows: None }
}

fn same(layer: Layer) -> SubjectLaw {
    let form = Form { layer, inner: Vec::new(), rows: None };
    Population::new(&form, Size::Unknown).unwrap().into_subject_law().unwrap()
}

fn two_arms() -> Arms {
    Arms::new(&[1.0, 1.0], Allocation::Blocks).unwrap()
}

/// The samples have two arms, which are their two kinds.
fn allocations(method: &dyn Method, scheme: Box<dyn Scheme>, reps: usize) -> u64 {
    let cohort = Cohort::new(None, Some(two_arms()), Size::Drawn(150)).unwrap();
    let population = Population::within(cohort, same(plain("weibull_ph").layer));
    let design = Design::new(population, scheme, None).unwrap();
    let criteria = Criteria { truth: &vec![1.0; method.terms()], alpha: 0.05 };
    let cell =
        Cell { design: &design, methods: vec![(method, criteria)], seed: Seed::new([1, 2, 3, 4]) };
    let mut summaries = vec![0.0; Extent::of(method).numbers()];
    let batch = Batch { replicates: 0..reps, block_size: reps, time_limit: Duration::MAX };
    let outputs = vec![Output { summaries: &mut summaries, kept: &mut [] }];
    let measured =
        allocation_counter::measure(|| assert_eq!(cell.run(batch, 1, outputs).unwrap().0, 1));
    assert!(
        Summary::read(&summaries, Extent::of(method)).measures(criteria.truth)[0].failed
            < 0.5 * reps as f64
    );
    measured.count_total
}

fn estimation(
    form: Form<'static>,
    principle: Principle,
    interval: Interval,
    quantities: &[(Quantity, f64)],
) -> Box<dyn Method> {
    let mut model = Specification::plain(form).unwrap();
    let estimand = |&(quantity, at): &(Quantity, f64)| Phrase {
        syntax: Syntax::Parameter(model.held.len()),
        readings: vec![Reading { quantity, at: Syntax::Number(at), setting: 0 }],
    };
    model.estimands = quantities.iter().map(estimand).collect();
    Box::new(Estimation { model, principle, interval, inference: INFERENCE })
}

fn ml(form: Form<'static>) -> Box<dyn Method> {
    estimation(form, Principle::Likelihood, Interval::Wald, &[])
}

fn methods() -> Vec<Box<dyn Method>> {
    let around = |layer, name: &str, rows| Form { layer, inner: vec![plain(name)], rows };
    let cured = |name: &str| around(Layer::Cure(Cure::new(0.3, -1.0).unwrap()), name, None);
    let columns = || vec![vec![0.0, 1.0].into()];
    let regression = |name: &str, effect: Effect| {
        let covariates = Covariates { effect, columns: columns(), coefficients: vec![0.0] };
        around(Layer::Regression(covariates), name, Some(2))
    };
    let by_arm = Layer::Arms { names: vec!["a", "b"], arms: two_arms(), groups: vec![0, 1] };
    let arms = || Labels { of_kind: vec![0, 1], count: 2 };
    let (one, inference) = (|| Labels { of_kind: Vec::new(), count: 1 }, INFERENCE);
    let readings = vec![(Quantity::Survival, 0.2), (Quantity::RestrictedMean, 0.3)];
    let clusters = Some(Clustering::OfSize(3));
    let forms = [
        plain("weibull_ph"),
        plain("gamma"),
        cured("weibull_ph"),
        cured("gompertz"),
        regression("weibull_ph", Effect::Hazard),
        regression("gamma", Effect::Time),
        regression("gompertz", Effect::Odds),
        Form { layer: by_arm, inner: vec![plain("weibull_ph"), plain("gamma")], rows: None },
    ];
    let quantities =
        [(Quantity::Quantile, 0.5), (Quantity::RestrictedMean, 1.0), (Quantity::Sd, 0.0)];
    let logrank =
        |weights| LogRank { groups: arms(), strata: one(), weights, cause: None, inference };
    let others: [Box<dyn Method>; 8] = [
        estimation(plain("weibull_ph"), Principle::Likelihood, Interval::Profile, &quantities),
        estimation(plain("weibull_ph"), Principle::Spacings, Interval::Wald, &[]),
        Box::new(Bootstrap {
            inner: ml(plain("weibull_ph")),
            resamples: 9,
            resampling: Resampling::Cases,
            cases: Clustering::OfSize(1),
            interval: BootstrapInterval::T,
            corrects_bias: true,
        }),
        Box::new(Bayes {
            model: Specification::plain(plain("weibull_ph")).unwrap(),
            prior: Phrase::plain(Syntax::Number(1.0)),
            estimate: PointEstimate::Median,
            is_shortest: true,
            draws: 100,
            inference,
        }),
        Box::new(Cox {
            columns: columns(),
            strata: one(),
            clusters,
            ties: Ties::Efron,
            cause: None,
            subdistribution: false,
            inference,
        }),
        Box::new(logrank(vec![fleming_harrington(0.5, 1.0)])),
        Box::new(logrank(vec![fleming_harrington(0.0, 0.0), fleming_harrington(0.0, 1.0)])),
        Box::new(KaplanMeier { groups: arms(), readings, shortens: false, cause: None, inference }),
    ];
    forms.into_iter().map(ml).chain(others).collect()
}

#[test]
fn more_replicates_take_no_more_allocations() {
    let schemes: [fn() -> Box<dyn Scheme>; 2] = [
        || Box::new(TypeII { censored: Count::Share(0.5), side: Side::Right }),
        || {
            let law = same(layer("unif", [("min", 0.0), ("max", 2.0)]));
            Box::new(Random { law, side: Side::Right, end: f64::INFINITY })
        },
    ];
    for (place, method) in methods().iter().enumerate() {
        for scheme in schemes {
            let [few, many] = [50, 350].map(|reps| allocations(method.as_ref(), scheme(), reps));
            // Buffers may still grow now and then, to fit a sample with more events.
            assert!(few > 0 && many < few + 20, "method {place}: {few} allocations, then {many}");
        }
    }
}
