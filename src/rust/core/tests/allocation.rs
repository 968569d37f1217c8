//! A replicate of a study allocates nothing.

use rcens_core::censor::{Count, Random, Scheme, Side, TypeII};
use rcens_core::law::cohort::{Cohort, Size};
use rcens_core::law::conditional::SubjectLaw;
use rcens_core::law::family::{self, Values};
use rcens_core::law::{Cure, Population, SharedLaw};
use rcens_core::random::Seed;
use rcens_core::sample::Design;
use rcens_core::study::{Batch, Cell, Criteria, summary_len};
use std::time::Duration;

fn law(name: &str, values: [(&'static str, f64); 2]) -> SharedLaw {
    family::build(name, &Values(values.map(|(name, value)| (name, vec![value])).to_vec())).unwrap()
}

fn allocations(
    population: &dyn Fn() -> Population,
    scheme: Box<dyn Scheme>,
    truth: &[f64],
    reps: usize,
) -> u64 {
    let cohort = Cohort::new(None, None, Size::Drawn(150)).unwrap();
    let sampled = Population::within(cohort, population().into_subject_law().unwrap());
    let design = Design::new(sampled, scheme, None).unwrap();
    let criteria = Criteria { truth, z: 1.96 };
    let cell =
        Cell { design: &design, model: &population(), criteria, seed: Seed::new([1, 2, 3, 4]) };
    let mut summary = vec![0.0; summary_len(truth.len())];
    let batch = Batch { replicates: 0..reps, block_size: reps, time_limit: Duration::MAX };
    allocation_counter::measure(|| assert_eq!(cell.run(batch, 1, &mut summary, &mut []), Ok(1)))
        .count_total
}

#[test]
fn more_replicates_take_no_more_allocations() {
    let plain =
        |name: &'static str| move || Population::of(law(name, [("shape", 1.5), ("rate", 2.5)]));
    let cured = |name| move || plain(name)().with_cure(Cure::new(0.3, -1.0).unwrap()).unwrap();
    let cases: [(&dyn Fn() -> Population, &[f64]); 4] = [
        (&plain("weibull_ph"), &[1.5, 2.5]),
        (&plain("gamma"), &[1.5, 2.5]),
        (&cured("weibull_ph"), &[1.5, 2.5, 0.3]),
        (&cured("gompertz"), &[1.5, 2.5, 0.3]),
    ];
    let schemes: [fn() -> Box<dyn Scheme>; 2] = [
        || Box::new(TypeII { censored: Count::Share(0.5), side: Side::Right }),
        || {
            let law = law("unif", [("min", 0.0), ("max", 2.0)]);
            Box::new(Random { law: SubjectLaw::Same(law), side: Side::Right, end: f64::INFINITY })
        },
    ];
    for (population, truth) in cases {
        for scheme in schemes {
            let [few, many] =
                [100, 1100].map(|reps| allocations(population, scheme(), truth, reps));
            // Buffers may still grow now and then, to fit a sample with more events.
            assert!(few > 0 && many < few + 20, "{few} allocations, then {many}");
        }
    }
}
