//! Entry points for laws.

use crate::decode::{self, Laws, Object, check_formula_size, count, custom_definition};
use crate::host;
use crate::outcome::run;
use crate::vectors::{doubles_of, numbers, to_r};
use extendr_api::prelude::*;
use rcens_core::law::functions::{Function, evaluate};
use rcens_core::law::{Law, Population, at};
use rcens_core::metropolis::{Chain, effective_size};
use rcens_core::{Result, ensure, formula, interrupt, invalid, sample};

fn with_distribution(law: &Robj, argument: &str) -> Result<Population> {
    let population = Laws::default().population(law, argument)?;
    ensure!(
        population.has_hazard(),
        "`{argument}` is given by `random` alone, so it can only be sampled. Give `law_custom()` \
         its `cdf` or `density` too."
    );
    Ok(population)
}

// Validates a law, and returns the share of it that lies beyond what its table covers.
#[extendr]
fn rs_law_check(law: Robj, argument: &str) -> Robj {
    run(|| {
        let law = Laws::default().population(&law, argument)?;
        let reach = law.reach();
        let beyond = if reach.is_finite() {
            law.survival_at(reach) - law.survival_at(f64::INFINITY)
        } else {
            0.0
        };
        Ok(list!(reach = reach, beyond = beyond, has_hazard = law.has_hazard()).into())
    })
}

// The check that is made once, when a law with columns is made.
#[extendr]
fn rs_law_check_rows(law: Robj) -> Robj {
    run(|| {
        Population::check_thoroughly(&Laws::default().form(&Object::new(&law, "law")?)?)
            .map(Robj::from)
    })
}

// NA where it is unknown.
#[extendr]
fn rs_law_can_cure(law: Robj) -> Robj {
    run(|| Ok(Laws::default().population(&law, "law")?.can_cure().into()))
}

#[extendr]
fn rs_law_evaluate(law: Robj, role: &str, x: Robj, lower_tail: bool, log: bool) -> Robj {
    run(|| {
        let law = with_distribution(&law, "law")?;
        let function = match role {
            "density" if law.is_discrete => Function::Mass,
            "hazard" if law.is_discrete => Function::DiscreteHazard,
            "density" => Function::Density,
            "hazard" => Function::Hazard,
            "probability" => Function::Probability { lower_tail },
            _ => Function::Quantile { lower_tail },
        };
        let mut values = to_r(&numbers(&x, "`x`")?)?;
        evaluate(&law, function, log, doubles_of(&mut values))?;
        Ok(values)
    })
}

#[extendr]
fn rs_law_sample(law: Robj, n: f64, seed: &[f64], threads: f64) -> Robj {
    run(|| {
        let laws = Laws::default();
        let population = laws.population(&law, "law")?;
        let mut draws = host::doubles(count(n))?;
        sample::lifetimes(
            &population,
            decode::seed(seed),
            doubles_of(&mut draws),
            laws.threads(threads),
        )?;
        Ok(draws)
    })
}

// For each subject to whom `law` is bound, the time at which its H is that of `cumhaz`.
#[extendr]
fn rs_subject_times(law: Robj, cumhaz: &[f64]) -> Robj {
    run(|| {
        let (law, mut times) = (with_distribution(&law, "object")?, to_r(cumhaz)?);
        ensure!(cumhaz.len() == law.cohort().kinds(), "`object` is damaged.");
        for (kind, own) in doubles_of(&mut times).chunks_mut(1).enumerate() {
            interrupt::check()?;
            law.subject_of(kind)?.inverse_cumhaz(own);
        }
        Ok(times)
    })
}

#[extendr]
fn rs_law_tabulate(law: Robj) -> Robj {
    run(|| to_r(&custom_definition(&law, "law")?.to_numbers()?))
}

// The expression comes in a list, so that it is not evaluated on the way.
#[extendr]
fn rs_formula_check_size(wrapped: List) -> Robj {
    run(|| {
        wrapped.values().try_for_each(|expression| check_formula_size(&expression)).map(Robj::from)
    })
}

#[extendr]
fn rs_formula_supports(name: &str, arguments: f64) -> bool {
    formula::is_supported(name, count(arguments))
}

#[extendr]
fn rs_formula_derivatives(law: Robj, t: &[f64]) -> Robj {
    run(|| to_r(&custom_definition(&law, "law")?.derivatives(t)?))
}

// `settings` holds start (NA for the law's median), lower, upper, step, burnin and thin.
#[extendr]
fn rs_metropolis(target: Robj, n: f64, settings: &[f64], seed: &[f64]) -> Robj {
    run(|| {
        let &[start, lower, upper, step, burnin, thin] = settings else {
            return Err(invalid!("The chain has six settings."));
        };
        let mut chain =
            Chain { start, lower, upper, step, burnin: count(burnin), thin: count(thin) };
        let law =
            (!target.is_function()).then(|| with_distribution(&target, "target")).transpose()?;
        if let Some(law) = &law {
            chain = chain.within(law);
        }
        let mut log_density = |x: f64| match &law {
            Some(law) => Ok(at(x, |x| law.log_density(x))),
            None => {
                match numbers(&host::call(&target, &[&Robj::from(x)])?, "The value of `target`")?[..]
                {
                    [value] => Ok(value),
                    _ => Err(invalid!("`target` must return one log density.")),
                }
            }
        };
        let mut draws = host::doubles(count(n))?;
        let acceptance = chain.run(
            &mut log_density,
            &mut decode::seed(seed).stream(),
            doubles_of(&mut draws),
        )?;
        let ess = effective_size(doubles_of(&mut draws))?;
        Ok(list!(draws = draws, acceptance = acceptance, ess = ess).into())
    })
}

extendr_module! {
    mod law;
    fn rs_law_check;
    fn rs_law_check_rows;
    fn rs_law_can_cure;
    fn rs_law_evaluate;
    fn rs_law_sample;
    fn rs_subject_times;
    fn rs_law_tabulate;
    fn rs_formula_check_size;
    fn rs_formula_supports;
    fn rs_formula_derivatives;
    fn rs_metropolis;
}
