//! Parameters that move a kink or an end of the law: a shift, a change point.
//!
//! The likelihood is not smooth in them where the kink meets an observed time, and its maximum is
//! usually at such a place. So each is held at those places in turn, while the rest are maximised.

use super::layout::Layout;
use super::search::{Search, TIE, coordinate};
use crate::Result;
use crate::formula::{Expr, Graph, Program, Registers};
use crate::law::Link;
use crate::law::coefficients::Source;
use crate::numeric::newton::{Freedom, Outcome};
use crate::numeric::order::sort_by;

/// More times than this are tried in rounds, each closing in on the best of the last.
const MAX_TRIED: usize = 400;
/// How far from a time the kink is put, as a share of that time.
const MARGIN: f64 = 1e-9;

/// A function of time and the coordinates, whose zero depends on one parameter alone.
struct Switch {
    parameter: usize,
    program: Program,
    registers: Registers,
    /// The coordinates of its family at the hint, and the place of the parameter among them.
    hint: Vec<f64>,
    slot: usize,
}

impl Switch {
    fn at(&mut self, t: f64, x: f64) -> f64 {
        let (kept, mut value) = (std::mem::replace(&mut self.hint[self.slot], x), [0.0]);
        self.program.run(&self.hint, &[t], &mut value, &mut self.registers);
        self.hint[self.slot] = kept;
        value[0]
    }

    /// The coordinate that puts the kink at `t`.
    fn solve(&mut self, t: f64) -> Option<f64> {
        let mut near = self.hint[self.slot];
        let (sign, origin) = (self.at(t, near) > 0.0, near);
        let mut steps = (0..120).map(|i| origin + 1e-3 * (-2f64).powi(i % 2) * 2f64.powi(i / 2));
        let mut far =
            steps.find(|&x| if sign { self.at(t, x) <= 0.0 } else { self.at(t, x) > 0.0 })?;
        for _ in 0..200 {
            let middle = near.midpoint(far);
            if middle == near || middle == far {
                break;
            }
            *(if (self.at(t, middle) > 0.0) == sign { &mut near } else { &mut far }) = middle;
        }
        Some(near)
    }

    /// Whether the zero moves with time, and the other parameters leave it where it is.
    fn is_own(&mut self, t: f64) -> bool {
        let Some(root) = self.solve(t) else { return false };
        if self.solve(1.001 * t).is_none_or(|later| later == root)
            || root.abs() > 600.0 && self.at(t, 2.0 * root) == 0.0
        {
            return false;
        }
        let kept = self.hint.clone();
        self.hint.iter_mut().for_each(|x| *x += 0.01 * (1.0 + x.abs()));
        let moved = self.solve(t);
        self.hint = kept;
        moved.is_some_and(|x| (x - root).abs() <= 1e-9 * (1.0 + root.abs()))
    }
}

#[derive(Default)]
pub struct Kinks {
    switches: Vec<Switch>,
    times: Vec<f64>,
    /// The point from which the next place is tried, and the best one.
    start: Vec<f64>,
    best: Vec<f64>,
}

