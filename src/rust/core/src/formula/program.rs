//! Straight-line code for chosen terms, run over slices.

use super::graph::{Expr, Id, Node};
use super::operation::select;
use super::special;
use crate::numeric::vector::vector_zip;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

/// Values in a register: enough to hide the cost of dispatch, few enough to stay in cache.
const WIDTH: usize = 256;

/// Marks an operand of a binary step as a scalar, which needs no register.
const SCALAR: usize = 1 << (usize::BITS - 1);

/// Fills a slice with the values of the column with this index, from this element on.
pub type ColumnReader<'a> = dyn Fn(usize, usize, &mut [f64]) + 'a;

#[derive(Debug, Clone, Copy)]
enum Place {
    Scalar(usize),
    Register(usize),
}

#[derive(Debug, Clone)]
pub struct Program {
    /// Terms free of the variable, computed once a run. Operands index this list.
    scalars: Vec<Node>,
    /// Scalars that vector steps read, and the registers that hold their copies.
    broadcasts: Vec<(usize, usize)>,
    /// Terms of the variable, and the registers that they fill. Operands are registers. The fixed
    /// ones are free of the parameters, so a search over those computes them only once.
    fixed_steps: Vec<(Node, usize)>,
    steps: Vec<(Node, usize)>,
    outputs: Vec<Place>,
    registers: usize,
    /// Whether any tail is differentiated in a shape.
    has_shape_slopes: bool,
}

/// One program's working memory. Reusing it makes a run free of allocation.
#[derive(Debug, Clone, Default)]
pub struct Registers {
    scalars: Vec<f64>,
    vectors: Vec<Vec<f64>>,
    /// The values of the variable that the fixed steps last saw.
    seen: Vec<f64>,
    tails: special::Memory,
}

impl Program {
    /// Compiles terms of one graph.
    pub fn compile(outputs: &[Expr]) -> Self {
        let mut program = Self {
            scalars: vec![],
            broadcasts: vec![],
            fixed_steps: vec![],
            steps: vec![],
            outputs: vec![],
            registers: 0,
            has_shape_slopes: false,
        };
        let Some(graph) = outputs.first().map(|output| output.graph) else { return program };
        let order = graph.ancestors(outputs);
        let node = |id: Id| graph.expr(id).node();
        program.has_shape_slopes = order
            .iter()
            .any(|&id| matches!(node(id), Node::Special(own, _) if own.is_derivative()));
        let mut last_use: HashMap<Id, Id> =
            order.iter().flat_map(|&id| node(id).operands().map(move |x| (x, id))).collect();
        last_use.extend(outputs.iter().map(|output| (output.id, Id::MAX)));

        let mut places: HashMap<Id, Place> = HashMap::new();
        let mut copies: HashMap<usize, usize> = HashMap::new();
        let mut free = Vec::new();
        let mut parametric = HashSet::new();
        for id in order {
            let varies = matches!(node(id), Node::Variable | Node::Column(_))
                || node(id).operands().any(|x| matches!(places[&x], Place::Register(_)));
            if matches!(node(id), Node::Parameter(_) | Node::Column(_))
                || node(id).operands().any(|x| parametric.contains(&x))
            {
                parametric.insert(id);
            }
            let step = with_operands(node(id), |x| match places[&x] {
                Place::Scalar(slot) if varies && matches!(node(id), Node::Binary(..)) => {
                    slot | SCALAR
                }
                Place::Scalar(slot) if varies => *copies.entry(slot).or_insert_with(|| {
                    let register = program.new_register();
                    program.broadcasts.push((slot, register));
                    register
                }),
                Place::Scalar(index) | Place::Register(index) => index,
            });
            if !varies {
                places.insert(id, Place::Scalar(program.scalars.len()));
                program.scalars.push(step);
                continue;
            }
            if !parametric.contains(&id) {
                let target = program.new_register();
                places.insert(id, Place::Register(target));
                program.fixed_steps.push((step, target));
                last_use.remove(&id);
                continue;
            }
            let target = free.pop().unwrap_or_else(|| program.new_register());
            places.insert(id, Place::Register(target));
            program.steps.push((step, target));
            for x in node(id).operands() {
                if let (Place::Register(register), true) =
                    (places[&x], last_use.get(&x) == Some(&id))
                {
                    last_use.remove(&x);
                    free.push(register);
                }
            }
        }
        program.outputs = outputs.iter().map(|output| places[&output.id]).collect();
        program
    }

    fn new_register(&mut self) -> usize {
        self.registers += 1;
        self.registers - 1
    }

    /// Writes each output at each of `xs`: output k fills row k of `out`, `xs.len()` long.
    pub fn run(&self, parameters: &[f64], xs: &[f64], out: &mut [f64], memory: &mut Registers) {
        self.run_with_columns(parameters, xs, &|_, _, column| column.fill(f64::NAN), out, memory);
    }

