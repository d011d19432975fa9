//! The lattice law of one term.
//!
//! A term is rounded at random to the node on either side, so that its mean is kept. The chance
//! that it then exceeds node k is the mean of `sf` over cell k, however wide the cell is.

use bigjump_dist::{Size, integrate_sf};

/// Lobatto's five nodes on [0, 1]. The odd ones are Simpson's, which gives an error estimate, and
/// as the ends are among them no step of a monotone function can hide.
const NODES: [f64; 5] = [0.0, 0.172_673_164_646_011_43, 0.5, 0.827_326_835_353_988_6, 1.0];

/// Where Simpson's rule is this near, Lobatto's is good to about 1e-12.
const SIMPSON_TOLERANCE: f64 = 2e-6;

/// Where the sixth difference of `sf` is this small, so is the error of a cell's mean from it.
const SMOOTH_TOLERANCE: f64 = 1e-8;

/// Nearer 0, a power tail fails that test.
const FIRST_SMOOTH_CELL: usize = 32;

/// Cells integrated together: few enough to stay in the cache.
const CHUNK: usize = 256;

/// Points this near, relative to their size, differ only by rounding.
pub(crate) const SAME_POINT: f64 = 1e-14;

/// A size less its `origin`, ready to be put on any grid.
pub(crate) struct Term<'a> {
    size: &'a Size,
    origin: f64,
    /// Where `sf` is not smooth, rising.
    breaks: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Panel {
    cell: usize,
    from: f64,
    to: f64,
}

impl<'a> Term<'a> {
    pub(crate) fn new(size: &'a Size, origin: f64) -> Self {
        let (lowest, highest) = size.support();
        let atoms = size.atoms().into_iter().map(|atom| atom.at);
        let mut breaks: Vec<f64> = atoms.chain(size.kinks()).chain([lowest, highest]).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        Self { size, origin, breaks }
    }

    /// The mean of `sf` over the first cell, which may span a hundred orders of magnitude.
    pub(crate) fn head(&self, step: f64) -> f64 {
        let end = self.node(1, step);
        let mean = self.size.sf(self.origin) * integrate_sf(&**self.size, self.origin, end);
        (mean / (end - self.origin)).min(1.0)
    }

    /// The head for half the step, which costs one smooth cell.
    pub(crate) fn halve_head(&self, head: f64, half_step: f64) -> f64 {
        let second = self.tails(0.0, half_step, 2)[1];
        (2.0 * head - second).clamp(second.min(1.0), 1.0)
    }

    /// P(rounded term > k) for each of so many `cells`.
    pub(crate) fn tails(&self, head: f64, step: f64, cells: usize) -> Vec<f64> {
        let mut tails = vec![0.0; cells];
        tails[0] = head;
        for start in (1..cells).step_by(CHUNK) {
            let chunk = &mut tails[start..cells.min(start + CHUNK)];
            let rough = self.fill_smooth(start, step, chunk);
            if rough > 0 {
                self.integrate(self.panels(start, rough, step), step, &mut chunk[..rough]);
            }
            if chunk[chunk.len() - 1] == 0.0 {
                break;
            }
        }
        tails
    }

    /// Fills the last of the `means`, from cell `start` on, as far back as `sf` is smooth enough for
    /// one value a cell. Returns how many are left.
    fn fill_smooth(&self, start: usize, step: f64, means: &mut [f64]) -> usize {
        let middle = |index: usize| self.origin + ((start + index) as f64 - 2.5) * step;
        let (from, to) = (middle(0), middle(means.len() + 5));
        let last_break = self.breaks[..self.breaks.partition_point(|&at| at <= to)].last();
        let clear = last_break.map_or(0, |&at| ((at - from) / step + 1.0) as usize);
        let clear = clear.max(FIRST_SMOOTH_CELL.saturating_sub(start)).min(means.len());
        if clear == means.len() {
            return clear;
        }
        let mut heights: Vec<f64> = (clear..means.len() + 6).map(middle).collect();
        self.size.map_sf(&mut heights);
        for (index, h) in heights.array_windows::<7>().enumerate().rev() {
            let [near, far, farthest] = [1, 2, 3].map(|lag| h[3 - lag] + h[3 + lag] - 2.0 * h[3]);
            let (fourth, sixth) = (far - 4.0 * near, farthest - 6.0 * far + 15.0 * near);
            if sixth.abs() > SMOOTH_TOLERANCE * h[3] {
                return clear + index + 1;
            }
            // The mean over a cell, in central differences about its middle.
            means[clear + index] =
                h[3] + near / 24.0 - fourth * (17.0 / 5760.0) + sixth * (367.0 / 967_680.0);
        }
        clear
    }