impl Kinks {
    pub fn of(layout: &Layout, held: &[bool]) -> Self {
        let mut switches = Vec::new();
        for (first, leaf) in
            layout.shape.placed_leaves(0).into_iter().filter(|own| !own.1.stretched)
        {
            let (graph, parameters) = (Graph::default(), leaf.family.parameters());
            let t = graph.variable(leaf.family.domain().0 >= 0.0);
            let inputs: Vec<Expr> =
                (0..parameters.len()).map(|i| graph.parameter(i, false)).collect();
            let values = parameters.iter().zip(&inputs).map(|(own, &x)| own.link.term(x));
            let values: Vec<Expr> =
                values.chain(leaf.covariates.iter().map(|_| graph.constant(f64::NAN))).collect();
            let hint: Vec<f64> =
                parameters.iter().map(|own| coordinate(own.link, own.value)).collect();
            for term in
                leaf.family.switches(t, &values).into_iter().filter(|term| term.depends_on(t))
            {
                for slot in (0..inputs.len()).filter(|&slot| term.depends_on(inputs[slot])) {
                    let Source::Shared(parameter) = layout.slots[first + slot] else { continue };
                    let (program, registers) = (Program::compile(&[term]), Registers::default());
                    let mut switch =
                        Switch { parameter, program, registers, hint: hint.clone(), slot };
                    let typical = |&h: &f64| switch.is_own(leaf.family.inverse_cumhaz_at(h));
                    if !held[parameter] && [0.7, 0.2, 2.0, 0.01].iter().any(typical) {
                        switches.push(switch);
                    }
                }
            }
        }
        Self { switches, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.switches.is_empty()
    }

    /// Records a maximum at a kink, if it is above any smooth one.
    pub fn search(&mut self, search: &mut Search) -> Result<()> {
        let data = &search.goal.sample.data;
        self.times.clear();
        let lists = [&data.exact, &data.right, &data.lower, &data.upper, &data.entry];
        self.times.extend(lists.into_iter().flatten().filter(|t| t.is_finite()));
        sort_by(&mut self.times, |&t| t)?;
        self.times.dedup();
        search.place_at_hint();
        self.best.clone_from(&search.point);
        let mut top = f64::NEG_INFINITY;
        // With several, each is moved in turn until none gains.
        for round in 0..if self.switches.len() > 1 { 6 } else { 1 } {
            let before = top;
            for which in 0..self.switches.len() {
                self.move_one(which, search, &mut top)?;
            }
            if round > 0 && top <= before + TIE {
                break;
            }
        }
        // Climbs that ran into an edge, or up a spike, prove nothing.
        search.highest = search.best.log_likelihood;
        if top > search.best.log_likelihood + TIE {
            search.point.copy_from_slice(&self.best);
            self.hold(search);
            search.climb()?;
        }
        Ok(())
    }

    fn hold(&self, search: &mut Search) {
        search.free_all();
        self.switches.iter().for_each(|switch| search.freedom[switch.parameter] = Freedom::Held);
    }

    fn move_one(&mut self, which: usize, search: &mut Search, top: &mut f64) -> Result<()> {
        let (mut from, mut to) = (0, self.times.len());
        self.start.clone_from(&self.best);
        // The ends of its bounds are places too.
        let parameter = self.switches[which].parameter;
        if let Link::Between(..) = search.parameters[parameter].link {
            for end in [-30.0, 30.0] {
                let value = self.try_at(search, parameter, end)?;
                self.keep_if_best(search, value, top);
            }
        }
        loop {
            let (stride, mut best) =
                ((to - from).div_ceil(MAX_TRIED).max(1), (f64::NEG_INFINITY, from));
            for place in (from..to).step_by(stride).chain([to - 1]) {
                let t = self.times[place];
                for margin in
                    [-MARGIN, MARGIN].map(|margin| margin * t.abs().max(f64::MIN_POSITIVE))
                {
                    let Some(x) = self.switches[which].solve(t + margin) else { continue };
                    let value = self.try_at(search, parameter, x)?;
                    if value > *top + TIE {
                        // A likelihood that still rises so near the time is an unbounded spike.
                        let Some(wider) = self.switches[which].solve(t + 10.0 * margin) else {
                            continue;
                        };
                        let kept = std::mem::replace(&mut search.point[parameter], wider);
                        let is_spike = value - search.value()? > 1e-2;
                        search.point[parameter] = kept;
                        if is_spike {
                            continue;
                        }
                        self.keep_if_best(search, value, top);
                    }
                    best = if value > best.0 { (value, place) } else { best };
                }
            }
            if stride == 1 {
                return Ok(());
            }
            (from, to) =
                (best.1.saturating_sub(2 * stride).max(from), (best.1 + 2 * stride).min(to));
        }
    }

    fn keep_if_best(&mut self, search: &Search, value: f64, top: &mut f64) {
        if value > *top + TIE {
            *top = value;
            self.best.copy_from_slice(&search.point);
        }
    }

    /// The maximum with this coordinate held at `x`, or −∞.
    fn try_at(&mut self, search: &mut Search, parameter: usize, x: f64) -> Result<f64> {
        search.point.copy_from_slice(&self.start);
        search.point[parameter] = x;
        self.hold(search);
        if search.maximise()? != Outcome::Maximum {
            return Ok(f64::NEG_INFINITY);
        }
        self.start.copy_from_slice(&search.point);
        Ok(search.latest())
    }
}
