//! Sums over a binomial law.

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

/// Walks out from the mode by the ratio of neighbouring probabilities, which needs no factorial.
fn walk(n: usize, p: f64, mut visit: impl FnMut(usize, f64)) {
    const NEGLIGIBLE: f64 = 1e-18;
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
