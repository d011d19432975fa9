//! Adds, splits and integrates panels until the moments are good enough.

use super::layer::{JUST_BELOW, Layer, LayerMoments, Tails, just_below};
use super::panel::{DEGREE, Panel, Part, weighted};
use bigjump_core::{Bounded, Error, Estimate};
use bigjump_models::internal::Form;
use bigjump_models::{RecursiveModel, Sum};

/// The tail's relative error at the ends of panels that are only bounded.
const ROUGH: f64 = 0.05;
/// The share of the asked error for the tail at the nodes.
const NODE_SHARE: f64 = 0.3;
/// A panel over which the tail falls by more than this is split before it is integrated, into so many.
const MOST_FALL: f64 = 1e5;
const PARTS: usize = 4;
/// The most multiples of a limit at which panels start, as the tail jumps or bends there.
const MOST_MULTIPLES: u32 = 12;
/// A light tail's local index is measured over at least this ratio of distances, to see past its stairs.
const BASELINE: f64 = 4.0;
const MOST_PANELS: usize = 4000;
const FARTHEST: f64 = 1e300;

/// The sums that a `form` adds up, if it is of that kind.
fn sums(form: Form<'_>) -> &[Sum] {
    match form {
        Form::Sum(sum) => std::slice::from_ref(sum),
        Form::Parts(parts) => parts.sums(),
        _ => &[],
    }
}

/// A typical size of one term, or 1 if the `form` shows none.
fn typical_size(form: Form<'_>) -> f64 {
    let size = match form {
        Form::Discounted(walk) => Some(walk.size()),
        Form::Stationary(limit) => Some(limit.recursion().size),
        _ => sums(form).first().map(Sum::size),
    };
    let typical = size.map(|size| size.isf(0.5 * size.sf(0.0)));
    typical.filter(|&typical| typical > 0.0 && typical < FARTHEST).unwrap_or(1.0)
}

struct Integral<'a, T> {
    form: Form<'a>,
    tails: &'a mut T,
    from: f64,
    /// The distance to the layer's top or to the greatest value, whichever is less.
    length: f64,
    orders: usize,
    panels: Vec<Panel>,
    found: LayerMoments,
}

/// The moments of the `layer` of a model of this `form`, each to the relative error asked if `tails` allow.
pub(crate) fn integrate(
    form: Form<'_>,
    layer: Layer,
    rel_error: f64,
    tails: &mut impl Tails,
) -> Result<LayerMoments, Error> {
    let (length, found) = (layer.length_in(form), layer.no_moments(form));
    let orders = found.raw.len();
    if orders == 0 || length == 0.0 {
        return Ok(found);
    }
    let mut integral =
        Integral { form, tails, from: layer.from, length, orders, panels: Vec::new(), found };
    let part = (layer.to - layer.from) / layer.parts as f64;
    let (ends, is_few_claims) =
        integral.first_ends((1..layer.parts).map(|done| done as f64 * part));
    if is_few_claims && !integral.tails.is_noisy() {
        // Every panel will matter, and a solver gives all their nodes at the price of one.
        let unknown = |&ends: &[f64; 2]| {
            Panel::bounded(ends, [(); 2].map(|()| Estimate::within("", 0.5, 0.5)))
        };
        integral.integrate(ends.array_windows().map(unknown).collect(), rel_error)?;
    } else {
        integral.add_panels(&[ends])?;
    }
    loop {
        integral.found.raw = (0..orders).map(|order| integral.moment(order)).collect();
        integral.found.converged =
            integral.found.raw.iter().all(|moment| moment.rel_error(1e-290) <= rel_error);
        if integral.found.converged || integral.tails.must_stop() || !integral.refine(rel_error)? {
            return Ok(integral.finish(layer, rel_error));
        }
    }
}

