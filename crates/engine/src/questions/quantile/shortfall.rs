//! The expected shortfall from noisy tails.
//!
//! It is q + (the integral of the tail from q on) / (1 - level) at the quantile q (Rockafellar and
//! Uryasev, 2002). The integral is a trapezoidal sum in t, where x = q + length exp(sinh t), which
//! converges fast for light and heavy tails alike (Takahasi and Mori, 1974). The sum is linear in
//! independent estimates, so its noise is known, and its alternate nodes give its own error.

use super::search::Bracket;
use crate::questions::probe::Probe;
use bigjump_core::WarningCode::{Interrupted, NoHit, TimeLimit};
use bigjump_core::{Bounded, Error, Estimate, Level};

const FIRST_STEP: f64 = 0.5;
const FINEST_STEP: f64 = 1.0 / 128.0;

/// The share of the allowed error that may lie beyond the outermost nodes.
const NEGLIGIBLE: f64 = 0.01;

/// A jump of 1 adds the second figure to the sizes of the differences with these weights.
const SIXTH_DIFFERENCE: [f64; 7] = [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0];
const JUMP_TRACE: f64 = 32.0;

/// A sum that seems off by more than this share is too coarse to tell its own error.
const ROUGHEST: f64 = 0.05;

/// Rounds of refinement after which the interval is left as it is.
const MOST_ROUNDS: usize = 20;

struct Node {
    t: f64,
    x: f64,
    /// dx/dt over 1 - level.
    weight: f64,
    tail: Estimate,
}

struct Integral {
    start: f64,
    length: f64,
    tail: f64,
    step: f64,
    nodes: Vec<Node>,
    /// What may lie before the first node, and beyond the last.
    omitted: f64,
}

pub(super) fn integrate(
    probe: &mut Probe<'_>,
    bracket: &Bracket,
    level: Level,
) -> Result<Bounded, Error> {
    let (quantile, start) = (bracket.quantile(), bracket.high.x);
    let highest = probe.form.support().1;
    if start >= highest {
        return Ok(quantile);
    }
    let rel_error = probe.goal().unwrap_or(1e-4);
    // Over less than the allowed error, the first nodes would seem negligible however far the tail goes on.
    let length = bracket.decay_length.max(rel_error * start.abs()).min(highest - start);
    let mut integral = Integral {
        start,
        length,
        tail: level.tail(),
        step: FIRST_STEP,
        nodes: Vec::new(),
        omitted: 0.0,
    };
    // Starting above the quantile gives too much, by at most this.
    let overshoot =
        2.0 * quantile.half_width() * (1.0 - bracket.high.tail.interval[0] / level.tail());
    let allowed = |integral: &Integral| {
        let allowed = rel_error * (start + integral.sum(1)).abs().max(bracket.least_scale());
        (allowed - overshoot / 2.0).max(0.02 * allowed)
    };
    integral.spread_out(probe, allowed)?;
    for _ in 0..MOST_ROUNDS {
        let (allowed, noise, roughness) =
            (allowed(&integral), integral.noise(), integral.roughness());
        if integral.error() <= allowed || probe.must_stop() {
            break;
        } else if roughness > 0.2 * allowed && integral.step > FINEST_STEP {
            integral.halve_step(probe)?;
        } else if probe.goal().is_some() && noise > 0.1 * allowed {
            integral.sharpen(probe, 0.7 * allowed.min(noise))?;
        } else {
            break;
        }
    }
    let (value, error) = (start + integral.sum(1), integral.error());
    let matters = |node: &&Node| integral.step * node.weight * node.tail.probability > 0.3 * error;
    integral.nodes.iter().filter(matters).for_each(|node| probe.rely_on(node.x, &node.tail));
    let interval =
        [(value - overshoot - error).max(quantile.interval[0]), (value + error).min(highest)];
    Ok(Bounded { value: (value - overshoot / 4.0).min(highest), interval })
}

impl Integral {
    fn node(&self, probe: &mut Probe<'_>, t: f64) -> Result<Node, Error> {
        let excess = self.length * t.sinh().exp();
        let x = self.start + excess;
        Ok(Node { t, x, weight: excess * t.cosh() / self.tail, tail: probe.rough_tail(x)? })
    }

    /// Adds nodes on each side until what is left out is negligible.
    fn spread_out(
        &mut self,
        probe: &mut Probe<'_>,
        allowed: impl Fn(&Self) -> f64,
    ) -> Result<(), Error> {
        for t in (0..).map(|index| f64::from(index) * self.step) {
            // A tail that has not died away within the floats leaves the shortfall unbounded.
            if self.length * t.sinh().exp() > 1e280 {
                self.omitted = f64::INFINITY;
                break;
            }
            let node = self.node(probe, t)?;
            let most = node.weight * node.tail.interval[1];
            let is_seen = node.tail.probability > 0.0;
            self.nodes.push(node);
            if !is_seen || (t > 0.0 && most < NEGLIGIBLE * allowed(self)) {
                self.omitted = most;
                break;
            }
        }
        for t in (1..=10).map(|index| -f64::from(index) * self.step) {
            self.nodes.push(self.node(probe, t)?);
            // The tail is at most 1 - level there.
            let before = self.length * t.sinh().exp();
            if before < 10.0 * NEGLIGIBLE * allowed(self) || t <= -10.0 * self.step {
                self.omitted += before;
                break;
            }
        }
        Ok(())
    }