    /// The mean of the part of a term that lies past so many `cells`.
    pub(crate) fn mean_past(&self, step: f64, cells: usize) -> f64 {
        let end = self.node(cells, step);
        Some(self.size.sf(end))
            .filter(|&sf| sf > 0.0)
            .map_or(0.0, |sf| sf * self.size.mean_excess(end))
    }

    /// Node `index`, moved onto a break that it misses only by rounding: else a sliver of an atom
    /// would land in the next cell.
    fn node(&self, index: usize, step: f64) -> f64 {
        let offset = index as f64 * step;
        let (node, slack) = (self.origin + offset, SAME_POINT * (self.origin.abs() + offset));
        let next = self.breaks.get(self.breaks.partition_point(|&at| at < node - slack));
        next.copied().filter(|&at| at <= node + slack).unwrap_or(node)
    }

    /// So many `cells` from `start` on, cut at the breaks.
    fn panels(&self, start: usize, cells: usize, step: f64) -> Vec<Panel> {
        let mut from = self.node(start, step);
        let mut breaks = &self.breaks[self.breaks.partition_point(|&at| at <= from)..];
        let mut panels = Vec::with_capacity(cells);
        for cell in 0..cells {
            let end = self.node(start + cell + 1, step);
            while let Some((&to, later)) = breaks.split_first().filter(|(to, _)| **to <= end) {
                panels.push(Panel { cell, from, to });
                (from, breaks) = (to, later);
            }
            if from < end {
                panels.push(Panel { cell, from, to: end });
            }
            from = end;
        }
        panels
    }

    /// Adds each panel's share to its cell's mean, halving the panels that are not yet smooth.
    fn integrate(&self, mut panels: Vec<Panel>, step: f64, means: &mut [f64]) {
        // The cells' true widths, which rounding changes when the origin is far from 0.
        let mut widths = vec![0.0; means.len()];
        panels.iter().for_each(|panel| widths[panel.cell] += panel.to - panel.from);
        let (mut heights, mut peaks) = (Vec::new(), vec![0.0; means.len()]);
        while !panels.is_empty() {
            heights.clear();
            heights.extend(panels.iter().flat_map(|&Panel { from, to, .. }| {
                let mut points = NODES.map(|node| from + node * (to - from));
                points[4] = to.next_down();
                points
            }));
            self.size.map_sf(&mut heights);
            let mut halves = Vec::new();
            for (&panel, &[a, b, c, d, e]) in panels.iter().zip(heights.as_chunks().0) {
                let Panel { cell, from, to } = panel;
                let lobatto = (9.0 * (a + e) + 49.0 * (b + d) + 64.0 * c) / 180.0;
                let error = (lobatto - (a + e + 4.0 * c) / 6.0).abs();
                let (share, middle) = ((to - from) / widths[cell], 0.5 * from + 0.5 * to);
                peaks[cell] = a.max(peaks[cell]);
                let rough = error > SIMPSON_TOLERANCE * lobatto
                    && share * error > 1e-14 * peaks[cell] + 1e-305
                    && to - from > SAME_POINT * step.max(to.abs());
                if rough {
                    halves.extend([Panel { to: middle, ..panel }, Panel { from: middle, ..panel }]);
                } else {
                    means[cell] += share * lobatto;
                }
            }
            panels = halves;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_lattice_law_keeps_the_mean() {
        for (law, step) in [
            ("lomax(shape=1.5)", 1e50),
            ("weibull(shape=0.2)", 0.3),
            ("gamma(shape=0.1, shift=2)", 0.7),
            ("lognormal(mu=1, sigma=1e-4)", 0.9),
            ("pareto(shape=3, deductible=2, limit=7)", 0.3),
        ] {
            let size: Size = law.parse().unwrap();
            let term = Term::new(&size, 0.0);
            let head = term.halve_head(term.head(2.0 * step), step);
            let inside: f64 = term.tails(head, step, 600).iter().sum();
            let mean = step * inside + term.mean_past(step, 600);
            assert_relative_eq!(mean, size.mean(), max_relative = 1e-11);
        }
    }
}