    /// [`Self::run`], for terms that use columns.
    pub fn run_with_columns(
        &self,
        parameters: &[f64],
        xs: &[f64],
        columns: &ColumnReader,
        out: &mut [f64],
        memory: &mut Registers,
    ) {
        let Registers { scalars, vectors, seen, tails } = memory;
        scalars.clear();
        for node in &self.scalars {
            scalars.push(match *node {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Parameter(index) => parameters[index],
                Node::Unary(op, x) => op.apply(scalars[x]),
                Node::Binary(op, a, b) => op.apply(scalars[a], scalars[b]),
                Node::Select(a, b, c) => select(scalars[a], scalars[b], scalars[c]),
                Node::Special(own, ids) => {
                    let (operands, mut value) =
                        (ids.map(|id| std::slice::from_ref(&scalars[id])), [0.0]);
                    own.apply_all(
                        operands,
                        &mut value,
                        self.has_shape_slopes.then_some(&mut *tails),
                    );
                    value[0]
                }
                Node::Variable | Node::Column(_) => f64::NAN,
            });
        }
        if vectors.len() < self.registers {
            vectors.resize(self.registers, vec![0.0; WIDTH]);
        }
        for &(slot, register) in &self.broadcasts {
            vectors[register][..xs.len().min(WIDTH)].fill(scalars[slot]);
        }
        for (start, chunk) in (0..).step_by(WIDTH).zip(xs.chunks(WIDTH)) {
            let fixed = if seen == chunk { &[][..] } else { &self.fixed_steps };
            if !fixed.is_empty() {
                seen.clear();
                seen.extend_from_slice(chunk);
            }
            for &(node, target) in fixed.iter().chain(&self.steps) {
                let mut register = std::mem::take(&mut vectors[target]);
                match node {
                    Node::Column(index) => columns(index, start, &mut register[..chunk.len()]),
                    Node::Special(own, ids) => {
                        let (operands, out) = (
                            ids.map(|id| &vectors[id][..chunk.len()]),
                            &mut register[..chunk.len()],
                        );
                        own.apply_all(operands, out, self.has_shape_slopes.then_some(&mut *tails));
                    }
                    _ => run_step(node, chunk, (scalars, vectors), &mut register[..chunk.len()]),
                }
                vectors[target] = register;
            }
            for (&place, row) in self.outputs.iter().zip(out.chunks_mut(xs.len())) {
                let row = &mut row[start..start + chunk.len()];
                match place {
                    Place::Scalar(slot) => row.fill(scalars[slot]),
                    Place::Register(at) => row.copy_from_slice(&vectors[at][..chunk.len()]),
                }
            }
        }
    }

    /// Replaces each of `xs` by the only output's value there.
    pub fn map(&self, parameters: &[f64], xs: &mut [f64]) {
        thread_local! {
            static MEMORY: RefCell<(Registers, Vec<f64>)> = RefCell::default();
        }
        MEMORY.with_borrow_mut(|(memory, inputs)| {
            for chunk in xs.chunks_mut(WIDTH) {
                // What the memory holds may come from another program.
                memory.seen.clear();
                inputs.clear();
                inputs.extend_from_slice(chunk);
                self.run(parameters, inputs, chunk, memory);
            }
        });
    }
}

fn run_step(
    node: Node,
    variable: &[f64],
    (scalars, vectors): (&[f64], &[Vec<f64>]),
    out: &mut [f64],
) {
    match node {
        Node::Unary(op, x) => op.apply_all(&vectors[x], out),
        Node::Binary(op, a, b) if a >= SCALAR => {
            op.apply_with_left(scalars[a - SCALAR], &vectors[b], out)
        }
        Node::Binary(op, a, b) if b >= SCALAR => {
            op.apply_with_right(&vectors[a], scalars[b - SCALAR], out)
        }
        Node::Binary(op, a, b) => op.apply_all(&vectors[a], &vectors[b], out),
        Node::Select(a, b, c) => {
            vector_zip!(out, |_, a in vectors[a], b in vectors[b], c in vectors[c]| select(a, b, c));
        }
        _ => out.copy_from_slice(variable),
    }
}

fn with_operands(node: Node, mut place: impl FnMut(Id) -> usize) -> Node {
    match node {
        Node::Unary(op, x) => Node::Unary(op, place(x)),
        Node::Binary(op, a, b) => Node::Binary(op, place(a), place(b)),
        Node::Select(a, b, c) => Node::Select(place(a), place(b), place(c)),
        Node::Special(own, ids) => Node::Special(own, ids.map(place)),
        leaf => leaf,
    }
}