impl<T: Tails> Integral<'_, T> {
    /// The result, with what the panels tell of the `layer`'s parts and ends.
    fn finish(mut self, layer: Layer, rel_error: f64) -> LayerMoments {
        for Panel { ends: [from, to], parts, .. } in &self.panels {
            let share = 0.5 * (from + to) / (layer.to - layer.from);
            self.found.of_parts[((share * layer.parts as f64) as usize).min(layer.parts - 1)] +=
                parts[0].value;
        }
        let last = self.panels.last().filter(|last| last.ends[1] == layer.to - layer.from);
        let ends =
            [self.panels.first().map(|first| &first.tails[0]), last.map(|last| &last.tails[1])];
        let is_sharp = |tail: &&Estimate| tail.warnings.is_empty() && tail.rel_error() <= rel_error;
        self.found.chances = ends.map(|tail| tail.filter(is_sharp).map(|tail| tail.probability));
        self.found
    }

    /// The ends of the first panels, `given` ones among them, and whether they span a few limits of one claim.
    fn first_ends(&self, given: impl Iterator<Item = f64>) -> (Vec<f64>, bool) {
        let tops = sums(self.form).iter().filter_map(|sum| sum.size().atoms().pop());
        let unit = tops.map(|atom| atom.at).fold(0.0, f64::max);
        let multiples =
            (1..=MOST_MULTIPLES).map(|more| ((self.from / unit).floor() + f64::from(more)) * unit);
        let bends = multiples.chain([self.form.support().0]).map(|x| x - self.from);
        let mut ends: Vec<f64> = bends
            .filter(|&end| end > 1e-9 * self.from.abs() && end < (1.0 - 1e-9) * self.length)
            .collect();
        let scale = ends.iter().fold(self.from.abs(), |scale, &end| scale.max(end));
        let reach = if self.length.is_finite() {
            self.length
        } else if scale == 0.0 {
            typical_size(self.form)
        } else if self.form.tail_index().is_finite() {
            2.0 * scale
        } else {
            ends.iter().fold(0.25 * self.from.abs(), |reach, &end| reach.max(end))
        };
        ends.extend(given.filter(|&end| end < reach).chain([0.0, reach]));
        ends.sort_by(f64::total_cmp);
        ends.dedup_by(|later, kept| *later - *kept <= 1e-12 * *later);
        (ends, self.length <= f64::from(MOST_MULTIPLES) * unit)
    }

    fn tails_at(&mut self, above: &[f64], rel_error: f64) -> Result<Vec<Estimate>, Error> {
        let tails = if above.is_empty() { Vec::new() } else { self.tails.at(above, rel_error)? };
        for tail in tails.iter().filter(|tail| tail.samples > 0) {
            self.found.method.clone_from(&tail.method);
            self.found.samples = if self.tails.is_noisy() {
                self.found.samples + tail.samples
            } else {
                self.found.samples.max(tail.samples)
            };
        }
        Ok(tails)
    }

    /// Adds bounded panels between the ends of each of the `runs`.
    fn add_panels(&mut self, runs: &[Vec<f64>]) -> Result<(), Error> {
        let ends: Vec<[f64; 2]> =
            runs.iter().flat_map(|run| run.array_windows().copied()).collect();
        let places: Vec<f64> = ends
            .iter()
            .flat_map(|[from, to]| {
                [self.from + from, just_below(self.from + to).max(self.from + from)]
            })
            .collect();
        let tails = self.tails_at(&places, ROUGH)?;
        self.panels.extend(
            ends.into_iter()
                .zip(tails.as_chunks().0)
                .map(|(ends, tails)| Panel::bounded(ends, tails.clone())),
        );
        self.panels.sort_by(|a, b| a.ends[0].total_cmp(&b.ends[0]));
        Ok(())
    }

    /// What lies beyond the last panel, with the tail continued as a power.
    fn remainder(&self, order: usize) -> Part {
        let Some(Panel { ends: [start, end], tails, .. }) =
            self.panels.last().filter(|last| last.ends[1] < self.length)
        else {
            return Part::default();
        };
        let (power, index) = ((order + 1) as f64, self.form.tail_index());
        let index_from = |start: f64, tail: &Estimate| {
            (tail.probability / tails[1].probability).ln() / (end / start).ln()
        };
        let is_baseline = |panel: &&Panel| index.is_infinite() && BASELINE * panel.ends[0] <= *end;
        let over_baseline = self
            .panels
            .iter()
            .rfind(is_baseline)
            .map(|first| index_from(first.ends[0], &first.tails[0]));
        let local_index = over_baseline.into_iter().fold(index_from(*start, &tails[0]), f64::min);
        let beyond = |tail: f64, index: f64| {
            if tail > 0.0 {
                weighted(tail, *end, order + 1) * power / (index - power).max(0.0)
            } else {
                0.0
            }
        };
        let value = beyond(tails[1].probability, index);
        // Below the floats nothing more can be seen.
        let suggested = if tails[1].probability > 0.0 {
            beyond(tails[1].interval[1], local_index)
        } else {
            beyond(tails[1].interval[1], power + 1.0)
        };
        // One far larger term may be too rare to show in the tail so far.
        let by_one_term = |sum: &Sum| match (sum.size(), self.from + end) {
            (size, x) if size.sf(x) > 0.0 => {
                weighted(sum.count().mean() * size.sf(x), size.mean_excess(x), order + 1)
            }
            _ => 0.0,
        };
        let by_one_term: f64 = sums(self.form).iter().map(by_one_term).sum();
        let rule_error = 4.0 * (suggested - value).abs().max(by_one_term - 2.0 * value);
        Part {
            value,
            rule_error: if rule_error.is_nan() { f64::INFINITY } else { rule_error },
            tail_error: value * tails[1].rel_error().min(1.0),
        }
    }

    fn moment(&self, order: usize) -> Bounded {
        let parts =
            || self.panels.iter().map(|panel| panel.parts[order]).chain([self.remainder(order)]);
        let value: f64 = parts().map(|part| part.value).sum();
        let of_tails = parts().map(|part| part.tail_error);
        let of_tails =
            if self.tails.is_noisy() { of_tails.fold(0.0, f64::hypot) } else { of_tails.sum() };
        let error = of_tails + parts().map(|part| part.rule_error).sum::<f64>() + 1e-12 * value;
        Bounded { value, interval: [(value - error).max(0.0), value + error] }
    }

    /// How far the range may grow at once. A light tail soon becomes too rare to matter and dear to compute, so
    /// it goes about as far as the last panel's rate takes to fall by [`MOST_FALL`].
    fn farthest_next(&self) -> f64 {
        let Panel { ends: [start, end], tails, .. } = &self.panels[self.panels.len() - 1];
        let fall = (tails[0].probability / tails[1].probability).ln();
        if self.form.tail_index().is_finite() || !(fall > 0.0 && fall.is_finite()) {
            return FARTHEST;
        }
        (end + ((end - start) * MOST_FALL.ln() / fall).max(end / 8.0)).min(FARTHEST)
    }

    /// Works on the panels with the greatest errors. Says whether there were any.
    fn refine(&mut self, rel_error: f64) -> Result<bool, Error> {
        // A bounded panel counts for its least, lest a wide one excuse all the others.
        let least = |order: usize| {
            self.panels
                .iter()
                .map(|panel| (panel.parts[order].value - panel.parts[order].rule_error).max(0.0))
                .sum::<f64>()
        };
        let allowed: Vec<f64> = (0..self.orders)
            .map(|order| {
                rel_error * least(order).max(1e-3 * self.found.raw[order].value).max(1e-290)
            })
            .collect();
        let share = |parts: &dyn Fn(usize) -> Part| {
            (0..self.orders)
                .map(|order| parts(order).rule_error / allowed[order])
                .fold(0.0, f64::max)
        };
        let mut shares: Vec<(usize, f64)> = self
            .panels
            .iter()
            .map(|panel| share(&|order| panel.parts[order]))
            .enumerate()
            .collect();
        shares.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut left = 0.0;
        shares.retain(|(_, share)| {
            left += share;
            left > 0.4
        });
        let last = self.panels.len() - 1;
        let [start, end] = self.panels[last].ends;
        let mut runs = Vec::new();
        // The tail at the very end sets the remainder, so it is made sharp before the range grows.
        let needs_sharp_end = !self.panels[last].is_integrated
            && (0..self.orders).any(|order| self.remainder(order).value > allowed[order]);
        let has_begun = self.panels.iter().any(|panel| panel.is_integrated);
        if needs_sharp_end && has_begun {
            shares.retain(|(index, _)| *index != last);
            shares.push((last, 0.0));
        } else if share(&|order| self.remainder(order)) > 0.2 && end < FARTHEST {
            // Each stride is longer in the logarithm, and leaves a last panel that shows the local index.
            let ratio = if start > 0.0 { (end / start).powf(1.5).clamp(4.0, 1e8) } else { 4.0 };
            let farthest = self.farthest_next();
            runs.push(
                [1.0, ratio, ratio * ratio].map(|further| (end * further).min(farthest)).to_vec(),
            );
            runs[0].dedup();
        }

        shares.sort_by_key(|(index, _)| std::cmp::Reverse(*index));
        let (mut to_integrate, has_room) = (Vec::new(), self.panels.len() < MOST_PANELS);
        for (index, _) in shares {
            let Panel { ends: [from, to], tails, is_integrated, .. } = &self.panels[index];
            let is_steep = tails[0].probability > MOST_FALL * tails[1].probability;
            if !is_integrated && !is_steep {
                to_integrate.push(self.panels.remove(index));
            } else if has_room && to - from > 100.0 * JUST_BELOW * (self.from + to).abs() {
                let panel = self.panels.remove(index);
                let parts = if panel.is_integrated { 2 } else { PARTS };
                // A tail that falls steeply from the layer's start may do so on any smaller scale.
                let inner = |part: usize| match panel.ends {
                    [0.0, to] if is_steep => to / 8f64.powi((parts - part) as i32),
                    _ => panel.distance(part as f64 / parts as f64).0,
                };
                runs.push(
                    [panel.ends[0]]
                        .into_iter()
                        .chain((1..parts).map(inner))
                        .chain([panel.ends[1]])
                        .collect(),
                );
            }
        }
        let has_work = !(runs.is_empty() && to_integrate.is_empty());
        self.integrate(to_integrate, rel_error)?;
        self.add_panels(&runs)?;
        Ok(has_work)
    }

    fn integrate(&mut self, panels: Vec<Panel>, rel_error: f64) -> Result<(), Error> {
        let places = |panel: &Panel| {
            let end = just_below(self.from + panel.ends[1]).max(self.from + panel.ends[0]);
            panel.nodes().map(|(distance, _)| (self.from + distance).min(end))
        };
        let places: Vec<f64> = panels.iter().flat_map(places).collect();
        // Independent errors largely cancel.
        let share = if self.tails.is_noisy() { 1.5 } else { NODE_SHARE };
        let tails = self.tails_at(&places, (share * rel_error).clamp(1e-11, ROUGH))?;
        for (mut panel, tails) in panels.into_iter().zip(tails.chunks(DEGREE + 1)) {
            for (tail, x) in tails.iter().zip(panel.nodes()) {
                let doubts = tail
                    .warnings
                    .iter()
                    .filter(|warning| self.tails.is_noisy() && warning.is_doubt());
                for warning in doubts {
                    warning
                        .at(format_args!("for the tail at {:.4e}, ", self.from + x.0))
                        .add_if_new(&mut self.found.warnings);
                }
            }
            let bounds = panel.parts;
            panel.integrate(tails, self.tails.is_noisy());
            // Tails that time cut short may say less than the ends did.
            if panel.parts[0].tail_error > bounds[0].rule_error {
                panel.parts = bounds.map(|part| Part {
                    rule_error: 0.0,
                    tail_error: part.rule_error,
                    ..part
                });
            } else {
                panel.tails = [tails[0].clone(), tails[DEGREE].clone()];
            }
            self.panels.push(panel);
        }
        Ok(())
    }
}
