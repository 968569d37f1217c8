//! What Fine and Gray's model adds to Cox's: weights for censoring, and their share of the error.

use super::partial::Partial;
use super::risk::RiskSets;
use super::sorted::Row;
use crate::Result;
use crate::error::resize;

fn is_censored(row: &Row) -> bool {
    row.cause == 0
}

/// Keeps those who failed of another cause at risk, by the weight G(t−) / G(T−), where G is the
/// Kaplan-Meier curve of the censoring times.
pub fn weigh(risk: &mut RiskSets, exits: &[Row]) -> Result<()> {
    resize(&mut risk.row_factors, exits.len())?;
    resize(&mut risk.event_factors, risk.event_rows.len())?;
    let (mut uncensored, mut place) = (1.0, 0);
    for tied in exits.chunk_by(|a, b| a.time == b.time) {
        risk.row_factors[place..place + tied.len()].fill(uncensored);
        let censored = tied.iter().filter(|row| is_censored(row)).count();
        uncensored *= 1.0 - censored as f64 / (exits.len() - place) as f64;
        place += tied.len();
    }
    for (factor, &row) in risk.event_factors.iter_mut().zip(&risk.event_rows) {
        *factor = risk.row_factors[row as usize];
    }
    for (factor, row) in risk.row_factors.iter_mut().zip(exits) {
        *factor = f64::from(row.cause.min(1) - row.event) / *factor;
    }
    Ok(())
}

/// Adds to each row's score residual in column `j` its part in the error of G: the integral of
/// q(u) / π(u) against its censoring martingale. `later` is scratch memory.
pub fn add_censoring_error(
    likelihood: &mut Partial,
    j: usize,
    exits: &[Row],
    later: &mut Vec<f64>,
    residuals: &mut [f64],
) {
    likelihood.weigh_means(j);
    let Partial { risk, columns, ratios, steps, scratch, .. } = likelihood;
    later.clear();
    later.extend_from_slice(risk.sum_later_events(scratch));
    risk.sum_later_events(steps);
    let (later_steps, factors) = (risk.later_sums(), &risk.row_factors);
    // The sums, over earlier failures of other causes, of the weight and of it times the column.
    let (mut weight, mut moment, mut expected, mut place) = (0.0, 0.0, 0.0, 0);
    for tied in exits.chunk_by(|a, b| a.time == b.time) {
        let at_risk = (exits.len() - place) as f64;
        let step = (moment * later_steps[place] - weight * later[place]) / at_risk;
        expected += step * tied.iter().filter(|row| is_censored(row)).count() as f64 / at_risk;
        for row in tied {
            residuals[place] += f64::from(is_censored(row)) * step - expected;
            weight += factors[place] * ratios[place];
            moment += factors[place] * ratios[place] * columns[j][place];
            place += 1;
        }
    }
}
