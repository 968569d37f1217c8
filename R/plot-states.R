# Who is in each state over time, as stacked bands, with a panel for each arm.

plot_states <- function(x, ..., col = NULL, main = NULL) {
  if (nrow(x) == 0) {
    abort("`x` has no rows to plot.")
  }
  states <- union(levels(as.factor(x$from)), levels(x$cause)[-1])
  arms <- if (is.factor(x[["arm"]])) split(plain_frame(x), x$arm, drop = TRUE) else list(x)
  colours <- rep_len(
    col %||% grDevices::adjustcolor(series_colours(length(states)), 0.7), length(states)
  )
  xlim <- range(0, x$time[is.finite(x$time)])
  key_lines <- 3 + max(graphics::strwidth(states, "inches")) / graphics::par("csi")
  old <- if (length(arms) > 1) {
    graphics::par(
      mfrow = rev(grDevices::n2mfrow(length(arms))), oma = c(0, 0, 0, key_lines),
      mar = c(4, 4, 2, 0.5)
    )
  } else {
    graphics::par(mar = c(4, 4, 2, key_lines))
  }
  on.exit(graphics::par(old))
  panel <- list(xlim = xlim, ylim = 0:1, xlab = "Time", ylab = "Share in each state", las = 1)
  for (i in seq_along(arms)) {
    title <- paste(c(main, names(arms)[i]), collapse = ": ")
    open_panel(c(panel, list(main = title, xaxs = "i", yaxs = "i")), ...)
    shares <- occupancy(arms[[i]], states)
    times <- rep(shares$times, each = 2)[-1]
    for (state in rev(seq_along(states))) {
      tops <- rep(rowSums(shares$of_states[, seq_len(state), drop = FALSE]), each = 2)
      bottoms <- tops - rep(shares$of_states[, state], each = 2)
      heights <- c(tops[seq_along(times)], rev(bottoms[seq_along(times)]))
      graphics::polygon(c(times, rev(times)), heights, col = colours[state], border = NA)
    }
  }
  graphics::legend(
    graphics::grconvertX(1, "npc"), graphics::grconvertY(0.5, "npc"), rev(states),
    fill = rev(colours), border = NA, bty = "n", xpd = NA, yjust = 0.5
  )
  invisible(x)
}

# Aalen and Johansen's estimate, with a row for each of some `times` and a column for each state.
occupancy <- function(x, states) {
  from <- match(x$from, states)
  moves <- which(x$status == 1)
  moves <- moves[order(x$time[moves])]
  at_risk <- numeric(nrow(x))
  for (own in split(seq_along(from), from)) {
    before <- function(ends) findInterval(x$time[own], sort(ends[own]), left.open = TRUE)
    at_risk[own] <- before(x$entry) - before(x$time)
  }
  shares <- tabulate(from[x$entry == min(x$entry)], length(states))
  shares <- earlier <- shares / sum(shares)
  of_states <- matrix(shares, length(moves) + 2, length(states), byrow = TRUE)
  times <- c(0, x$time[moves], max(0, x$time[is.finite(x$time)]))
  ends <- cbind(from, match(x$cause, states))[moves, , drop = FALSE]
  for (k in seq_along(moves)) {
    # Tied transitions all start from the shares just before their time.
    if (times[k + 1] > times[k]) earlier <- shares
    moving <- earlier[ends[k, 1]] / at_risk[moves[k]]
    shares[ends[k, 1]] <- shares[ends[k, 1]] - moving
    shares[ends[k, 2]] <- shares[ends[k, 2]] + moving
    of_states[k + 1, ] <- shares
  }
  of_states[length(times), ] <- shares
  shown <- spread_over(length(times), max_plotted_steps)
  list(times = times[shown], of_states = of_states[shown, , drop = FALSE])
}