    fn halve_step(&mut self, probe: &mut Probe<'_>) -> Result<(), Error> {
        let last = self.nodes.iter().map(|node| node.t).fold(0.0, f64::max);
        let mut middles = Vec::new();
        for node in self.nodes.iter().filter(|node| node.t < last) {
            if probe.must_stop() {
                return Ok(());
            }
            middles.push(self.node(probe, node.t + self.step / 2.0)?);
        }
        self.nodes.extend(middles);
        self.step /= 2.0;
        Ok(())
    }

    /// Estimates nodes afresh so that the sum has this `noise`, spending time on each by its share.
    fn sharpen(&mut self, probe: &mut Probe<'_>, noise: f64) -> Result<(), Error> {
        let (total, step) = (self.sum(1), self.step);
        let mut left = total;
        for node in &mut self.nodes {
            let share = step * node.weight * node.tail.probability;
            let rel_error = noise / (share * total).sqrt();
            if node.tail.rel_error() > rel_error && !probe.must_stop() {
                let seconds = probe.seconds_left() * (share / left).clamp(0.01, 1.0);
                let tail = probe.tail(node.x, rel_error, seconds)?;
                // A run that was cut short may be worse than the one before it.
                if tail.converged || tail.samples > node.tail.samples {
                    node.tail = tail;
                }
            }
            left -= share;
        }
        Ok(())
    }

    /// The trapezoidal sum over every so many nodes.
    fn sum(&self, every: u8) -> f64 {
        let step = self.step * f64::from(every);
        let nodes = self.nodes.iter().filter(|node| node.t % step == 0.0);
        step * nodes.map(|node| node.weight * node.tail.probability).sum::<f64>()
    }

    /// The half-width of the sum's 95% interval.
    fn noise(&self) -> f64 {
        let halves = self.nodes.iter().map(|node| node.weight * node.tail.half_width());
        self.step * halves.fold(0.0, f64::hypot)
    }

    /// How much the sum depends on its step, beyond what noise explains.
    fn roughness(&self) -> f64 {
        let [fine, coarse, coarser] = [1, 2, 4].map(|every| self.sum(every));
        let noise = self.noise();
        // The earlier change guards against a last one that is small by luck.
        let earlier = ((coarse - coarser).abs() - 2.0 * noise) / 8.0;
        let estimate = ((fine - coarse).abs() - noise).max(earlier).max(self.jumps());
        if estimate > ROUGHEST * fine { estimate.max(self.most_missed()) } else { estimate }
    }

    fn rising(&self) -> Vec<&Node> {
        let mut nodes: Vec<&Node> = self.nodes.iter().collect();
        nodes.sort_by(|a, b| a.t.total_cmp(&b.t));
        nodes
    }

    /// How far off the sum can be, given only that the tail falls from node to node.
    fn most_missed(&self) -> f64 {
        let (nodes, sum) = (self.rising(), self.sum(1));
        let by_end = |end: usize| {
            let area = |pair: &[&Node; 2]| (pair[1].x - pair[0].x) * pair[end].tail.probability;
            nodes.array_windows().map(area).sum::<f64>() / self.tail
        };
        (by_end(0) - sum).max(sum - by_end(1))
    }

    /// What jumps of the tail between nodes may add. They can cancel in the sums, but each shows in the
    /// terms' sixth differences, which are all but 0 where the tail is smooth.
    fn jumps(&self) -> f64 {
        let ends = std::iter::repeat_n([0.0; 2], SIXTH_DIFFERENCE.len() - 1);
        let term = |node: &Node| {
            [node.tail.probability, node.tail.half_width()].map(|it| it * node.weight)
        };
        let terms: Vec<[f64; 2]> = self.rising().into_iter().map(term).chain(ends).collect();
        let beyond_noise = |near: &[[f64; 2]]| {
            let weighted =
                |part: usize| near.iter().zip(SIXTH_DIFFERENCE).map(move |(it, by)| by * it[part]);
            (weighted(0).sum::<f64>().abs() - weighted(1).fold(0.0, f64::hypot)).max(0.0)
        };
        self.step * terms.windows(SIXTH_DIFFERENCE.len()).map(beyond_noise).sum::<f64>()
            / JUMP_TRACE
    }

    fn error(&self) -> f64 {
        // A run that ended with only the known bounds has an error that is not noise, and may be any size.
        let is_unknown = |tail: &Estimate| {
            let was_cut = tail.has_warning(TimeLimit) || tail.has_warning(Interrupted);
            was_cut && tail.diagnostics.cv.is_none() && !tail.has_warning(NoHit)
        };
        if self.nodes.iter().any(|node| is_unknown(&node.tail)) {
            return f64::INFINITY;
        }
        self.noise() + self.roughness() + self.omitted
    }
}
