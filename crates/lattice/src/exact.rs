//! The atomic part of a sum with no rounding at all: on a grid whose step is the amounts' common
//! unit, or from a list of its atoms.

use crate::atoms::AtomicPart;
use crate::compound::Compound;
use crate::curve::{Curve, Reading};
use crate::enumeration::list_atoms;
use crate::goal::Goal;
use crate::grid::Request;
use crate::periodicity::Periodicity;
use crate::refinement::Refinement;
use crate::tolerances::{
    EXCESS_ROUNDING, LEAST_PROBABILITY, NOISE_SHARE, PLACE_ROUNDING, TAIL_ROUNDING,
};

/// Up to so many units from 0, a grid is quicker than any list.
const FEW_UNITS: f64 = 65_536.0;

/// Sizes with up to so many amounts are summed exactly whatever error is asked for.
const FEW_AMOUNTS: usize = 100;

/// The additions of a list that is quicker than a large grid, and of the longest list.
const SHORT_LIST: f64 = 2e7;
const LONG_LIST: f64 = 3e8;

/// A list drops atoms that are this much rarer than the wanted tail.
const NEGLIGIBLE_ATOM: f64 = 1e-19;

/// The tail that a list is first made for, and how much rarer a one if it then finds none.
const FIRST_GUESS: f64 = 1e-4;
const NEXT_GUESS: f64 = 1e-60;

/// A tail that is known to be this near a quantile's, relatively, is taken to equal it.
const SAME_TAIL: f64 = 1e-10;

#[derive(Clone, Copy)]
enum Way {
    Grid { unit: f64 },
    List { most_work: f64 },
}

/// A quantile and its shortfall, measured from the compound's shift.
pub(crate) struct ExactQuantile {
    pub(crate) value: f64,
    pub(crate) interval: [f64; 2],
    pub(crate) shortfall: Reading,
    pub(crate) cells: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Exact<'a> {
    pub(crate) compound: &'a Compound,
    pub(crate) part: &'a AtomicPart,
    pub(crate) goal: &'a Goal<'a>,
    /// Whether to try a list that takes seconds.
    pub(crate) may_take_long: bool,
}

