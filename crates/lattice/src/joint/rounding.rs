//! Puts a claim's part in a band, or a map of a total, on a grid, keeping its mean.

use super::bands::Band;
use super::measure::{Grid, Measure};
use super::moments::Moments;
use bigjump_dist::{PiecewiseLinear, Size, integrate_sf};
use std::sync::PoisonError;

/// An atom within this share of the grid's length of a node lies on it.
const ON_NODE: f64 = 1e-13;

/// Simpson's rule finds the mean of a cell whose halves differ by less than this share of its mass.
const MOST_TILT: f64 = 0.03;

/// Each of the many images may leave out this share of what is negligible.
const SPARED: f64 = 0.1;

/// A cell's mass below this share of the tail is mostly rounding, so its mean is of no interest.
const LEAST_MASS: f64 = 1e-12;

/// `map`(`before` + X) + `after`, with a `weight` on its law.
#[derive(Clone, Copy)]
pub(super) struct Image<'a> {
    pub(super) weight: f64,
    /// The chance of the outcomes for which this law holds, which tells what part of it is negligible.
    pub(super) chance: f64,
    pub(super) before: f64,
    pub(super) map: &'a PiecewiseLinear,
    pub(super) after: f64,
}

impl<'a> Image<'a> {
    pub(super) fn under(map: &'a PiecewiseLinear) -> Self {
        Self { weight: 1.0, chance: 1.0, before: 0.0, map, after: 0.0 }
    }
}

impl Grid<'_> {
    /// The law of the constant `amount`.
    pub(super) fn point(&self, amount: f64) -> Measure {
        let mut measure = Measure::default();
        self.put_atom(&mut measure, amount, 1.0);
        measure
    }

    fn put_atom(&self, measure: &mut Measure, amount: f64, mass: f64) {
        let mut place = amount / self.step;
        if (place - place.round()).abs() <= ON_NODE * self.cells as f64
            && (place == 0.0 || place > 0.5)
        {
            place = place.round();
        } else if mass.abs() <= self.pass.negligible {
            self.pass.leave_out(mass.abs());
        } else if amount < self.top() {
            self.pass.is_blurred.set(true);
        }
        self.put(&mut measure.atoms, &mut measure.beyond, place, mass);
    }

    fn put_spread(&self, measure: &mut Measure, amount: f64, mass: f64) {
        self.put(&mut measure.spread, &mut measure.beyond, amount / self.step, mass);
    }

    /// Shares a `mass` between the nodes on either side of its `place`.
    #[inline]
    fn put(&self, masses: &mut Vec<f64>, beyond: &mut Moments, place: f64, mass: f64) {
        if mass == 0.0 {
            return;
        } else if place > (self.cells - 1) as f64 {
            beyond.add(1.0, Moments::of(mass, place * self.step));
            return;
        }
        let node = place as usize;
        let share = (place - node as f64).max(0.0);
        let last = node + usize::from(share > 0.0);
        if masses.len() <= last {
            masses.resize(last + 1, 0.0);
        }
        masses[node] += mass * (1.0 - share);
        masses[last] += mass * share;
    }

    /// Puts a `mass` that is even over `[from, to]`.
    fn put_even(&self, measure: &mut Measure, [from, to]: [f64; 2], mass: f64) {
        let mut start = from;
        for node in (from / self.step) as usize + 1..self.cells {
            let end = (node as f64 * self.step).max(start);
            if end >= to {
                break;
            }
            self.put_spread(measure, 0.5 * (start + end), mass * (end - start) / (to - from));
            start = end;
        }
        let share = if to > from { (to - start) / (to - from) } else { 1.0 };
        self.put_spread(measure, 0.5 * (start + to), mass * share);
    }

    /// The law of `map`(Y) - `map`(the band's start), given that the claim Y ends in the `band`.
    pub(super) fn part_in_band(&self, size: &Size, band: &Band, map: &PiecewiseLinear) -> Measure {
        let (total, base) = (size.mass_between(band.from, band.to), map.at(band.from).max(0.0));
        if total <= 0.0 {
            return self.point(0.0);
        }
        let (mut measure, atoms) = (Measure::default(), size.atoms());
        let mut rough: Vec<f64> = atoms.iter().map(|atom| atom.at).chain(size.kinks()).collect();
        rough.extend(<[f64; 2]>::from(size.support()));
        rough.sort_by(f64::total_cmp);
        let last = map.last_at_most(base + self.top()).min(band.to);
        for (start, end, slope) in map.stretches(band.from, last) {
            if slope == 0.0 {
                let amount = map.at(start).max(0.0) - base;
                self.put_atom(&mut measure, amount, size.mass_between(start, end) / total);
                continue;
            }
            let (mut from, mut node) = (start, ((map.at(start) - base) / self.step) as usize + 1);
            while from < end && self.pass.clock.allows(200) {
                let at_node = start + (base + node as f64 * self.step - map.at(start)) / slope;
                let next_rough = rough.get(rough.partition_point(|&y| y <= from));
                let to = at_node.max(from).min(end).min(next_rough.map_or(end, |&y| y));
                node += usize::from(at_node <= to);
                let atom = atoms.binary_search_by(|atom| atom.at.total_cmp(&to)).ok();
                let atom = atom.filter(|_| to > from).map_or(0.0, |index| atoms[index].mass);
                self.put_atom(&mut measure, (map.at(to) - base).max(0.0), atom / total);
                let below = if atom > 0.0 { to.next_down() } else { to };
                if let Some((mass, mean)) = continuous_mass(size, from, below) {
                    self.pass.has_spread.set(true);
                    self.put_spread(&mut measure, (map.at(mean) - base).max(0.0), mass / total);
                }
                from = to;
            }
        }
        if last < band.to {
            let (key, mut latest) = (
                (last, self.pass.orders),
                band.latest_rise.lock().unwrap_or_else(PoisonError::into_inner),
            );
            latest.take_if(|(old, _)| *old != key);
            let (_, rise) = *latest
                .get_or_insert_with(|| (key, moments_of_rise(size, map, [last, band.to], key.1)));
            measure.beyond.add(1.0 / total, rise.mapped(1.0, map.at(last) - base));
        }
        measure
    }

    /// Adds to a `measure` the law of a map of X, where X has this `law` on a grid with this `step`.
    ///
    /// That grid must reach as far as the map needs, and for a mean to its last knot.
    pub(super) fn put_image(
        &self,
        measure: &mut Measure,
        law: &Measure,
        step: f64,
        image: Image<'_>,
    ) {
        let Image { weight, chance, before, map, after } = image;
        let at = |node: f64| before + node * step;
        // A transform leaves its noise on every node, most of which hold next to nothing.
        let spared = SPARED * self.pass.negligible;
        let least = spared / chance / (law.atoms.len() + law.spread.len()) as f64;
        self.pass.leave_out(spared);
        let matters = |(_, mass): &(usize, &f64)| mass.abs() > least;
        for (node, mass) in law.atoms.iter().enumerate().filter(matters) {
            self.put_atom(measure, after + map.at(at(node as f64)), weight * mass);
        }
        let mut put = |[from, to]: [f64; 2], slope: f64, mass: f64| {
            let start = after + map.at(from);
            if slope == 0.0 {
                self.put_atom(measure, start, weight * mass);
            } else {
                self.put_even(measure, [start, start + slope * (to - from)], weight * mass);
            }
        };
        // No mass spills over an end of the law, where a flat piece often starts.
        let last =
            if law.beyond.mass() == 0.0 { law.spread.len().max(2) as f64 - 1.0 } else { f64::MAX };
        let mut pieces = map.pieces();
        for (node, &mass) in law.spread.iter().enumerate().filter(matters) {
            let [from, to] = [-0.5, 0.5].map(|side| at((node as f64 + side).clamp(0.0, last)));
            while pieces.get(1).is_some_and(|next| next.start <= from) {
                pieces = &pieces[1..];
            }
            if pieces.get(1).is_none_or(|next| to <= next.start) {
                put([from, to], pieces[0].slope, mass);
                continue;
            }
            for (start, end, slope) in map.stretches(from, to) {
                put([start, end], slope, mass * (end - start) / (to - from));
            }
        }
        self.pass.clock.allows(20 * law.spread.len());
        let end = map.pieces()[map.pieces().len() - 1];
        if map.at(f64::INFINITY) <= self.top() {
            self.put_atom(measure, after + end.value, weight * law.beyond.mass());
        } else {
            // Past its last knot the map is straight.
            let shift = after + end.value + end.slope * (before - end.start);
            measure.beyond.add(weight, law.beyond.mapped(end.slope, shift));
        }
    }
}

