//! Reads a parsed R expression.

use extendr_api::prelude::*;
use rcens_core::formula::{MAX_DEPTH, MAX_NODES, Syntax};
use rcens_core::{Result, ensure, invalid};

/// The function and the arguments of a call.
fn parts(expression: &Robj) -> Option<impl Iterator<Item = Robj>> {
    expression.as_language().map(|call| call.values())
}

/// Refuses an expression that is too large, after no more work than the limits allow.
pub fn check_size(expression: &Robj) -> Result<()> {
    let (mut pending, mut nodes) = (vec![(expression.clone(), 0)], 0);
    while let Some((expression, depth)) = pending.pop() {
        ensure!(
            depth <= MAX_DEPTH,
            "The formula is nested more than {MAX_DEPTH} deep. Simplify it."
        );
        // A call and the name of its function are one node.
        for (place, part) in parts(&expression).into_iter().flatten().enumerate() {
            if place > 0 || part.is_language() {
                nodes += 1;
                ensure!(nodes < MAX_NODES, "The formula has more than 10,000 nodes. Simplify it.");
                pending.push((part, depth + 1));
            }
        }
    }
    Ok(())
}

/// The formula in `variable` and the parameters with these `names`.
pub fn syntax(
    expression: &Robj,
    variable: Option<&str>,
    names: &[&str],
    constants: &[(&str, f64)],
) -> Result<Syntax> {
    let resolve = |name: &str| {
        let constant = || constants.iter().find(|x| x.0 == name).map(|x| Syntax::Number(x.1));
        let parameter = || names.iter().position(|&known| known == name).map(Syntax::Parameter);
        (Some(name) == variable).then_some(Syntax::Variable).or_else(parameter).or_else(constant)
    };
    read(expression, &resolve, 0, &mut 0)
}

fn read(
    expression: &Robj,
    resolve: &dyn Fn(&str) -> Option<Syntax>,
    depth: usize,
    nodes: &mut usize,
) -> Result<Syntax> {
    // R's rewriting of named arguments adds a few nodes to a formula that passed `check_size`.
    *nodes += 1;
    ensure!(
        depth <= 3 * MAX_DEPTH && *nodes <= 5 * MAX_NODES,
        "The formula of `law` is too large."
    );
    if let Some(symbol) = expression.as_symbol() {
        let name = symbol.as_str();
        return resolve(name)
            .ok_or_else(|| invalid!("The formula of `law` uses the unknown name `{name}`."));
    }
    let Some(mut parts) = parts(expression) else {
        return match super::numbers(expression, "A constant in the formula of `law`")?[..] {
            [value] => Ok(Syntax::Number(value)),
            _ => Err(invalid!("A constant in the formula of `law` must be a single number.")),
        };
    };
    let function = (parts.next().and_then(|function| function.as_symbol()))
        .ok_or_else(|| invalid!("The formula of `law` calls something that has no name."))?;
    let arguments = parts.map(|argument| read(&argument, resolve, depth + 1, nodes));
    Ok(Syntax::Call(function.as_str().to_owned(), arguments.collect::<Result<_>>()?))
}