impl Exact<'_> {
    /// What is worth trying even where ordinary grids would do. Many amounts on a fine unit take far
    /// longer than those, and make only tiny atoms.
    pub(crate) fn first_choice(self, x: f64) -> Option<Self> {
        let is_quick = self.part.splits.iter().all(|split| split.atoms.len() <= FEW_AMOUNTS)
            || matches!(self.ways(x).next(), Some(Way::Grid { .. }));
        is_quick.then_some(Self { may_take_long: false, ..self })
    }

    /// The ways that may reach as far as `x`, the cheapest first.
    fn ways(&self, x: f64) -> impl Iterator<Item = Way> {
        let unit = Periodicity::new(self.compound, x).unit;
        let is_few = unit.is_some_and(|unit| self.compound.scale(x) / unit <= FEW_UNITS);
        let ways = [
            (!is_few).then_some(Way::List { most_work: SHORT_LIST }),
            unit.map(|unit| Way::Grid { unit }),
            self.may_take_long.then_some(Way::List { most_work: LONG_LIST }),
        ];
        ways.into_iter().flatten()
    }

    fn grids(&self, unit: f64, x: f64) -> Refinement<'_> {
        let compound = self.part.conditional.as_ref().unwrap_or(self.compound);
        let mut grids = Refinement::at_step(compound, self.goal, unit, x);
        grids.grid.neglect_only_rounding(x);
        grids
    }

    /// P(sum > x, and every term is at an atom) for the falling thresholds `xs`, and the cells or
    /// atoms that it took. The noise of the first is small beside itself or `least_wanted`.
    pub(crate) fn tails(&self, xs: &[f64], least_wanted: f64) -> Option<(Vec<Reading>, usize)> {
        let noise = |(readings, _): &(Vec<Reading>, usize)| readings[0].noise;
        let mut best = None;
        for way in self.ways(xs[0]) {
            let found = match way {
                Way::Grid { unit } => self.tails_on_grid(xs, unit, least_wanted),
                Way::List { most_work } => self.tails_from_list(xs, most_work, least_wanted),
            };
            best = best.into_iter().chain(found).min_by(|a, b| noise(a).total_cmp(&noise(b)));
            if best.as_ref().is_some_and(|best| self.is_accurate(best.0[0], least_wanted)) {
                break;
            }
        }
        best
    }

    fn is_accurate(&self, tail: Reading, least_wanted: f64) -> bool {
        let tolerance = NOISE_SHARE * self.goal.rel_error() + 2.0 * TAIL_ROUNDING;
        tail.noise <= tolerance * tail.value.max(least_wanted)
            || tail.value + tail.noise < LEAST_PROBABILITY
    }

    fn tails_on_grid(
        &self,
        xs: &[f64],
        unit: f64,
        least_wanted: f64,
    ) -> Option<(Vec<Reading>, usize)> {
        let (mut grids, chance) = (self.grids(unit, xs[0]), self.part.chance);
        let request = Request { least_wanted: least_wanted / chance, ..Request::tail_at(xs[0]) };
        let curve = grids.curve(request)?;
        let read = |&x: &f64| {
            if x < curve.first * unit {
                return Reading::with_noise(chance, chance * grids.rel_error());
            }
            let cell = ((x / unit).floor() - curve.first) as usize;
            let tail = curve.tails.values[cell];
            let noise = curve.tails.noise_at(cell) + tail * grids.rel_error();
            Reading::with_noise(chance * tail, chance * noise)
        };
        Some((xs.iter().map(read).collect(), curve.tails.values.len()))
    }

    fn tails_from_list(
        &self,
        xs: &[f64],
        most_work: f64,
        least_wanted: f64,
    ) -> Option<(Vec<Reading>, usize)> {
        let mut wanted = if least_wanted > 0.0 { least_wanted } else { FIRST_GUESS };
        let window = [xs[xs.len() - 1], xs[0]];
        loop {
            let least_mass = (NEGLIGIBLE_ATOM * wanted).max(f64::MIN_POSITIVE);
            let (splits, clock) = (&self.part.splits, &self.goal.clock);
            let list = list_atoms(self.compound, splits, window, least_mass, most_work, clock)?;
            let (mut atoms, mut tail) = (list.atoms.iter().rev().peekable(), list.mass_above);
            let read = |&x: &f64| {
                while let Some(atom) = atoms.next_if(|atom| atom.at > x) {
                    tail += atom.mass;
                }
                Reading::with_noise(tail, list.dropped + tail * TAIL_ROUNDING)
            };
            let readings: Vec<Reading> = xs.iter().map(read).collect();
            if self.is_accurate(readings[0], least_wanted) || least_mass == f64::MIN_POSITIVE {
                return Some((readings, list.atoms.len().max(1)));
            }
            let found = readings[0].value;
            wanted =
                if found > 0.0 { found.min(wanted * FIRST_GUESS) } else { wanted * NEXT_GUESS };
        }
    }

    /// The quantile that leaves this `tail` of a sum with nothing but atoms. It is likely to be
    /// near `guess`, and within the `window`.
    pub(crate) fn quantile(
        &self,
        tail: f64,
        guess: f64,
        window: [f64; 2],
    ) -> Option<ExactQuantile> {
        self.ways(window[1]).find_map(|way| match way {
            Way::Grid { unit } => self.quantile_on_grid(tail, guess, window, unit),
            Way::List { most_work } => self.quantile_from_list(tail, window, most_work),
        })
    }

    fn quantile_on_grid(
        &self,
        tail: f64,
        guess: f64,
        [_, high]: [f64; 2],
        unit: f64,
    ) -> Option<ExactQuantile> {
        let mut grids = self.grids(unit, high);
        let request = Request {
            reach: high,
            with_excesses: true,
            least_wanted: tail,
            ..Request::tail_at(guess)
        };
        let Curve { first, tails, excesses, .. } = grids.curve(request)?;
        // From the top down, as the noise grows towards the bottom.
        let falls_to = |tail: f64| {
            let cell = tails.values.iter().rposition(|&value| value > tail).map_or(0, |i| i + 1);
            (cell < tails.values.len()).then_some(cell)
        };
        let cell = falls_to(tail * (1.0 + SAME_TAIL))?;
        let error = tails.noise_at(cell.saturating_sub(1)) + tail * grids.rel_error();
        let [low, high] = match error / tail {
            ..SAME_TAIL => [cell; 2],
            share if share < self.goal.rel_error() => {
                [falls_to(tail + error)?, falls_to(tail - error)?]
            }
            _ => return None,
        };
        let (excesses, node) = (excesses?, |cell: usize| (first + cell as f64) * unit);
        let excess = unit * excesses.values[cell];
        let noise = unit * excesses.noise_at(cell) + excess * grids.rel_error();
        let interval = [node(low), node(high)];
        Some(ExactQuantile {
            value: node(cell),
            interval,
            shortfall: shortfall(
                node(cell),
                excess,
                noise + (interval[1] - interval[0]) * error,
                tail,
            ),
            cells: tails.values.len(),
        })
    }

    fn quantile_from_list(&self, tail: f64, window: [f64; 2], work: f64) -> Option<ExactQuantile> {
        let (splits, clock) = (&self.part.splits, &self.goal.clock);
        let list = list_atoms(self.compound, splits, window, NEGLIGIBLE_ATOM * tail, work, clock)?;
        let most = Some(tail * (1.0 + SAME_TAIL)).filter(|&most| list.mass_above <= most)?;
        let (mut above, mut excess, mut at) = (list.mass_above, list.excess_above, window[1]);
        list.atoms.iter().rev().find_map(|atom| {
            excess += above * (at - atom.at);
            (above, at) = (above + atom.mass, atom.at);
            (above > most).then(|| ExactQuantile {
                value: at,
                interval: [at; 2],
                shortfall: shortfall(at, excess, 2.0 * list.dropped * list.greatest, tail),
                cells: list.atoms.len(),
            })
        })
    }
}

fn shortfall(quantile: f64, excess: f64, noise: f64, tail: f64) -> Reading {
    let noise = (noise + excess * EXCESS_ROUNDING) / tail + PLACE_ROUNDING * quantile.abs();
    Reading::with_noise(quantile + excess / tail, noise)
}
