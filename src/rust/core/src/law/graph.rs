//! The states of a multi-state law, and the endpoints that they define.

use super::form::{Clock, Move};
use crate::{Result, ensure};

/// State 0 is the start. The states that can be left come first.
#[derive(Debug, Clone, Default)]
pub struct Graph {
    pub names: Vec<String>,
    /// The states that each transition leaves and enters.
    pub edges: Vec<(usize, usize)>,
    pub clock: Clock,
}

impl Graph {
    pub const MAX_STATES: usize = 100;

    /// Arms may repeat one another's `moves`.
    pub fn new(moves: &[Move], clock: Clock) -> Result<Self> {
        let mut graph = Self { clock, ..Self::default() };
        for name in moves.iter().map(|own| own.0).chain(moves.iter().map(|own| own.1)) {
            if !graph.names.iter().any(|known| known == name) {
                graph.names.push(name.into());
            }
            ensure!(graph.names.len() <= Self::MAX_STATES, "`law` has more than 100 states.");
        }
        for &(from, to) in moves {
            let place = |name| graph.names.iter().position(|known| known == name).unwrap_or(0);
            let edge = (place(from), place(to));
            if !graph.edges.contains(&edge) {
                graph.edges.push(edge);
            }
        }
        Ok(graph)
    }

    pub fn moves(&self, edge: usize) -> Move<'_> {
        let (from, to) = self.edges[edge];
        (&self.names[from], &self.names[to])
    }

    /// Each transition that leaves `state`, with the state that it enters.
    pub fn exits(&self, state: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let edges = self.edges.iter().enumerate();
        edges.filter(move |(_, edge)| edge.0 == state).map(|(place, edge)| (place, edge.1))
    }

    pub fn is_absorbing(&self, state: usize) -> bool {
        self.exits(state).next().is_none()
    }

    /// Whether each state can be entered after `state`, without passing through one that `stops`.
    pub fn after(&self, state: usize, stops: &dyn Fn(usize) -> bool) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.names.len()], vec![state]);
        while let Some(from) = pending.pop() {
            for (_, to) in self.exits(from) {
                if !std::mem::replace(&mut is_reached[to], true) && !stops(to) {
                    pending.push(to);
                }
            }
        }
        is_reached
    }

    pub fn can_recur(&self, state: usize) -> bool {
        self.after(state, &|_| false)[state]
    }

    fn leads_to(&self, state: usize, is_goal: &dyn Fn(usize) -> bool) -> bool {
        (self.after(state, &|_| false).into_iter().enumerate()).any(|(to, is)| is && is_goal(to))
    }

    /// Whether some histories go on for ever.
    pub fn is_endless(&self) -> bool {
        let is_absorbing = |state: usize| self.is_absorbing(state);
        (0..self.names.len()).any(|own| !is_absorbing(own) && !self.leads_to(own, &is_absorbing))
    }

    /// What a sample records as the `cause` of entering state 0. Each later state has one more.
    /// It is 0 if nothing leads back to the start, which then needs no level.
    pub fn first_cause(&self) -> i32 {
        i32::from(self.edges.iter().any(|edge| edge.1 == 0))
    }
}

/// The entry into any of some states.
#[derive(Debug, Clone)]
pub struct Endpoint {
    pub graph: Graph,
    pub is_goal: Vec<bool>,
    /// Whether a stay in each state is at risk of it.
    pub is_at_risk: Vec<bool>,
    /// Whether every entry counts, or only the first.
    pub repeats: bool,
}

impl Endpoint {
    /// With `may_repeat`, every entry counts if one of the `goals` can be entered again.
    pub fn new(graph: Graph, goals: &[usize], may_repeat: bool) -> Self {
        let states = 0..graph.names.len();
        let is_goal: Vec<bool> = states.clone().map(|state| goals.contains(&state)).collect();
        let repeats = may_repeat && goals.iter().any(|&goal| graph.can_recur(goal));
        // Who is in a goal has to leave it first, unless one step leads into a goal again.
        let is_at_risk = |state: usize| match is_goal[state] && repeats {
            true => graph.exits(state).any(|(_, to)| is_goal[to]),
            false => graph.leads_to(state, &|to| is_goal[to]),
        };
        let is_at_risk = states.map(is_at_risk).collect();
        Self { graph, is_goal, is_at_risk, repeats }
    }

    /// Whether a stay in each state, after the first stay of all, can be at risk.
    pub fn later_stays(&self) -> Vec<bool> {
        let ends_risk = |state: usize| self.is_goal[state] && !self.repeats;
        let reached = self.graph.after(0, &ends_risk).into_iter().enumerate();
        reached.map(|(state, is)| is && self.is_at_risk[state] && !ends_risk(state)).collect()
    }

    /// The transitions from `state` straight into a goal.
    pub fn direct(&self, state: usize) -> Vec<Move<'_>> {
        let direct = self.graph.exits(state).filter(|exit| self.is_goal[exit.1]);
        direct.map(|(edge, _)| self.graph.moves(edge)).collect()
    }
}
