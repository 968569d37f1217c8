# A grid: the plan of each scenario, with their blocks numbered through. A study without
# `scenarios` is a grid of one plan.

new_grid <- function(plans, scenarios = NULL) {
  blocks <- vapply(plans, function(plan) max(plan$cells$last_block), 0)
  list(
    plans = plans,
    scenarios = scenarios,
    blocks = sum(blocks),
    blocks_before = cumsum(blocks) - blocks,
    in_r = any(vapply(plans, function(plan) any(plan$in_r), NA))
  )
}

scenario_of_block <- function(grid, block) findInterval(block - 1, grid$blocks_before)

# Without the plans that the blocks of `order` do not need.
grid_for <- function(grid, order) {
  places <- seq_along(grid$plans)
  needed <- scenario_of_block(grid, c(order$from, order$to))
  grid$plans[places < needed[1] | places > needed[2]] <- list(NULL)
  grid
}

grid_seeds <- function(grid) unlist(lapply(grid$plans, `[[`, "seed"))

with_seeds <- function(grid, seeds) {
  for (i in seq_along(grid$plans)) {
    grid$plans[[i]]$seed <- seeds[4 * (i - 1) + 1:4]
  }
  grid
}

# `parts` are the arguments that may be formulas, and `settings` the others of `plan_study()`.
plan_grid <- function(parts, settings, scenarios) {
  plan <- function(parts) {
    plan <- do.call(plan_study, c(parts, settings), quote = TRUE)
    replace(plan, "seed", list(draw_seed()))
  }
  if (is.null(scenarios)) {
    refuse_formulas(parts)
    grid <- new_grid(list(plan(parts)))
  } else {
    scenarios <- check_scenarios(scenarios, parts)
    grid <- new_grid(for_each_scenario(parts, scenarios, plan), scenarios)
    write <- function(part, labels) if (is_one_sided(part)) deparse1(part) else labels
    first <- grid$plans[[1]]
    grid$written <- Map(
      write, parts[c("law", "censoring")], lapply(first[c("laws", "censoring")], names)
    )
    check_factor_names(names(scenarios), study_columns(grid))
  }
  check_kept_rows(grid)
  grid
}

check_kept_rows <- function(grid) {
  if (!grid$plans[[1]]$keep) {
    return()
  }
  terms <- function(plan) lapply(plan$truths, lapply, function(own) max(1, length(own$value)))
  rows <- grid$plans[[1]]$reps * sum(unlist(lapply(grid$plans, terms)))
  if (rows > .Machine$integer.max) {
    abort(
      "`keep` would store ", format_count(rows), " rows, and a table holds at most 2^31 - 1. ",
      "Lower `reps`, or leave `keep` out."
    )
  }
}
