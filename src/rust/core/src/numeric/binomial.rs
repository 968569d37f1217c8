//! Sums over a binomial law.

const NEGLIGIBLE: f64 = 1e-18;

/// Calls `visit(k, P(K = k))` for every k that matters, for K binomial with `n` trials.
pub fn for_each(n: usize, p: f64, mut visit: impl FnMut(usize, f64)) {
    if p <= 0.0 || p >= 1.0 {
        return visit(if p <= 0.0 { 0 } else { n }, 1.0);
    }
    let mut total = 0.0;
    walk(n, p, |_, weight| total += weight);
    walk(n, p, |k, weight| visit(k, weight / total));
}

/// E f(K).
pub fn mean(n: usize, p: f64, f: impl Fn(usize) -> f64) -> f64 {
    let mut sum = 0.0;
    for_each(n, p, |k, probability| sum += probability * f(k));
    sum
}

/// E f(K), for K the sum of independent binomials, each given by its trials and its chance.
pub fn mean_of_sum(groups: &[(usize, f64)], f: impl Fn(usize) -> f64) -> crate::Result<f64> {
    if let &[(n, p)] = groups {
        return Ok(mean(n, p, f));
    }
    // The probabilities that matter, from the count `least` on.
    let (mut least, mut law) = (0, vec![1.0]);
    let mut own = Vec::new();
    for &(n, p) in groups {
        crate::interrupt::check()?;
        own.clear();
        for_each(n, p, |k, probability| own.push((k, probability)));
        let first = own.iter().map(|term| term.0).min().unwrap_or(0);
        let mut next = vec![0.0; law.len() + own.len() - 1];
        for &(k, probability) in &own {
            next[k - first..].iter_mut().zip(&law).for_each(|(sum, q)| *sum += probability * q);
        }
        let start = next.iter().position(|&q| q > NEGLIGIBLE).unwrap_or(0);
        let end = next.iter().rposition(|&q| q > NEGLIGIBLE).unwrap_or(0);
        (least, law) = (least + first + start, next[start..=end].to_vec());
    }
    Ok(law.iter().zip(least..).map(|(probability, k)| probability * f(k)).sum())
}

/// Walks out from the mode by the ratio of neighbouring probabilities, which needs no factorial.
fn walk(n: usize, p: f64, mut visit: impl FnMut(usize, f64)) {
    let mode = (((n + 1) as f64 * p) as usize).min(n);
    let rise = |k: usize| (n - k) as f64 / (k + 1) as f64 * p / (1.0 - p);
    visit(mode, 1.0);
    let (mut k, mut weight) = (mode, 1.0);
    while k < n && weight > NEGLIGIBLE {
        weight *= rise(k);
        k += 1;
        visit(k, weight);
    }
    let (mut k, mut weight) = (mode, 1.0);
    while k > 0 && weight > NEGLIGIBLE {
        k -= 1;
        weight /= rise(k);
        visit(k, weight);
    }
}