/// The mass and the mean of the claims in `(from, to]`, where the law has no atom or kink.
fn continuous_mass(size: &Size, from: f64, to: f64) -> Option<(f64, f64)> {
    let [start, middle, end] = [from, 0.5 * (from + to), to].map(|claim| size.sf(claim));
    let (mass, width) = (start - end, to - from);
    if mass <= 0.0 {
        return None;
    }
    let upper_half = (middle - end) / mass;
    let excess = if (upper_half - 0.5).abs() < MOST_TILT || mass < LEAST_MASS * start {
        width * (1.0 + 4.0 * upper_half) / 6.0
    } else {
        (start * integrate_sf(&**size, from, to) - width * end) / mass
    };
    Some((mass, from + excess.max(0.0).min(width)))
}

/// So many `orders` of the moments of `map`(Y) - `map`(`from`) over the claims Y in `(from, to]`.
fn moments_of_rise(
    size: &Size,
    map: &PiecewiseLinear,
    [from, to]: [f64; 2],
    orders: usize,
) -> Moments {
    let (mut moments, most) =
        (Moments::of(size.mass_between(from, to), 0.0), map.at(to) - map.at(from));
    if orders == 0 || moments.mass() == 0.0 || most <= 0.0 {
        return moments;
    }
    moments.0[1] = mean_rise(size, map, from, to);
    for order in 2..=orders {
        let rise = size.mapped(&map.then(&PiecewiseLinear::layer(map.at(from), most)));
        let of_larger = if to.is_finite() { size.sf(to) * most.powi(order as i32) } else { 0.0 };
        moments.0[order] = rise.moment(order as f64) - of_larger;
    }
    moments
}

/// The mean of `map`(Y) - `map`(`from`) over the claims Y in `(from, to]`.
fn mean_rise(size: &Size, map: &PiecewiseLinear, from: f64, to: f64) -> f64 {
    let rising =
        map.stretches(from, to).filter(|&(start, _, slope)| slope > 0.0 && size.sf(start) > 0.0);
    let rise = |(start, end, slope): (f64, f64, f64)| match end {
        f64::INFINITY => slope * size.sf(start) * size.mean_excess(start),
        _ => {
            slope
                * (size.sf(start) * integrate_sf(&**size, start, end) - (end - start) * size.sf(to))
        }
    };
    rising.map(rise).sum()
}
